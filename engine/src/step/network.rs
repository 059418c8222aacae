//! The Parallel DEVS step: outputs, routing, and a transition for each part that is *touched*, by
//! being due or by getting a message.
//!
//! It is told which rows and timers are due, and knows nothing else about time.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU32, Ordering};

use ffdevs_trees::Failure;
use ffdevs_trees::internal::{Effect, FailureInternals, Legend, PartId, RowId};

use super::messages::MessageBuffer;
use super::sharing::Holder;
use super::timers::Timers;
use super::transition::Transition;
use crate::model::{
    Atomic, Confluent, HOLDER, PortValue, Sighting, TimeQueries, Timer, TransitionBuffers, context,
    head_start,
};
use crate::scenario::Plan;

/// The atomic parts, and the messages between them.
pub(crate) struct Network<P: ?Sized> {
    pub(crate) parts: Vec<Box<P>>,
    /// The parts that the last step changed, or may have, in order.
    pub(crate) touched: Vec<PartId>,
    /// The parts that the scheduler knows will never run or be asked again, in order. A back end
    /// may forget their states.
    pub(crate) retired: Vec<PartId>,
    /// What the last step did: the label of its edge. [`show_states`](Self::show_states) fills in
    /// the states.
    pub(crate) effect: Effect,
    /// The question's events that the last step did, in order.
    pub(crate) seen: Vec<Sighting>,
    /// The step's first message whose value could not be compared with an event's.
    mismatch: Option<crate::model::KindMismatch>,
    /// Whether the last step was the start, in which the parts enter their first states.
    pub(crate) is_starting: bool,
    /// Whether two parts are in the same state, where the back end can tell.
    pub(crate) are_equal: Option<fn(&P, &P) -> bool>,
    pub(super) buffers: TransitionBuffers,
    pub(crate) messages: MessageBuffer,
    /// For each part, whether it is due in the step under way and has yet to make its transition.
    is_due: Vec<bool>,
    /// The part whose code runs, and so the one to blame.
    pub(super) active: PartId,
    pub(super) holder: Holder,
    /// Under fork, shared memory that also gets `active`, so that a crash can be blamed on its
    /// part.
    pub(crate) crash_page: Option<&'static AtomicU32>,
}

impl<P: ?Sized + Atomic> Network<P> {
    pub(crate) fn new(parts: Vec<Box<P>>) -> Self {
        let (messages, is_due) = (MessageBuffer::new(parts.len()), vec![false; parts.len()]);
        Self {
            parts,
            touched: Vec::new(),
            retired: Vec::new(),
            effect: Effect::default(),
            seen: Vec::new(),
            mismatch: None,
            is_starting: false,
            are_equal: None,
            buffers: TransitionBuffers::default(),
            messages,
            is_due,
            active: PartId::new(0),
            holder: Holder::Closed,
            crash_page: None,
        }
    }

    /// Records that this part's code is about to run, so that a failure names it.
    #[inline]
    pub(crate) fn activate(&mut self, part: PartId) {
        self.active = part;
        if let Some(crash_page) = self.crash_page {
            crash_page.store(part.index() as u32, Ordering::Relaxed);
        }
    }

    /// Runs model code. An error or a panic becomes a failure that names its part, and leaves
    /// only the timeouts in the label.
    pub(crate) fn guarded<T>(
        &mut self,
        legend: &Legend,
        work: impl FnOnce(&mut Self) -> Result<T, String>,
    ) -> Result<T, Failure> {
        caught(|| work(self)).map_err(|cause| {
            self.effect.states.clear();
            self.effect.outputs.clear();
            self.messages.plain = Default::default();
            self.touch_holder();
            for &part in &self.touched {
                self.messages.empty(part);
                self.is_due[part.index()] = false;
            }
            Failure::new(vec![legend.parts[self.active.index()].clone()], cause)
        })
    }

