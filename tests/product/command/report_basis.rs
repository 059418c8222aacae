//! A report says what its verdict rests on, and draws nothing that is not so.

use ffdevs_engine::internal::{
    Finding, Provenance, Report, ScenarioInternals, TimelineInternals, Tone, WarningInternals,
};
use ffdevs_engine::{Explorer, Input, Scenario, Time, Warning};
use serde_json::json;

use super::browser::Browser;
use super::*;

/// What is above the tables, as its text.
fn header(html: &str) -> String {
    let (_, rest) = html.split_once("<header>").unwrap();
    let pieces = rest.split_once("</header>").unwrap().0.split('<');
    pieces.map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text)).collect()
}

/// A report of a claim that holds, on a press at 10:00 or 36,000 s.
fn report_of(change: fn(Scenario) -> Scenario, warnings: &[Warning], notes: &[String]) -> String {
    let light = ffdevs_models::examples::find("light").unwrap().model();
    let model = ffdevs_models::language::compile("light.devs", light, &[]).unwrap();
    let at = |minutes: i64| Time::from_secs(36_000 + 60 * minutes);
    let scenario = Scenario::new([Input::between(at(0), at(1), "button")]);
    let scenario = change(scenario.start(at(0)).until(at(60)));
    let timeline = Explorer::new(&model, &scenario).timeline().unwrap();
    let finding =
        Finding { tone: Tone::Good, sentence: "It <b>holds".into(), ..timeline.finding() };
    let provenance = Provenance::default();
    let (legend, chart) = (timeline.legend(), Some(&timeline.chart(&Default::default())));
    let quoter = &|_: &_| None;
    Report { legend, findings: &[finding], chart, tree: None, warnings, notes, quoter, provenance }
        .to_html()
}

