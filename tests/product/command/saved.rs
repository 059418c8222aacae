//! `explore --save` and `show`.

use std::fs;

use ffdevs_engine::{Graph, LoadError};

use super::{Folder, assert_has, finish};

fn fixture(name: &str) -> Vec<u8> {
    fs::read(format!("{}/trees/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn show_prints_what_explore_printed() {
    let folder = Folder::new();
    folder.write(
        "loop.devs",
        "atomic Loop { state a { after 0 s -> b } state b { after 0 s -> a } }",
    );
    for (study, status) in [
        ("light.devs light.csv --until 120", 0),
        ("light.devs light.csv --until 120 --max-nodes 6", 3),
        ("crosswalk.devs crosswalk.csv --offset log=2s", 0),
        ("alternating-bit.devs alternating-bit.csv --until 0.3", 0),
        ("lease.toml --drift b=1000ppm", 0),
        ("loop.devs --until 1", 3),
    ] {
        folder.run(&format!("explore {study} --save run.ffd"), status);
        for flags in ["", "--json", "--steps 5", "--list --json", "--by outputs"] {
            let explored = folder.run(&format!("explore {study} {flags}"), status).out;
            assert_eq!(
                folder.run(&format!("show run.ffd {flags}"), status).out,
                explored,
                "{study} {flags}"
            );
        }
    }
}

#[test]
fn show_draws_and_reads_standard_input_without_the_model() {
    let folder = Folder::new();
    folder.run("explore light.devs light.csv --until 120 --save run.ffd -o first.dot", 0);
    fs::remove_file(folder.path("light.devs")).unwrap();
    let file = fs::File::open(folder.path("run.ffd")).unwrap();
    finish(folder.command("show - -o again.dot").stdin(file), 0);
    assert_eq!(folder.read("again.dot"), folder.read("first.dot"));
}

#[test]
fn a_saved_enclosure_is_still_marked_and_claims_no_witness() {
    let folder = Folder::new();
    let explored =
        folder.run("explore light.devs light.csv --until 120 --method interval --save run.ffd", 0);
    assert_has(&explored.out, &["ENCLOSURE"]);
    assert_eq!(folder.run("show run.ffd", 0).out, explored.out);
    let listed = folder.run("show run.ffd --list --json", 0).json_lines();
    assert!(
        !listed.is_empty()
            && listed.iter().all(|it| it["enclosure"] == true && it["witness"].is_null())
    );
    assert_has(&folder.run("show run.ffd --by outputs", 2).err, &["enclosure"]);
}

#[test]
fn a_file_of_version_1_shows_what_it_did_when_it_was_made() {
    let folder = Folder::new();
    folder.write("old.ffd", fixture("version-1.ffd"));
    let listed = String::from_utf8(fixture("version-1.jsonl")).unwrap();
    let expected: Vec<serde_json::Value> =
        listed.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    assert_eq!(folder.run("show old.ffd --list --json", 3).json_lines(), expected);
    let pieces =
        ["from 2024-05-13 15:00:00.75", "b.csv line 2 put(2)", "elapsed < 1 s", "the node limit"];
    assert_has(&folder.run("show old.ffd", 3).out, &pieces);
}

#[test]
fn an_enclosure_of_version_1_keeps_its_mark_and_its_intervals() {
    let folder = Folder::new();
    folder.write("old.ffd", fixture("version-1-enclosure.ffd"));
    let pieces = ["1 trajectory in an ENCLOSURE", "level = [1.5, 2.5]", "gap = [1.5 s, 4.5 s]"];
    assert_has(&folder.run("show old.ffd", 0).out, &pieces);
}

#[test]
fn a_file_of_version_2_names_its_spans_and_only_such_a_run_needs_that_version() {
    let (folder, file) = (Folder::new(), fixture("version-2.ffd"));
    folder.write("old.ffd", &file);
    let pieces = ["4 trajectories", "span b2 end + span c3 end"];
    assert_has(&folder.run("show old.ffd", 0).out, &pieces);
    for file in [file, fixture("version-1.ffd")] {
        let mut again = Vec::new();
        Graph::load(&file[..]).unwrap().save(&mut again).unwrap();
        assert_eq!(again[..12], file[..12], "the version is the same");
    }
}

#[test]
fn a_file_of_version_3_shows_what_it_did_when_it_was_made() {
    let folder = Folder::new();
    folder.write("old.ffd", fixture("version-3.ffd"));
    let listed = String::from_utf8(fixture("version-3.jsonl")).unwrap();
    let expected: Vec<serde_json::Value> =
        listed.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    assert_eq!(folder.run("show old.ffd --list --json", 0).json_lines(), expected);
    let pieces = ["the value on line 4 is below the parameter low", "[2/3 s, 4/3 s]"];
    assert_has(&folder.run("show old.ffd", 0).out, &pieces);
}

#[test]
fn every_cut_and_every_changed_byte_is_refused() {
    let mut file = fixture("version-1.ffd");
    for place in 1..file.len() {
        assert!(matches!(Graph::load(&file[..place]), Err(LoadError::Cut)), "{place}");
        file[place] ^= 4;
        assert!(Graph::load(&file[..]).is_err_and(|error| !matches!(error, LoadError::Unsound(_))));
        file[place] ^= 4;
    }
}

#[test]
fn a_refusal_names_the_file_and_the_cause() {
    let (folder, good) = (Folder::new(), fixture("version-1.ffd"));
    for (bytes, cause) in [
        (Vec::new(), "not a saved run"),
        (b"time,port\n".to_vec(), "not a saved run"),
        (good[..100].to_vec(), "cut short"),
        ([&good[..], b"\n"].concat(), "damaged"),
        ([&good[..8], &[4], &good[9..]].concat(), "format version 4"),
    ] {
        folder.write("bad.ffd", bytes);
        assert_has(&folder.run("show bad.ffd", 2).err, &["bad.ffd", cause]);
    }
}

#[test]
fn saving_never_replaces_an_input() {
    let folder = Folder::new();
    assert_has(
        &folder.run("explore light.devs light.csv --save light.csv", 2).err,
        &["one of the inputs"],
    );
}
