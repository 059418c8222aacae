//! A report tells someone who gets it by mail what to do, on any screen and on paper.

use serde_json::json;

use super::browser::Browser;
use super::*;

const WIDTHS: [u32; 2] = [1200, 390];
/// The medium, its width, and whether scripts run.
const WAYS_TO_READ: [(&str, u32, bool); 6] = [
    ("screen", 1200, true),
    ("screen", 390, true),
    ("screen", 1200, false),
    ("screen", 390, false),
    ("print", 700, true),
    ("print", 700, false),
];
const RULE: &str = "--rule 'after start, done within 2 s'";

/// The elements that would need a sideways swipe.
const TOO_WIDE: &str = "[...document.querySelectorAll('html, main div, main pre')]
    .filter(it => it.scrollWidth > it.clientWidth + 1).map(it => it.outerHTML.slice(0, 80)).join()";

/// Request `n` takes `n` ms, so those over 2,000 are late.
fn requests(numbers: impl Iterator<Item = usize>) -> String {
    let request =
        |n: usize| format!("{n}00,{n},start\n{}.{:03},{n},done\n", 100 * n + n / 1000, n % 1000);
    format!("time,request,port\n{}", numbers.map(request).collect::<String>())
}

fn count(page: &mut Browser, selector: &str) -> usize {
    page.text(&format!("String(document.querySelectorAll({}).length)", json!(selector)))
        .parse()
        .unwrap()
}

/// Whether there is an element that fits, and the last such lies within the window.
fn is_in_sight(page: &mut Browser, selector: &str) -> bool {
    let script = format!(
        "String([...document.querySelectorAll({})].slice(-1).map(it => it.getBoundingClientRect())
           .some(it => it.top >= 0 && it.bottom <= innerHeight && it.left >= 0 && it.right <= innerWidth))",
        json!(selector)
    );
    page.text(&script) == "true"
}

