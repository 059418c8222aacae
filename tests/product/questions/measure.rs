//! The delay from one event to the next.

use ffdevs_models::language;

use super::solved;
use crate::oracle::{Attos, Case, Run, SECOND, hull};

/// All that happens in a run, in order and as a user names it. `at_the_edge` gives the messages that
/// leave the model in place of those that parts send.
fn events(case: &Case, run: &Run, at_the_edge: bool) -> Vec<(Attos, String)> {
    let first = case.parts().into_iter().map(|part| (case.origin(), format!("{part} entered s0")));
    let later = run.steps.iter().flat_map(|step| {
        let rows = step.label.inputs.iter().map(|row| case.rows[row - 1].port.to_string());
        let outputs: Vec<_> = match at_the_edge {
            true => step.label.outputs.iter().map(|(port, _)| port.to_string()).collect(),
            false => {
                step.sent.iter().map(|(part, (port, _))| format!("{part} sent {port}")).collect()
            }
        };
        let entries = step.visited.iter().map(|(part, state)| format!("{part} entered s{state}"));
        rows.chain(outputs).chain(entries).map(|name| (step.time, name))
    });
    first.chain(later).collect()
}

#[test]
fn delays_are_those_of_brute_force() {
    let mut wide = 0;
    for solved in solved(80) {
        let mut rng = solved.rng();
        let at_the_edge = rng.bool();
        let runs: Vec<_> =
            solved.runs.iter().map(|run| events(&solved.case, run, at_the_edge)).collect();
        for _ in 0..4 {
            let [from, to] = [(); 2].map(|()| {
                let run = rng.choice(&runs).unwrap();
                &rng.choice(run).unwrap().1
            });
            let (mut delays, mut waits) = (Vec::new(), Vec::new());
            for run in &runs {
                for (place, (time, _)) in
                    run.iter().enumerate().filter(|(_, (_, name))| name == from)
                {
                    match run[place + 1..].iter().find(|(_, name)| name == to) {
                        Some((later, _)) => delays.push(later - time),
                        None => waits.push(Attos::from(solved.case.until) * SECOND - time),
                    }
                }
            }
            let expected = [delays, waits].map(|all| (!all.is_empty()).then(|| hull(all)));
            wide += usize::from(expected[0].is_some_and(|delay| delay.min < delay.max));
            let [first, second] =
                [from, to].map(|name| language::event(name, &solved.model).unwrap());
            for explorer in solved.explorers() {
                let found = explorer.measure(&first, &second).unwrap();
                assert_eq!(
                    [found.delay(), found.unanswered()],
                    expected,
                    "{from} to {to} for {solved}"
                );
            }
        }
    }
    assert!(wide > 40, "{wide}");
}