    /// Each part and port at which a message has fired a rule. They are recorded only once this has
    /// been called.
    pub(crate) fn reactions(&mut self) -> &mut Vec<(PartId, u32)> {
        self.buffers.reactions.get_or_insert_default()
    }

    /// Forgets the last step, so that the label is empty.
    pub(crate) fn rest(&mut self) {
        self.touched.clear();
        self.retired.clear();
        self.seen.clear();
        self.mismatch = None;
        self.messages.port_values.clear();
        self.is_starting = false;
        self.holder = Holder::Closed;
        self.buffers.choices.given.clear();
        self.buffers.splits.given.clear();
        self.effect.timeouts.clear();
        self.effect.states.clear();
        self.effect.outputs.clear();
    }

    /// Enters every part's first state.
    pub(crate) fn start(
        &mut self,
        plan: &Plan<'_>,
        timers: &mut impl Timers,
    ) -> Result<(), String> {
        self.rest();
        self.is_starting = true;
        for part in (0..self.parts.len()).map(PartId::new) {
            self.touched.push(part);
            if !plan.mutes(part) {
                match head_start(self.part(part)) {
                    Some(elapsed) => self.enter_before_start(part, &elapsed, timers)?,
                    None => self.enter(part, timers)?,
                }
                self.keep_amounts(part, timers)?;
            }
            if plan.matcher.follows(part) {
                let state = self.parts[part.index()].state();
                plan.matcher.moved(part, None, state.name(), &mut self.seen);
            }
        }
        Ok(())
    }

    /// Takes these rows, with these parts due. Both lists are in order. The network must be at [rest](Self::rest).
    ///
    /// `check_output` may fail the step after each part's output. It is given the part, the step's
    /// messages so far, and the place of the first that this part has sent.
    pub(crate) fn step(
        &mut self,
        plan: &Plan<'_>,
        rows: &[RowId],
        due: &[PartId],
        timers: &mut impl Timers,
        mut check_output: impl FnMut(PartId, &[PortValue], usize) -> Result<(), String>,
    ) -> Result<(), String> {
        debug_assert!(self.touched.is_empty() && self.effect.timeouts.is_empty());
        self.effect.timeouts.extend_from_slice(due);
        self.touched.extend_from_slice(due);
        due.iter().for_each(|part| self.is_due[part.index()] = true);
        for &id in rows {
            let (row, first) = (&plan.legend.rows[id.index()], self.seen.len());
            let is_measured = row.value.is_interval();
            let value =
                if is_measured { timers.measured(id, &row.value)? } else { row.value.clone() };
            self.deliver(plan, None, (row.port, value));
            self.seen[first..].iter_mut().for_each(|sighting| sighting.row = Some(id));
        }
        if plan.wiring.shares_memory {
            self.open_memory(timers)?;
        }
        for &part in due {
            let first = self.messages.port_values.len();
            self.open_amounts(part, timers)?;
            self.output(plan, part, timers)?;
            if timers.has_intervals() {
                for (_, value) in &mut self.messages.port_values[first..] {
                    *value = value.map_amounts(&mut |amount| timers.value(amount.clone()));
                }
            }
            check_output(part, &self.messages.port_values, first)?;
            for place in first..self.messages.port_values.len() {
                self.route(plan, Some(part), place);
            }
        }
        if let Some((part, cause)) = self.mismatch.take() {
            self.activate(part.unwrap_or(self.active));
            return Err(cause);
        }
        if self.touched.len() > due.len() {
            // The list is a few sorted runs, which a stable sort merges quickly.
            self.touched.sort();
        }
        for place in 0..self.touched.len() {
            let part = self.touched[place];
            let is_due = std::mem::take(&mut self.is_due[part.index()]);
            if !is_due {
                self.open_amounts(part, timers)?;
            }
            match self.transition(plan, part, is_due, timers)? {
                Timer::Restart => self.enter(part, timers)?,
                Timer::Keep if is_due => timers.hold(part),
                Timer::Keep => {}
            }
            self.keep_amounts(part, timers)?;
        }
        if plan.wiring.shares_memory {
            self.close_memory(timers)?;
        }
        if self.seen.is_empty() {
            return Ok(());
        }
        plan.matcher.settle(&mut self.seen, &self.messages.port_values, (self.active, timers))
    }