#[test]
fn the_advice_the_run_and_the_plot_can_be_read_at_any_width_without_scripts_and_on_paper() {
    let folder = Folder::new();
    folder.run("check door.toml --likelihood --samples 200 -o door.html", 1);
    folder.run("check lease.toml --drift b=1000ppm -o lease.html", 1);
    folder.write("log.csv", requests((1..=8).map(|n| 300 * n)) + "999999,</td><b>x,start\n");
    folder.shell(&format!("ffdevs check log.csv {RULE} --until 1000009 -o rule.html"), 1);
    folder.shell(
        &format!("ffdevs check log.csv {RULE} --until 1000009 --group-by request -o keys.html"),
        1,
    );
    let pages: [(_, &[_]); 4] = [
        (
            "door.html",
            &[
                "“never Door is overdue” may or may not be met",
                "Every time is good to ± 1 s.",
                "It holds while every time is good to 0.5 s or better.",
                "A better clock may read other times",
                "line 9 (now ± 1 s) takes part in 1 of 1",
                "of 200 random runs",
                "In this run it is violated at 06:23:39",
                "2025-03-04 06:21:40,store-1,DOOR_OPEN,",
            ],
        ),
        (
            "lease.html",
            &[
                "`b` drifts by up to 1000 ppm.",
                "No single accuracy was found that would do. The drift was not varied.",
                "the offset of b (now ± 2 s)",
                // The last step changes only `b`.
                "a: leader\nb: leader",
                r#"{"ts": 1715605217314, "event": "claim"}"#,
            ],
        ),
        (
            "rule.html",
            &["is violated, even", "Each duration that the rule", "lines 2 and 3: 300 ms"],
        ),
        (
            "keys.html",
            &["violated for 3 and met for 6", "request=</td><b>x", "request=2400: 2.4 s"],
        ),
    ];
    let Some(mut page) = Browser::open(&folder, "door.html") else { return };
    for (media, width, has_scripts) in WAYS_TO_READ {
        page.emulate(media, width);
        for (name, texts) in pages {
            page.visit(&folder, name, has_scripts);
            assert_has(&page.read("main"), texts);
            assert_eq!(page.text(TOO_WIDE), "", "{name}, {media}, {width}");
            let bars = [".plot .bar", ".plot .past"].map(|bars| count(&mut page, bars));
            assert_eq!(
                bars,
                if name == "rule.html" || name == "keys.html" { [9, 3] } else { [0, 0] }
            );
            let controls =
                "String([...document.querySelectorAll('.control')].some(it => it.offsetParent))";
            assert_eq!(page.text(controls), (has_scripts && media == "screen").to_string());
        }
    }

    let looks = [("3min", 0), ("2min", 1), ("1min", 1)].map(|(limit, status)| {
        folder.run(&format!("check door.toml --set limit={limit} -o r.html"), status);
        page.visit(&folder, "r.html", false);
        page.text(
            "{ const h1 = document.querySelector('h1'), style = getComputedStyle(h1);
               `${getComputedStyle(h1, '::before').content} ${style.borderWidth} ${style.borderStyle}` }",
        )
    });
    assert_eq!(looks, [r#""✓" 2px solid"#, r#""?" 2px dashed"#, r#""✗" 4px solid"#]);
    page.assert_is_quiet();
}

#[test]
fn show_frames_an_episode_or_a_task_and_the_keyboard_and_the_wheel_do_as_expected() {
    let folder = Folder::new();
    folder.run("check door.toml -o door.html", 1);
    let jobs: String = (0..20)
        .map(|n| format!("part j{n} = Job(due = {} s)\n", if n == 12 { 1 } else { 99 }))
        .collect();
    let job = "atomic Job(due = 0 s) { state a { deadline due  cost output 2 s  after 0 s -> b }  state b {} }";
    folder.write("jobs.devs", format!("{job}\ncoupled Jobs {{ {jobs} }}"));
    folder.run("rt jobs.devs --until 60 --policy precise -o jobs.html", 1);
    let Some(mut page) = Browser::open(&folder, "door.html") else { return };
    page.call("Emulation.setFocusEmulationEnabled", json!({"enabled": true}));
    for width in WIDTHS {
        page.emulate("screen", width);
        page.visit(&folder, "door.html", true);
        page.press(".entries", "Show");
        // The episode has a mark, and so has each of its two lines.
        assert_eq!([".ring", ".timeline .line"].map(|it| count(&mut page, it)), [3, 2]);
        assert_has(&page.read(".behind"), &["06:23:39,store-1,DOOR_SHUT"]);
        for presses in 1..=8 {
            page.press(".tools", "Zoom in");
            assert!(is_in_sight(&mut page, ".frame"), "after {presses} at {width}");
            assert_eq!(count(&mut page, ".ring"), if presses == 1 { 3 } else { 2 });
        }
        let names =
            "[...document.querySelectorAll('.timeline text')].map(it => it.textContent).join()";
        assert_has(&page.text(names), &["opened", "overdue", "violations", "06:23:39"]);

        for is_asked in [false, true] {
            let before = page.read(".window");
            let is_left_to_the_page = page.text(&format!(
                "{{ const picture = document.querySelector('.timeline'); picture.focus();
                   String(picture.dispatchEvent(new WheelEvent('wheel', {{deltaY: 99, ctrlKey: {is_asked}, cancelable: true}}))) }}"
            ));
            assert_eq!(
                (is_left_to_the_page == "false", page.read(".window") != before),
                (is_asked, is_asked)
            );
        }
        page.press(".tools", "Back to the table");
        assert_eq!(page.text("document.activeElement.textContent"), "Show");

        page.press("#tree", "if line 9 comes before Door's timeout");
        assert_has(&page.read("#branch"), &["it holds"]);
        page.press("#command + p", "Copy the command");
        let said = "new Promise(done => (function look() {
            const said = document.querySelector('#command + p span').textContent;
            if (said) done(said); else setTimeout(look, 5); })())";
        assert_eq!(page.text(said), "Copied.");
        page.text("document.body.appendChild(document.createElement('textarea')).focus(), ''");
        page.call("Input.dispatchKeyEvent", json!({"type": "keyDown", "commands": ["paste"]}));
        assert_eq!(
            page.text("document.activeElement.value"),
            "ffdevs check door.toml -o door.html"
        );

        page.visit(&folder, "jobs.html", true);
        page.press(".entries ~ .entries", "Show");
        assert!(is_in_sight(&mut page, ".lane") && is_in_sight(&mut page, ".axis"));
        let in_lane = "{ const lane = document.querySelector('.lane').getBBox();
            [...document.querySelectorAll('.timeline [font-weight]')]
              .filter(it => it.getBBox().y > lane.y && it.getBBox().y < lane.y + lane.height).map(it => it.textContent).join() }";
        assert_eq!(page.text(in_lane), "j12");
        assert_eq!(page.text(TOO_WIDE), "");
    }

    folder.run("explore light.devs light.csv --until 120 -o light.html", 0);
    page.visit(&folder, "light.html", true);
    page.text("[...document.querySelectorAll('#tree button')].at(-1).click(), ''");
    assert_has(&page.read("#branch"), &["Nothing more happens until the horizon, at 120 s."]);
    page.assert_is_quiet();
}

