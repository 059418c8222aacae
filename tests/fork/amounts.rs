//! Computing with time under fork, in Rust and in C, with confluent functions and time elapsed at
//! the start.

use std::collections::BTreeSet;

use ffdevs_engine::*;
use serde_json::Value as Json;

use super::command::{Folder, finish};
use crate::textbook::{Referee, line, two_jobs};

crate::tests![
    both_back_ends_agree_on_rust_parts_that_compute_with_time,
    a_c_part_computes_with_time_as_its_twin_in_rules_does,
    a_c_part_with_amounts_is_checked_and_enclosed,
    a_slip_with_an_amount_in_c_fails_its_branch,
    a_library_that_has_not_asked_for_amounts_is_never_given_one,
    confluent_rules_run_in_the_process_of_a_single_run,
];

const TIMER: &str = r#"atomic Timer(length = 6 s, phase = 0 s, fault = "none") {
      library "timer.so"
      in pause, resume  out ring  var sigma = length  initial elapsed = phase
      state running {}  state paused {}  state near {}  state tied {}  state rung {}
    }"#;

const TWIN: &str = "atomic Timer(length = 6 s, phase = 0 s) {
      in pause, resume  out ring  var sigma = length  initial elapsed = phase
      confluent internal_only
      state running {
        after sigma -> rung { ring ! now - sigma }
        on pause if sigma - elapsed < 2 s -> near { sigma = sigma - elapsed }
        on pause -> paused { sigma = sigma - elapsed }
        on resume stay
        confluent on pause -> tied { sigma = elapsed }
      }
      state paused {}  state near {}  state tied {}  state rung {}
      on resume(more) -> running { sigma = sigma + more * 2 / 3 }
    }";

/// With the timer, its twin, and rows of which one has a measured value.
fn timers() -> Folder {
    let folder = Folder::new();
    folder.write("timer.devs", TIMER);
    folder.write("twin.devs", TWIN);
    let rows = "4,2,pause,\n8,1,resume,3 s ± 1 s\n11,1,pause,\n14,0.5,resume,3 s\n";
    folder.write("timer.csv", &format!("time,uncertainty,port,value\n{rows}"));
    folder
}

/// The names of the timer's states, step by step.
fn states(run: &Json) -> String {
    let steps = run["steps"].as_array().unwrap().iter();
    steps.map(|step| step["states"]["Timer"]["state"].to_string()).collect()
}

