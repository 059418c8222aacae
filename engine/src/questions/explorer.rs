//! The way in: a model, a scenario, and how hard to try.

use std::sync::Arc;

use easy_ext::ext;
use ffdevs_intervals::Seconds;
use ffdevs_trees::internal::{GraphGroups, Legend};
use ffdevs_trees::{ByOutputs, Ending, Graph, Trajectory, Value, Witness};

use super::enclosure::Method;
use super::extent::Extent;
use super::names;
use crate::limits::{Allowance, LimitGuard, Limits, Watcher};
use crate::model::{Atomic, Model};
use crate::monitor::{Monitor, Rule, RuleMonitor, Scope};
use crate::scenario::{Layout, Plan, Scenario, ScenarioError};
use crate::schedulers::{Devs, Run, Scheduler};
use crate::search;
use crate::search::{Cloning, Listener, Merge, SearchOptions, Searched, fork};
use crate::time::choice;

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

/// How a branch is made. The answers are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// By cloning the parts that change. It is by far the quicker, unless they are large.
    Clone,
    /// By `fork()`, on Unix. It copies what `Clone` cannot, and a branch that crashes or hangs is
    /// only a failed leaf. Branches merge where every part has [`Atomic::save`].
    ///
    /// The calling process must have no other thread, or the work is refused with
    /// [`ScenarioError::CannotFork`]. So a test needs `harness = false`.
    Fork,
}

/// How a search comes by the run that it shows for a violation. No verdict depends on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Examples {
    /// It records its graph while that is small.
    #[default]
    Recorded,
    /// It records nothing, and runs again if there is a run to show. That is quicker for many short
    /// searches, of which most find none.
    FoundAgain,
    /// The same, but a rule whose margins or charged rows name the lines of a violation shows no run.
    OnlyForLines,
}

/// A model in a scenario, with the threads and the limits for work on it.
///
/// Work that reaches a limit still gives what it has found, marked as incomplete.
#[derive(Clone, Debug)]
#[must_use]
pub struct Explorer<'a> {
    pub(crate) model: &'a Model,
    pub(crate) scenario: &'a Scenario,
    jobs: usize,
    pub(crate) backend: Backend,
    pub(crate) method: Method,
    pub(crate) refine: usize,
    pub(crate) unions: bool,
    pub(crate) reduces: bool,
    pub(crate) limits: Limits,
    pub(crate) examples: Examples,
    /// The rule whose monitor runs beside the parts in trajectories and timelines.
    pub(crate) shown: Option<&'a Rule>,
}

impl<'a> Explorer<'a> {
    /// With a thread for each core, and the default limits.
    pub fn new(model: &'a Model, scenario: &'a Scenario) -> Self {
        let backend = model.first_factory().map_or(Backend::Clone, |_| Backend::Fork);
        Self {
            model,
            scenario,
            jobs: 0,
            backend,
            method: Method::Exact,
            refine: 200,
            unions: true,
            reduces: true,
            limits: Limits::default(),
            examples: Examples::default(),
            shown: None,
        }
    }

    /// How a branch is made. The default is to clone, unless a part comes from a factory.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Under fork, the most processes alive at once, this one included. The default is 64, and the
    /// number is kept from 4 to 4096. It changes the work, never the answer.
    pub fn max_processes(mut self, processes: usize) -> Self {
        self.limits.processes.set_total(processes);
        self
    }

    /// Under fork, how long one step may take before its branch is killed, and has failed. The
    /// default is 30 s.
    pub fn branch_timeout(mut self, timeout: std::time::Duration) -> Self {
        self.limits.processes.patience = timeout;
        self
    }

    /// The most threads, or running processes; 0 is one for each core. The answer does not depend on it.
    pub fn jobs(self, jobs: usize) -> Self {
        Self { jobs, ..self }
    }

    /// Whether questions that need no count may drop a node whose times another includes, and join
    /// two whose union is a zone. They may by default. It changes the work, never the answer.
    pub fn unions(self, unions: bool) -> Self {
        Self { unions, ..self }
    }

    /// Whether those questions may explore independent parts apart, make use of parts that are alike,
    /// and search one-shot jobs as such. They may by default. It changes the work, never the answer.
    pub fn reductions(self, reduces: bool) -> Self {
        Self { reduces, ..self }
    }

    /// Tells `watcher` how each search is getting on, twice a second and at its end. It is called on
    /// the calling thread.
    pub fn watch(mut self, watcher: fn(&crate::limits::Status)) -> Self {
        self.limits.watcher = Some(Watcher(Arc::new(watcher)));
        self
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

    /// Work stops, as at a limit, once this flag is set: by a handler of Ctrl-C, or by a thread.
    pub fn interrupt(mut self, flag: &'static std::sync::atomic::AtomicBool) -> Self {
        self.limits.interrupt = Some(flag);
        self
    }

    /// The bytes that the process may grow by. The default is half of what was free when the first
    /// explorer was made, or 4 GB where the system does not say.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.limits.memory = bytes;
        self
    }

