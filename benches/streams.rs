//! Logs that are checked as they come: speed beside a runtime monitor, memory, and the delay of an alarm.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::measure::{self, Cost};
use crate::target;

const PEER: &str = "ryjson";

/// Writes a log a line at a time, since a child's peak memory is never below that of this process.
fn write_log(path: &Path, lines: impl Iterator<Item = String>) {
    let mut file = BufWriter::new(File::create(path).unwrap());
    lines.into_iter().for_each(|line| writeln!(file, "{line}").unwrap());
    file.flush().unwrap();
}

/// A rule, the same as a formula of Reelay, and how its log goes. `D` stands for the bound.
struct Form {
    rule: &'static str,
    formula: &'static str,
    /// A stretch that keeps the rule, as events with the least and the most quiet rows after each.
    cycle: fn(usize) -> Vec<(char, usize, usize)>,
    /// The same for the end, which breaks it.
    ending: fn(usize) -> Vec<(char, usize, usize)>,
}

const FORMS: [Form; 4] = [
    Form {
        rule: "after p, p within D s",
        formula: "historically(once[:D]({p}))",
        cycle: |bound| vec![('p', 0, bound - 1)],
        ending: |bound| vec![('p', bound + 1, bound + 1)],
    },
    Form {
        rule: "after p, q within D s",
        formula: "historically(not(not({q}) since[D:] {p}))",
        cycle: |bound| vec![('p', 0, bound - 2), ('q', 0, bound)],
        ending: |bound| vec![('p', bound + 1, bound + 1)],
    },
    Form {
        rule: "after p, no q for D s",
        formula: "historically({q} -> historically[:D](not {p}))",
        cycle: |bound| vec![('p', bound + 1, 2 * bound), ('q', 0, 3)],
        ending: |_| vec![('p', 1, 1), ('q', 0, 0)],
    },
    Form {
        rule: "before q, p within D s",
        formula: "historically({q} -> once[:D]({p}))",
        cycle: |bound| vec![('p', 0, bound - 2), ('q', 0, bound)],
        ending: |bound| vec![('p', bound + 1, bound + 1), ('q', 0, 0)],
    },
];

