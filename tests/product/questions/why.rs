//! Episodes and explanations.

use ffdevs_engine::internal::ConditionInternals;
use ffdevs_engine::{Alternative, Claim, Condition, Interval, Seconds};

use super::check::Asked;
use super::{Solved, instants, solved};

use crate::oracle::{Attos, Case, Run, hull};

/// When violations begin in a run. One that rests on an event is over with its instant.
fn beginnings(asked: &Asked, case: &Case, run: &Run) -> Vec<Attos> {
    let mut goes_on = false;
    let instants = instants(case, run).into_iter().filter_map(|mut instant| {
        let is_bad = asked.is_bad(&instant);
        instant.steps = &[];
        let went_on = std::mem::replace(&mut goes_on, is_bad && asked.is_bad(&instant));
        (is_bad && !went_on).then_some(instant.time)
    });
    instants.collect()
}

fn is_met(condition: &Condition, run: &Run) -> bool {
    let inputs: Vec<_> = run.choice.inputs.iter().copied().map(Seconds::from_attos).collect();
    condition.gaps().iter().all(|gap| gap.is_met(&inputs))
}

#[test]
fn episodes_are_those_of_brute_force() {
    let (mut certain, mut possible, mut sufficient) = (0, 0, 0);
    for solved in solved(80) {
        let (case, mut rng) = (&solved.case, solved.rng());
        for _ in 0..4 {
            let asked = Asked::random(&mut rng, case, &solved.model);
            if matches!(asked.claim, Claim::Eventually(_)) {
                continue;
            }
            let begun: Vec<_> =
                solved.runs.iter().map(|run| beginnings(&asked, case, run)).collect();
            let stretches = Interval::union(begun.iter().flatten().map(|&time| hull([time])));
            let answer = solved.explorers()[0].episodes(&asked.claim).unwrap();
            let context = format!("{}\n{answer}\n{solved}", asked.claim);
            assert_eq!(
                answer.episodes().iter().map(|it| it.time()).collect::<Vec<_>>(),
                stretches,
                "{context}"
            );
            for episode in answer.episodes() {
                let has = |times: &Vec<Attos>| {
                    times.iter().any(|&time| episode.time().contains(Seconds::from_attos(time)))
                };
                assert_eq!(episode.is_certain(), begun.iter().all(has), "{context}");
                *if episode.is_certain() { &mut certain } else { &mut possible } += 1;
                let conditions = episode.conditions();
                let is_exact =
                    episode.conditions_suffice() && conditions.iter().all(Condition::is_all_gaps);
                sufficient += usize::from(is_exact);
                for (run, times) in
                    solved.runs.iter().zip(&begun).filter(|_| !conditions.is_empty())
                {
                    let is_met = conditions.iter().any(|condition| is_met(condition, run));
                    assert!(
                        is_met == has(times) || (is_met && !is_exact),
                        "{:?}\n{context}",
                        run.choice
                    );
                }
            }
        }
    }
    assert!(certain > 50 && possible > 20 && sufficient > 5, "{certain} {possible} {sufficient}");
}

/// Holds an explanation against runs that have been sorted into classes, and counts the pairs of
/// runs that it told apart.
fn assert_explains<K: PartialEq>(
    solved: &Solved,
    claim: Option<&Claim>,
    class: impl Fn(&Run) -> K,
) -> usize {
    let answer = solved.explorers()[0].explain(claim).unwrap();
    let (points, context) = (answer.branch_points(), format!("{answer:#}\n{solved}"));
    let ways = || points.iter().flat_map(|point| point.alternatives()).map(Alternative::condition);
    let classes: Vec<_> = solved.runs.iter().map(class).collect();
    assert_eq!(points.is_empty(), classes.iter().all(|class| *class == classes[0]), "{context}");
    assert!(ways().all(|way| solved.runs.iter().any(|run| is_met(way, run))), "{context}");
    if !ways().all(Condition::is_all_gaps) || context.contains("more ways") {
        return 0;
    }
    // Runs that meet the same conditions are of one class, and no run goes two ways at one point.
    let met: Vec<Vec<_>> =
        solved.runs.iter().map(|run| ways().map(|way| is_met(way, run)).collect()).collect();
    let mut first_with = std::collections::HashMap::new();
    for (place, run) in solved.runs.iter().enumerate() {
        let like = *first_with.entry(&met[place]).or_insert(place);
        assert!(
            classes[like] == classes[place],
            "{:?}\n{:?}\n{context}",
            run.choice,
            solved.runs[like].choice
        );
        let taken =
            |ways: &[Alternative]| ways.iter().filter(|way| is_met(way.condition(), run)).count();
        assert!(
            points.iter().all(|point| taken(point.alternatives()) <= 1),
            "{:?}\n{context}",
            run.choice
        );
    }
    first_with.len() - 1
}

#[test]
fn the_conditions_of_an_explanation_settle_the_trajectory_as_in_brute_force() {
    let told: usize = solved(100).map(|solved| assert_explains(&solved, None, Run::labels)).sum();
    assert!(told > 200, "{told}");
}

#[test]
fn with_a_claim_they_settle_the_verdict_as_in_brute_force() {
    let mut told = 0;
    for solved in solved(80) {
        let mut rng = solved.rng();
        for _ in 0..6 {
            let asked = Asked::random(&mut rng, &solved.case, &solved.model);
            told += assert_explains(&solved, Some(&asked.claim), |run| {
                asked.is_violated(&solved.case, run)
            });
        }
    }
    assert!(told > 50, "{told}");
}