#[test]
fn the_keys_sort_and_filter_and_lead_to_their_timelines() {
    let folder = Folder::new();
    folder.write("log.csv", requests(1..=3_000) + "1,<b>x,start\n");
    folder.shell(&format!("ffdevs check log.csv --group-by request {RULE} -o keys.html"), 1);
    let totals = "3,001 keys: 1,001 fail, 0 depend, 2,000 hold";
    assert_has(&folder.read("keys.html"), &[totals, "… and 2601 more", "150 are drawn", "SHA-256"]);
    let Some(mut page) = Browser::open(&folder, "keys.html") else { return };
    for width in WIDTHS {
        page.emulate("screen", width);
        page.visit(&folder, "keys.html", true);
        assert_eq!(page.read(".keys td"), "request=<b>x");
        page.press(".entries", "List more");
        assert_eq!(page.read(".count"), "Listed: 200 of 3,001 keys.");

        page.press(".keys", "request=3000");
        assert!(is_in_sight(&mut page, ".view .claim"));
        assert_has(&page.read(".view"), &["fails, however", "300003.000,3000,done"]);
        assert_eq!(count(&mut page, ".view .ring"), 2);
        assert_eq!(page.text(TOO_WIDE), "");

        let firsts = ["worst case", "worst case", "key", "verdict"].map(|column| {
            page.press(".keys", column);
            page.read(".keys td")
        });
        assert_eq!(firsts, ["request=1", "request=<b>x", "request=<b>x", "request=<b>x"]);
        page.text("document.querySelector('.fields input').focus(), ''");
        page.call("Input.insertText", json!({"text": "999"}));
        assert_eq!(count(&mut page, ".keys tbody tr"), 3);
        page.text(
            "{ const choice = document.querySelector('.fields select');
               choice.value = 'holds'; choice.dispatchEvent(new Event('input')); '' }",
        );
        assert_has(
            &page.read(".count"),
            &["2 of 2 keys with “999” in the name and the verdict “holds”"],
        );
        assert_has(&page.read(".keys tbody"), &["request=1999", "1.999 s", "999 ms"]);
        page.press(".keys", "request=999");
        assert_has(&page.read(".view"), &["no timeline for it", "--where"]);
    }

    // A key in doubt has its advice, though many others are worse.
    folder.write("log.csv", requests((2_100..2_150).chain([1_996])));
    let flags = "--group-by request --uncertainty 5ms -o keys.html";
    folder.shell(&format!("ffdevs check log.csv {RULE} {flags}"), 1);
    page.visit(&folder, "keys.html", true);
    page.press(".keys", "request=1996");
    assert_has(
        &page.read(".view"),
        &["good to ± 5 ms", "holds while every time is good to 0.002 s"],
    );
    page.assert_is_quiet();
}