impl Form {
    /// A row a second, with the truths `p` and `q`.
    fn ticks(&self, rows: usize, bound: usize) -> impl Iterator<Item = String> {
        let (mut rng, mut marks) = (Rng::with_seed(1), Vec::new());
        let mut add = |marks: &mut Vec<char>, events: Vec<(char, usize, usize)>| {
            for (event, least, most) in events {
                marks.push(event);
                marks.resize(marks.len() + rng.usize(least..=most), ' ');
            }
        };
        while marks.len() < rows {
            add(&mut marks, (self.cycle)(bound));
        }
        add(&mut marks, (self.ending)(bound));
        let row = |(time, mark)| {
            format!(r#"{{"time": {time}, "p": {}, "q": {}}}"#, mark == 'p', mark == 'q')
        };
        marks.into_iter().enumerate().map(row)
    }
}

/// Reelay if it is on the PATH, and else serde_json reading each line.
fn baseline(folder: &Path, formula: &str) -> Cost {
    if Command::new(PEER).arg("--version").output().is_err() {
        let read = || {
            let lines = BufReader::new(File::open(folder.join("log.jsonl")).unwrap()).lines();
            lines
                .filter(|it| {
                    serde_json::from_str::<serde_json::Value>(it.as_ref().unwrap()).unwrap()["p"]
                        == true
                })
                .count()
        };
        let [cost] = measure::best(|| [measure::call(|| assert!(read() > 0)).1]);
        return cost.print("serde_json, reading only: ryjson is not on the PATH");
    }
    let [cost] = measure::best(|| {
        let (status, cost) =
            measure::process(Command::new(PEER).args(["-x", formula, "log.jsonl"]), folder);
        let verdicts = std::fs::read_to_string(folder.join("log.jsonl.ryl")).unwrap();
        assert!(status.success() && verdicts.contains("false"), "{PEER}: {status}\n{verdicts}");
        [cost]
    });
    cost.print("ryjson -x")
}

pub(crate) fn rules() {
    let folder = measure::folder(&[]);
    for (bound, form) in
        [10, 1_000].into_iter().flat_map(|bound| FORMS.iter().map(move |it| (bound, it)))
    {
        write_log(
            &folder.path().join("log.jsonl"),
            form.ticks(measure::size(1_000_000, 10_000), bound),
        );
        let [rule, formula] =
            [form.rule, form.formula].map(|it| it.replace('D', &bound.to_string()));
        let check = |flags: &str| {
            let arguments =
                format!("check log.jsonl --event p=p --event q=q --rule '{rule}' {flags}");
            measure::command(folder.path(), &arguments, |lines| {
                assert!(lines.next().unwrap().contains("fails"));
            })
            .print(&format!("{rule} {flags}"))
        };
        let peer = baseline(folder.path(), &formula);
        target::within(check(""), peer, 1.0);
        target::within(check("--uncertainty 0.25"), peer, 3.0);
    }
}

/// Peak memory for so many requests, each with a `start` and a `done`, and for a hundredth of them.
fn growth(title: &str, requests: usize, arguments: &str, is_right: fn(&str) -> bool) {
    let [short, long] = [requests / 100, requests].map(|count| {
        let (folder, mut rng) = (measure::folder(&[]), Rng::with_seed(1));
        let rows = |it| format!("{it},r{it},start\n{it}.{:03},r{it},done", rng.u32(50..900));
        let lines = ["time,request,port".to_owned()].into_iter().chain((1..=count).map(rows));
        write_log(&folder.path().join("log.csv"), lines);
        // A file that is followed ends only at its horizon, so that is just before the last request.
        let rule = "--rule 'after start, done within 1 s' --uncertainty 10ms";
        let arguments =
            format!("check log.csv {rule} --until {}.95 --timeout 10min {arguments}", count - 1);
        measure::command(folder.path(), &arguments, |mut lines| {
            assert!(Iterator::any(&mut lines, |it| is_right(&it)))
        })
        .print(&format!("{title}, {count} requests"))
    });
    target::under_megabytes(long, 1.5 * short.memory.unwrap());
}

pub(crate) fn memory() {
    growth("check", measure::size(5_000_000, 50_000), "", |line| line.starts_with("holds"));
    let by_key = "--follow --group-by request";
    growth("--follow by key", measure::size(1_000_000, 10_000), by_key, |line| {
        line.contains(" 0 fail, 0 depend")
    });
}

/// The median and the 99th percentile of the seconds from writing a line to a program until it has written one.
fn delay(command: &mut Command, (header, echoed): (&str, usize), rows: usize) -> [f64; 2] {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    input.write_all(header.as_bytes()).unwrap();
    output.by_ref().take(echoed).for_each(drop);
    let delays = (2..rows + 2).map(|time| {
        std::thread::sleep(Duration::from_millis(1));
        let (row, started) = (format!("{time},b\n"), Instant::now());
        input.write_all(row.as_bytes()).unwrap();
        let (line, delay) = (output.next().unwrap().unwrap(), started.elapsed());
        assert!(line.contains(&time.to_string()), "{line}");
        delay.as_secs_f64()
    });
    let mut delays = Vec::from_iter(delays);
    drop(input);
    output.for_each(drop);
    child.wait().unwrap();
    delays.sort_by(f64::total_cmp);
    [delays[rows / 2], delays[rows * 99 / 100]]
}

pub(crate) fn latency() {
    let (rows, header) = (measure::size(5_000, 100), "time,port\n1,a\n");
    let [usual, bare] = delay(&mut Command::new("cat"), (header, 2), rows).map(|it| it * 1e3);
    println!("  cat: {usual:.3} ms at the median, and {bare:.3} ms at the 99th percentile");
    for flags in [&[][..], &["--json"]] {
        let mut ours = Command::new(env!("CARGO_BIN_EXE_ffdevs"));
        ours.args(["check", "-", "--follow", "--lateness", "0", "--rule", "after a, no b"])
            .args(flags);
        let [usual, slow] = delay(&mut ours, (header, 0), rows).map(|it| it * 1e3);
        let figure = format!("--follow {}: {usual:.3} and {slow:.3} ms", flags.concat());
        target::meets(&figure, "within 1 ms more", slow <= bare + 1.0);
    }
}
