//! No output replaces an input, or another output.

use super::{Folder, assert_has};

/// The command is refused, and `name` is as it was.
#[track_caller]
fn assert_spared(folder: &Folder, line: &str, name: &str) {
    let before = std::fs::read(folder.path(name)).unwrap();
    assert_has(&folder.shell(line, 2).err, &["it is one of the inputs"]);
    assert_eq!(std::fs::read(folder.path(name)).unwrap(), before, "{line}");
}

#[test]
fn an_import_is_spared_under_any_name() {
    let folder = Folder::with_faults();
    folder.shell("ln -s crosswalk.devs soft.dot && ln crosswalk.devs hard.dot", 0);
    let site = "site.devs last-press.csv --port port:press=press";
    for line in [
        format!("ffdevs explore {site} --save crosswalk.devs"),
        format!("ffdevs explore {site} -o soft.dot"),
        format!("ffdevs check {site} --never crossing.limit\\<0s\\ or\\ crossing\\ is\\ overdue -o hard.dot"),
        "ffdevs draw site.devs -o soft.dot".to_owned(),
        "sed \"s|crosswalk.devs|$PWD/&|\" site.devs | ffdevs explore /dev/stdin --until 1 --save crosswalk.devs".to_owned(),
    ] {
        assert_spared(&folder, &line, "crosswalk.devs");
    }
}

#[test]
fn a_library_is_spared() {
    let folder = Folder::new();
    // Its first bytes are looked at, and it is not loaded before the outputs are.
    folder.write("part.so", b"\x7fELF");
    folder.write("part.devs", "atomic P { library \"part.so\"  state s {} }");
    assert_spared(&folder, "ffdevs explore part.devs --until 1 --save part.so", "part.so");
}

#[test]
fn a_witness_a_table_of_costs_and_standard_input_are_spared() {
    let folder = Folder::new();
    folder.write("w.json", r#"{"inputs": [5, 71]}"#);
    let rt = "ffdevs rt light.devs light.csv --policy edf";
    assert_spared(&folder, &format!("{rt} --witness w.json -o ./w.json"), "w.json");
    assert_spared(&folder, &format!("{rt} --witness - -o w.json < w.json"), "w.json");
    assert_spared(
        &folder,
        "ffdevs explore light.devs - --list -o light.csv < light.csv",
        "light.csv",
    );
    folder.shell(&format!("{rt} --clock wall --speed 1000 --record run"), 0);
    let again = format!("{rt} --clock wall --costs run/costs.csv --record run");
    assert_spared(&folder, &again, "run/costs.csv");
}

#[test]
fn two_outputs_cannot_be_one_file() {
    let folder = Folder::new();
    folder.shell("mkdir sub && ln -s sub alias && ln -s sub/a.json dangling.dot", 0);
    for outputs in [
        "-o a.json -o ./a.json",
        "-o a.json --save sub/../a.json",
        "-o sub/a.json -o alias/a.json",
        "-o sub/a.json -o dangling.dot",
    ] {
        let printed = folder.run(&format!("explore light.devs light.csv {outputs}"), 2);
        assert_has(&printed.err, &["is the same file"]);
    }
    assert!(!folder.path("a.json").exists() && !folder.path("sub/a.json").exists());
    folder.run("explore light.devs light.csv -o dangling.dot", 0);
    assert!(
        folder.path("dangling.dot").is_symlink() && folder.read("sub/a.json").contains("digraph")
    );
}
