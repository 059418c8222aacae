//! A set of periodic tasks, as a table gives it. It becomes a model like any other, and the answer
//! also has what an engineer expects of a task set: the [`classic`] bounds, whether its [`horizon`]
//! is a proof, and how far each cost can [grow](growth).

mod classic;
mod figures;
mod growth;
mod horizon;

use easy_ext::ext;
use ffdevs_intervals::{Duration, Time};
use ffdevs_trees::State;

pub(super) use self::figures::TaskFigures;
use self::figures::{Figures, Proof};
use self::horizon::Horizon;
use super::answer::Schedulability;
use crate::model::{
    Atomic, Context, Cost, Coupled, Deadline, Delay, Function, Model, ModelError, Ports, Saved, sum,
};
use crate::questions::explorer::Explorer;
use crate::questions::pending::Pending;
use crate::scenario::{Scenario, ScenarioError};
use crate::schedulers::real_time::Policy;

/// A task that is released at its offset, and then once in each period.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Periodic {
    /// The name of its part.
    pub name: String,
    /// It is above 0.
    pub period: Duration,
    /// The least that a job costs.
    pub least: Duration,
    /// The most. It is above 0.
    pub most: Duration,
    /// How long after its release a job must have finished.
    pub deadline: Duration,
    /// The higher number goes first.
    pub priority: i64,
    /// How long after its release a job may become ready.
    pub jitter: Duration,
    /// Its first release.
    pub offset: Duration,
}

/// One or more periodic tasks on one processor.
#[derive(Clone, Debug)]
pub struct TaskSet(pub Vec<Periodic>);

/// A task as a part. Without drift it enters its state at each release.
#[derive(Clone, PartialEq, Eq, Hash)]
struct TaskPart {
    wait: Duration,
    period: Duration,
    cost: [Duration; 2],
    deadline: Duration,
    priority: i64,
    jitter: Duration,
}

impl Atomic for TaskPart {
    fn ports(&self) -> Ports {
        Ports::new()
    }

    fn state(&self) -> State {
        State::new("job")
    }

    fn time_advance(&self) -> Delay {
        self.wait.into()
    }

    fn internal(&mut self, _: &mut Context<'_>) {
        self.wait = self.period;
    }

    fn deadline(&self) -> Deadline {
        sum(self.wait, self.deadline).into()
    }

    fn cost(&self, function: Function) -> Cost {
        let [least, most] = self.cost;
        if function == Function::Output { Cost::between(least, most) } else { Cost::FREE }
    }

    fn priority(&self) -> i64 {
        self.priority
    }

    fn jitter(&self) -> Duration {
        self.jitter
    }

    fn save(&self) -> Option<Saved> {
        Saved::of(&self.wait)
    }
}

impl TaskSet {
    /// A model with a part for each task. It keeps its beat only under [`Policy::no_drift`].
    pub fn model(&self, name: &str) -> Result<Model, ModelError> {
        let add = |coupled: Coupled, task: &Periodic| {
            let Periodic { period, least, most, deadline, priority, jitter, offset, .. } = *task;
            let cost = [least, most];
            coupled.part(
                &task.name,
                TaskPart { wait: offset, period, cost, deadline, priority, jitter },
            )
        };
        Model::new(name, self.0.iter().fold(Coupled::new(Ports::new()), add))
    }

    /// The horizon that covers every schedule for all time or, if there is none in reach, a long one.
    pub fn horizon(&self, policy: &Policy) -> Time {
        Horizon::of(self, policy).until
    }

    /// Whether they need more than all of the processor, by more than rounding could explain.
    fn is_overloaded(&self) -> bool {
        self.utilisation() > 1.0 + 1e-9
    }

    /// The share of the processor that the tasks need at their worst, switches aside.
    fn utilisation(&self) -> f64 {
        self.0.iter().map(|task| task.most.as_nanos() as f64 / task.period.as_nanos() as f64).sum()
    }
}

/// The most work that a job brings: its worst cost, its own start, and the resumption of the task that it preempts.
fn work(task: &Periodic, policy: &Policy) -> i128 {
    nanos(task.most) + 2 * nanos(policy.switch_cost)
}

fn nanos(length: Duration) -> i128 {
    length.as_nanos().into()
}

/// What the other ffdevs crates need of an [`Explorer`] whose model is that of a task set.
#[ext(TaskSetQuestions)]
pub impl Explorer<'_> {
    /// As [`schedulability`](Explorer::schedulability), with the figures of the task set.
    fn schedulability_of(
        &self,
        set: &TaskSet,
        policy: &Policy,
    ) -> Result<Schedulability, ScenarioError> {
        let (horizon, classic) =
            (Horizon::of(set, policy), Vec::from_iter(classic::bounds(set, policy)));
        let mut rules = self.rules(policy)?;
        let proof = match horizon.hyperperiod {
            Some(length) if rules.plan.legend.until >= horizon.until => Proof::Repeats(length),
            _ if classic::are_in_time(set, classic.iter().copied()) => Proof::Classic,
            _ if set.is_overloaded() => Proof::Overload,
            _ => Proof::None,
        };
        // A later horizon would add nothing but jobs that end too soon, for want of the releases after it.
        let (scenario, mut explorer): (_, Explorer<'_>) =
            (Scenario::default().until(horizon.until), self.clone());
        if matches!(proof, Proof::Repeats(_)) {
            explorer.scenario = &scenario;
            rules = explorer.rules(policy)?;
        }
        let mut answer = explorer.all_schedules(&rules)?;
        answer.has_miss |= proof == Proof::Overload;
        let is_proved = answer.is_schedulable() == Some(true) && proof != Proof::None;
        let tasks = set.0.iter().zip(classic).enumerate().map(|(place, (task, classic))| {
            let growth = is_proved.then(|| self.growth(set, place, policy, answer.extent.nodes));
            Ok(Figures { task: task.clone(), classic, growth: growth.transpose()? })
        });
        let tasks = tasks.collect::<Result<_, ScenarioError>>()?;
        answer.figures = Some(TaskFigures::new(tasks, set.utilisation(), proof, policy).into());
        answer.pending = if is_proved || answer.has_miss { Pending::No } else { Pending::Unknown };
        Ok(answer)
    }
}
