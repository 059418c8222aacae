//! C parts, as a user meets them.

use serde_json::json;

use super::command::{Folder, PROBE, finish};

crate::tests![
    exploring_finds_the_bug_that_the_midpoint_run_misses,
    the_clone_back_end_is_refused_with_the_reason,
    two_parts_of_one_library_have_their_own_globals,
    each_kind_of_value_goes_to_c_and_back,
    a_bad_declaration_is_refused_on_loading,
];

fn exploring_finds_the_bug_that_the_midpoint_run_misses() {
    let (folder, study) = (Folder::new(), "crossing.devs crossing.csv --json");
    let danger = r#"{"state": "open", "vars": {"trains": 1}}"#;
    let midpoints = folder.run(&format!("simulate {study}"));
    assert!(midpoints.status == 0 && !midpoints.out.contains(danger), "{}", midpoints.err);

    let never = ["--never", "Crossing is open and Crossing.trains > 0"];
    let check = finish(folder.command(&format!("check {study}"), &never));
    assert_eq!((check.status, &check.json()["verdict"]), (1, &json!("depends")));
    folder.write("bug.json", &check.out);
    assert!(folder.run(&format!("simulate {study} --witness bug.json")).out.contains(danger));

    let slower = finish(folder.command(&format!("check {study} --set travel=5s"), &never));
    assert_eq!(slower.json()["verdict"], "holds");
    let slip = finish(folder.command(&format!("check {study}"), &["--never", "Crossing is opne"]));
    assert_eq!(slip.status, 2);
}

fn the_clone_back_end_is_refused_with_the_reason() {
    let ran = Folder::new().run("explore crossing.devs crossing.csv --backend clone");
    assert!(
        ran.status == 2 && ran.err.contains("Crossing") && ran.err.contains("globals"),
        "{}",
        ran.err
    );
}

fn two_parts_of_one_library_have_their_own_globals() {
    let folder = Folder::new();
    folder.write("rig.csv", "time,port\n1,poke\n2,poke\n3,other\n");
    let parts = &folder.run("at 4 rig.devs rig.csv --json").json()["parts"];
    assert_eq!(["probe", "twin"].map(|part| parts[part][0]["vars"]["pokes"].clone()), [2, 1]);
}

fn each_kind_of_value_goes_to_c_and_back() {
    let folder = Folder::new();
    folder.write(
        "rig.csv",
        "time,port,value\n1,poke,-3\n2,poke,2.5\n3,poke,true\n4,poke,é\n5,poke,2 s\n",
    );
    let run = folder.run("simulate rig.devs rig.csv --until 6 --json").json();
    let outputs = run["steps"].as_array().unwrap().iter().filter_map(|step| step["outputs"].get(0));
    let values: Vec<_> = outputs.map(|output| &output["value"]).collect();
    assert_eq!(json!(values), json!([-3, 2.5, true, "é", {"seconds": 2}]));
}

fn a_bad_declaration_is_refused_on_loading() {
    let folder = Folder::new();
    for (right, wrong, cause) in [
        ("probe.so", "absent.so", "cannot use absent.so"),
        ("probe.so", "rig.csv", "no shared library"),
        ("state late {}", "state late { after 1 s -> idle }", "all its behaviour"),
        ("\"probe.so\"", "probe", "double quotes"),
    ] {
        folder.write("bad.devs", &PROBE.replace(right, wrong));
        let ran = folder.run("explore bad.devs rig.csv");
        assert!(
            ran.status == 2 && ran.err.contains(cause) && ran.err.contains("bad.devs:"),
            "{}",
            ran.err
        );
    }
    assert!(ffdevs_models::language::compile("text", PROBE, &[]).is_err());
}
