//! `confluent on` and `initial elapsed`.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{Folder, assert_has};

/// A bid that comes just as the hammer falls extends the auction, if it is high enough.
const AUCTION: &str = "atomic Auction {
      in bid, note  out hammer  var best = 0  var notes = 0
      state open {
        after 5 s -> sold { hammer ! best }
        on bid(x) stay { best = x }
        confluent on bid(x) if x > 10 and elapsed == 5 s -> extended { best = x }
      }
      state extended { after 1 s -> sold  on note if elapsed == 0 s -> noted { notes = notes + 1 } }
      state noted {}
      state sold { on bid stay { notes = 100 } }
    }";

const BEACON: &str = "atomic Beacon(phase = 2 s, least = 5 s, most = 5 s) {
      in poke  out flash
      initial elapsed = phase
      state dark { after [least, most] -> lit { flash ! 1 }  on poke if elapsed < 4 s -> early }
      state lit {}  state early {}
    }";

fn with(model: &str, rows: &str) -> Folder {
    let folder = Folder::new();
    folder.write("m.devs", model);
    folder.write("m.csv", format!("time,uncertainty,port,value\n{rows}"));
    folder
}

/// The steps of each trajectory, once its witness has been seen to give the same states.
fn listed(folder: &Folder, flags: &str) -> Vec<Value> {
    let states = |run: &Value| {
        Vec::from_iter(run["steps"].as_array().unwrap().iter().map(|it| it["states"].clone()))
    };
    let runs = folder.run(&format!("explore m.devs m.csv --list --json {flags}"), 0).json_lines();
    for run in &runs {
        folder.write("w.json", run.to_string());
        let again =
            folder.run(&format!("simulate m.devs m.csv --witness w.json --json {flags}"), 0);
        assert_eq!(states(&again.json()), states(run));
    }
    runs.into_iter().map(|run| run["steps"].clone()).collect()
}

#[test]
fn a_confluent_rule_takes_the_place_of_the_timeout_and_the_other_messages_follow_it() {
    let folder = with(AUCTION, "5,0,note,\n5,0,bid,3\n5,0,bid,20\n");
    let step = &listed(&folder, "--until 5")[0][0];
    assert_eq!(
        step["states"]["Auction"],
        json!({"state": "noted", "vars": {"best": 20, "notes": 1}})
    );
    assert_eq!(step["outputs"], json!([{"port": "hammer", "value": 0}]));
    for (event, status) in
        [("entered extended", 1), ("left extended", 1), ("left open", 1), ("entered sold", 0)]
    {
        folder.shell(&format!("ffdevs check m.devs m.csv --never 'Auction {event}'"), status);
    }
}

#[test]
fn where_no_confluent_rule_fits_the_kind_applies() {
    for kind in ["internal_first", "external_first", "internal_only", "external_only"] {
        let ruled = AUCTION.replace("in bid,", &format!("confluent {kind}  in bid,"));
        let plain = ruled.replace("confluent on", "# ");
        let [ruled, plain] =
            [ruled, plain].map(|it| listed(&with(&it, "5,1,bid,3\n"), "--until 7"));
        assert_eq!((ruled.len(), &ruled), (3, &plain), "{kind}");
    }
}

#[test]
fn every_question_sees_a_state_that_only_a_tie_reaches() {
    let folder = with(AUCTION, "5,1,bid,20\n5,1,bid,1\n5,1,bid,2\n");
    for (method, verdict) in [("exact", "depends"), ("interval", "depends")] {
        let line = format!(
            "ffdevs check m.devs m.csv --never 'Auction is extended' --json --method {method}"
        );
        assert_eq!(folder.shell(&line, 1).json()["verdict"], verdict);
    }
    assert!(!folder.run("lint m.devs", 0).out.contains("unreachable"));
    folder.run("draw m.devs -o m.dot", 0);
    assert_has(&folder.read("m.dot"), &["confluent on bid(x)"]);

    let costs = "cost input 1 ms, output 2 ms, internal 4 ms  in bid,";
    let folder = with(&AUCTION.replace("in bid,", costs), "5,0,bid,20\n");
    let answer = folder.run("rt m.devs m.csv --policy edf --until 7 --json", 0).json();
    let schedule = answer["schedule"].as_array().unwrap();
    assert_eq!(
        (&schedule[0]["finish"], &schedule[1]["state"]),
        (&json!(5.007), &json!("extended"))
    );
}

#[test]
fn a_confluent_rule_chooses_apart_from_the_output() {
    let model = "atomic A { in x  out y
        state a { after 1 s -> b { y ! 0 } or -> c { y ! 1 }  confluent on x -> b or -> c }
        state b {}  state c {} }";
    assert_eq!(listed(&with(model, "1,0,x,\n"), "").len(), 4);
}

