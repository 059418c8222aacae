//! Known answers, from files to what is printed.

use std::collections::BTreeSet;

use ffdevs_models::internal::ExampleInternals;
use serde_json::json;

use super::*;
use crate::oracle::{self, Case};

#[test]
fn the_case_study_has_1_1_2_and_3_trajectories_and_needs_no_graphviz() {
    let folder = Folder::new();
    let printed = finish(folder.command("case-study -o trees").env("PATH", ""), 0);
    let headlines =
        printed.out.lines().filter(|line| line.ends_with("from 0 s to 120 s, complete"));
    assert_eq!(headlines.map(|line| &line[..2]).collect::<String>(), "1 1 2 3 ");
    assert_eq!(printed.out.matches("never in doubt").count(), 2);
    assert_has(&printed.out, &["in doubt during [9, 11) s, [24, 26) s, [69, 76) s, [85, 91) s"]);
    assert_has(&printed.err, &["install Graphviz"]);
    assert_has(&folder.read("trees/one-second.dot"), &["3 trajectories"]);
}

#[test]
fn the_tree_gives_shared_steps_once_and_each_branch_its_condition() {
    let expected = r#"4 trajectories from 0 s to 71 s, complete

0 s               start                          Light: red
[4, 6] s          line 2 button                  Light: called
[9, 11] s         Light timeout                  Light: white  color ! "white"
[24, 26] s        Light timeout                  Light: red    color ! "red"
├─ if line 3 comes before Light's timeout
│  [70, 71) s     line 3 button                  Light: called
├─ if line 3 and Light's timeout tie
│  [70, 71] s     line 3 button + Light timeout  Light: white  color ! "white"
└─ if Light's timeout comes before line 3
   [69, 71] s     Light timeout                  Light: white  color ! "white"
   ├─ if line 3 comes by 71 s
   │  [70, 71] s  line 3 button                  Light: white
   └─ if nothing more happens by 71 s
      no more steps
"#;
    assert_eq!(Folder::new().run("explore light.devs light.csv --until 71", 0).out, expected);
}

#[test]
fn four_generators_keep_their_outputs_within_exact_bounds() {
    let folder = Folder::new();
    let runs = folder.run("explore four-generators.devs --until 1.9 --list --json", 0).json_lines();
    assert_eq!(runs.len(), 75);
    let mut hulls = [(f64::INFINITY, 0_f64); 3];
    for run in &runs {
        let steps = run["steps"].as_array().unwrap().iter();
        let times: Vec<_> =
            steps.filter(|step| step["outputs"] != json!([])).map(|step| &step["time"]).collect();
        assert_eq!(times.len(), 3);
        for (hull, time) in hulls.iter_mut().zip(times) {
            *hull = (
                hull.0.min(time["min"].as_f64().unwrap()),
                hull.1.max(time["max"].as_f64().unwrap()),
            );
        }
    }
    assert_eq!(hulls, [(1.247, 1.255), (1.497, 1.505), (1.747, 1.755)]);
    let longer = folder.run("explore four-generators.devs --until 2.5 --json", 0).json();
    assert_eq!((&longer["trajectories"], &longer["complete"]), (&json!("81150"), &json!(true)));
}

#[test]
fn a_thousand_presses_are_counted_exactly_and_summarised() {
    let folder = Folder::new();
    folder.write("presses.csv", crate::presses::table(1_000));
    let explore = "explore light.devs presses.csv --until 62000";
    let summary = folder.run(explore, 0).out;
    assert_has(
        &summary,
        &["1639878407233252601726305540362240000 trajectories", "where it branches", "--steps"],
    );
    assert!(summary.lines().count() < 100, "{summary}");
    assert_eq!(
        folder.run(&format!("{explore} --steps 300"), 0).out.matches("Light: ").count(),
        301
    );
}

