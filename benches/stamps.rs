//! Logs with many rows on each one-second stamp, beside a plain run on as many presses of the light.

use tempfile::TempDir;

use crate::measure::{self, Cost};
use crate::{presses, target};

const STAMPS: &str = "log.csv --resolution 1s --stamp floor";
const NEVER: &str = "--never 'Tally.inside > 200000'";

/// So many rows on each of so many seconds, each at one of the ports.
struct Log {
    folder: TempDir,
    seconds: usize,
    ports: Vec<Vec<&'static str>>,
}

impl Log {
    fn new(seconds: usize, rows: usize, names: &[&'static str]) -> Self {
        let mut random = fastrand::Rng::with_seed(1);
        let stamp = |_| (0..rows).map(|_| names[random.usize(..names.len())]).collect();
        let ports: Vec<Vec<_>> = (0..seconds).map(stamp).collect();
        let lines = (1..)
            .zip(&ports)
            .flat_map(|(second, ports)| ports.iter().map(move |port| format!("{second},{port}\n")));
        let text = format!("time,port\n{}", lines.collect::<String>());
        let files = [("tally.devs", include_str!("tally.devs")), ("log.csv", &text)];
        Self { folder: measure::folder(&files), seconds, ports }
    }

    fn plain_run(&self) -> Cost {
        let count = self.ports.iter().map(Vec::len).sum();
        let files = [("light.devs", measure::ready("light")), ("log.csv", &presses::table(count))];
        let arguments = "light.devs log.csv --never 'Light is called and Light is white'";
        measure::holds(measure::folder(&files).path(), arguments)
            .print(&format!("the plain run, {count} presses"))
    }

    fn check(&self, flags: &str) -> Cost {
        measure::holds(self.folder.path(), &format!("tally.devs {STAMPS} {NEVER} {flags}"))
            .print(&format!("check, {} stamps {flags}", self.seconds))
    }

    fn each(&self) -> Cost {
        let arguments = format!("check tally.devs {STAMPS} --each --never 'Tally.inside > 20'");
        measure::answer(self.folder.path(), &arguments, |answer| {
            let has_episodes = !answer["episodes"].as_array().unwrap().is_empty();
            assert_eq!(has_episodes, answer["verdict"] != "holds");
        })
        .print(&format!("check --each, {} stamps", self.seconds))
    }

    /// The fewest are left inside if on each stamp all enter first, and the most if all leave first.
    fn at_end(&self) -> Cost {
        let (mut fewest, mut most) = (0, 0_usize);
        for ports in &self.ports {
            let enter = ports.iter().filter(|port| **port == "enter").count();
            let leave = ports.len() - enter;
            (fewest, most) =
                ((fewest + enter).saturating_sub(leave), most.saturating_sub(leave) + enter);
        }
        let arguments = format!("at {} tally.devs {STAMPS}", self.seconds + 1);
        measure::answer(self.folder.path(), &arguments, |answer| {
            let states = answer["parts"]["Tally"].as_array().unwrap().iter();
            let inside: Vec<_> =
                states.map(|it| it["vars"]["inside"].as_u64().unwrap() as usize).collect();
            assert_eq!(inside, Vec::from_iter(fewest..=most));
        })
        .print(&format!("at, {} stamps", self.seconds))
    }
}

pub(crate) fn tally() {
    let seconds = measure::size(100, 3);
    for (rows, ports, flags, most) in [
        (1_000, &["enter"][..], "", 10.0),
        (40, &["enter", "leave"], "", 300.0),
        (100, &["enter"], "--ordered", 3.0),
    ] {
        let log = Log::new(seconds, rows, ports);
        println!("  {rows} rows on each stamp, at {ports:?}");
        let (plain, checked) = (log.plain_run(), log.check(flags));
        target::within(checked, plain, most);
        if flags.is_empty() {
            target::within(log.at_end(), plain, most);
        }
        // At 10 times the seconds, the tally of the first log would pass the claim's bound.
        let tenth = Log::new(seconds.div_ceil(10), rows, ports);
        target::within(checked, tenth.check(flags), 12.0);
        if ports.len() > 1 {
            let each = log.each();
            target::within(each, plain, most);
            target::within(each, tenth.each(), 12.0);
        }
    }
}

/// Each form of rule, and its verdict where that does not hang on the dice.
const RULES: [(&str, Option<&str>); 12] = [
    ("after a, b within 2 s", Some("holds")),
    ("after a, no b for 1 s", Some("depends")),
    ("after a, no b", Some("fails")),
    ("before b, a within 2 s", Some("depends")),
    ("before b, a", Some("depends")),
    ("a every 1 s to 2 s", Some("fails")),
    ("at most 100 a in 1 s", None),
    ("from a to b, at least 1 s", Some("depends")),
    ("from a to b, at most 2 s", Some("holds")),
    ("from a to b, no c", Some("depends")),
    ("from a to b, some c", Some("depends")),
    ("at most 100 open from a to b", None),
];

pub(crate) fn rules() {
    let seconds = measure::size(1_000, 30);
    let [log, tenth] = [seconds, seconds / 10].map(|it| Log::new(it, 100, &["a", "b", "c"]));
    let plain = log.plain_run();
    for (rule, verdict) in RULES {
        let arguments = format!("check {STAMPS} --rule '{rule}'");
        let ask = |log: &Log| {
            measure::answer(log.folder.path(), &arguments, |answer| {
                assert_eq!(answer["complete"], true);
                let found = &answer["verdict"];
                assert!(verdict.is_none_or(|verdict| found == verdict), "{rule}: {found}");
            })
        };
        let cost = ask(&log).print(rule);
        target::within(cost, plain, 100.0);
        target::within(cost, ask(&tenth).print("on a tenth of the stamps"), 12.0);
    }
}