#[test]
fn the_page_of_100_000_keys_stays_under_5_mb_and_says_what_it_leaves_out() {
    use ffdevs_engine::internal::{Bar, Finding, Key, Keys, Legend, Provenance, Report};
    use ffdevs_engine::{Duration, Interval, Seconds};

    // Checking so many keys takes too long in a debug build, so the page is given their answers.
    let listed = |name: fn(usize) -> String| {
        let key = |n: usize| {
            let [least, most]: [Seconds; 2] =
                [0, 200].map(|it| Duration::from_nanos((n as i64 + it) * 1_000_000).into());
            let closest = Some(Bar::new(Interval::closed(least, most), [None; 2], false, true));
            Key {
                name: name(n),
                verdict: "fails".into(),
                closest,
                details: "<".repeat(40),
                view: None,
            }
        };
        let keys = Keys { noun: "key", total: 100_000, rows: (0..100_000).map(key).collect() };
        let html = Report {
            legend: &Legend::default(),
            findings: &[Finding { keys: Some(keys), ..Finding::default() }],
            chart: None,
            tree: None,
            warnings: &[],
            notes: &[],
            quoter: &|_| None,
            provenance: Provenance::default(),
        }
        .to_html();
        assert!(html.len() < 4_600_000, "{} bytes", html.len());
        let (_, data) = html.split_once(r#"id="data">"#).unwrap();
        let data: Value = serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap();
        assert_eq!(data["findings"][0]["keys"]["total"], 100_000);
        data["findings"][0]["keys"]["rows"].as_array().unwrap().len()
    };
    assert_eq!(listed(|n| format!("request={n}")), 100_000);
    assert!((50_000..100_000).contains(&listed(|n| format!("id={n:x<36}"))));
}

#[test]
fn advice_that_is_cut_short_or_does_not_apply_says_so() {
    let folder = Folder::new();
    let line =
        "check speed-trap.devs speed-trap.csv --method interval --set limit=52±1 -o r.html --never";
    finish(folder.command(line).arg("Trap sent ticket"), 1);
    assert_has(&folder.read("r.html"), &["`accuracy` does not apply", "`explain` does not apply"]);

    use ffdevs_engine::internal::ExplorerAdvice;
    let study = ffdevs::Study::open(&folder.path("door.toml")).unwrap();
    let study = ffdevs::LoadedStudy::load(study, Default::default()).unwrap();
    let explorer = ffdevs::Explorer::new(study.model(), study.scenario());
    let check = explorer.check(&study.claims().unwrap()[0]).unwrap();
    let advice = explorer.max_nodes(2).advice(&check, std::time::Duration::from_secs(3_600));
    assert_has(&advice[1].1.join("\n"), &["No single accuracy was found", "INCOMPLETE"]);
    assert_has(&advice[2].1.join("\n"), &["INCOMPLETE: this search was stopped"]);
}

#[test]
fn a_line_is_quoted_only_where_its_number_is_sure_to_find_it() {
    let folder = Folder::new();
    let quotes = |log: &str, input: &str| {
        folder.write("log.csv", log);
        let claim = "--never 'Light is called' -o r.html";
        folder.shell(&format!("cat log.csv | ffdevs check light.devs {input} {claim}"), 1);
        folder.read("r.html").contains(">5,button,first<")
    };
    assert!(quotes("time,port,remark\r\n\r\n5,button,first\r\n", "log.csv"));
    assert!(!quotes("time,port,remark\r5,button,first\n5,button,first\n", "log.csv"));
    assert!(!quotes("time,port,remark\n5,button,first\n", "-"));
}
