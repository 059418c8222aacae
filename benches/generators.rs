//! Generators with uncertain periods, and one processor.

use tempfile::TempDir;

use crate::{measure, target, tchecker};

/// The periods of the four that are alike, in milliseconds.
const ALIKE: [(u64, u64); 4] = [(997, 1005); 4];
const CLAIM: &str = "--never 'processor.queued > 50'";

fn folder() -> TempDir {
    measure::folder(&[("model.devs", include_str!("four-generators.devs"))])
}

/// The horizon, in milliseconds.
fn horizon() -> u64 {
    measure::size(10_500, 2_500)
}

pub(crate) fn check() {
    let arguments = format!("model.devs --until {}ms {CLAIM}", horizon());
    let ours = measure::holds(folder().path(), &arguments).print("check");
    if let Some(peer) =
        tchecker::reach("-s bfs", || tchecker::generators(&ALIKE, 250, horizon(), "queued>50"))
    {
        target::faster(ours, peer, 10.0);
    }
}

pub(crate) fn at() {
    let ours =
        measure::answer(folder().path(), &format!("at {}ms model.devs", horizon()), |answer| {
            // Half a second into a round of four jobs, the second or the third is being served.
            let states = answer["parts"]["processor"].as_array().unwrap();
            let mut queues: Vec<_> =
                states.iter().map(|state| state["vars"]["queued"].as_i64()).collect();
            queues.sort();
            assert_eq!(queues, [Some(1), Some(2)]);
            assert!(states.iter().all(|state| state["state"] == "busy"));
        })
        .print("at");
    // This guard makes it keep the global time, as `at` must.
    let automata = || tchecker::generators(&ALIKE, 250, horizon(), &format!("g>{}", horizon()));
    if let Some(peer) = tchecker::reach("-s bfs", automata) {
        target::faster(ours, peer, 10.0);
    }
}

pub(crate) fn unequal() {
    let folder = measure::folder(&[("model.devs", include_str!("unequal-generators.devs"))]);
    for (count, seconds) in [(3, measure::size(200, 5)), (4, measure::size(20, 3))] {
        let arguments = format!("model.devs --set n={count} --until {seconds} {CLAIM}");
        let ours = measure::holds(folder.path(), &arguments)
            .print(&format!("check, {count} generators to {seconds} s"));
        let periods: Vec<_> = (5..5 + count).map(|fifths| (199 * fifths, 201 * fifths)).collect();
        let automata = || tchecker::generators(&periods, 200, 1_000 * seconds, "queued>50");
        if let Some(peer) = tchecker::reach("-s bfs", automata) {
            target::faster(ours, peer, 10.0);
        }
    }
}