#[test]
fn a_part_with_time_elapsed_does_what_one_does_that_started_earlier() {
    let rows = "13,2.5,poke,\n14,2,poke,\n";
    for flags in ["", "--set most=7s", "--set least=2s --set most=7s"] {
        let flags = format!("--until 20 {flags}");
        let late = listed(&with(BEACON, rows), &format!("--start 10 {flags}"));
        let early = listed(&with(BEACON, rows), &format!("--start 8 --set phase=0s {flags}"));
        assert!(late.len() > 5 && late == early, "{flags}");
    }
}

#[test]
fn a_first_window_keeps_only_the_lengths_that_have_not_run_out() {
    let steps = listed(&with(BEACON, ""), "--until 9 --set least=1s --set most=6s");
    assert_eq!([&steps[0][0]["time"]["min"], &steps[0][0]["time"]["max"]], [0, 4]);
}

#[test]
fn parts_of_one_definition_have_phases_of_their_own() {
    let model = format!(
        "{BEACON} coupled Row {{ for i in 0 to 2 {{ part b[i] = Beacon(phase = i * 2500 ms) }} }}"
    );
    let folder = with(&model, "");
    let steps = &listed(&folder, "--until 9")[0];
    let flashes =
        steps.as_array().unwrap().iter().map(|it| json!([it["timeouts"][0], it["time"]["max"]]));
    assert_eq!(json!(Vec::from_iter(flashes)), json!([["b[2]", 0], ["b[1]", 2.5], ["b[0]", 5]]));
    let refusal = folder.run("explore m.devs --until 9 --set b[1].phase=6s", 2).err;
    assert_has(&refusal, &["m.devs:3", "beyond the 5 s that `dark` can last", "`b[1]`"]);
    assert_has(&folder.run("rt m.devs --until 9 --policy edf", 2).err, &["b[1]: real time"]);
}

#[test]
fn a_measured_phase_moves_the_timer_and_elapsed_together() {
    let folder = with(&BEACON.replace("phase = 2 s", "phase = 2 s ± 2 s"), "2,0,poke,\n");
    let told = |steps: &Value| {
        let told = |it: &Value| {
            format!("{}{}{}", it["inputs"], it["timeouts"], it["states"]["Beacon"]["state"])
        };
        steps.as_array().unwrap().iter().map(told).collect::<String>()
    };
    // The poke is early, is ignored, ties with the flash, or follows it.
    let exact = listed(&folder, "--until 9");
    let ignored = exact.iter().find(|it| it[0]["states"]["Beacon"]["state"] == "dark").unwrap();
    assert_eq!((exact.len(), &ignored[1]["time"]["max"]), (4, &json!(3)));
    let enclosed = folder.run("explore m.devs m.csv --until 9 --list --json --method interval", 0);
    let enclosed = BTreeSet::from_iter(enclosed.json_lines().iter().map(|it| told(&it["steps"])));
    assert!(exact.iter().all(|steps| enclosed.contains(&told(steps))), "{enclosed:?}");

    let too_long = folder.run("explore m.devs m.csv --set least=3s --set most=3s", 3);
    assert_has(&(too_long.out + &too_long.err), &["Beacon", "can be beyond its first delay"]);
    assert_has(&folder.run("explore m.devs m.csv --set least=3s", 2).err, &["either side"]);
}

#[test]
fn a_measured_first_delay_that_can_be_too_short_fails_under_both_methods() {
    let folder = with(BEACON, "");
    for method in ["exact", "interval"] {
        let line = format!("explore m.devs --until 9 --set least=0s --method {method}");
        let printed = folder.run(&format!("{line} --set most=2s±1s"), 3);
        assert_has(&(printed.out + &printed.err), &["Beacon", "can be beyond its first delay"]);
        folder.run(&format!("{line} --set most=4s±1s"), 0);
    }
}

#[test]
fn an_explanation_counts_from_before_the_start() {
    let explained = with(BEACON, "2.5,1,poke,\n").run("explain m.devs m.csv --until 9", 0).out;
    assert_has(&explained, &["the end of Beacon's first 4 s in its state", "after 3 s"]);
}

#[test]
fn the_new_words_are_refused_where_they_mean_nothing_and_are_names_elsewhere() {
    for (body, cause) in [
        ("state a { confluent on x -> a }", "has no `after`"),
        ("state a { after 1 s -> a  confluent on x stay }", "cannot `stay`"),
        ("state a {}  confluent on x -> a", "outside a state"),
        ("state a { confluent external_first }", "outside the states"),
        ("initial elapsed = [1 s, 2 s]  state a {}", "measured parameter"),
        ("initial elapsed = 2  state a {}", "no unit"),
        ("initial elapsed = -2 s  state a {}", "negative"),
        ("initial elapsed = 1 s  initial elapsed = 1 s  state a {}", "already"),
    ] {
        let folder = with(&format!("atomic A {{ in x  {body} }}"), "");
        assert_has(&folder.run("explore m.devs --until 1", 2).err, &["m.devs:1", cause]);
    }
    let names = "atomic A(initial = 1 s) { in confluent  var x = initial
        state initial { after initial -> confluent  on confluent -> confluent }
        state confluent {} }";
    assert_eq!(listed(&with(names, "1,1,confluent,\n"), "").len(), 3);
}
