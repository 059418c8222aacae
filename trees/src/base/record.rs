//! What an explorer writes down about each step.

use ffdevs_intervals::Duration;
use ffdevs_intervals::internal::{Constraint, Inequality, Point, Polyhedron, Variable};

use super::amount::Amount;
use super::state::State;
use super::value::Value;

/// An atomic part, numbered in declaration order.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct PartId(u32);

/// A row of the scenario, numbered from 0 in file order.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct RowId(u32);

macro_rules! numbered {
    ($($id:ident),*) => {$(
        impl $id {
            /// The one at this index.
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// Its index.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

numbered!(PartId, RowId);

/// Padding, for the first field of what an `Arc` holds. It keeps the other fields out of the cache
/// line of the reference counts. Without it, a thread that clones the `Arc` at each step slows
/// every thread that reads through it.
#[derive(Clone, Debug, Default)]
pub struct CacheGap(#[allow(dead_code, reason = "it only takes room")] [u64; 6]);

impl PartialEq for CacheGap {
    #[inline]
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for CacheGap {}

/// A step's label, apart from its rows. Rows differ from step to step, but effects repeat, so the
/// graph stores each effect once.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Effect {
    /// The parts that were due, in order.
    pub timeouts: Vec<PartId>,
    /// Each part that was due or had a bag, in order, as it is after the step.
    pub states: Vec<(PartId, State)>,
    /// What left the model, by the index of the port.
    pub outputs: Vec<(u32, Value)>,
}

impl Effect {
    /// Whether a state or an output in it has an amount.
    #[inline(always)]
    pub(crate) fn has_amount(&self) -> bool {
        self.states.iter().any(|it| it.1.has_amount())
            || self.outputs.iter().any(|it| it.1.has_amount())
    }

    /// Puts what `show` makes of each amount in its place. It is told the part whose state has it.
    #[inline(always)]
    pub fn show_amounts(&mut self, show: impl Fn(Option<PartId>, &Amount) -> Value) {
        if self.has_amount() {
            self.replace_amounts(&show);
        }
    }

    fn replace_amounts(&mut self, show: &dyn Fn(Option<PartId>, &Amount) -> Value) {
        for (part, state) in self.states.iter_mut().filter(|(_, state)| state.has_amount()) {
            *state = state.map_amounts(&mut |amount| show(Some(*part), amount));
        }
        for (_, value) in self.outputs.iter_mut().filter(|(_, value)| value.has_amount()) {
            *value = value.map_amounts(&mut |amount| show(None, amount));
        }
    }
}

/// What a witness or an explanation needs to know of a step, beyond its label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Note {
    /// The part's uncertain delay ran out.
    Expired(PartId),
    /// The part started an uncertain delay, of at most this length.
    Drew(PartId, Duration),
    /// In real time, the part started an uncertain delay at this time, of at most this length.
    DrewAt(PartId, Point, Duration),
    /// The delay that [`DrewAt`](Self::DrewAt) started ran out at this time or, if it cannot last
    /// so long, at its longest.
    ExpiredBy(PartId, Point),
    /// The part ran a task of uncertain cost, from the one time to the other.
    Ran(PartId, Point, Point),
    /// The part made a free choice, with this answer.
    Chose(PartId, usize),
    /// The part's timer restarted. It is noted only for an explanation.
    Restarted {
        /// The part.
        part: PartId,
        /// Its shortest and longest delay, unless it is passive.
        window: Option<(Duration, Duration)>,
        /// Whether the timeout comes after every other event at the same time.
        yields: bool,
        /// Whether the part may compare `elapsed` in its new state.
        reads_elapsed: bool,
    },
    /// The instant of the step before is over. It is noted only where a property asks.
    Closed,
    /// The instant of the step before, at this time, is over, and a violation begins in it.
    Began(Point),
    /// The instant of the step before, at this time, is over, and a violation ends with it.
    Ceased(Point),
    /// A rule's monitor, which labels show as this part, started one more clock, perhaps with a
    /// deadline. Its timeout and its `elapsed` are those of its oldest clock. This and the next are
    /// noted only for an explanation.
    ClockStarted(PartId, Option<Duration>),
    /// That monitor stopped its oldest clock.
    ClockStopped,
    /// The part compared `elapsed` with a limit, and the answer could have been either.
    Compared {
        /// The part.
        part: PartId,
        /// The limit.
        limit: Duration,
        /// The question was `<`, not `≤`.
        strict: bool,
        /// The answer in this branch.
        within: bool,
    },
    /// A part or, with none, a property compared two amounts, and the answer could have been
    /// either. The constraint at this place among the step's [sums](Timing::sums) is the answer.
    Weighed(Option<PartId>, u32),
    /// The part started an uncertain delay from a window whose ends are amounts. It runs out at
    /// this time.
    Lasts(PartId, Point),
    /// The delay that has just been noted as [restarted](Self::Restarted) is an amount, and the
    /// window there only holds its values. It runs out at this time.
    Computed(PartId, Point),
    /// This is the variable of the row's [measured value](super::Measurement).
    Measured(RowId, Variable),
    /// This is the variable of the measured parameter at this place in the legend.
    Parameter(u32, Variable),
}

/// How an edge turns its source's times into its target's. With it, times and witnesses can be
/// worked out where there is no model to replay.
#[derive(Clone, Copy, Debug)]
pub struct Timing<'a> {
    /// The number of variables that the step adds to its source's zone.
    pub fresh: u32,
    /// The bounds that the step puts on the old and the new variables.
    pub constraints: &'a [Constraint],
    /// Its other constraints on them: the answers to comparisons of amounts, and the equations that
    /// define new variables.
    pub sums: &'a [Inequality],
    /// When the step happens.
    pub time: Point,
    /// The target's variables, each as one of the step's variables plus a constant.
    pub kept: &'a [Point],
}

impl Timing<'_> {
    /// The times of the step itself, before anything is forgotten.
    pub fn step_times(&self, source: &Polyhedron) -> Polyhedron {
        let (step, is_possible) = self.apply(source);
        debug_assert!(is_possible, "only steps that can happen are recorded");
        step
    }

    /// The times of the step. With `false`, its constraints cannot all be met. With `true`, its sums
    /// may still leave nothing.
    #[inline]
    pub(crate) fn apply(&self, source: &Polyhedron) -> (Polyhedron, bool) {
        let mut step = source.clone();
        for _ in 0..self.fresh {
            step.zone.add_variable();
        }
        let is_possible = self.constraints.iter().all(|&it| step.zone.constrain(it))
            && self.sums.iter().all(|sum| step.constrain(sum.clone()));
        (step, is_possible)
    }

    /// Projects the times of the step onto the variables that the target keeps.
    pub(crate) fn project(&self, step: &Polyhedron) -> Polyhedron {
        let mut target = Polyhedron::default();
        match step.is_zone() {
            true => step.zone.project(self.kept, &mut target.zone),
            false => step.clone().project(self.kept, &mut target),
        }
        target
    }
}

/// All that is kept of one step, or of one way to end.
#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    /// The rows taken, in file order.
    pub rows: &'a [RowId],
    /// The rest of its label.
    pub effect: &'a Effect,
    /// What else happened.
    pub notes: &'a [Note],
    /// What it says about time.
    pub timing: Timing<'a>,
}
