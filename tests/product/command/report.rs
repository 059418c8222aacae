//! Reports, timelines, narrowed trees and model diagrams.

use serde_json::json;

use super::browser::Browser;
use super::*;

#[test]
fn a_branch_of_a_report_gives_a_witness_that_replays_it_and_text_stays_text() {
    let folder = Folder::new();
    let log =
        "time,uncertainty,port,value\n5,1,button,\"</script><b>'a' & \"\"b\"\"\"\n71,1,button,\n";
    folder.write("it's.csv", log);
    folder.run("explore light.devs it's.csv --until 120 -o r.html -o t.svg --view timeline", 0);
    assert_has(&folder.read("t.svg"), &["&lt;/script&gt;&lt;b&gt;'a' &amp; "]);
    let Some(mut page) = Browser::open(&folder, "r.html") else { return };
    assert_has(
        &page.text("document.body.innerText"),
        &["has 3 trajectories", "</script><b>'a' & "],
    );
    page.text("[...document.querySelectorAll('#tree button')].find(it => it.textContent.includes('tie')).click(), ''");
    assert_has(
        &page.text("document.querySelector('#branch').innerText"),
        &["tie", "line 3", "\"inputs\""],
    );
    let replay = page.text("document.querySelector('#branch .replay').textContent");
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        &format!("ffdevs() {{ \"$0\" \"$@\"; }}; {replay}"),
        env!("CARGO_BIN_EXE_ffdevs"),
    ]);
    assert_has(
        &finish(shell.current_dir(folder.path("")), 0).out,
        &["line 3 button + Light timeout"],
    );

    let window = "document.querySelector('#timeline').focus(), document.querySelector('#window').textContent";
    let before = page.text(window);
    page.call("Input.dispatchKeyEvent", json!({"type": "keyDown", "key": "+"}));
    assert_ne!(page.text(window), before);

    let count = |method: &str| page.events.iter().filter(|event| event["method"] == method).count();
    let faults = ["Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"];
    assert_eq!(faults.map(count), [0; 3], "{:?}", page.events);
    assert_eq!(count("Network.requestWillBeSent"), 1, "the page itself is the only request");
}

#[test]
fn a_timeline_shows_doubt_inputs_and_outputs_and_needs_no_graphviz() {
    let folder = Folder::new();
    finish(folder.command("timeline light.devs light.csv --until 120 -o t.svg").env("PATH", ""), 0);
    assert_has(
        &folder.read("t.svg"),
        &[
            "<title>[4, 6] s line 2</title>",
            r##"stroke="#009E73"><title>[9, 11] s</title>"##,
            r##"url(#hatched)" stroke="#B87A00"><title>[9, 11) s</title>"##,
        ],
    );
}

#[test]
fn a_window_leaves_out_earlier_steps_and_an_unknown_part_is_refused() {
    let folder = Folder::new();
    folder.run("explore light.devs light.csv --until 120 --from 60 -o t.dot", 0);
    let dot = folder.read("t.dot");
    assert!(dot.contains("line 3") && !dot.contains("line 2"), "{dot}");
    assert_has(
        &folder.run("explore light.devs light.csv --part Lamp -o t.dot", 2).err,
        &["Lamp", "Light"],
    );
}

#[test]
fn a_check_marks_the_path_to_a_violation_and_reports_its_episodes() {
    let folder = Folder::new();
    let mut check = folder.command("check crosswalk.devs crosswalk.csv -o t.dot -o r.html --never");
    finish(check.arg("Crosswalk is overdue"), 1);
    assert_has(&folder.read("t.dot"), &["VIOLATED", "penwidth", "thick path"]);
    assert_has(&folder.read("r.html"), &["Episodes of violation: "]);
}

#[test]
fn a_diagram_has_the_wiring_as_written_and_the_rules_of_each_part() {
    let dot = Folder::new().run("draw pipeline.devs", 0).out;
    assert_has(&dot, &["for i in 2 to stages", "on job(id), stay", "done ! queue[0&#93;"]);
}