#[test]
fn the_verdict_the_warnings_and_the_notes_can_be_read_without_scripts_and_stay_text() {
    let odd = "</li><script>document.title = 'x'</script> &amp;";
    let html = report_of(
        |it| it,
        &[Warning::new("odd", format!("doubt {odd}"))],
        &[format!("skipped {odd}")],
    );
    assert_has(&html, &[r#"<h1 class="open">"#]);
    let clean = report_of(|it| it, &[], &[]);
    assert!(clean.contains(r#"<h1 class="good">"#) && !header(&clean).contains("Warnings"));
    let folder = Folder::new();
    folder.write("r.html", html);
    let Some(mut page) = Browser::open_without_scripts(&folder, "r.html") else { return };
    assert_eq!(page.text("String(document.querySelector('.timeline'))"), "null");
    assert_has(
        &page.text("document.querySelector('header').innerText"),
        &["It <b>holds", &format!("doubt {odd}"), &format!("skipped {odd}")],
    );
}

#[test]
fn the_time_zone_is_named_or_said_to_be_unknown() {
    let zone = |change| header(&report_of(change, &[], &[]));
    let named = zone(|it| it.dated(19_856).time_zone(7_200, Some("Europe/Berlin".into())));
    assert_has(&named, &["Time zone", "Europe/Berlin (UTC+02:00 throughout)"]);
    assert_has(&zone(|it| it.dated(19_856).time_zone(-12_600, None)), &["UTC-03:30"]);
    assert_has(&zone(|it| it.dated(19_856)), &["not known: the log named none"]);
    assert!(!zone(|it| it).contains("Time zone"));
}

#[test]
fn times_of_day_stay_so_on_the_axis() {
    let folder = Folder::new();
    folder.write("r.html", report_of(Scenario::times_of_day, &[], &[]));
    let Some(mut page) = Browser::open(&folder, "r.html") else { return };
    assert_has(&page.text("document.querySelector('.timeline').textContent"), &["10:30:00"]);
    assert_has(
        &page.text("document.body.innerText"),
        &["From 10:00:00 to 11:00:00", "times of day alone"],
    );
}

#[test]
fn the_filters_and_the_parameters_stand_by_the_verdict_wherever_they_were_given() {
    let folder = Folder::new();
    folder.write("a.csv", "time,code,site\n1,7,<north>\n2,7,south\n");
    folder.write("b.csv", "time,port\n3,job\n");
    let model = "atomic P(service = 3 s, room = 2) { in job  state s {} }
        coupled Line { in job  part one = P  part two = P  part three = P  job -> one.job }";
    folder.write("line.devs", model);
    let study = "model = 'line.devs'\nuncertainty = '0.5s'\nset = ['two.service=1s']
        [[log]]\nfile = 'a.csv'\nwhere = 'site=<north>'\nport = 'code:7=job'
        [[log]]\nfile = 'b.csv'\nclock = 'b'\n";
    folder.write("study.toml", study);
    folder.run("explore study.toml --offset b=1s --set two.room=5 --save run.ffd -o r.html", 0);
    assert_has(
        &header(&folder.read("r.html")),
        &[
            "every log: --offset b=1s --uncertainty 0.5s\n",
            "a.csv: --where 'site=&lt;north&gt;' --port code:7=job\n",
            "b.csv: --clock b\n",
            "set for this run: two.service=1s, two.room=5\n",
            "one, three: service = 3 s, room = 2\n",
            "two: service = 1 s, room = 5\n",
        ],
    );
    folder.run("show run.ffd -o saved.html", 0);
    assert_has(&header(&folder.read("saved.html")), &["a saved run does not keep them"]);
}

#[test]
fn an_inputs_bar_and_its_log_line_leave_out_what_after_forbids() {
    let folder = Folder::with_faults();
    folder
        .run("explore deadline.devs skew.csv --offset b=2s -o t.svg --view timeline -o r.html", 0);
    assert_has(&folder.read("t.svg"), &["<title>[10, 11.7] s line 3</title>"]);
    let html = folder.read("r.html");
    assert!(html.contains(r#"["line 3", "[10, 11.7] s""#) && !html.contains("7.7,"));
}

#[test]
fn a_bar_that_leaves_the_view_has_no_cap_there() {
    let folder = Folder::new();
    let caps = |window: &str| {
        folder.run(&format!("timeline light.devs light.csv --until 120 {window} -o t.svg"), 0);
        let svg = folder.read("t.svg");
        svg.lines()
            .find(|line| line.contains("[4, 6] s line 2"))
            .unwrap()
            .matches("translate")
            .count()
    };
    assert_eq!(
        ["--from 4 --to 6", "--from 5", "--to 5", "--from 4.5 --to 5"].map(caps),
        [2, 1, 1, 0]
    );

    folder.run("timeline light.devs light.csv --until 120 --from 4 --to 6 -o r.html", 0);
    let Some(mut page) = Browser::open(&folder, "r.html") else { return };
    let counts = ["0", "+", "ArrowLeft", "ArrowLeft"].map(|key| {
        page.text("document.querySelector('.timeline').focus(), ''");
        page.call("Input.dispatchKeyEvent", json!({"type": "keyDown", "key": key}));
        page.text(
            "String([...document.querySelectorAll('.timeline title')].find(it => it.textContent.includes('line 2'))
               .parentNode.querySelectorAll('[transform]').length)",
        )
    });
    assert_eq!(counts, ["2", "0", "0", "1"]);
    page.assert_is_quiet();
}

#[test]
fn on_paper_every_row_is_there_and_nothing_is_cut_or_wider_than_the_page() {
    let folder = Folder::new();
    let log = format!("{}.csv", "long-name-".repeat(12));
    let rows: String = (0..150).map(|press| format!("{},button\n", 1 + 30 * press)).collect();
    folder.write(&log, format!("time,port\n{rows}"));
    finish(
        folder.command(&format!("check light.devs {log} -o r.html --never")).arg("Light is called"),
        1,
    );
    let Some(mut page) = Browser::open(&folder, "r.html") else { return };
    page.call("Emulation.setEmulatedMedia", json!({"media": "print"}));
    page.text("document.body.style.width = '400px', ''");
    let rows = "String([...document.querySelectorAll('.entries tbody tr')].filter(it => it.offsetParent).length)";
    assert_eq!(page.text(rows), "150");
    let cut = "[...document.querySelectorAll('body, main div, main pre')]
        .filter(it => it.scrollWidth > it.clientWidth + 1 || it.scrollHeight > it.clientHeight + 1)
        .map(it => it.outerHTML.slice(0, 80)).join()";
    assert_eq!(page.text(cut), "");
}
