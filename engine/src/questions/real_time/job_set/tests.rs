//! The guide only starts once a search is long, so small models never meet it. Here they do.

use std::ops::ControlFlow::Continue;

use super::job::{Bounds, Job};
use super::search::{GuideDelay, Search};
use super::ticks::{NEVER, Ticks};

fn generate(random: &mut fastrand::Rng) -> Vec<Job> {
    let (count, scale) = (random.usize(2..8), random.i64(2..20));
    let mut window = |firsts: std::ops::Range<i64>, widths: std::ops::Range<i64>| {
        let first = random.i64(firsts).max(0);
        Ticks::new(2 * first, 2 * (first + random.i64(widths).max(0)))
    };
    let job = |_| {
        let (release, cost_if_dropped) = (window(0..scale, -1..scale), window(-4..2, -4..2));
        let slack = window(0..22, 0..1).last;
        Job {
            release,
            may_never_come: window(0..9, 0..1) == Ticks::ZERO,
            cost: cost_if_dropped.after(window(0..5, 0..4)),
            cost_if_dropped,
            deadline: if slack == 0 { NEVER } else { release.last + slack - 4 }.max(0),
            is_optional: window(0..3, 0..1) != Ticks::ZERO,
        }
    };
    let mut jobs: Vec<_> = (0..count).map(job).collect();
    jobs.sort_by_key(|job| (job.is_optional, job.deadline));
    jobs
}

fn solve(jobs: &[Job], delay: usize) -> (Vec<Bounds>, bool, usize) {
    let look = &mut |_, _| Continue(());
    let mut search = Search::new(jobs, GuideDelay(delay), look);
    assert!(search.run().is_continue());
    (search.known.clone(), search.miss().is_some(), search.nodes())
}

#[test]
fn the_guide_saves_nodes_and_changes_no_bounds() {
    let mut nodes = [0, 0];
    for seed in 0..1500 {
        let jobs = generate(&mut fastrand::Rng::with_seed(seed));
        let [guided, free] = [0, usize::MAX].map(|delay| solve(&jobs, delay));
        assert_eq!((guided.0, guided.1), (free.0, free.1), "seed {seed}: {jobs:?}");
        nodes = [nodes[0] + guided.2, nodes[1] + free.2];
    }
    assert!(2 * nodes[0] < nodes[1], "{nodes:?}");
}
