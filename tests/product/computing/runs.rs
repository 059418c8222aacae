//! What a search says of random models, against single runs. Those know nothing of polyhedra.

use fastrand::Rng;
use ffdevs_engine::internal::TrajectoryCover;
use ffdevs_engine::{Claim, Explorer, State, Trajectory, Verdict, Witness};
use ffdevs_models::language;

use super::random::Case;
use crate::oracle::seeds;

/// The cases whose graphs are small enough to list, with their trajectories.
fn listed(count: u64) -> impl Iterator<Item = (Case, Vec<Trajectory>)> {
    seeds(count).filter_map(|seed| {
        let case = Case::random(seed);
        let graph = Explorer::new(&case.model, &case.scenario).max_nodes(150).explore().unwrap();
        assert_eq!(graph.failures().len(), 0, "{}", case.text);
        let is_small = graph.is_complete() && graph.count().exact() <= Some(150);
        let trajectories = is_small.then(|| Vec::from_iter(graph.trajectories()))?;
        assert_eq!(graph.count().exact(), Some(trajectories.len() as u128));
        Some((case, trajectories))
    })
}

/// Runs at random times and values.
fn runs(case: &Case) -> Vec<Trajectory> {
    let (explorer, rng) = (Explorer::new(&case.model, &case.scenario), &mut Rng::with_seed(0));
    (0..30).filter_map(|_| case.draw(rng)).map(|it| explorer.replay(&it).unwrap()).collect()
}

#[test]
fn each_witness_follows_its_trajectory_and_each_run_is_among_them() {
    let (mut witnesses, mut fractions) = (0, 0);
    for (case, trajectories) in listed(60) {
        let explorer = Explorer::new(&case.model, &case.scenario);
        for trajectory in &trajectories {
            let written = trajectory.witness().unwrap().to_json();
            let run = explorer.replay(&Witness::from_json(&written).unwrap()).unwrap();
            assert!(trajectory.covers(&run), "{}\n{trajectory}\n{written}\n{run}", case.text);
            witnesses += 1;
            fractions += usize::from(trajectory.to_json().contains('/'));
        }
        for run in runs(&case) {
            assert!(trajectories.iter().any(|it| it.covers(&run)), "{}\n{run:?}", case.text);
        }
    }
    assert!(witnesses > 300 && fractions > 5, "{witnesses} {fractions}");
}

fn is_among(state: &State, states: &[State]) -> bool {
    let covers =
        |known: &State| known.variables().zip(state.variables()).all(|(a, b)| a.1.covers(b.1));
    states.iter().any(|known| known.name() == state.name() && covers(known))
}

#[test]
fn verdicts_and_states_agree_with_runs_and_with_the_plain_search() {
    let mut verdicts = Vec::new();
    for (case, trajectories) in listed(30) {
        let (explorer, text) = (Explorer::new(&case.model, &case.scenario), &case.text);
        let plain = explorer.clone().unions(false).reductions(false);
        let states = explorer.final_states().unwrap();
        assert_eq!(states.to_string(), plain.final_states().unwrap().to_string(), "{text}");
        let timelines = [&explorer, &plain].map(|it| it.timeline().unwrap().to_string());
        assert_eq!(timelines[0], timelines[1], "{text}");

        let mut runs = runs(&case);
        runs.extend(trajectories.iter().map(|it| explorer.replay(it.witness().unwrap()).unwrap()));
        for (run, (part, possible)) in
            runs.iter().flat_map(|run| states.parts().map(move |it| (run, it)))
        {
            let steps = run.start().into_iter().chain(run.steps());
            let last = steps.flat_map(|step| step.states()).filter(|it| it.0 == part).last();
            assert!(is_among(last.unwrap().1, possible), "{text}\n{run}\n{states}");
        }

        let property = language::property(case.property, &case.model).unwrap();
        let claim = Claim::Never(property);
        let check = explorer.check(&claim).unwrap();
        assert_eq!(check.verdict(), plain.check(&claim).unwrap().verdict(), "{text}");
        let violates = |run: &Trajectory| case.is_violated_by(run);
        assert!(check.violation().is_none_or(violates), "{text}\n{check}");
        for run in &runs {
            let excluded = if violates(run) { Verdict::Holds } else { Verdict::Fails };
            assert_ne!(check.verdict(), excluded, "{text}\n{run:?}");
        }
        verdicts.push(check.verdict());
    }
    for verdict in [Verdict::Holds, Verdict::Depends, Verdict::Fails] {
        assert!(verdicts.contains(&verdict), "{verdicts:?}");
    }
}
