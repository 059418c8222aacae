//! Files are written whole or not at all, and never over the user's own.

use super::*;

const EXPLORE: &str = "explore light.devs light.csv --until 120";

#[test]
fn a_path_that_cannot_be_written_is_refused_before_any_work() {
    let folder = Folder::new();
    fs::create_dir(folder.path("folder.dot")).unwrap();
    folder.write("log.json", folder.read("light.csv"));
    for (path, cause) in [
        ("absent/tree.dot", "no folder absent"),
        ("folder.dot", "is a folder"),
        ("./log.json", "one of the inputs"),
    ] {
        let printed = folder.run(&format!("explore light.devs log.json -o good.dot -o {path}"), 2);
        assert_has(&printed.err, &[path, cause]);
        assert!(printed.out.is_empty() && !folder.path("good.dot").exists());
    }
    assert_eq!(folder.read("log.json"), folder.read("light.csv"));
}

#[test]
fn without_graphviz_an_image_says_how_to_install_it_and_the_rest_is_done() {
    let folder = Folder::new();
    folder.write("tree.svg", "the old picture");
    let mut command = folder.command(&format!("{EXPLORE} -o tree.svg -o tree.dot -o answer.json"));
    let printed = finish(command.env("PATH", ""), 2);
    assert_has(&printed.err, &["tree.svg", "apt install graphviz"]);
    assert_has(&printed.out, &["3 trajectories"]);
    assert_eq!(folder.read("tree.svg"), "the old picture");
    assert_has(&folder.read("tree.dot"), &["digraph"]);
    assert_has(&folder.read("answer.json"), &[r#""trajectories": "3""#]);
}

#[test]
fn examples_leave_an_edited_model_alone() {
    let folder = Folder::new();
    folder.run("examples light", 0);
    folder.write("light.devs", "# mine");
    fs::remove_file(folder.path("light.csv")).unwrap();
    assert_has(&folder.run("examples light", 2).err, &["light.devs is there already"]);
    assert_eq!(folder.read("light.devs"), "# mine");
    assert!(!folder.path("light.csv").exists());
}

#[cfg(unix)]
#[test]
fn a_missing_temporary_folder_is_not_taken_for_a_missing_graphviz() {
    let folder = Folder::new();
    let mut command = folder.command(&format!("{EXPLORE} -o tree.svg"));
    let printed = finish(command.env("TMPDIR", folder.path("absent")), 2);
    assert_has(&printed.err, &["temporary folder"]);
    assert!(!printed.err.contains("install"));
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_halfway_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::new();
    fs::create_dir(folder.path("out")).unwrap();
    folder.write("out/all.json", "the old listing");
    // With the signal ignored, a write past the limit on file size fails as on a full disk.
    let script = r#"trap '' XFSZ; ulimit -f 1; exec "$0" "$@""#;
    let mut shell = Command::new("sh");
    shell.current_dir(folder.path("")).args(["-c", script, env!("CARGO_BIN_EXE_ffdevs")]);
    let printed = finish(shell.args(EXPLORE.split(' ')).args(["--list", "-o", "out/all.json"]), 2);
    assert_has(&printed.err, &["cannot write out/all.json"]);
    assert_eq!(folder.read("out/all.json"), "the old listing");
    assert_eq!(fs::read_dir(folder.path("out")).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_link_is_written_through() {
    let folder = Folder::new();
    folder.write("real.dot", "old");
    std::os::unix::fs::symlink("real.dot", folder.path("link.dot")).unwrap();
    folder.run(&format!("{EXPLORE} -o link.dot"), 0);
    assert!(folder.path("link.dot").is_symlink());
    assert_has(&folder.read("real.dot"), &["digraph"]);
}

#[test]
fn every_form_of_examples_and_every_file_that_it_writes_ends_its_last_line() {
    let folder = Folder::new();
    for form in ["", "light", "door lease", "--all", "-o fresh", "--help"] {
        assert!(folder.run(&format!("examples {form}"), 0).out.ends_with('\n'), "{form}");
    }
    assert!(folder.run("examples nothing", 2).err.ends_with('\n'));
    for file in fs::read_dir(folder.path("fresh")).unwrap().map(|it| it.unwrap().path()) {
        assert!(fs::read(&file).unwrap().ends_with(b"\n"), "{file:?}");
    }
}
