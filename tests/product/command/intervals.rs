//! `--method interval`, and `compare`.

use serde_json::json;

use super::{Folder, assert_has};

const TRAP: &str = "speed-trap.devs speed-trap.csv --method interval";

/// Runs `check` with one property of `never`, which may have spaces.
fn never(folder: &Folder, arguments: &str, property: &str, status: i32) -> super::Printed {
    let mut command = folder.command(&format!("check {arguments} --json"));
    super::finish(command.args(["--never", property]), status)
}

#[test]
fn the_speed_trap_depends_with_a_run_of_each_outcome_on_both_back_ends() {
    let folder = Folder::new();
    for backend in ["clone", "fork"] {
        let check = |set, status| {
            never(
                &folder,
                &format!("{TRAP} --backend {backend} --set limit={set}"),
                "Trap sent ticket",
                status,
            )
            .json()
        };
        assert_eq!(check("52", 0)["verdict"], "holds");
        assert_eq!(check("46", 1)["verdict"], "fails");
        let answer = check("52±1", 1);
        assert_eq!((&answer["verdict"], &answer["enclosure"]), (&json!("depends"), &json!(true)));
        for (key, is_ticketed) in [("witness", true), ("holds_at", false)] {
            folder.write("w.json", answer[key].to_string());
            let run = folder.run(
                "simulate speed-trap.devs speed-trap.csv --set limit=52±1 --witness w.json",
                0,
            );
            assert_eq!(run.out.contains("ticket !"), is_ticketed);
        }
    }
}

