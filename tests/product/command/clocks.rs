//! `ffdevs clocks`, the refusals that say the same, and `--offset '*=…'`.

use serde_json::json;

use super::*;

/// The server's clock is 0.3 s to 0.33 s behind.
const CALL: &str = "time,port,clock,id,after,key\n10,ask,client,q,,1\n9.7,hear,server,,q,1\n\
    9.75,answer,server,r,,1\n10.08,done,client,,r,1\n";

fn with_call() -> Folder {
    let folder = Folder::new();
    folder.write("log.csv", CALL);
    folder
}

fn check(folder: &Folder, flags: &str, status: i32) -> Printed {
    folder.shell(&format!("ffdevs check {flags} --rule 'after ask, done within 1 s'"), status)
}

#[test]
fn the_bounds_follow_the_reference_and_the_flags() {
    let folder = with_call();
    let bounds = |flags: &str, clock: &str| {
        let json = folder.run(&format!("clocks log.csv --json {flags}"), 0).json();
        json!(["min", "max", "min_open", "max_open"].map(|key| &json["clocks"][clock][key]))
    };
    assert_eq!(bounds("", "server"), json!([0.3, 0.33, false, false]));
    assert_eq!(bounds("--reference server", "client"), json!([-0.33, -0.3, false, false]));
    assert_eq!(bounds("--uncertainty 10ms", "server"), json!([0.28, 0.35, false, false]));
    assert_eq!(
        bounds("--resolution 10ms --stamp floor", "server"),
        json!([0.29, 0.34, true, true])
    );
    assert_eq!(bounds("--offset server=0.31s", "server"), json!([0.3, 0.31, false, false]));
    assert_eq!(bounds("--offset client=0.31s", "client"), json!([-0.31, -0.3, false, false]));
    assert_eq!(bounds("--drift server=1%", "server"), json!([0.3, 0.3305, false, false]));
    assert_eq!(bounds("--after=", "server"), json!([null, null, false, false]));
    assert_has(&folder.run("clocks log.csv --reference serve", 2).err, &["`server`, `client`"]);
    assert_has(&folder.run("clocks light.csv", 2).err, &["no row has a clock"]);
}

#[test]
fn rows_with_no_clock_have_true_time() {
    let folder = Folder::new();
    folder.write("log.csv", CALL.replace("client", ""));
    let text = folder.run("clocks log.csv --reference server", 0).out;
    assert_has(&text, &["(none)  from -0.33 s to -0.3 s"]);
}

#[test]
fn a_refusal_names_the_same_cycle_and_mend() {
    let folder = with_call();
    let says = ["line 2 on `client` → line 3 on `server`", "an offset of ±0.3 s on `server`"];
    assert_has(&folder.run("clocks log.csv --offset server=0.1s", 1).out, &says);
    assert_has(&check(&folder, "log.csv --offset server=0.1s", 2).err, &says);

    folder.write("log.csv", CALL.replace("9.75", "9.79"));
    let says = ["line 4 on `server` → line 5 on `client`", "a drift of 58823.", "0.0025 s more"];
    assert_has(&folder.run("clocks log.csv", 1).out, &says);
    assert_has(&check(&folder, "log.csv", 2).err, &says);
    assert_has(&check(&folder, "log.csv --group-by clock", 2).err, &says[1..]);
}

#[test]
fn a_source_that_is_out_of_order_is_a_cycle() {
    let folder = Folder::new();
    folder.write("log.csv", "time,port,source\n5,a,s\n\"[1, 9]\",a,s\n4,a,s\n");
    let json = folder.run("clocks log.csv --json", 1).json();
    assert_eq!((json["cycle"].as_array().unwrap().len(), &json["gap"]), (2, &json!(1)));
    assert_eq!(json["mend"], json!({"offset": null, "drift_ppm": null, "more_uncertainty": 0.5}));
}

#[test]
fn a_star_is_for_every_clock_that_has_no_offset() {
    let folder = with_call();
    fs::create_dir(folder.path("logs")).unwrap();
    folder.write("logs/one.csv", CALL);
    for logs in ["log.csv", "log.csv --group-by key", "logs"] {
        check(&folder, &format!("{logs} --offset '*=0.15s'"), 0);
        let short = folder
            .command(&format!("check {logs} --offset *=0.149s --rule"))
            .arg("after ask, done within 1 s")
            .output()
            .unwrap();
        let printed = String::from_utf8([short.stdout, short.stderr].concat()).unwrap();
        assert_has(&printed, &["an offset of ±0.15 s on every clock"]);
    }
    check(&folder, "log.csv --offset client=0 --offset '*=0.29s'", 2);
    check(&folder, "log.csv --offset '*=0.3s' --offset client=0 --drift '*=1ppm'", 0);
    assert_has(&check(&folder, "light.csv --offset '*=1s'", 2).err, &["but no row has one"]);

    folder.write("study.toml", "log = 'log.csv'\ngroup-by = 'key'\noffset = { '*' = '0.16s' }\n");
    check(&folder, "study.toml", 0);
    assert_has(&folder.run("clocks study.toml", 0).out, &["from 0.3 s to 0.32 s"]);
}
