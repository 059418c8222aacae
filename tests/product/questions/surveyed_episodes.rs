//! The episodes that are found with no graph, against those of the graph of all trajectories.

use fastrand::Rng;
use ffdevs_engine::internal::ExplorerEpisodes;
use ffdevs_engine::{Claim, Episode, Explorer};

use super::check::Asked;
use super::reductions::crowded;
use crate::command::{Folder, assert_has};
use crate::oracle::{self, Case};

/// How many episodes were compared, and how many of them were certain, or had other inputs.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    pub(crate) episodes: usize,
    pub(crate) certain: usize,
    pub(crate) with_other_inputs: usize,
}

impl Tally {
    pub(crate) fn compare(&mut self, explorer: &Explorer<'_>, claim: &Claim, context: &str) {
        let graph = explorer.clone().reductions(false).episodes(claim).unwrap();
        let Some(ours) = explorer.surveyed_episodes(claim).unwrap() else { return };
        if !graph.check().extent().is_complete() {
            return;
        }
        let facts =
            |all: &[Episode]| Vec::from_iter(all.iter().map(|it| (it.time(), it.is_certain())));
        assert_eq!(facts(&ours), facts(graph.episodes()), "{graph}\n{context}");
        for (ours, theirs) in ours.iter().zip(graph.episodes()) {
            self.episodes += 1;
            self.certain += usize::from(ours.is_certain());
            self.with_other_inputs += usize::from(ours.inputs() != theirs.inputs());
        }
    }
}

fn compare_cases(count: u64, make: impl Fn(u64) -> Case) -> Tally {
    let mut tally = Tally::default();
    for seed in oracle::seeds(count) {
        let (case, rng) = (make(seed), &mut Rng::with_seed(seed));
        let (model, scenario) = case.load();
        let explorer =
            Explorer::new(&model, &scenario).jobs(1).max_instant_steps(200).max_nodes(5_000);
        for Asked { claim, .. } in (0..5).map(|_| Asked::random(rng, &case, &model)) {
            if !matches!(claim, Claim::Eventually(_)) {
                tally.compare(&explorer, &claim, &format!("seed {seed}\n{case}"));
            }
        }
    }
    println!("{tally:?}");
    assert!(tally.certain > 10 && tally.episodes - tally.certain > 10, "{tally:?}");
    tally
}

#[test]
fn they_have_the_times_the_certainty_and_the_rows_of_the_graph() {
    // Where many paths meet, the graph pools their rows, and so can name more.
    let tally = compare_cases(100, Case::random);
    assert!(25 * tally.with_other_inputs < tally.episodes, "{tally:?}");
}

#[test]
fn rows_taken_one_at_a_time_give_the_times_and_the_certainty_of_the_graph() {
    compare_cases(40, crowded);
}

#[test]
fn thirty_rows_on_each_stamp_have_their_episodes() {
    let stamp = |second, enter, leave| {
        format!("{second},enter\n").repeat(enter) + &format!("{second},leave\n").repeat(leave)
    };
    // 15 can be inside during the first second, and 20 must be by the end of the third stamp.
    let log = format!("time,port\n{}{}{}", stamp(1, 15, 15), stamp(3, 0, 30), stamp(5, 25, 5));
    let folder = Folder::new();
    folder.write("tally.devs", include_str!("../../../benches/tally.devs"));
    folder.write("log.csv", log);
    let flags = "--resolution 1s --stamp floor --each --never Tally.inside>12";
    let printed = folder.run(&format!("check tally.devs log.csv {flags}"), 1);
    let possible = "possible  from 1.5 s ± 0.5 s   lines 2, 3, 4, 5, 6, 7, 8 and 53 more";
    assert_has(&printed.out, &["1 certain, 1 possible", possible, "certain   from 5.5 s ± 0.5 s"]);
}
