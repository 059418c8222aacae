//! The two back ends give the same answers.

use ffdevs_engine::{Backend, Claim, Explorer, Trajectory};
use ffdevs_models::language;

use super::command::Folder;
use crate::oracle::{self, Case};

crate::tests![
    both_back_ends_list_the_same_for_any_jobs_and_any_bound,
    both_back_ends_answer_questions_alike,
    both_back_ends_compute_with_time_alike,
];

fn both_back_ends_list_the_same_for_any_jobs_and_any_bound() {
    let mut branching = 0;
    for seed in oracle::seeds(10) {
        let case = Case::random(seed);
        let (model, scenario) = case.load();
        let explorer = Explorer::new(&model, &scenario).max_nodes(100);
        let list = |explorer: Explorer| {
            let graph = explorer.explore().unwrap();
            let listed: Vec<_> = graph.trajectories().take(40).map(|run| run.to_json()).collect();
            (graph.to_json(), listed)
        };
        let cloned = list(explorer.clone().jobs(1));
        for (jobs, processes) in [(1, 64), (2, 64), (8, 128), (1, 4 + seed as usize % 6)] {
            let forked =
                list(explorer.clone().backend(Backend::Fork).jobs(jobs).max_processes(processes));
            assert_eq!(forked, cloned, "{jobs} jobs, {processes} processes, seed {seed}:\n{case}");
        }
        let [forked, cloned_run] = [Backend::Fork, Backend::Clone]
            .map(|backend| explorer.clone().backend(backend).simulate().unwrap().to_json());
        assert_eq!(forked, cloned_run, "seed {seed}:\n{case}");
        branching += usize::from(cloned.1.len() > 1);
    }
    assert!(branching >= 4, "only {branching} cases branch");
}

fn both_back_ends_answer_questions_alike() {
    let folder = Folder::new();
    assert_eq!(folder.run("examples light").status, 0);
    let study = "light.devs light.csv --until 120 --json";
    for (command, more) in [
        ("at 71.5", &[][..]),
        ("timeline", &[]),
        ("check", &["--never", "Light is white"]),
        ("explore", &["--measure", "button", "Light entered white"]),
    ] {
        let study = if command.starts_with("at") { "light.devs light.csv --json" } else { study };
        let [cloned, forked] = ["clone", "fork"].map(|backend| {
            let ran = super::command::finish(
                folder.command(&format!("{command} {study} --backend {backend}"), more),
            );
            (ran.status, ran.json())
        });
        assert_eq!(forked, cloned, "{command}");
    }
}

fn both_back_ends_compute_with_time_alike() {
    for seed in oracle::seeds(8) {
        let case = crate::computing::Case::random(seed);
        let claim = Claim::Never(language::property(case.property, &case.model).unwrap());
        let [cloned, forked] = [Backend::Clone, Backend::Fork].map(|backend| {
            let explorer =
                Explorer::new(&case.model, &case.scenario).backend(backend).max_nodes(40);
            let graph = explorer.explore().unwrap();
            let listed: Vec<_> = graph.trajectories().take(5).collect();
            let replay =
                |it: &Trajectory| explorer.replay(it.witness().unwrap()).unwrap().to_json();
            let listed: Vec<_> = listed.iter().map(|it| (it.to_json(), replay(it))).collect();
            (listed, explorer.check(&claim).unwrap().to_json())
        });
        assert_eq!(forked, cloned, "{}", case.text);
    }
}