fn listed(folder: &Folder, model: &str, flags: &str) -> Vec<Json> {
    let ran = folder.run(&format!("explore {model} timer.csv --until 30 --list --json {flags}"));
    assert_eq!(ran.status, 0, "{}", ran.err);
    ran.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn both_back_ends_agree_on_rust_parts_that_compute_with_time() {
    let tie = Scenario::new([Input::between(Time::from_secs(2), Time::from_secs(4), "x")]);
    let referee = Model::new("Referee", Referee::default()).unwrap();
    for (model, scenario, count) in [(line(), two_jobs(), 2), (referee, tie, 6)] {
        let [forked, cloned] = [Backend::Fork, Backend::Clone].map(|backend| {
            let explorer = Explorer::new(&model, &scenario).backend(backend);
            let told = |run: Trajectory| {
                (run.to_json(), explorer.replay(run.witness().unwrap()).unwrap().to_json())
            };
            Vec::from_iter(explorer.explore().unwrap().trajectories().map(told))
        });
        assert_eq!((forked.len(), &forked), (count, &cloned));
    }
}

fn a_c_part_computes_with_time_as_its_twin_in_rules_does() {
    let folder = timers();
    for flags in ["", "--set phase=1s", "--set length=6s±1s", "--set phase=1s±1s"] {
        let [in_c, in_rules] = ["timer.devs", "twin.devs"].map(|it| listed(&folder, it, flags));
        let steps =
            |runs: &[Json]| BTreeSet::from_iter(runs.iter().map(|it| it["steps"].to_string()));
        assert_eq!(steps(&in_c), steps(&in_rules), "{flags}");
        assert!(in_c.iter().any(|run| states(run).contains("tied")), "{flags}");
        for run in &in_c {
            folder.write("w.json", &run.to_string());
            let replay =
                format!("simulate timer.devs timer.csv --until 30 --witness w.json {flags}");
            assert_eq!(states(&folder.run(&format!("{replay} --json")).json()), states(run));
        }
    }
}

fn a_c_part_with_amounts_is_checked_and_enclosed() {
    let folder = timers();
    // Only a tie leaves all 6 s, and the longest extension adds 8/3 s to that.
    for (limit, verdict) in [("8.6", "depends"), ("10.7", "holds")] {
        let never = ["--never", &format!("Timer.sigma > {limit} s")];
        let check = finish(folder.command("check timer.devs timer.csv --json", &never));
        assert_eq!(check.json()["verdict"], verdict, "{limit}");
    }
    for flags in ["", "--set length=6s±1s"] {
        let line = format!("explore timer.devs timer.csv --until 30 --list --json {flags}");
        let ran = folder.run(&format!("{line} --method interval"));
        let runs = ran.out.lines().map(|line| states(&serde_json::from_str(line).unwrap()));
        let enclosed = BTreeSet::from_iter(runs);
        for run in listed(&folder, "timer.devs", flags) {
            assert!(enclosed.contains(&states(&run)), "{run} {}", ran.err);
        }
    }
}

fn a_slip_with_an_amount_in_c_fails_its_branch() {
    let folder = timers();
    for (fault, cause) in [
        ("stale", "from an earlier call"),
        ("mix", "mixes a duration with a number"),
        ("zero", "divides by zero"),
        ("text", "no duration or number"),
    ] {
        for command in ["explore", "simulate"] {
            let ran = folder.run(&format!("{command} timer.devs timer.csv --set fault={fault}"));
            let printed = ran.out + &ran.err;
            assert!(ran.status == 3 && printed.contains(cause), "{printed}");
        }
    }
    folder.write("both.devs", &TIMER.replace("in pause", "confluent external_only  in pause"));
    for (arguments, cause) in [
        ("explore both.devs --until 9", "keep one of the two"),
        ("rt timer.devs --until 9 --policy edf --set phase=1s", "no initial elapsed time"),
    ] {
        let ran = folder.run(arguments);
        let printed = ran.out + &ran.err;
        assert!(ran.status == 3 && printed.contains(cause), "{printed}");
    }
}

fn a_library_that_has_not_asked_for_amounts_is_never_given_one() {
    let folder = Folder::new();
    folder.write("rig.csv", "time,port,value\n1,poke,20 ± 1\n");
    for arguments in ["rig.devs rig.csv", "crossing.devs crossing.csv --set travel=4s±1s"] {
        let ran = folder.run(&format!("explore {arguments}"));
        assert!(ran.status == 2 && ran.err.contains("ffdevs_use_amounts"), "{}", ran.err);
        let ran = folder.run(&format!("explore {arguments} --method interval"));
        let printed = ran.out + &ran.err;
        assert!(ran.status == 3 && printed.contains("ffdevs_use_amounts"), "{printed}");
    }
    let run = folder.run("simulate rig.devs rig.csv --until 2 --json").json();
    assert_eq!(run["steps"][1]["outputs"][0]["value"], 20.0);
}

/// A single run under fork asks each part across a channel, and a rule may or may not fit.
fn confluent_rules_run_in_the_process_of_a_single_run() {
    let folder = timers();
    for (port, state) in [("pause", "\"tied\""), ("resume", "\"rung\"")] {
        folder.write("timer.csv", &format!("time,port,value\n5,{port},1 s\n"));
        let run = folder.run("simulate twin.devs timer.csv --set phase=1s --backend fork --json");
        assert_eq!(states(&run.json()), state);
    }
}
