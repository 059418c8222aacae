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
    assert_has(&folder.shell(&replay, 0).out, &["line 3 button + Light timeout"]);

    let window = "document.querySelector('.timeline').focus(), document.querySelector('.window').textContent";
    let before = page.text(window);
    page.call("Input.dispatchKeyEvent", json!({"type": "keyDown", "key": "+"}));
    assert_ne!(page.text(window), before);
    page.assert_is_quiet();
}

#[test]
fn a_witness_with_a_fraction_and_a_measured_value_replays_from_a_report() {
    let folder = Folder::new();
    let model = "atomic Echo { in a, b  var d = 0 s
        state idle { on a(x) if x < 2 -> wait { d = elapsed * 2 } }
        state wait { after d -> done  on b -> late }
        state late {}  state done {} }";
    folder.write("echo.devs", model);
    folder.write("echo.csv", "time,uncertainty,port,value\n3,1,a,2 ± 1\n10,0,b,\n");
    folder.run("explore echo.devs echo.csv --until 20 -o r.html", 0);
    let Some(mut page) = Browser::open(&folder, "r.html") else { return };
    for words in ["is below 2", "tie"] {
        page.text(&format!("[...document.querySelectorAll('#tree button')].find(it => it.textContent.includes('{words}')).click(), ''"));
    }
    let replay = page.text("document.querySelector('#branch .replay').textContent");
    assert_has(&replay, &["[\"10/3\", 10]", "\"values\""]);
    assert_has(&folder.shell(&replay, 0).out, &["10/3 s", "line 3 b + Echo timeout"]);
    page.assert_is_quiet();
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

#[test]
fn text_in_a_model_stays_text_in_its_diagram() {
    let folder = Folder::new();
    let model = r#"atomic M { out y  state a { after 1 s -> a { y ! "</script>'&" } } }"#;
    folder.write("m.devs", model);
    assert_has(&folder.run("draw m.devs", 0).out, &["&quot;&lt;/script&gt;'&amp;&quot;"]);
    if has_dot("odd text in a diagram") {
        folder.run("draw m.devs -o m.svg", 0);
        assert_has(&folder.read("m.svg"), &["&quot;&lt;/script&gt;&#39;&amp;&quot;"]);
    }
}

#[test]
fn a_check_by_the_interval_method_draws_its_enclosure_and_claims_no_more() {
    let folder = Folder::new();
    let study = "speed-trap.devs speed-trap.csv --method interval";
    for (limit, status) in [("52", 0), ("52±1", 1)] {
        let line = format!("check {study} --set limit={limit} -o t.dot -o r.html --never");
        finish(folder.command(&line).arg("Trap sent ticket"), status);
        assert_has(&folder.read("r.html"), &["ENCLOSURE"]);
    }
    let dot = folder.read("t.dot");
    assert_has(&dot, &["ENCLOSURE", "may be impossible", "violated, if a run comes here"]);
    assert!(!dot.contains("VIOLATED"));
}

#[test]
fn a_window_of_an_enclosure_has_the_trajectories_that_cannot_happen_too() {
    let folder = Folder::new();
    let study = "two-timers.devs two-timers.csv --until 12 --method interval";
    folder.run(&format!("explore {study} -o all.dot"), 0);
    folder.run(&format!("explore {study} --to 12 -o window.dot"), 0);
    let body = |name| {
        let lines = folder.read(name).lines().map(str::to_owned).collect::<Vec<_>>();
        lines.into_iter().filter(|line| line.trim_start().starts_with("run")).collect::<Vec<_>>()
    };
    assert_eq!((body("window.dot"), body("all.dot").len()), (body("all.dot"), 7));
}

#[test]
fn a_long_table_of_episodes_unfolds_and_an_episode_gives_its_log_lines() {
    let folder = Folder::new();
    let rows: String = (0..150).map(|press| format!("{},button\n", 1 + 30 * press)).collect();
    folder.write("log.csv", format!("time,port\n{rows}"));
    finish(folder.command("check light.devs log.csv -o r.html --never").arg("Light is called"), 1);
    let Some(mut page) = Browser::open(&folder, "r.html") else { return };
    let count = "String([...document.querySelectorAll('.entries td button')].filter(it => it.offsetParent).length)";
    assert_eq!(page.text(count), "100");
    assert_eq!(
        page.text(&format!("document.querySelector('.entries > button').click(), {count}")),
        "150"
    );
    page.text("document.activeElement.querySelector('button').click(), ''");
    assert_has(
        &page.text("document.querySelector('.behind').innerText"),
        &["line 102\t3001 s\tbutton\t3001,button"],
    );
    page.assert_is_quiet();
}

#[test]
fn the_report_of_a_long_log_is_a_summary_that_says_so() {
    let folder = Folder::new();
    folder.write("presses.csv", crate::presses::table(8_000));
    folder.run("explore light.devs presses.csv -o r.html", 0);
    let size = folder.read("r.html").len();
    assert!(size < 2_000_000, "{size} bytes");
    let Some(mut page) = Browser::open(&folder, "r.html") else { return };
    page.text("document.querySelector('.timeline').focus(), ''");
    for _ in 0..10 {
        page.call("Input.dispatchKeyEvent", json!({"type": "keyDown", "key": "+"}));
    }
    assert_has(
        &page.text("document.body.innerText"),
        &["no finer detail", "Only some of the earliest steps"],
    );
    page.assert_is_quiet();
}
