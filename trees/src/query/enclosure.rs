//! Checks whether a single run lies within a trajectory of the interval method.

use easy_ext::ext;

use super::trajectory::{Event, Trajectory};
use crate::base::{Effect, Ending, Failure, State, Value};

/// The line that marks an answer of the interval method.
pub const ENCLOSURE: &str = "ENCLOSURE: all that can happen is here, and perhaps some that cannot.";

impl Trajectory {
    /// Whether it is of the interval method. Its times and values then hold those of every run
    /// that follows it, and no run need follow it unless it has a [witness](Self::witness).
    pub fn is_enclosure(&self) -> bool {
        self.legend.is_enclosure()
    }
}

/// What the other ffdevs crates need of a [`Trajectory`].
#[ext(TrajectoryCover)]
pub impl Trajectory {
    /// How many of its first events, the start included, a run follows.
    fn shared_with(&self, run: &Self) -> usize {
        let pairs = self.events.iter().zip(&run.events);
        pairs.take_while(|(ours, theirs)| ours.covers(theirs)).count()
    }

    /// Whether a single run follows it, as far as it goes.
    fn covers(&self, run: &Self) -> bool {
        let is_as_long = self.events.len() == run.events.len();
        self.shared_with(run) == self.events.len()
            && match self.ending() {
                Ending::Cut(_) | Ending::Settled => true,
                Ending::Failed(ours) => {
                    let is_alike =
                        matches!(run.ending(), Ending::Failed(theirs) if ours.is_like(theirs));
                    is_as_long && is_alike && self.last.covers(&run.last)
                }
                Ending::Horizon => is_as_long && *run.ending() == Ending::Horizon,
            }
    }
}

impl Event {
    fn covers(&self, other: &Self) -> bool {
        self.time.contains(other.moment)
            && self.rows == other.rows
            && self.effect.matches(&other.effect, &Value::nearly_covers)
    }
}

fn each<T>(ours: &[T], theirs: &[T], fits: impl Fn(&T, &T) -> bool) -> bool {
    ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| fits(a, b))
}

/// Whether one value fits another.
type Fits<'a> = &'a dyn Fn(&Value, &Value) -> bool;

impl Effect {
    /// Whether the two are the same but for their values, and each of those `fits`.
    pub(super) fn matches(&self, other: &Self, fits: Fits<'_>) -> bool {
        self.timeouts == other.timeouts
            && each(&self.states, &other.states, |a, b| a.0 == b.0 && a.1.matches(&b.1, fits))
            && each(&self.outputs, &other.outputs, |a, b| a.0 == b.0 && fits(&a.1, &b.1))
    }
}

impl State {
    fn matches(&self, other: &Self, fits: Fits<'_>) -> bool {
        let [ours, theirs] = [self, other].map(|state| state.variables().collect::<Vec<_>>());
        self.name() == other.name() && each(&ours, &theirs, |a, b| a.0 == b.0 && fits(a.1, b.1))
    }
}

impl Value {
    /// Whether it [covers](Self::covers) a value of a single run, rounding aside. A run computes
    /// exactly with what is measured, and then shows the nearest float.
    pub(super) fn nearly_covers(&self, other: &Self) -> bool {
        const ROUNDING: f64 = 1e-14;
        match (self.as_items().zip(other.as_items()), self.as_real(), other) {
            (Some((ours, theirs)), ..) => each(ours, theirs, Self::nearly_covers),
            (_, Some(ours), &Self::Real(real)) if self.as_integer().is_none() => {
                (real - real.clamp(ours.low(), ours.high())).abs() <= ROUNDING * real.abs()
            }
            _ => self.covers(other),
        }
    }
}

impl Failure {
    /// Whether two failures have the same parts and, numbers aside, the same cause. The numbers in
    /// an enclosure's cause are not those of any one run.
    fn is_like(&self, other: &Self) -> bool {
        let words = |cause: &str| cause.replace(|c: char| !c.is_alphabetic(), "");
        self.parts == other.parts && words(&self.cause) == words(&other.cause)
    }
}