    /// A guard for one piece of work, whose time starts now.
    pub(crate) fn guard(&self) -> LimitGuard {
        LimitGuard::new(self.limits.clone())
    }

    /// The same explorer with a little more time, for finding a witness of what has been found.
    pub(crate) fn for_witness(&self) -> Self {
        Self { limits: self.limits.for_witness(), ..self.clone() }
    }

    /// The most steps while no time has to pass, before they count as a loop without end. The
    /// default is 250,000. A loop that comes back to a state is found at once, whatever this is.
    pub fn max_instant_steps(mut self, steps: usize) -> Self {
        self.limits.instant_steps = steps;
        self
    }

    /// Finds every trajectory that some choice of times produces, and no other.
    pub fn explore(&self) -> Result<Graph, ScenarioError> {
        let mut plan = self.plan_by_method()?;
        let rule = self.shown_rule(&mut plan)?;
        let monitor = rule.as_ref().map_or(&() as &dyn Monitor, |rule| rule);
        self.graph(&plan, &|| Devs::new(&plan, monitor))
    }

    /// The monitor of the rule that is to be shown, bound to a plan.
    pub(crate) fn shown_rule(
        &self,
        plan: &mut Plan<'_>,
    ) -> Result<Option<RuleMonitor>, ScenarioError> {
        let rule = self.shown.map(|rule| names::bind_rule(self.model, plan, rule)).transpose()?;
        Ok(rule.map(|rule| rule.monitor(Scope::Shown)))
    }

    /// The trajectories grouped by their sequence of outputs, as far as the first `most` groups.
    /// Exploring and grouping each have the limits to themselves.
    pub fn by_outputs(&self, most: usize) -> Result<ByOutputs, ScenarioError> {
        let plan = self.plan()?;
        let graph = self.graph(&plan, &|| Devs::new(&plan, &()))?;
        let guard = self.guard();
        Ok(graph.by_outputs(most, &mut || guard.look_late()))
    }

    /// The one run in which every uncertain time and value is at its midpoint, once each source's order has
    /// tightened the bounds.
    pub fn simulate(&self) -> Result<Trajectory, ScenarioError> {
        self.single(None)
    }

    /// The one run at a witness's times. A delay that it gives no length has its greatest.
    pub fn replay(&self, witness: &Witness) -> Result<Trajectory, ScenarioError> {
        self.single(Some(witness))
    }

    /// The run of [`simulate`](Self::simulate), for a long one: it keeps no steps, and gives each
    /// of the model's outputs to `output`, with its time and its port.
    pub fn run(
        &self,
        mut output: impl FnMut(Seconds, &str, &Value),
    ) -> Result<Ending, ScenarioError> {
        let pinned = self.pinned(None)?;
        let explorer = pinned.explorer(self);
        let (plan, guard) = (explorer.plain_plan()?, self.guard());
        let legend = &*plan.legend;
        let (times, draws) = (choice::midpoints(legend), choice::Given(legend, None));
        let mut run = Run::new(&plan, &guard, explorer.parts(), times, draws);
        loop {
            if let Some(ending) = run.advance(false)? {
                return Ok(ending);
            }
            run.network.effect.outputs.iter().for_each(|(port, value)| {
                output(run.now(), &legend.outputs[*port as usize], value)
            });
        }
    }

    fn single(&self, given: Option<&Witness>) -> Result<Trajectory, ScenarioError> {
        let pinned = self.pinned(given)?;
        let explorer = pinned.explorer(self);
        let (mut plan, guard) = (explorer.plain_plan()?, self.guard());
        let rule = explorer.shown_rule(&mut plan)?;
        let times = pinned.sign(choice::times(&plan.legend, given)?);
        Run::new(&plan, &guard, explorer.parts(), times, choice::Given(&plan.legend, given))
            .watched_by(rule.as_ref().map(|rule| rule as _))
            .into_trajectory()
    }

    /// A run that ends early, with the delays and choices of the rest added to its witness.
    pub(crate) fn with_whole_witness(&self, plan: &Plan<'_>, partial: Trajectory) -> Trajectory {
        let Some(given) = partial.witness() else { return partial };
        let guard = LimitGuard::new(self.limits.for_witness());
        let draws = choice::Given(&plan.legend, Some(given));
        let mut run = Run::new(plan, &guard, self.parts(), given.clone(), draws);
        let whole = matches!(run.finish(), Ok(Ending::Horizon)).then(|| run.into_witness());
        whole.into_iter().fold(partial, Trajectory::with_witness)
    }

    /// The parts in their first states, for a single run.
    pub(crate) fn parts(&self) -> Vec<Box<dyn Atomic>> {
        match self.backend {
            Backend::Clone => self.model.parts.iter().map(|part| part.duplicate() as _).collect(),
            Backend::Fork => fork::parts(self.model, self.limits.clone()),
        }
    }

