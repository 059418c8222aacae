//! Study files, several logs and other tools' formats, from the command line.

use std::fs::File;

use super::{Folder, assert_has, finish};

#[test]
fn the_lease_is_safe_at_any_offset_but_not_at_any_drift() {
    let folder = Folder::new();
    assert_has(&folder.run("check lease.toml --offset b=1h", 0).out, &["holds"]);
    let drifting = folder.run("check lease.toml --drift b=1000ppm", 1).out;
    assert_has(&drifting, &["depends", "lease-a.csv line 4", "lease-b.jsonl line 4"]);
}

#[test]
fn the_lease_is_safe_only_because_a_claim_is_heard_after_it_is_sent() {
    let folder = Folder::new();
    folder.write("lease.toml", folder.read("lease.toml").replace("after = \"message\"", ""));
    assert_has(&folder.run("check lease.toml", 1).out, &["depends"]);
}

#[test]
fn the_relay_locks_only_if_its_channels_can_be_the_limit_apart() {
    let folder = Folder::new();
    for (limit, status, verdict) in
        [("50ms", 0, "holds"), ("49ms", 1, "depends"), ("48ms", 1, "fails")]
    {
        let answer = folder.run(&format!("check relay.toml --set limit={limit} --json"), status);
        assert_eq!(answer.json()["verdict"], verdict);
    }
}

#[test]
fn check_answers_for_each_property_of_a_study_in_another_folder() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("ci")).unwrap();
    let study = "model = '../light.devs'\nlog = '../light.csv'\nuntil = 120\n";
    folder.write(
        "ci/s.toml",
        format!("{study}never = 'Light is white'\neventually = 'Light is white'"),
    );
    let answers = folder.run("check ci/s.toml --json", 1).json_lines();
    assert_eq!(
        answers.iter().map(|answer| &answer["verdict"]).collect::<Vec<_>>(),
        ["fails", "holds"]
    );
    let mut alone = folder.command("check ci/s.toml --json");
    assert_eq!(finish(alone.args(["--eventually", "Light is white"]), 0).json_lines().len(), 1);
    assert_eq!(folder.run("explore ci/s.toml --json", 0).json()["trajectories"], "3");
    assert_has(&folder.run("explore ci/s.toml --list -o light.csv", 2).err, &["one of the inputs"]);

    folder.write("ci/s.toml", format!("{study}never = ['Light is red', 'Light is whit']"));
    let refused = folder.run("check ci/s.toml", 2);
    assert_has(&refused.err, &["s.toml:4", "did you mean `white`"]);
    assert_eq!(refused.out, "");
}

#[test]
fn a_log_can_come_on_standard_input() {
    let folder = Folder::new();
    let mut command = folder.command("explore light.devs - --until 120 --json");
    command.stdin(File::open(folder.path("light.csv")).unwrap());
    let output = command.output().unwrap();
    assert_has(&String::from_utf8_lossy(&output.stdout), &["\"trajectories\": \"3\""]);
    let twice = finish(&mut folder.command("explore light.devs - -"), 2);
    assert_has(&twice.err, &["standard input"]);
}

#[test]
fn other_tools_files_go_in_and_come_out() {
    let folder = Folder::new();
    folder.write("in.EV", "00:00:01:20 button 1\r\n");
    folder.write("in.txt", "1.02 1\n");
    for log in ["in.EV", "--cadmium button=in.txt"] {
        let run = |format| {
            folder.run(&format!("simulate light.devs {log} --until 7 --format {format}"), 0).out
        };
        assert_eq!(run("cdpp"), "00:00:06:020 color \"white\"\n");
        assert_has(&run("cadmium"), &["6.02;1;Light;color;white\n"]);
    }
    let listed =
        folder.run("explore light.devs light.csv --until 120 --list --csv -o all.csv", 0).out;
    assert_eq!((listed.matches(",horizon\n").count(), &listed), (3, &folder.read("all.csv")));
}
