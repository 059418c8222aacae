//! Many scenarios at once, and what a run that is cut short says.

use super::{Folder, assert_has};

const LOG: &str = "time,site,port\n5,9,button\n71,9,button\n30,10,button\n";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.run("examples light", 0);
    folder.write("log.csv", LOG);
    folder
}

#[test]
fn each_group_of_a_log_gets_its_own_answer() {
    let line = "explore light.devs log.csv --group-by site --uncertainty 1 --until 120 --json";
    let answers = folder().run(line, 0).json_lines();
    let counts: Vec<_> = answers.iter().map(|it| [&it["scenario"], &it["trajectories"]]).collect();
    assert_eq!(counts, [["site=9", "3"], ["site=10", "1"]]);
}

#[test]
fn a_bad_file_in_a_folder_costs_the_others_nothing() {
    let folder = folder();
    std::fs::create_dir(folder.path("logs")).unwrap();
    folder.write("logs/a.csv", LOG);
    folder.write("logs/b.csv", "time,port\n1,buton\n");
    folder.write("logs/c.csv", "time,port\n");
    folder.write("study.toml", "model = 'light.devs'\nnever = 'Light is called'\n");
    let printed = folder.run("check study.toml logs --until 120 --json", 2);
    let verdicts: Vec<_> =
        printed.json_lines().iter().map(|it| it["verdict"].as_str().map(str::to_owned)).collect();
    assert_eq!(verdicts, [Some("fails".to_owned()), None, Some("holds".to_owned())]);
    assert_has(&printed.err, &["b.csv", "buton", "1 of 3 scenarios"]);
    std::fs::remove_file(folder.path("logs/b.csv")).unwrap();
    folder.run("check study.toml logs --until 120", 1);
}

#[test]
fn a_run_that_is_cut_short_names_the_rows_that_branch_and_shows_no_progress_in_a_pipe() {
    let folder = folder();
    folder.write(
        "crowd.csv",
        format!("time,uncertainty,port\n1,0,button\n{}", "9,1,button\n".repeat(6)),
    );
    let printed = folder.run("explore light.devs crowd.csv --max-nodes 20", 3);
    assert_has(&printed.err, &["most branches came from: line 3", "--ordered"]);
    assert!(!printed.err.contains("line 2") && !printed.err.contains('\r'), "{}", printed.err);
}