#[test]
fn a_dated_log_with_columns_of_its_own_runs_as_it_is() {
    let folder = Folder::new();
    folder.write(
        "log.csv",
        "Stamp,Device,Event,Phase\n\
         2024-05-13 15:00:10.000,7,90,4\n\
         2024-05-13 15:00:11.000,8,21,4\n\
         2024-05-13 15:00:12.000,7,21,2\n\
         2024-05-13 15:00:30.000,7,45,4\n\
         2024-05-13 15:01:10.400,7,21,4\n\
         2024-05-13 15:01:10.400,7,22,4\n",
    );
    let log = "crosswalk.devs log.csv --time Stamp --value Phase --where Device=7 --where Phase=4 \
               --port Event:90=press,21=walk,22=clearance";
    let count = |flags: &str| {
        folder.run(&format!("explore {log} {flags} --json"), 0).json()["trajectories"].clone()
    };
    assert_eq!(count(""), "1");
    // The walk is in time or late, and the clearance ties with it or not.
    assert_eq!(count("--ordered --uncertainty 0.1s"), "2");
    assert_eq!(count("--ordered --uncertainty 0.5s"), "4");
    assert_eq!(count("--ordered --uncertainty 0.5s --set limit=90s"), "2");
    assert_eq!(count("--uncertainty 0.5s --set limit=90s"), "3");
    // One offset moves all the rows together.
    assert_eq!(count("--ordered --offset log=5s"), "1");

    let flags = "--start 2024-05-13T15:00:00 --until 2024-05-13T15:01:00 --uncertainty 0.5s";
    let printed = folder.run(&format!("explore {log} {flags}"), 0);
    assert_has(
        &printed.out,
        &["from 2024-05-13 15:00:00 to 15:01:00", "[15:00:09.5, 15:00:10.5]  line 2 press(4)"],
    );
    assert_has(&printed.err, &["note: log.csv: skipped 1 row", "`45`"]);
    let run = folder.run(&format!("simulate {log} {flags} --json"), 0).json();
    assert_eq!(run["steps"][0]["time"]["min"], 15 * 3600 + 10);
}

#[test]
fn each_listed_line_is_a_witness_that_simulate_replays() {
    let folder = Folder::new();
    let labels = |run: &Value| {
        let mut steps = run["steps"].clone();
        steps.as_array_mut().unwrap().iter_mut().for_each(|step| step["time"] = Value::Null);
        steps.to_string()
    };
    let solved = (0..).map(Case::random).filter_map(|case| Some((case.every_run().ok()?, case)));
    for (runs, case) in solved.take(12) {
        folder.write("case.devs", case.devs());
        folder.write("case.csv", case.csv());
        let study = format!("case.devs case.csv {} --json", case.flags().join(" "));
        let listed = folder.run(&format!("explore {study} --list"), 0);
        let found: BTreeSet<_> = listed.json_lines().iter().map(labels).collect();
        assert_eq!(found.len(), oracle::trajectories(&runs).len(), "{case}");
        for (line, run) in listed.out.lines().zip(listed.json_lines()).take(4) {
            folder.write("witness.json", line);
            let replayed = folder.run(&format!("simulate {study} --witness witness.json"), 0);
            assert_eq!(labels(&replayed.json()), labels(&run), "{case}");
        }
    }
}

#[test]
fn every_command_that_examples_suggests_works() {
    let folder = Folder::new();
    let listing = folder.run("examples", 0).out;
    let written = folder.run("examples --all -o fresh", 0).out;
    let commands: Vec<_> =
        written.lines().filter_map(|line| line.strip_prefix("  ffdevs ")).collect();
    assert_eq!(commands.len(), ffdevs_models::examples::all().len());
    for (command, example) in commands.iter().zip(ffdevs_models::examples::all()) {
        assert_has(&listing, &[example.name(), example.summary()]);
        // These studies and models are there to show a violation.
        let (status, answer) = match example.name() {
            "door" | "driver" => (1, "the times fall"),
            "inversion" => (1, "MISSED"),
            "deadlock" => (1, "DEADLOCK"),
            "offsets" => (0, "SCHEDULABLE"),
            _ if example.is_study() => (0, "holds"),
            _ => (0, ", complete"),
        };
        assert_has(&folder.run(command, status).out, &[answer]);
    }
}
