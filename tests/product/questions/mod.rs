//! The user's questions: against brute force on random models, and on cases with known answers.

mod accuracy;
mod by_outputs;
mod check;
mod likelihood;
mod long_tails;
mod measure;
mod pending;
mod reductions;
mod states;
mod sums;
pub(crate) mod surveyed_episodes;
mod why;

use std::collections::BTreeMap;

use fastrand::Rng;
use ffdevs_engine::{Explorer, Scenario};

use crate::oracle::{self, Attos, Case, End, Mode, Model, Run, Step};

/// A case, what brute force found, and what the product read.
struct Solved {
    case: Case,
    runs: Vec<Run>,
    model: ffdevs_engine::Model,
    scenario: Scenario,
    seed: u64,
}

impl Solved {
    fn new(case: Case, seed: u64) -> Option<Self> {
        let (runs, (model, scenario)) = (case.every_run().ok()?, case.load());
        Some(Self { case, runs, model, scenario, seed })
    }

    /// With and without unions.
    fn explorers(&self) -> [Explorer<'_>; 2] {
        [true, false]
            .map(|unions| Explorer::new(&self.model, &self.scenario).jobs(1).unions(unions))
    }

    /// Dice for the questions, apart from those that made the case.
    fn rng(&self) -> Rng {
        Rng::with_seed(!self.seed)
    }
}

impl std::fmt::Display for Solved {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "seed {}:\n{}", self.seed, self.case)
    }
}

/// Those of so many random cases that brute force can solve, and a few large ones. Every third
/// comes again with idle parts added, so that nodes share their timers.
fn solved(count: u64) -> impl Iterator<Item = Solved> {
    let small = oracle::seeds(count).filter_map(|seed| Solved::new(Case::random(seed), seed));
    let small = small.flat_map(|solved| {
        let padded = (solved.seed % 3 == 0).then(|| {
            let case = solved.case.padded();
            let ((model, scenario), runs) = (case.load(), solved.runs.clone());
            Solved { case, runs, model, scenario, seed: solved.seed }
        });
        [solved].into_iter().chain(padded)
    });
    small.chain((0..).filter_map(|seed| Solved::new(large(seed), seed)).take(2))
}

/// Random models side by side, with more than 16 parts in all: nodes then share their timers.
fn large(seed: u64) -> Case {
    let mut case = Case::random(seed);
    case.rows.truncate(2);
    case.offsets.clear();
    let (mut parts, mut wires) = (Vec::new(), Vec::new());
    // Uncertain delays, which alone have brackets, would be too many for the grid.
    let mut others = (100 * seed..).map(Case::random).filter(|other| !other.devs().contains('['));
    while case.parts().len() <= 16 {
        let part = Some(parts.len());
        wires.extend(['a', 'b'].map(|port| (End(None, port), End(part, port))));
        wires.push((End(part, 'y'), End(None, 'y')));
        parts.push(others.next().unwrap().model);
        case.model = Model::Coupled { parts: parts.clone(), wires: wires.clone() };
    }
    Case { start: Some(0), ..case }
}

/// The start or the time of some steps, and the parts once those are over.
struct Instant<'a> {
    time: Attos,
    steps: &'a [Step],
    modes: BTreeMap<&'a str, Mode>,
}

impl Instant<'_> {
    fn mode(&self, part: &str) -> Mode {
        self.modes.get(part).copied().unwrap_or_default()
    }
}

fn instants<'a>(case: &Case, run: &'a Run) -> Vec<Instant<'a>> {
    let mut all = vec![Instant { time: case.origin(), steps: &[], modes: BTreeMap::new() }];
    for steps in run.steps.chunk_by(|one, next| one.time == next.time) {
        let (time, mut modes) = (steps[0].time, all[all.len() - 1].modes.clone());
        modes.extend(
            steps.iter().flat_map(|step| &step.label.states).map(|(part, mode)| (&**part, *mode)),
        );
        all.pop_if(|start| start.time == time);
        all.push(Instant { time, steps, modes });
    }
    all
}

/// A model whose message starts a loop that takes no time, if it comes after 2 s.
const SPIN: &str = "
    atomic Spin {
      in go
      state early { after 2 s -> late  on go -> done }
      state late { on go -> spinning }
      state spinning { after 0 s -> spinning }
      state done {}
      state lost {}
    }";
