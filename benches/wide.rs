//! Models of thousands of parts, on which other questions should cost about what `explore` does.

use std::path::Path;

use crate::measure::{self, Cost};
use crate::target;

fn explore(folder: &Path, study: &str) -> Cost {
    measure::answer(folder, &format!("explore {study}"), |answer| {
        assert_eq!(answer["trajectories"], "1");
    })
}

/// One job in a pipeline, where a step touches two parts.
pub(crate) fn pipeline() {
    let (stages, uncertain) = (measure::size(10_000, 100), include_str!("pipeline.devs"));
    // Each stage is idle, busy and idle again, and with uncertain delays there is doubt in between.
    for (delays, model, last_spell) in [
        ("exact", &*uncertain.replace(" ± 10%", ""), stages / 10),
        ("uncertain", uncertain, stages * 11 / 100),
    ] {
        let folder = measure::folder(&[("model.devs", model), ("job.csv", "time,port\n0,job\n")]);
        let (folder, title) = (folder.path(), |name| format!("{name}, {stages} {delays} stages"));
        // The watch's timer is out of the way at once, so there is one trajectory.
        let study =
            format!("model.devs job.csv --until 1200 --set stages={stages} --set soonest=1ms");
        let explored = explore(folder, &study).print(&title("explore"));

        let timeline = measure::command(folder, &format!("timeline {study}"), |lines| {
            let name = format!("stage[{stages}]");
            let spells = lines.skip_while(|line| *line != name).take_while(|line| !line.is_empty());
            let last = spells.last().unwrap();
            assert!(last.contains(&format!("[{last_spell}, 1200]")) && !last.contains("busy"));
        });
        target::within(timeline.print(&title("timeline")), explored, 5.0);

        let scheduled = measure::command(folder, &format!("rt {study} --policy edf"), |lines| {
            assert_eq!(lines.filter(|line| line.contains("stage[")).count(), stages);
        });
        target::within(scheduled.print(&title("rt")), explored, 5.0);
    }
}

/// Every row touches every part.
pub(crate) fn monitors() {
    let count = measure::size(3_000, 30);
    let rows: String = (1..=count).map(|time| format!("{time},button\n")).collect();
    let log = format!("time,port\n{rows}");
    let folder =
        measure::folder(&[("model.devs", include_str!("monitors.devs")), ("log.csv", &log)]);
    let study = format!("model.devs log.csv --until {count} --set count={count}");
    let explored =
        explore(folder.path(), &study).print(&format!("explore, {count} monitors and rows"));
    let simulated = measure::command(folder.path(), &format!("simulate {study}"), |lines| {
        assert_eq!(lines.filter(|line| line.contains("monitor[1]: alert")).count(), count / 2);
    });
    target::under_megabytes(simulated.print("simulate"), explored.memory.unwrap());
}
