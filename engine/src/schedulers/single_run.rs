//! One run, with every time a number.

use ffdevs_intervals::{Interval, Seconds};
use ffdevs_trees::internal::{Event, PartId, RowId};
use ffdevs_trees::{Ending, Limit, Trajectory, Witness};

use crate::limits::{LimitGuard, Stall};
use crate::model::Atomic;
use crate::monitor::BoundProperty;
use crate::scenario::{Plan, ScenarioError};
use crate::step::Network;
use crate::time::{ConcreteTimers, Draws};

/// One Parallel DEVS run. `D` draws its uncertain delays and free choices.
pub(crate) struct Run<'a, P: ?Sized, D> {
    plan: &'a Plan<'a>,
    guard: &'a LimitGuard,
    pub(crate) network: Network<P>,
    timers: ConcreteTimers<'a, D>,
    witness: Witness,
    /// The rows still to come, the next last.
    pending: Vec<(Seconds, RowId)>,
    /// The last step's rows and due parts.
    rows: Vec<RowId>,
    due: Vec<PartId>,
    /// The steps so far, the start included.
    steps: usize,
    stall: Stall,
    /// The property at whose first hit the run ends, and those of its events that this instant has had.
    property: Option<&'a BoundProperty<'a>>,
    latched: u64,
}

impl<'a, P: ?Sized + Atomic, D: Draws> Run<'a, P, D> {
    /// A run that has not started, with the inputs and offsets of `witness`.
    pub(crate) fn new(
        plan: &'a Plan<'a>,
        guard: &'a LimitGuard,
        parts: Vec<Box<P>>,
        witness: Witness,
        draws: D,
    ) -> Self {
        let mut pending: Vec<_> =
            witness.inputs.iter().enumerate().map(|(row, &time)| (time, RowId::new(row))).collect();
        pending.sort_by(|one, other| other.cmp(one));
        let (network, timers) = (Network::new(parts), ConcreteTimers::new(&plan.legend, draws));
        let (rows, due, steps, stall, property, latched) = Default::default();
        Self {
            plan,
            guard,
            network,
            timers,
            witness,
            pending,
            rows,
            due,
            steps,
            stall,
            property,
            latched,
        }
    }

    /// Makes the run end, as [`Ending::Settled`], at the first instant at which `property` hits.
    pub(crate) fn judging(self, property: Option<&'a BoundProperty<'a>>) -> Self {
        Self { property, ..self }
    }

    /// The time of the last step.
    pub(crate) fn now(&self) -> Seconds {
        self.timers.now
    }

    /// The time of the next step, if there is one by the horizon.
    pub(crate) fn next_time(&self) -> Option<Seconds> {
        let times = [self.timers.next_time(), self.pending.last().map(|(time, _)| *time)];
        times.into_iter().flatten().min().filter(|&next| next <= self.plan.legend.until.into())
    }

    /// Starts the model, or takes its next step. Returns the ending once the run is over. With
    /// `shows`, the step's label gets the touched parts' states.
    pub(crate) fn advance(&mut self, shows: bool) -> Result<Option<Ending>, ScenarioError> {
        self.rows.clear();
        if self.steps > 0
            && let Some(ending) = self.judge().or_else(|| self.select())
        {
            self.network.rest();
            return Ok(Some(ending));
        }
        let Self { plan, timers, rows, due, steps, .. } = self;
        let done = self.network.guarded(&plan.legend, |network| {
            if *steps == 0 {
                network.start(plan, timers)
            } else {
                network.step(plan, rows, due, timers, |_, _, _| Ok(()))
            }?;
            if shows {
                network.show_states(|_, model| model.state());
            }
            Ok(())
        });
        self.steps += 1;
        self.timers.mismatch.take().map_or(Ok(done.err().map(Ending::Failed)), |cause| {
            Err(ScenarioError::Witness { cause })
        })
    }

    /// Finds the next step's time, rows and due parts, or else the run's ending.
    fn select(&mut self) -> Option<Ending> {
        let limits = &self.guard.limits;
        let Some(next) = self.next_time() else { return Some(Ending::Horizon) };
        let looks = self.steps % LimitGuard::STEPS_PER_LOOK as usize == 1;
        if let Some(limit) = (self.steps >= limits.nodes)
            .then_some(Limit::Nodes)
            .or_else(|| self.guard.look_if(looks))
        {
            return Some(Ending::Cut(limit));
        }
        let has_advanced = std::mem::replace(&mut self.timers.now, next) != next;
        self.rows.extend(
            std::iter::from_fn(|| self.pending.pop_if(|(time, _)| *time == next))
                .map(|(_, row)| row),
        );
        self.timers.due(!self.rows.is_empty(), &mut self.due);
        if has_advanced {
            self.stall.reset();
            return None;
        }
        self.stall.step(&self.plan.legend, &self.due, limits.instant_steps).map(Ending::Failed)
    }

    /// Ends the run if the last step was the last of its instant, and the property hits there.
    fn judge(&mut self) -> Option<Ending> {
        let property = self.property?;
        self.latched = BoundProperty::latch(&self.network, self.latched);
        if self.next_time() == Some(self.now()) {
            return None;
        }
        let (events, legend) = (std::mem::take(&mut self.latched), &self.plan.legend);
        match self.network.guarded(legend, |network| Ok(property.judge(legend, network, events))) {
            Ok(Ok(hits)) => hits.then_some(Ending::Settled),
            Ok(Err(failure)) | Err(failure) => Some(Ending::Failed(failure)),
        }
    }

    /// Runs to the end, and keeps no steps.
    pub(crate) fn finish(&mut self) -> Result<Ending, ScenarioError> {
        loop {
            if let Some(ending) = self.advance(false)? {
                return Ok(ending);
            }
        }
    }

    /// The times and choices that the run has used.
    pub(crate) fn into_witness(mut self) -> Witness {
        self.timers.sign(&mut self.witness);
        self.witness
    }

    /// Runs to the end, and keeps every step.
    pub(crate) fn into_trajectory(mut self) -> Result<Trajectory, ScenarioError> {
        let (legend, mut events) = (self.plan.legend.clone(), Vec::new());
        loop {
            let ending = self.advance(true)?;
            let (moment, rows, effect) =
                (self.now(), self.rows.clone(), self.network.effect.clone());
            let event = Event { time: Interval::closed(moment, moment), moment, rows, effect };
            if let Some(ending) = ending {
                return Ok(Trajectory::new(legend, events, event, ending, self.into_witness()));
            }
            events.push(event);
        }
    }
}
