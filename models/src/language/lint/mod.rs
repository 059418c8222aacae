//! Static checks of a model: dead states and rules, zero-time cycles, loose ports, and its class.

mod class;
mod cycles;
mod instant;
mod known_values;
mod linearity;
mod reach;
mod report;
mod summary;
mod wiring;

use std::collections::BTreeMap;
use std::path::Path;

use ffdevs_logs::internal::Diagnostic;
use foldhash::HashMap;

use super::instantiate::{self, Settings};
use super::machine::Machine;
use super::parse::File;
use super::program::{Definition, Known};
use super::resolve;
use linearity::Flow;
use reach::{Reach, Timing};
pub use report::Lint;
use summary::Summary;
use wiring::{Behaviour, Wiring};

/// The most situations, over all parts, in which the values of variables are followed.
const BUDGET: usize = 200_000;

/// Reads a model as `language::load` does, and says what can be seen of it without a run.
pub fn lint(path: &Path, settings: &[String]) -> Result<Lint, Diagnostic> {
    run(&File::read_all(path)?, settings)
}

/// What [`lint`] does, for a text as `language::compile` takes it.
pub fn lint_text(file_name: &str, text: &str, settings: &[String]) -> Result<Lint, Diagnostic> {
    run(&File::of_text(file_name, text)?, settings)
}

fn run(files: &[File], settings: &[String]) -> Result<Lint, Diagnostic> {
    let definitions = resolve::definitions(files)?;
    let settings = Settings::read(&definitions, settings)?;
    let is_real_time = definitions.iter().filter_map(Definition::program).any(|it| {
        it.deadlines_and_costs().next().is_some()
            || it.states.iter().any(|it| it.is_optional || !it.locks.is_empty())
    });
    let (summaries, flows, budgets) = (BTreeMap::new(), Vec::new(), [BUDGET; 2]);
    let mut linter = Linter { definitions: &definitions, is_real_time, summaries, flows, budgets };
    let (mut behaviours, mut places, mut parts) = (Vec::new(), HashMap::default(), Vec::new());
    let (model, _) = instantiate::model(&definitions, &settings, &mut |index, machine| {
        parts.push(*places.entry((index, machine.parameters().to_vec())).or_insert_with(|| {
            behaviours.push(linter.analyse(index, machine));
            behaviours.len() - 1
        }));
        linter.summary(index).parts += 1;
    })?;
    linter.analyse_unused();
    linearity::follow_wires(&mut linter.flows, &model, &parts);
    for flow in std::mem::take(&mut linter.flows) {
        linter.summary(flow.index).add_flow(&flow);
    }
    let mut findings = Vec::new();
    let parts: Vec<_> = parts.into_iter().map(|place| &behaviours[place]).collect();
    Wiring::new(&definitions, &model, &parts).report(&mut findings);
    let (foreign, own): (Vec<_>, Vec<_>) =
        linter.summaries.into_values().partition(|it| it.program.library.is_some());
    findings.extend(foreign.iter().map(Summary::c_part_note));
    let models = own.into_iter().map(|it| it.report(&mut findings)).collect();
    findings.sort();
    findings.dedup();
    Ok(Lint { findings, models })
}

/// Analyses each atomic part, and gathers the results by definition.
struct Linter<'a> {
    definitions: &'a [Definition<'a>],
    /// Whether the model has a cost, a deadline, a lock or an optional state, and so is meant for `rt`.
    is_real_time: bool,
    /// A summary for each atomic definition, by its index.
    summaries: BTreeMap<usize, Summary<'a>>,
    /// One for each call of [`analyse`](Self::analyse), in order.
    flows: Vec<Flow<'a>>,
    /// What is left of [`BUDGET`], for each [`Timing`].
    budgets: [usize; 2],
}

impl<'a> Linter<'a> {
    fn summary(&mut self, index: usize) -> &mut Summary<'a> {
        let definition = &self.definitions[index];
        let program = definition.program().expect("a machine is atomic");
        self.summaries
            .entry(index)
            .or_insert_with(|| Summary::new(definition, program, self.is_real_time))
    }

    fn analyse(&mut self, index: usize, machine: &Machine) -> Behaviour<'a> {
        let &mut Summary { definition, program, .. } = self.summary(index);
        let inputs = definition.interface.inputs.iter().count();
        let [reach, waiting] = [Timing::Punctual, Timing::Waiting].map(|timing| {
            Reach::new(program, inputs, machine, timing, &mut self.budgets[timing as usize])
        });
        self.summary(index).add(&reach, &waiting);
        self.flows.push(Flow::new((index, definition), program, machine.parameters()));
        let (relays, repeats) = (cycles::relays(&reach), summary::repeats(&reach));
        Behaviour { definition, program, relays, repeats }
    }

    /// The file's own atomic models that no part uses, if they can start with their defaults.
    fn analyse_unused(&mut self) {
        let own = self.definitions[self.definitions.len() - 1].source;
        for (index, definition) in self.definitions.iter().enumerate() {
            let defaults = || (definition.interface.defaults.clone(), Known::OnceBound);
            if let Some(program) = definition.program()
                && std::ptr::eq(definition.source, own)
                && !self.summaries.contains_key(&index)
                && let Ok(machine) = instantiate::machine(own, program, defaults(), String::new)
            {
                self.analyse(index, &machine);
            }
        }
    }
}
