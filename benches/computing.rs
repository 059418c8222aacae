//! Models that compute with time, beside those that need not.

use std::fmt::Write;

use crate::measure::{self, Cost};
use crate::target;

/// The processor that takes `elapsed` from `sigma`, beside the one that lets its timer `stay`.
pub(crate) fn sigma() {
    let (jobs, rng) = (measure::size(10_000, 300), &mut fastrand::Rng::with_seed(0));
    let (mut log, mut time) = (String::from("time,port\n"), 0);
    for _ in 0..jobs {
        time += [2, 3, 4, 5, 7][rng.usize(..5)];
        writeln!(log, "{time},job").unwrap();
    }
    let mut counts = Vec::new();
    let [stay, sigma] = ["processor", "sigma-processor"].map(|name| {
        let folder = measure::folder(&[("m.devs", measure::ready(name)), ("log.csv", &log)]);
        let given = "m.devs log.csv --uncertainty 0.5";
        let explored = measure::answer(folder.path(), &format!("explore {given}"), |answer| {
            counts.push(answer["trajectories"].clone());
        });
        let checked =
            measure::holds(folder.path(), &format!("{given} --never 'Processor.queued > 99'"));
        [explored.print(&format!("explore, {name}, {jobs} jobs")), checked.print("check")]
    });
    assert!(counts.iter().all(|count| *count == counts[0]), "{counts:?}");
    (0..2).for_each(|command| target::within(sigma[command], stay[command], 2.0));
}

/// A log of so many runs of a pump, the seconds that they add up to, and the time of its last row.
fn runs(count: usize) -> (String, usize, usize) {
    let rng = &mut fastrand::Rng::with_seed(0);
    let (mut log, mut total, mut time) = (String::from("time,port\n"), 0, 0);
    for _ in 0..count {
        let (start, length) = (time + rng.usize(5..200), rng.usize(5..60));
        (time, total) = (start + length, total + length);
        writeln!(log, "{start},start\n{time},stop").unwrap();
    }
    (log, total, time)
}

/// The pump, with a day so long that every run counts toward one total.
pub(crate) fn pump() {
    const ONE_DAY: &str = "pump.devs log.csv --set day=10000h";
    let check = |count: usize, uncertainty: &str| -> Cost {
        let (log, total, _) = runs(count);
        let folder = measure::folder(&[("pump.devs", measure::ready("pump")), ("log.csv", &log)]);
        let limit = total + count + 1;
        let flags =
            format!("--uncertainty {uncertainty} --set limit={limit} --never 'Pump is tripped'");
        measure::holds(folder.path(), &format!("{ONE_DAY} {flags}"))
            .print(&format!("check, {count} starts and stops, each ±{uncertainty} s"))
    };
    let count = measure::size(10_000, 200);
    let (exact, uncertain) = (check(count, "0"), check(count, "0.5"));
    target::within(uncertain, exact, 30.0);
    target::within(check(10 * count, "0.5"), uncertain, 12.0);

    let (log, total, end) = runs(count);
    let folder = measure::folder(&[("pump.devs", measure::ready("pump")), ("log.csv", &log)]);
    let arguments = format!("at {} {ONE_DAY} --uncertainty 0.5 --set limit=10000h", end + 1);
    measure::answer(folder.path(), &arguments, |answer| {
        let bounds = &answer["parts"]["Pump"][0]["vars"]["total"]["seconds"];
        assert_eq!([&bounds["min"], &bounds["max"]], [total - count, total + count]);
    })
    .print("at the end, which gives the bounds of the total");
}
