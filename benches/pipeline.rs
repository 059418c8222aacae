//! Two jobs in a long pipeline, where the second can catch up with the first.

use crate::{measure, target};

pub(crate) fn run() {
    let stages = measure::size(50, 5);
    let folder = measure::folder(&[
        ("model.devs", include_str!("pipeline.devs")),
        ("jobs.csv", "time,port\n0,job\n0.2,job\n"),
    ]);
    let study =
        format!("model.devs jobs.csv --until 10 --set stages={stages} --never 'watch is too_soon'");
    let title = format!("check that no job leaves {stages} stages early");
    target::under_seconds(measure::holds(folder.path(), &study).print(&title), 1.0);

    let stricter = format!("check {study} --set soonest={}ms", 90 * stages + 1);
    measure::answer(folder.path(), &stricter, |answer| assert_eq!(answer["verdict"], "depends"))
        .print("find the job that beats a bound 1 ms later");
}