#[test]
fn the_thermostats_reading_is_narrowed_on_each_side_and_each_side_has_a_witness() {
    let (folder, files) = (Folder::new(), "thermostat.devs thermostat.csv");
    assert_has(
        &folder.run(&format!("at 130 {files} --method interval"), 0).out,
        &["ENCLOSURE", "heating(last = [19.8, 20.0))", "off(last = [20.0, 20.8])"],
    );
    let lines =
        folder.run(&format!("explore {files} --method interval --list --json"), 0).json_lines();
    let is_cold =
        |line: &serde_json::Value| line["witness"]["values"]["2"].as_f64().unwrap() < 20.0;
    assert_eq!(lines.iter().map(is_cold).collect::<Vec<_>>(), [true, false]);
    folder.run(&format!("explore {files} --method interval --save run.ffd"), 0);
    assert_has(&folder.run("show run.ffd", 0).out, &["ENCLOSURE", "last = [19.8, 20.0)"]);
    assert_has(&folder.run(&format!("simulate {files}"), 0).out, &["off(last = 20.3)"]);
    folder.write("w.json", r#"{"inputs": [60, 120, 180, 240], "values": {"1": 21, "2": 25}}"#);
    assert_has(
        &folder.run(&format!("simulate {files} --witness w.json"), 2).err,
        &["25.0, outside"],
    );
}

#[test]
fn each_way_to_write_a_measured_value_means_the_same() {
    let folder = Folder::new();
    let explore = |table: &str, status| {
        folder.write("t.csv", table);
        folder.run("explore thermostat.devs t.csv --method interval", status)
    };
    let expected = explore("time,port,value\n1,reading,20.3 ± 0.5\n", 0).out;
    for table in [
        "time,port,value\n1,reading,\"[19.8, 20.8]\"\n",
        "time,value,port\n1,[19.8, 20.8],reading\n",
        "time;port;value\n1;reading;20,3 +/- 0,5\n",
        "time,port,value,value_uncertainty\n1,reading,20.3,0.5\n",
    ] {
        assert_eq!(explore(table, 0).out, expected, "{table}");
    }
    for (table, cause) in [
        ("time,port,value\n1,reading,20 ± -1\n", "negative"),
        ("time,port,value\n1,reading,\"[2, 1]\"\n", "above the upper"),
        ("time,port,value,value_uncertainty\n1,reading,warm,1\n", "must be numbers"),
        ("time,port,value,value_uncertanty\n1,reading,20,1\n", "`value_uncertainty`"),
    ] {
        assert_has(&explore(table, 2).err, &["t.csv", cause]);
    }
}

#[test]
fn the_exact_method_names_what_is_not_linear_and_the_flag() {
    let folder = Folder::new();
    folder.write("p.devs", "atomic P(g = 1.0 ± 0.1) {\n state a { after g * g * 1 s -> a } }");
    let root =
        "atomic R { in reading var v = 0.0\n state a { on reading(t) -> a { v = sqrt(t) } } }";
    folder.write("r.devs", root);
    for (arguments, place) in [
        ("speed-trap.devs speed-trap.csv", "speed-trap.devs, line 9: `3.6 * distance / (elapsed"),
        ("r.devs thermostat.csv", "r.devs, line 2: `sqrt(t)` is not linear"),
        ("p.devs --until 1", "p.devs, line 2: `g * g` is not linear"),
    ] {
        assert_has(
            &folder.run(&format!("explore {arguments}"), 2).err,
            &[place, "--method interval"],
        );
    }
}

#[test]
fn questions_that_need_runs_are_refused() {
    let (folder, light) = (Folder::new(), "light.devs light.csv --method interval");
    for command in ["explain", "accuracy", "explore --by outputs"] {
        assert_has(&folder.run(&format!("{command} {light}"), 2).err, &["only the exact method"]);
    }
    for flag in ["--each", "--likelihood"] {
        let refusal = never(&folder, &format!("{light} {flag}"), "Light is white", 2);
        assert_has(&refusal.err, &["only the exact method"]);
    }
}

#[test]
fn a_division_by_an_interval_that_holds_zero_is_a_possible_error() {
    let folder = Folder::new();
    folder.write("t.csv", "time,uncertainty,port,source\n1,0.5,first,road\n1.2,0.5,second,road\n");
    let printed = folder.run("explore speed-trap.devs t.csv --method interval", 3);
    assert_has(&printed.err, &["division by zero", "line 9", "witness: {"]);
}

#[test]
fn a_narrowed_parameter_is_not_asked_about_again_and_bisection_finds_a_thin_violation() {
    let folder = Folder::new();
    let model = "atomic M(p = 5.0 ± 5.0) { var n = 0 var y = p * 1.0
        state a { after 1 s if p < 3 -> a { n = n + 1 } else -> a } }";
    folder.write("m.devs", model);
    let flags = "m.devs --until 5 --method interval";
    assert_eq!(folder.run(&format!("explore {flags} --json"), 0).json()["trajectories"], "2");
    let thin = "M.y > 7.123 and M.y < 7.124";
    assert_eq!(never(&folder, flags, thin, 1).json()["verdict"], "depends");
    let answer = never(&folder, &format!("{flags} --refine 0"), thin, 3).json();
    assert_eq!((&answer["verdict"], &answer["witness"]), (&json!("unknown"), &json!(null)));
    std::fs::create_dir(folder.path("logs")).unwrap();
    folder.write("logs/empty.csv", "time,port\n");
    let answer = never(&folder, &format!("{flags} logs --refine 0"), thin, 3).json();
    assert_eq!(answer["verdict"], "unknown", "one of many scenarios has the same status");
}

#[test]
fn compare_shows_what_only_the_published_method_reports() {
    let (folder, files) = (Folder::new(), "two-timers.devs two-timers.csv --until 12");
    let answer = folder.run(&format!("compare {files} --json"), 0).json();
    assert_eq!((&answer["exact"]["trajectories"], &answer["impossible"]), (&json!("1"), &json!(2)));
    assert_has(&folder.run(&format!("compare {files}"), 0).out, &["2 cannot happen", "✗ [8, 9) s"]);
    let lines =
        folder.run(&format!("explore {files} --method interval --list --json"), 0).json_lines();
    assert_eq!(
        lines.iter().map(|line| line["witness"].is_null()).collect::<Vec<_>>(),
        [false, true, true]
    );
    folder.run(&format!("compare {files} --max-trajectories 1"), 3);
}

