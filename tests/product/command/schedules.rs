//! The picture and the report of `rt`.

use super::browser::Browser;
use super::*;
use crate::real_time::ANOMALY;

/// `extra` is due at 4 s, and cannot start before 3 s.
const CROWDED: &str = "
atomic Main { cost output 2 s  state work { deadline 2.5 s  after 1 s -> done } state done {} }
atomic Extra { cost output 2 s  optional state show { deadline 4 s  after 1 s -> done } state done {} }
coupled Crowded { part main = Main  part extra = Extra }";

/// The key of each mark's look, by its place in the picture's own key, and what the mark says.
fn marks(svg: &str) -> Vec<String> {
    let marks = svg.lines().filter_map(|line| {
        let (paint, rest) = line.strip_prefix("<g ")?.split_once("<title>")?;
        let (title, shape) = rest.split_once("</title>")?;
        let form = shape.split(" height=").nth(1).or(shape.split(" d=").nth(1))?;
        Some(((paint, form.split('"').nth(1)?), title))
    });
    let (keys, marks): (Vec<_>, Vec<_>) =
        marks.partition(|(_, title)| title.starts_with(char::is_alphabetic));
    let key = |look| keys.iter().find(|(other, _)| *other == look).expect("it is in the key").1;
    marks.into_iter().map(|(look, title)| format!("{}: {title}", key(look))).collect()
}

#[test]
fn a_schedule_has_releases_deadlines_drops_and_misses_and_needs_no_graphviz() {
    let folder = Folder::new();
    folder.write("m.devs", CROWDED);
    finish(folder.command("rt m.devs --until 9 --policy edf -o s.svg").env("PATH", ""), 1);
    assert_eq!(
        marks(&folder.read("s.svg")),
        [
            "release: 1 s",
            "deadline: 2.5 s",
            "mandatory task: [1, 3] s work",
            "past its deadline: [2.5, 3] s by 0.5 s",
            "release: 1 s",
            "deadline: 4 s",
            "optional task: 3 s show",
            "output dropped: 3 s",
        ]
    );
}

#[test]
fn a_task_that_runs_past_the_horizon_is_drawn_unless_the_window_ends_first() {
    let folder = Folder::new();
    folder.write("m.devs", CROWDED);
    let drawn = |flags: &str| {
        folder.run(&format!("rt m.devs --until 1 --policy precise -o s.svg {flags}"), 1);
        marks(&folder.read("s.svg")).join("\n")
    };
    assert_has(&drawn(""), &["[1, 3] s work", "[3, 5] s show", "[4, 5] s by 1 s"]);
    assert!(!drawn("--to 2").contains("show") && !drawn("--part extra").contains("work"));
}

#[test]
fn of_many_schedules_one_with_a_miss_is_drawn_and_the_picture_says_which() {
    let folder = Folder::new();
    folder.write("anomaly.devs", ANOMALY);
    folder.run("rt anomaly.devs --until 30 --policy edf -o s.svg -o a.json", 1);
    assert_has(&folder.read("s.svg"), &["can be missed, over all schedules", "by 3 s", "witness"]);
    assert_has(&folder.read("a.json"), &[r#""schedulable": false"#]);
    folder.run("rt anomaly.devs --until 30 --policy edf --set urgent.due=20s -o s.svg", 0);
    assert_has(&folder.read("s.svg"), &["SCHEDULABLE", "every cost at its worst"]);
    folder.run("rt anomaly.devs --until 30 --policy edf --max-nodes 1 -o s.svg", 3);
    assert_has(&folder.read("s.svg"), &["UNKNOWN", "this schedule is cut short"]);
}

#[test]
fn a_miss_or_a_violation_is_drawn_however_many_rows_come_before_it() {
    let folder = Folder::new();
    let parts: String = (0..310).map(|place| format!("part p{place} = Job ")).collect();
    let job =
        "atomic Job { cost output 1 s  state a { deadline 310 s  after 1 s -> b } state b {} }";
    folder.write("m.devs", format!("{job} coupled Jobs {{ {parts} }}"));
    folder.run("rt m.devs --until 2 --policy precise -o s.svg", 1);
    assert_has(&folder.read("s.svg"), &["more rows are not drawn", "[310, 311] s by 1 s"]);
    let mut check = folder.command("check m.devs --until 2 -o t.svg --view timeline --never");
    finish(check.arg("p0 is b"), 1);
    assert_has(&folder.read("t.svg"), &["more rows are not drawn", "a violation begins"]);
}

#[test]
fn no_file_replaces_the_witness_or_the_costs_and_the_wall_clock_draws_nothing() {
    let folder = Folder::new();
    folder.write("m.devs", CROWDED);
    folder.write("w.json", r#"{"inputs": []}"#);
    for (flags, cause) in [
        ("--witness w.json -o w.json", "one of the inputs"),
        ("--costs w.json -o w.json", "one of the inputs"),
        ("--clock wall -o s.svg", "-o is for the virtual clock"),
        ("-o s.png", ".html, .svg, .json"),
    ] {
        assert_has(
            &folder.run(&format!("rt m.devs --until 9 --policy edf {flags}"), 2).err,
            &[cause],
        );
    }
}

#[test]
fn the_report_of_a_miss_replays_it_with_the_policy_and_the_costs_and_text_stays_text() {
    let folder = Folder::new();
    let model = "atomic Echo { in x  out y  var last = \"\"
        state idle { on x(v) -> busy { last = v } }
        state busy { deadline 2 s  after 1 s -> idle { y ! last } } }";
    folder.write("echo.devs", model);
    folder.write("log.csv", "time,uncertainty,port,value\n5,1,x,\"</script><b>'a' & \"\"b\"\"\"\n");
    folder.write("costs.csv", "part,state,function,least,most\nEcho,busy,output,0.5,3\n");
    let flags = "--policy imprecise --grace 1s --costs costs.csv --row-clock c --offset c=1s";
    folder.run(&format!("rt echo.devs log.csv --until 60 {flags} -o r.html -o s.svg"), 1);
    let svg = folder.read("s.svg");
    assert!(svg.contains("&lt;/script&gt;&lt;b&gt;'a' &amp; ") && !svg.contains("<b>"), "{svg}");
    let Some(mut page) = Browser::open(&folder, "r.html") else { return };
    assert_has(
        &page.text("document.querySelector('main').textContent"),
        &["MISSED: a", "[0.5, 3] s", "can miss", "Schedule", "</script><b>'a' & ", "costs.csv"],
    );
    let replay = page.text("document.querySelector('.replay').textContent");
    assert_has(&folder.shell(&replay, 1).out, &["--grace", "MISSED by"]);
    page.assert_is_quiet();
}

#[test]
fn a_failure_with_a_long_witness_is_replayed_as_its_hint_says() {
    let folder = Folder::new();
    folder.write("m.devs", "atomic M { in x  var n = 0  state a { on x stay { n = 1 / n } } }");
    let rows: String = (1000..1200).map(|time| format!("{time},x\n")).collect();
    folder.write("log.csv", format!("time,port\n{rows}"));
    for (command, replayer, flags) in [("rt", "rt", "--policy edf"), ("explore", "simulate", "")] {
        let run =
            |command, more| folder.run(&format!("{command} m.devs log.csv {flags} {more}"), 3);
        assert_has(&run(command, "").err, &[&format!("and `{replayer} --witness` replays it")]);
        folder.write("w.json", run(command, "--json").out);
        assert_has(&run(replayer, "--witness w.json").err, &["by zero"]);
    }
}