    fn workers(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        if self.jobs == 0 { cores() } else { self.jobs }
    }

    /// The plan, whatever the method.
    pub(crate) fn plain_plan(&self) -> Result<Plan<'a>, ScenarioError> {
        let layout = if self.reduces { Layout::Lean } else { Layout::AsGiven };
        let mut plan = Plan::with_ties(self.model, self.scenario, layout)?;
        if self.backend == Backend::Fork {
            fork::check().map_err(|cause| ScenarioError::CannotFork { cause })?;
            // An encoded state that goes to another process must hold all its timers itself.
            plan.shares_timers = false;
        } else if let Some(place) = self.model.first_factory() {
            return Err(ScenarioError::NeedsFork { part: plan.legend.parts[place].clone() });
        }
        Ok(plan)
    }

    /// The whole graph of a scheduler's steps, in which every path is a run.
    pub(crate) fn graph<S: Scheduler>(
        &self,
        plan: &Plan<'_>,
        scheduler: &dyn Fn() -> S,
    ) -> Result<Graph, ScenarioError> {
        let graph = self.graph_within(plan, scheduler, &self.guard());
        Extent::of(&graph).accept().map(|()| graph)
    }

    /// The same, under a limit guard that later work on the graph can share.
    pub(crate) fn graph_within<S: Scheduler>(
        &self,
        plan: &Plan<'_>,
        scheduler: &dyn Fn() -> S,
        guard: &LimitGuard,
    ) -> Graph {
        self.graph_unless(plan, scheduler, guard, &mut ()).expect("nothing gives the search up")
    }

    /// The same, or `None` if `watch` gives the search up.
    pub(crate) fn graph_unless<S: Scheduler>(
        &self,
        plan: &Plan<'_>,
        scheduler: &dyn Fn() -> S,
        guard: &LimitGuard,
        watch: &mut dyn Listener,
    ) -> Option<Graph> {
        let (legend, merge) = (&plan.legend, Merge::Equal);
        let options = SearchOptions { legend, guard, merge, most_recorded: usize::MAX };
        let Searched { builder, is_stopped, .. } = self.search(options, scheduler, watch);
        let builder = builder.filter(|_| !is_stopped)?;
        // Sets of nodes can be exponentially many, so after any limit only so many are counted.
        let mut exceeded = |sets| guard.look_late().or(guard.passed().filter(|_| sets > 100_000));
        Some(builder.finish(&mut exceeded))
    }

    /// The model as a search runs it, in which each measured parameter is an unknown.
    pub(crate) fn searched_model(&self, legend: &Legend) -> &'a Model {
        match legend.parameters.is_empty() {
            true => self.model,
            false => self.model.with_unknowns().expect("the plan has made it"),
        }
    }

    /// Every search of a whole scenario goes through here, to the back end that was chosen.
    pub(crate) fn search<S: Scheduler>(
        &self,
        options: SearchOptions<'_>,
        scheduler: &dyn Fn() -> S,
        listener: &mut dyn Listener,
    ) -> Searched {
        let (jobs, model) = (self.workers(), self.searched_model(options.legend));
        if self.backend == Backend::Fork {
            return fork::search(options, model, scheduler, jobs, listener);
        }
        search::run(options, &mut Cloning::new(model, scheduler, jobs), listener)
    }
}

/// What the other ffdevs crates need of an [`Explorer`].
#[ext(ExplorerSharing)]
pub impl<'a> Explorer<'a> {
    /// Work stops once this has run out, which other explorers and other work may share.
    fn within(mut self, allowance: Arc<Allowance>, watcher: Option<Watcher>) -> Self {
        (self.limits.shared, self.limits.watcher) = (Some(allowance), watcher);
        self
    }

    /// The same, where trajectories and timelines show a rule's monitor as one more part.
    fn showing(self, shown: Option<&'a Rule>) -> Self {
        Self { shown, ..self }
    }

    /// The same, which comes by the runs that it shows in this way.
    fn examples(self, examples: Examples) -> Self {
        Self { examples, ..self }
    }

    /// The same settings, for another model and scenario. No rule is shown in it.
    fn of<'b>(&self, model: &'b Model, scenario: &'b Scenario) -> Explorer<'b> {
        let Self { jobs, backend, method, refine, unions, reduces, examples, .. } = *self;
        let (limits, shown) = (self.limits.clone(), None);
        Explorer {
            model,
            scenario,
            jobs,
            backend,
            method,
            refine,
            unions,
            reduces,
            limits,
            examples,
            shown,
        }
    }

    /// Whether its searches fork the process, which may then have no other thread.
    fn forks(&self) -> bool {
        self.backend == Backend::Fork
    }

    /// The threads that single runs may be shared among. A process that forks can have only one.
    fn threads(&self) -> usize {
        if self.backend == Backend::Fork { 1 } else { self.workers() }
    }
}