/// The second job ends by 7.5 s, and the third comes from 8 s. The published method has that end in
/// [5.5, 8.5] s, so it adds two orders of those two, each with the fourth job's three.
#[test]
fn compare_shows_a_wait_that_only_the_published_method_gives_the_sigma_processor() {
    let (folder, files) = (Folder::new(), "sigma-processor.devs sigma-processor.csv --until 20");
    let answer = folder.run(&format!("compare {files} --json"), 0).json();
    let counts = ["exact", "interval"].map(|method| &answer[method]["trajectories"]);
    assert_eq!((counts, &answer["impossible"]), ([&json!("3"), &json!("9")], &json!(6)));
    assert_eq!(answer["examples"][0]["possible_steps"], 3);
}

#[test]
fn compare_denies_no_trajectory_for_holding_an_uncertain_amount() {
    let folder = Folder::new();
    for files in ["thermostat.devs thermostat.csv", "microwave.devs microwave.csv", "driver.toml"] {
        let answer = folder.run(&format!("compare {files} --json"), 0).json();
        assert_eq!(answer["impossible"], 0, "{files}");
    }
}

#[test]
fn a_window_about_a_measured_middle_is_neither_reversed_nor_negative() {
    let folder = Folder::new();
    for (default, spread, status) in [
        ("2 s ± 500 ms", "10%", 0),
        ("1 s ± 1 s", "10%", 0),
        ("2 s ± 1 s", "10 ms", 0),
        ("1 s ± 1 s", "10 ms", 3),
    ] {
        let model = format!(
            "atomic W(d = {default}) {{ state a {{ after d ± {spread} -> b }} state b {{}} }}"
        );
        folder.write("w.devs", &model);
        let ran = folder
            .shell("ffdevs check w.devs --until 9 --method interval --eventually 'W is b'", status);
        assert_has(
            if status == 0 { &ran.out } else { &ran.err },
            &[if status == 0 { "holds" } else { "negative" }],
        );
    }
}

const GAIN: &str =
    "atomic A(g = 2.0 ± 0.5) { out o state s { after 1 s -> t { o ! g } } state t {} }";

#[test]
fn a_property_sees_a_measured_parameter_as_each_run_has_it() {
    let folder = Folder::new();
    folder.write("a.devs", GAIN);
    let check = |property: &str| {
        let command =
            format!("ffdevs check a.devs --until 2 --method interval --json --never '{property}'");
        folder.shell(&command, 1).json()
    };
    for property in ["A.g > 2.2", "A is t and A.g > 2.2"] {
        let answer = check(property);
        let gain = |run: &str| answer[run]["parameters"]["g"].as_f64().unwrap();
        assert!(answer["verdict"] == "depends" && gain("holds_at") <= 2.2 && gain("witness") > 2.2);
    }
    assert!(check("A sent o(A.g)")["witness"].is_object());
}

#[test]
fn a_limit_that_stops_the_search_for_runs_is_named() {
    let folder = Folder::new();
    folder.write("a.devs", GAIN);
    let flags = "--method interval --refine 100000000 --timeout 50ms --json";
    let command = format!("ffdevs check a.devs --until 2 {flags} --never 'A.g - A.g != 0.0'");
    assert_eq!(folder.shell(&command, 3).json()["limit"], "timeout");
}

#[test]
fn the_json_of_a_possible_error_has_a_witness_that_replays() {
    let folder = Folder::new();
    let states = "state s { after 1 s -> t } state t { after d - 1500 ms -> u } state u {}";
    folder.write("k.devs", format!("atomic K(d = 2 s ± 1 s) {{ {states} }}"));
    let answer = folder.run("explore k.devs --until 5 --method interval --json", 3).out;
    folder.write("answer.json", &answer);
    let replayed = folder.run("simulate k.devs --until 5 --witness answer.json", 3);
    assert_has(&replayed.err, &["is negative"]);
}
