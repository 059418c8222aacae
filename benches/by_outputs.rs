//! The light's trajectories, grouped by their outputs.

use crate::{measure, presses, target};

pub(crate) fn run() {
    let (presses, trajectories) = measure::size((10_000, "2.504e330"), (300, "1721868840"));
    let table = presses::table(presses);
    let folder = measure::folder(&[("light.devs", measure::ready("light")), ("log.csv", &table)]);
    let explore = format!("explore light.devs log.csv --until {}", 62 * presses);
    let explored = measure::command(folder.path(), &explore, |lines| {
        assert!(lines.next().unwrap().starts_with(trajectories));
    });
    explored.print(&format!("explore, {presses} presses"));

    // By default only the first 100 groups are given.
    let (groups, last) = measure::size((100, "4.073e292"), (15, "7077888"));
    let grouped = measure::command(folder.path(), &format!("{explore} --by outputs"), |lines| {
        let title = lines.filter(|line| line.starts_with("Sequence")).last().unwrap();
        assert_eq!(title, format!("Sequence {groups}: {last} trajectories"));
    });
    target::within(grouped.print("explore --by outputs"), explored, 10.0);
}
