//! The explorer against brute force, on random models.

use std::collections::BTreeSet;

use ffdevs_engine::{Explorer, Interval, Seconds, Trajectory};

use crate::oracle::{self, Case, Run, Unsolved, choice_of, labels_of};

#[test]
fn the_explorer_finds_what_brute_force_finds_and_nothing_else() {
    let (mut cases, mut solved, mut branching, mut bushy, mut with_delays) = (0, 0, 0, 0, 0);
    for seed in oracle::seeds(400) {
        let case = Case::random(seed);
        let about = format!("seed {seed}:\n{case}");
        cases += 1;
        match case.every_run() {
            Ok(runs) => {
                let count = agree(&case, &runs, &about);
                if seed % 2 == 1 {
                    agree(&case.padded(), &runs, &format!("seed {seed}:\n{}", case.padded()));
                }
                solved += 1;
                branching += usize::from(count > 1);
                bushy += usize::from(count >= 10);
                with_delays += usize::from(runs.iter().any(|run| !run.choice.delays.is_empty()));
            }
            Err(Unsolved::Endless) => {
                let (model, scenario) = case.load();
                let graph = Explorer::new(&model, &scenario).max_nodes(2_000).explore().unwrap();
                assert!(!graph.is_complete(), "a loop without end was missed for {about}");
            }
            Err(Unsolved::TooLarge) => {}
        }
    }
    let tally = format!(
        "{cases} cases: {solved} solved, {branching} branch, {bushy} ten ways, {with_delays} with uncertain delays"
    );
    println!("{tally}");
    assert!(solved * 4 > cases * 3 && branching * 2 > cases, "{tally}");
    assert!(bushy * 10 > cases && with_delays * 20 > cases, "{tally}");
}

/// Holds every answer about one case against its runs, and gives the number of trajectories.
fn agree(case: &Case, runs: &[Run], about: &str) -> usize {
    let (model, scenario) = case.load();
    let parts: Vec<_> = model.parts().filter(|part| !part.starts_with("idle")).collect();
    assert_eq!((parts, model.parts().len() > 16), (case.parts(), case.is_padded), "{about}");
    let explorer = Explorer::new(&model, &scenario).jobs(1);
    let graph = explorer.explore().unwrap_or_else(|error| panic!("{error}, for {about}"));
    assert!(graph.is_complete(), "{graph}\nfor {about}");

    let (expected, listed) = (oracle::trajectories(runs), graph.trajectories().collect::<Vec<_>>());
    let found: BTreeSet<_> = listed.iter().map(labels_of).collect();
    assert_eq!(found.len(), listed.len(), "a trajectory is listed twice for {about}");
    assert_eq!(graph.count().exact(), Some(listed.len() as u128), "the count for {about}");
    if let Some((_, runs)) = expected.iter().find(|(labels, _)| !found.contains(*labels)) {
        panic!("{:?} is missed for {about}", runs[0]);
    }
    for trajectory in &listed {
        let labels = labels_of(trajectory);
        let runs = expected
            .get(&labels)
            .unwrap_or_else(|| panic!("{trajectory}cannot happen for {about}"));
        let tightest =
            (0..labels.len()).map(|step| oracle::hull(runs.iter().map(|run| run.steps[step].time)));
        assert_eq!(times(trajectory), tightest.collect::<Vec<_>>(), "{trajectory}for {about}");

        let choice = choice_of(trajectory.witness().unwrap());
        assert!(case.allows(&choice), "{trajectory:?} has an impossible witness for {about}");
        let witnessed = case
            .run(&choice)
            .unwrap_or_else(|halt| panic!("{halt:?} in {trajectory:?} for {about}"));
        assert_eq!(witnessed.labels(), labels, "the witness of {trajectory:?} for {about}");
        replays(&explorer, &witnessed, about);
        replays(&explorer, runs[0], about);
    }
    let midpoints = explorer.simulate().unwrap();
    assert!(found.contains(&labels_of(&midpoints)), "{midpoints}is no trajectory of {about}");
    listed.len()
}

fn replays(explorer: &Explorer, run: &Run, about: &str) {
    let replayed = explorer.replay(&run.choice.to_witness());
    let replayed = replayed.unwrap_or_else(|error| panic!("{error}: {run:?} for {about}"));
    assert_eq!(labels_of(&replayed), run.labels(), "{:?} for {about}", run.choice);
    let exact = run.steps.iter().map(|step| Seconds::from_attos(step.time));
    let exact: Vec<_> = exact.map(|time| Interval::closed(time, time)).collect();
    assert_eq!(times(&replayed), exact, "{:?} for {about}", run.choice);
}

fn times(trajectory: &Trajectory) -> Vec<Interval> {
    trajectory.steps().map(|step| step.time()).collect()
}

/// Rows are widened past what brute force can do, because only a wide layer is shared out.
#[test]
fn the_number_of_threads_changes_nothing() {
    let mut large = 0;
    for seed in oracle::seeds(16) {
        let mut case = Case::random(seed);
        case.rows.iter_mut().for_each(|row| row.latest += 5);
        case.rows.extend_from_within(..1);
        case.until += 4;
        let (model, scenario) = case.load();
        let [one, two, eight] = [1, 2, 8].map(|jobs| {
            let explorer = Explorer::new(&model, &scenario).jobs(jobs).max_nodes(2_000);
            let graph = explorer.explore().unwrap();
            let listed: Vec<_> =
                graph.trajectories().take(50).map(|found| found.to_json()).collect();
            (graph.nodes(), graph.to_json(), listed)
        });
        assert!(one == two && one == eight, "seed {seed}:\n{case}");
        large += usize::from(one.0 > 1_000);
    }
    assert!(large >= 3, "only {large} cases are large");
}

#[test]
fn the_oracle_tells_entering_from_staying_and_sending_from_leaving() {
    let (mut stays, mut unwired) = (0, 0);
    for case in (0..60).map(Case::random) {
        for step in case.every_run().iter().flatten().take(1).flat_map(|run| &run.steps) {
            assert!(step.entered.iter().all(|part| step.label.states.contains_key(part)));
            assert!(step.sent.iter().all(|(part, _)| step.label.timeouts.contains(part)));
            stays += usize::from(step.entered.len() < step.label.states.len());
            unwired += usize::from(step.sent.len() > step.label.outputs.len());
        }
    }
    assert!(stays > 10 && unwired > 10, "{stays} stays, {unwired} unwired");
}
