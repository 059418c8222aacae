//! One rule for each of very many keys, beside the same log with no keys.

use std::fmt::Write;

use tempfile::TempDir;

use crate::measure::{self, Cost};
use crate::target;

const RULE: &str = "--rule 'after start, done within 1 s'";
const BY_KEY: &str = "--group-by request --resolution 1ms --stamp floor";

/// Requests come at random, 1,000 a second. Each has a `start`, and 50 to 900 ms later a `done`.
fn log(requests: usize) -> TempDir {
    let (mut random, mut now, mut rows) = (fastrand::Rng::with_seed(1), 5.0, Vec::new());
    for request in 0..requests {
        now -= (1.0 - random.f64()).ln() / 1_000.0;
        let end = now + 0.05 + 0.85 * random.f64();
        rows.extend([(now, request, "start"), (end, request, "done")]);
    }
    rows.sort_by(|one, other| one.0.total_cmp(&other.0));
    let mut text = "time,request,port\n".to_owned();
    for (time, request, port) in rows {
        writeln!(text, "{time:.3},r{request},{port}").unwrap();
    }
    measure::folder(&[("log.csv", &text)])
}

/// `thousands` of keys, all of which hold.
fn by_key(folder: &TempDir, thousands: usize, flags: &str) -> Cost {
    let count = match thousands {
        ..1_000 => format!("{thousands},000"),
        _ => format!("{},{:03},000", thousands / 1_000, thousands % 1_000),
    };
    let totals = format!("{count} keys: 0 fail, 0 depend, {count} hold; 0 pending");
    let arguments = format!("check log.csv {RULE} {BY_KEY} {flags}");
    measure::command(folder.path(), &arguments, |lines| assert_eq!(lines.next().unwrap(), totals))
        .print(&format!("{count} keys, stamps of 1 ms {flags}"))
}

pub(crate) fn run() {
    let thousands = measure::size(100, 1);
    let folder = log(1_000 * thousands);
    let whole = measure::holds(folder.path(), &format!("log.csv {RULE}"))
        .print("the same rows with no keys, at exact times");
    // On one thread, the wall clock measures the work and not the number of cores.
    let keyed = by_key(&folder, thousands, "--jobs 1");
    target::within(keyed, whole, 3.0);
    target::within(by_key(&folder, thousands, ""), whole, 3.0);
    target::within(by_key(&folder, thousands, "--jobs 1 --each"), keyed, 3.0);
    let tenfold = by_key(&log(10_000 * thousands), 10 * thousands, "--jobs 1");
    target::within(tenfold, keyed, 12.0);
}
