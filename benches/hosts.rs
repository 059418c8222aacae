//! Hosts that send each other messages, with clocks that are known only loosely.

use std::fmt::Write;

use fastrand::Rng;

use crate::measure::{self, Cost};
use crate::target;

const MODEL: &str = include_str!("in-flight.devs");
const CLAIM: &str = "--never Network.flying<0";
const DRIFT: &str = "--drift h1=100ppm";

/// `h0` sends so many messages, `rate` a second, to the other hosts. Each takes 2 to 20 ms.
#[derive(Clone, Copy)]
struct Traffic {
    hosts: usize,
    messages: usize,
    rate: f64,
    has_replies: bool,
}

impl Traffic {
    fn log(self) -> String {
        let (mut rng, mut rows, mut now) = (Rng::with_seed(1), Vec::new(), 10.0);
        for number in 0..self.messages {
            now -= (1.0 - rng.f64()).ln() / self.rate;
            let (host, there) = (rng.usize(1..self.hosts), now + 0.002 + 0.018 * rng.f64());
            rows.push((now, format!("h0,send,m{number},")));
            rows.push((there, format!("h{host},receive,,m{number}")));
            if self.has_replies {
                rows.push((there, format!("h{host},send,r{number},")));
                rows.push((there + 0.002 + 0.018 * rng.f64(), format!("h0,receive,,r{number}")));
            }
        }
        rows.sort_by(|one, other| one.0.total_cmp(&other.0));
        let mut log = "time,source,port,id,after\n".to_owned();
        rows.iter().for_each(|(time, rest)| writeln!(log, "{time:.3},{rest}").unwrap());
        log
    }

    fn tenth(self) -> Self {
        Self { messages: self.messages / 10, ..self }
    }

    /// Measures a command, with this offset for each host but `h0`.
    fn ask(self, command: &str, offset: &str, flags: &str, expected: (&str, &str)) -> Cost {
        let folder = measure::folder(&[("model.devs", MODEL), ("log.csv", &self.log())]);
        let offsets = (1..self.hosts).map(|host| format!("--offset h{host}={offset}"));
        let offsets = offsets.collect::<Vec<_>>().join(" ");
        let arguments = format!("{command} model.devs log.csv --uncertainty 1ms {offsets} {flags}");
        let drift = if flags.contains(DRIFT) { ", drift" } else { "" };
        measure::answer(folder.path(), arguments.trim_end(), |answer| {
            assert_eq!(answer[expected.0].to_string(), expected.1);
        })
        .print(&format!(
            "{command}, {} hosts, {} messages, {offset}{drift}",
            self.hosts, self.messages
        ))
    }

    fn check(self, offset: &str, flags: &str) -> Cost {
        self.ask("check", offset, &format!("{CLAIM} {flags}"), ("verdict", "\"holds\""))
    }

    fn explain(self) -> Cost {
        self.ask("explain", "2s", &format!("{CLAIM} {DRIFT}"), ("branches", "[]"))
    }

    fn each(self) -> Cost {
        let flags = format!("--never Network.flying>1 {DRIFT}");
        self.ask("check --each", "2s", &flags, ("complete", "true"))
    }

    /// Loose offsets against tight ones, and against a tenth of the log.
    fn compare(self, flags: &str, most: f64) {
        let loose = self.check("2s", flags);
        target::within(loose, self.check("10ms", flags), most);
        target::within(loose, self.tenth().check("2s", flags), 12.0);
    }
}

pub(crate) fn run() {
    let messages = measure::size(3_000, 100);
    let replies = Traffic { hosts: 2, messages, rate: 100.0, has_replies: true };
    replies.compare("", 2.0);
    replies.compare(DRIFT, 2.0);
    Traffic { hosts: 5, messages, rate: 1.0, has_replies: false }.compare("", 100.0);

    let slow = Traffic { messages: messages / 3, rate: 5.0, ..replies };
    let (checked, explain) = (slow.check("2s", DRIFT), slow.explain());
    target::within(explain, checked, 10.0);
    target::within(explain, slow.tenth().explain(), 12.0);
    let each = slow.each();
    target::within(each, checked, 10.0);
    target::within(each, slow.tenth().each(), 12.0);
}
