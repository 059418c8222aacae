//! What the rest of a log says of one key's rows, where each key is a scenario of its own.
//!
//! It is kept apart from the inputs, which stay as they were logged.

use easy_ext::ext;
use ffdevs_intervals::{Duration, Time};
use ffdevs_trees::Text;

use super::inputs::{Input, Scenario};

/// Bounds on a scenario's times that come from rows which it does not have.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Narrowing {
    /// Tighter bounds for some inputs, in order of input.
    pub windows: Vec<Window>,
    /// The bounds that no window can state.
    pub gaps: Vec<Gap>,
    /// The offsets of clocks that stamp none of the inputs, but that gaps name.
    pub clocks: Vec<(Text, [Duration; 2])>,
    /// For each input, the most that its clock can have drifted since its first row in the whole
    /// log. It is empty if no clock drifts.
    pub drifted: Vec<Duration>,
}

/// The bounds of one input, by its own clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    /// The input's index.
    pub input: usize,
    /// Its earliest and its latest time.
    pub ends: [Time; 2],
    /// Whether each is left out.
    pub open: [bool; 2],
}

/// A bound on one unknown minus another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gap {
    /// The two unknowns.
    pub between: [Quantity; 2],
    /// The most that the first minus the second can be.
    pub most: Duration,
    /// Whether that amount itself is left out.
    pub is_strict: bool,
}

/// One unknown of a scenario. A number is an input's index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// Time 0, and the offset of a clock that is exact.
    Zero,
    /// The offset of this clock, at its first row in the whole log.
    Offset(Text),
    /// The offset of a drifting clock at this input.
    OffsetAt(usize),
    /// The true time of this input.
    Time(usize),
}

impl Narrowing {
    /// Drops the bounds that rest on the uncertainties of other rows, and says whether there were any.
    pub(crate) fn loosen(&mut self) -> bool {
        let had_some = !self.windows.is_empty() || !self.gaps.is_empty();
        *self = Self { drifted: std::mem::take(&mut self.drifted), ..Self::default() };
        had_some
    }
}

/// What the log readers need of a [`Scenario`].
#[ext(ScenarioNarrowing)]
pub impl Scenario {
    /// The same, as a part of a log that also says this of it.
    fn narrowed(self, narrowing: Narrowing) -> Self {
        Self { narrowing: Some(narrowing.into()), ..self }
    }
}

/// What the log readers need of an [`Input`].
#[ext(InputInternals)]
pub impl Input {
    /// The same, with just the error of the earlier input at this index, whose bounds are as wide. That
    /// is for two events of one line: at one true time, or a known duration apart.
    fn at_time_of(self, index: u32) -> Self {
        Self { twin: Some(index), ..self }
    }
}

impl Scenario {
    /// Whether its times need a system of ties, since bounds on each row alone cannot state them.
    pub(super) fn has_ties(&self) -> bool {
        let is_tied = |input: &Input| {
            let twin = input.twin.map(|twin| &self.inputs[twin as usize]);
            let can_differ = |twin: &Input| {
                input.earliest < input.latest
                    || twin.earliest < twin.latest
                    || super::rows::clock_of(twin) != super::rows::clock_of(input)
            };
            !input.after.is_empty() || twin.is_some_and(can_differ)
        };
        !self.drifts.is_empty()
            || self.narrowing.as_ref().is_some_and(|narrowing| !narrowing.gaps.is_empty())
            || self.inputs.iter().any(is_tied)
    }
}
