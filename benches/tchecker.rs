//! The workloads as timed automata, and TChecker's `tck-reach` on them.
//!
//! The label `error` is never reachable, so the whole zone graph is searched. A message that ties
//! with a timer is handled after the timeout, so reactions have strict guards. Messages at one time
//! are interleaved, as timed automata have no bags.

use std::fs;
use std::process::Command;

use crate::measure::{self, Cost};
use crate::presses;

const PROGRAM: &str = "tck-reach";

/// Measures the covering search with these settings, if the program is on the PATH.
pub(crate) fn reach(settings: &str, automata: impl FnOnce() -> Vec<String>) -> Option<Cost> {
    if Command::new(PROGRAM).arg("-h").output().is_err() {
        println!("  => not compared: TChecker's {PROGRAM} is not on the PATH");
        return None;
    }
    let folder = measure::folder(&[("model.tck", &(automata().join("\n") + "\n"))]);
    let mut command = Command::new(PROGRAM);
    command.args(["-a", "covreach", "-l", "error"]).args(settings.split(' ')).arg("model.tck");
    let [cost] = measure::best(|| {
        let (status, cost) = measure::process(&mut command, folder.path());
        let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
        let is_right = status.success() && read("output").contains("REACHABLE false");
        assert!(is_right, "{PROGRAM}: {status}\n{}{}", read("output"), read("errors"));
        [cost]
    });
    Some(cost.print(&format!("{PROGRAM} {settings}")))
}

fn words(text: &str) -> Vec<String> {
    text.split_whitespace().map(str::to_owned).collect()
}

/// The pedestrian light and its log, in tenths of a second.
pub(crate) fn light(count: usize, horizon: u64) -> Vec<String> {
    let mut lines = words(
        "system:presses event:button event:timeout clock:1:x clock:1:g process:Light
         location:Light:error{labels:error}",
    );
    let states = [
        ("red", 450, "white", "called"),
        ("called", 50, "white", "called"),
        ("white", 150, "red", "white"),
    ];
    for (name, after, ..) in states {
        let initial = if name == "red" { "initial: : " } else { "" };
        lines.push(format!("location:Light:{name}{{{initial}invariant: x<={after}}}"));
    }
    for (name, after, timed_out, pressed) in states {
        let edge = format!("edge:Light:{name}");
        lines.push(format!("{edge}:{timed_out}:timeout{{provided: x>={after} : do: x=0}}"));
        lines.push(format!("{edge}:{pressed}:button{{provided: x<{after} : do: x=0}}"));
    }
    let mut latest: Vec<_> = presses::tenths(1).take(count).map(|time| time + 5).collect();
    latest.push(horizon.max(latest[count - 1]));
    log(&latest, &mut lines);
    lines.push("sync:Light@button:Log@button".to_owned());
    lines
}

/// A location for each page of rows, whose edge finds the next row's time by binary search. One for
/// each row would be unfair: TChecker's analysis of clock bounds is quadratic in the locations.
fn log(latest: &[u64], lines: &mut Vec<String>) {
    const PAGE: usize = 500;

    fn look_up(latest: &[u64], low: usize, high: usize) -> String {
        if high - low == 1 {
            return format!("latest={}", latest[low]);
        }
        let middle = (low + high) / 2;
        let (below, above) = (look_up(latest, low, middle), look_up(latest, middle, high));
        format!("if row<{middle} then {below} else {above} end")
    }

    let rows = latest.len() - 1;
    lines.push("process:Log".to_owned());
    lines.push(format!("int:1:0:{rows}:0:row"));
    lines.push(format!("int:1:0:{}:{}:latest", latest[rows], latest[0]));
    for page in 0..=rows.div_ceil(PAGE) {
        let initial = if page == 0 { "initial: : " } else { "" };
        lines.push(format!("location:Log:l{page}{{{initial}invariant: g<=latest}}"));
    }
    for (page, first) in (0..rows).step_by(PAGE).enumerate() {
        let last = rows.min(first + PAGE) - 1;
        let mut edge = |to: usize, test: &str, update: String| {
            lines.push(format!(
                "edge:Log:l{page}:l{to}:button{{provided: row{test}{last} && g>=latest-10 \
                 : do: row=row+1; {update}}}"
            ));
        };
        if first < last {
            edge(page, "<", look_up(latest, first + 1, last + 1));
        }
        edge(page + 1, "==", look_up(latest, last + 1, last + 2));
    }
}

/// Generators with these least and greatest periods, and a processor, in milliseconds. The guard of
/// the error decides whether TChecker may forget how late it is.
pub(crate) fn generators(
    periods: &[(u64, u64)],
    service: u64,
    horizon: u64,
    error: &str,
) -> Vec<String> {
    let mut lines = words(
        "system:generators event:job event:done event:fail int:1:0:100:0:queued
         clock:1:g clock:1:p",
    );
    for (i, (least, most)) in periods.iter().enumerate() {
        lines.extend([
            format!("clock:1:x{i}"),
            format!("process:G{i}"),
            format!("location:G{i}:running{{initial: : invariant: x{i}<={most}}}"),
            format!("edge:G{i}:running:running:job{{provided: x{i}>={least} : do: x{i}=0}}"),
        ]);
    }
    lines.push(format!(
        "process:P
location:P:idle{{initial: : invariant: g<={horizon}}}
location:P:busy{{invariant: p<={service} && g<={horizon}}}
location:P:error{{labels: error}}
edge:P:idle:busy:job{{do: p=0}}
edge:P:busy:busy:job{{provided: p<{service} : do: queued=queued+1}}
edge:P:busy:busy:done{{provided: queued>0 && p>={service} : do: queued=queued-1; p=0}}
edge:P:busy:idle:done{{provided: queued==0 && p>={service}}}
edge:P:busy:error:fail{{provided: {error}}}"
    ));
    lines.extend((0..periods.len()).map(|i| format!("sync:G{i}@job:P@job")));
    lines
}
