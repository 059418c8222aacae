//! The way in: a model, a scenario, and how hard to try.

use ffdevs_trees::{Graph, Trajectory, Witness};

use crate::limits::{Limits, Watch};
use crate::plan::Plan;
use crate::{Model, Scenario, ScenarioError, cloning, simulation};

/// Finds every trajectory that some choice of times produces, and no other.
///
/// It uses an [`Explorer`]'s defaults. See [`Graph::is_complete`] for whether a limit was reached
/// or a branch failed.
pub fn explore(model: &Model, scenario: &Scenario) -> Result<Graph, ScenarioError> {
    Explorer::new(model, scenario).explore()
}

/// The one run in which every uncertain time is at its midpoint.
pub fn simulate(model: &Model, scenario: &Scenario) -> Result<Trajectory, ScenarioError> {
    Explorer::new(model, scenario).simulate()
}

/// A model in a scenario, with the threads and the limits for work on it.
///
/// Work that reaches a limit still gives what it has found, marked as incomplete.
#[derive(Clone, Debug)]
#[must_use]
pub struct Explorer<'a> {
    model: &'a Model,
    scenario: &'a Scenario,
    jobs: usize,
    limits: Limits,
}

impl<'a> Explorer<'a> {
    /// With a thread for each core, and the default limits.
    pub fn new(model: &'a Model, scenario: &'a Scenario) -> Self {
        Self { model, scenario, jobs: 0, limits: Limits::default() }
    }

    /// The most threads to use; 0 is one for each core. The answer does not depend on it.
    pub fn jobs(self, jobs: usize) -> Self {
        Self { jobs, ..self }
    }

    /// The most nodes, or steps of a single run. By default only memory limits them.
    pub fn max_nodes(mut self, nodes: usize) -> Self {
        self.limits.nodes = nodes;
        self
    }

    /// How long to go on for. By default there is no limit.
    pub fn timeout(mut self, timeout: std::time::Duration) -> Self {
        self.limits.timeout = Some(timeout);
        self
    }

    /// The bytes that the process may grow by. The default is 4 GB.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.limits.memory = bytes;
        self
    }

    /// The most steps while no time has to pass, before they count as a loop without end. The
    /// default is 250,000. A loop that comes back to a state is found at once, whatever this is.
    pub fn max_instant_steps(mut self, steps: usize) -> Self {
        self.limits.instant_steps = steps;
        self
    }

    /// Finds every trajectory that some choice of times produces, and no other.
    pub fn explore(&self) -> Result<Graph, ScenarioError> {
        let plan = Plan::new(self.model, self.scenario)?;
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let jobs = if self.jobs == 0 { cores() } else { self.jobs };
        Ok(cloning::explore(self.model, &plan, &Watch::new(self.limits), jobs))
    }

    /// The one run in which every uncertain time is at its midpoint, once each source's order has
    /// tightened the bounds.
    pub fn simulate(&self) -> Result<Trajectory, ScenarioError> {
        self.run(None)
    }

    /// The one run at a witness's times. A delay that it gives no length has its greatest.
    pub fn replay(&self, witness: &Witness) -> Result<Trajectory, ScenarioError> {
        self.run(Some(witness))
    }

    fn run(&self, witness: Option<&Witness>) -> Result<Trajectory, ScenarioError> {
        let plan = Plan::new(self.model, self.scenario)?;
        let parts = self.model.parts.iter().map(|part| part.duplicate()).collect();
        simulation::run(&plan, parts, witness, &Watch::new(self.limits))
    }
}
