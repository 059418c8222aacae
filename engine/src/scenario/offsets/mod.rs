//! What a scenario's order says of its clocks, with no model: the bounds of their offsets, or else a
//! cycle of rows that no offsets fit.
//!
//! | file | does |
//! |---|---|
//! | `graph` | the scenario's ties as edges that can be loosened |
//! | `cycle` | one impossible cycle, and the least that mends the scenario |

mod cycle;
mod graph;

use ffdevs_trees::internal::Legend;
use foldhash::HashMap;

pub(crate) use self::cycle::Contradiction;
pub(crate) use self::graph::TooLarge;
use self::graph::{Edge, Graph, Role};
use super::differences::Limit;
use super::error::ScenarioError;
use super::inputs::Scenario;
use super::{plan, rows};

/// A scenario's bounds, with an unknown for the offset of every clock that stamps a row.
pub(crate) struct ClockSystem<'a> {
    scenario: &'a Scenario,
    /// It has all those clocks, and first the ones that the scenario gives an offset.
    pub(crate) legend: Legend,
    /// For each clock, whether its offset can be anything.
    is_free: Vec<bool>,
    graph: Graph,
}

impl<'a> ClockSystem<'a> {
    /// `legend` has no rows yet. A clock that is given no offset is exact, as it is in a search.
    pub(crate) fn new(mut legend: Legend, scenario: &'a Scenario) -> Result<Self, ScenarioError> {
        match rows::add(&mut legend, scenario) {
            // A source that is out of order has all its rows added, and shows as a cycle.
            Ok(()) | Err(ScenarioError::ImpossibleOrder { .. }) => Self::of_rows(legend, scenario),
            Err(error) => Err(error),
        }
    }

    fn of_rows(mut legend: Legend, scenario: &'a Scenario) -> Result<Self, ScenarioError> {
        let names = legend.clocks.iter().map(|clock| clock.name.clone());
        let mut places: HashMap<_, u32> = names.zip(0..).collect();
        for (row, input) in legend.rows.iter_mut().zip(&scenario.inputs) {
            // A source's order has tightened the rows. Undone, a cycle has every row that it rests on.
            (row.earliest, row.latest, row.open) = (input.earliest, input.latest, input.open);
            row.clock = rows::clock_of(input).map(|name| {
                places.get(name).copied().unwrap_or_else(|| {
                    places.insert(name.to_owned(), legend.clocks.len() as u32);
                    legend.clocks.push(plan::exact_clock(name));
                    legend.clocks.len() as u32 - 1
                })
            });
        }
        let (graph, is_free) = (Graph::new(&legend, scenario)?, vec![false; legend.clocks.len()]);
        Ok(Self { scenario, legend, is_free, graph })
    }

    /// Lets each clock that is given no offset be off by any amount, except for `exact`.
    pub(crate) fn free_clocks(&mut self, exact: Option<usize>) {
        for clock in self.scenario.offsets.len()..self.is_free.len() {
            self.is_free[clock] = Some(clock) != exact;
        }
    }

    /// The limit of an edge, unless it bounds a free clock.
    fn limit(&self, edge: &Edge) -> Option<Limit> {
        (!matches!(edge.role, Role::Offset(clock) if self.is_free[clock])).then_some(edge.limit)
    }

    /// For exact time and then for each clock: the bound on the offset of `reference` less its own,
    /// and that on its own less that of `reference`. No `reference` is exact time. It is only for a
    /// system that has no [`contradiction`](Self::contradiction).
    pub(crate) fn bounds(&self, reference: Option<usize>) -> Result<Vec<[Limit; 2]>, TooLarge> {
        let hub = reference.map_or(0, |clock| clock + 1);
        let [from, to] = self.graph.distances(hub, |edge| self.limit(edge))?;
        Ok(from.into_iter().zip(to).take(self.is_free.len() + 1).map(Into::into).collect())
    }
}

/// The sentences that a refusal adds: one impossible cycle, and the least that mends the scenario.
/// There are none if the start is the cause, or the rows of other keys can be.
pub(super) fn cycle_and_mend(legend: &Legend, scenario: &Scenario) -> Option<String> {
    if scenario.narrowing.as_ref().is_some_and(|it| !it.gaps.is_empty() || !it.windows.is_empty()) {
        return None;
    }
    let system = ClockSystem::of_rows(legend.clone(), scenario).ok()?;
    Some(system.contradiction().ok()??.in_one_line())
}

/// A sentence on the least that mends a scenario whose rows contradict each other. All its inputs
/// have one port.
pub fn least_mend(scenario: &Scenario) -> Option<String> {
    let inputs = [scenario.inputs.first()?.port.to_string()].into();
    let legend = Legend { inputs, clocks: plan::clocks(scenario).ok()?, ..Legend::default() };
    ClockSystem::new(legend, scenario).ok()?.contradiction().ok()??.mend()
}