    /// Fills in the label's states, with `show` for each touched part.
    pub(crate) fn show_states(&mut self, mut show: impl FnMut(PartId, &P) -> ffdevs_trees::State) {
        for place in 0..self.touched.len() {
            let part = self.touched[place];
            self.activate(part);
            self.effect.states.push((part, show(part, &self.parts[part.index()])));
        }
        if self.holder == Holder::Idle {
            self.effect.states.retain(|(part, _)| *part != HOLDER);
        }
    }

    /// Runs a part's output function, and adds what it sends to the message buffer.
    #[inline(always)]
    pub(crate) fn output(
        &mut self,
        plan: &Plan<'_>,
        part: PartId,
        queries: &mut impl TimeQueries,
    ) -> Result<(), String> {
        self.activate(part);
        self.buffers.replay_nothing();
        let mut context = context(part, queries, &mut self.buffers);
        context.outbox =
            Some((&plan.wiring.ports(part).outputs, (&mut self.messages.port_values).into()));
        self.parts[part.index()].output(&mut context);
        context.fault.into_inner().map_or(Ok(()), Err)
    }

    /// A part that is about to be asked something, and is to blame if that fails.
    pub(crate) fn part(&mut self, part: PartId) -> &P {
        self.activate(part);
        &self.parts[part.index()]
    }

    /// Puts a message in its receivers' bags. They become touched.
    #[inline]
    pub(crate) fn deliver(&mut self, plan: &Plan<'_>, sender: Option<PartId>, sent: PortValue) {
        self.messages.port_values.push(sent);
        self.route(plan, sender, self.messages.port_values.len() - 1);
    }

    /// Puts the message at this place of the buffer in its receivers' bags, or among the model's
    /// outputs.
    #[inline(always)]
    fn route(&mut self, plan: &Plan<'_>, sender: Option<PartId>, place: usize) {
        let sent = &self.messages.port_values[place];
        let routes = plan.wiring.routes(sender, sent.0);
        if !plan.matcher.0.is_empty() {
            plan.matcher.message(sender, (sent, place), routes, &mut self.seen, &mut self.mismatch);
        }
        for route in routes {
            let Some(part) = route.part else {
                self.effect.outputs.push((route.port, self.messages.port_values[place].1.clone()));
                continue;
            };
            if self.messages.put(part, route.port, place) && !self.is_due[part.index()] {
                self.touched.push(part);
            }
        }
    }

    /// The part's transition, which empties its bag.
    #[inline(always)]
    pub(crate) fn transition(
        &mut self,
        plan: &Plan<'_>,
        part: PartId,
        is_due: bool,
        queries: &mut impl TimeQueries,
    ) -> Result<Timer, String> {
        self.activate(part);
        let model = &mut *self.parts[part.index()];
        let bag = self.messages.bag(part, &plan.wiring.ports(part).inputs);
        let kind = Confluent::of(model, is_due, !bag.entries.is_empty());
        let (buffers, seen) = (&mut self.buffers, &mut self.seen);
        let mut moving = Transition::new(&plan.matcher, part, model, (queries, buffers, seen));
        let timer = match kind {
            Confluent::Custom | Confluent::ByRules => moving.whole(kind, bag)?,
            _ => moving.halves(kind, bag)?,
        };
        self.messages.empty(part);
        self.messages.plain.finish()?;
        Ok(timer)
    }
}

/// Runs model code, and makes a panic an error.
pub(crate) fn caught<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        Err(format!("panicked: {}", text.unwrap_or("with no message")))
    })
}
