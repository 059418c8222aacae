//! One trajectory, as a user reads it.

use std::sync::Arc;

use ffdevs_intervals::{Interval, Seconds};

use crate::base::{Effect, Ending, Legend, RowId, State, Value, Witness, words};

/// A label and its time.
#[derive(Clone, Debug)]
pub struct Event {
    /// When it happens.
    pub time: Interval,
    /// When it happens at the witness's times.
    pub moment: Seconds,
    /// The rows taken.
    pub rows: Vec<RowId>,
    /// The rest of the label, which events may share.
    pub effect: Arc<Effect>,
}

/// A sequence of steps that some choice of times produces.
#[derive(Clone)]
pub struct Trajectory {
    pub(crate) legend: Arc<Legend>,
    /// The start, which gives every part's first state, and then the steps. A model that fails
    /// at the start has none.
    pub(crate) events: Vec<Event>,
    /// When it ends and, for a failure, the rows and timeouts of the step that failed.
    pub(crate) last: Event,
    ending: Ending,
    witness: Option<Witness>,
    /// Times that may produce it, which no replay has confirmed.
    guess: Option<Witness>,
}

impl Trajectory {
    pub(crate) fn unconfirmed(self) -> Self {
        Self { witness: None, guess: self.witness, ..self }
    }

    /// The steps, in order.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = Step<'_>> + DoubleEndedIterator {
        self.events.iter().skip(1).map(|event| Step { legend: &self.legend, event })
    }

    /// Why there are no more steps.
    pub fn ending(&self) -> &Ending {
        &self.ending
    }

    /// One choice of times that produces it. Under the interval method there is none until a
    /// replay has confirmed one. A run of a log that is followed has none either, since it covers only
    /// a stretch of that log. Otherwise there always is.
    pub fn witness(&self) -> Option<&Witness> {
        self.witness.as_ref()
    }
}

#[doc(hidden)]
impl Trajectory {
    pub fn new(
        legend: Arc<Legend>,
        events: Vec<Event>,
        last: Event,
        ending: Ending,
        witness: impl Into<Option<Witness>>,
    ) -> Self {
        Self { legend, events, last, ending, witness: witness.into(), guess: None }
    }

    /// Whether it is a stretch of a run, in a window of a log. [`Json::run_witness`](crate::base::Json::run_witness)
    /// gives its times.
    pub fn is_excerpt(&self) -> bool {
        self.legend.numbers.is_some()
    }

    /// Whether it begins after the start of its run. Its first event is then empty.
    pub fn is_resumed(&self) -> bool {
        self.is_excerpt() && self.events.first().is_some_and(|it| it.effect.states.is_empty())
    }

    /// The names and measurements that it speaks of.
    pub fn legend(&self) -> &Legend {
        &self.legend
    }

    /// For a trajectory of an enclosure, times that may produce it.
    pub fn guess(&self) -> Option<&Witness> {
        self.guess.as_ref()
    }

    /// The start, as a step that gives every part's first state. A model that fails there has none.
    pub fn start(&self) -> Option<Step<'_>> {
        self.events.first().map(|event| Step { legend: &self.legend, event })
    }

    /// Whether a state or an output in it has an amount.
    pub fn has_amount(&self) -> bool {
        self.events.iter().any(|event| event.effect.has_amount())
    }

    /// The start, and then the steps.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// When it ends at its witness's times.
    pub fn last_moment(&self) -> Seconds {
        self.last.moment
    }

    /// How it ends, in a phrase, unless it is at the horizon.
    pub fn early_end(&self) -> Option<String> {
        words::ending(
            &self.legend,
            self.ending(),
            self.last.time,
            &self.last.rows,
            &self.last.effect,
            self.witness().is_some() || !self.is_enclosure(),
        )
    }

    /// The same, with a witness that agrees with its own and says more of what follows.
    #[must_use]
    pub fn with_witness(self, witness: Witness) -> Self {
        Self { witness: Some(witness), guess: None, ..self }
    }

    /// A copy of a run that was cut short, cut shorter still.
    #[must_use]
    pub fn first_steps(&self, most: usize) -> Self {
        let events = self.events[..self.events.len().min(most + 1)].to_vec();
        let Event { time, moment, .. } = *events.last().unwrap_or(&self.last);
        let last = Event { time, moment, ..self.last.clone() };
        Self::new(self.legend.clone(), events, last, self.ending.clone(), self.witness.clone())
    }

    /// The last `most` of the events that `is_told` picks, at the witness's times, and the number
    /// of picked events before them.
    pub fn story(&self, most: usize, is_told: impl Fn(&Event) -> bool) -> (Self, usize) {
        let exact = |event: &Event| Event {
            time: Interval::closed(event.moment, event.moment),
            ..event.clone()
        };
        let told: Vec<_> = self.events.iter().filter(|event| is_told(event)).collect();
        let untold = told.len().saturating_sub(most);
        let events = told[untold..].iter().copied().map(exact).collect();
        (
            Self::new(
                self.legend.clone(),
                events,
                exact(&self.last),
                self.ending.clone(),
                Witness::default(),
            ),
            untold,
        )
    }
}

impl std::fmt::Debug for Trajectory {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.to_json())
    }
}

/// One step of a [`Trajectory`].
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub(crate) legend: &'a Legend,
    pub(crate) event: &'a Event,
}

impl<'a> Step<'a> {
    /// The tightest interval for its time, given the whole trajectory. The true set may have holes.
    pub fn time(self) -> Interval {
        self.event.time
    }

    /// The scenario's inputs that it takes, numbered from 1.
    pub fn inputs(self) -> impl ExactSizeIterator<Item = usize> + use<'a> {
        self.event.rows.iter().map(move |&row| self.legend.number(row))
    }

    /// The parts that were due.
    pub fn timeouts(self) -> impl ExactSizeIterator<Item = &'a str> {
        self.event.effect.timeouts.iter().map(|part| &*self.legend.parts[part.index()])
    }

    /// Each part that was due or had a bag, with its state after the step.
    pub fn states(self) -> impl ExactSizeIterator<Item = (&'a str, &'a State)> {
        self.event
            .effect
            .states
            .iter()
            .map(|(part, state)| (&*self.legend.parts[part.index()], state))
    }

    /// What left the model: ports and values, in bag order.
    pub fn outputs(self) -> impl ExactSizeIterator<Item = (&'a str, &'a Value)> {
        self.event
            .effect
            .outputs
            .iter()
            .map(|(port, value)| (&*self.legend.outputs[*port as usize], value))
    }
}
