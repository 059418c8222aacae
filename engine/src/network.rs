//! The one Parallel DEVS step: outputs, routing, and a transition for each part that is touched.
//!
//! It is told which rows and timers are due, and knows nothing else about time.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use ffdevs_trees::record::{Effect, Legend, PartId, RowId};
use ffdevs_trees::{Failure, Value};

use crate::atomic::Window;
use crate::context::{Letter, Stopwatch};
use crate::model::Route;
use crate::plan::Plan;
use crate::{Atomic, Bag, Confluent, Context, Delay, Timer};

/// Whoever keeps the parts' timers.
pub(crate) trait Timers: Stopwatch {
    /// The part enters a state now.
    fn restart(&mut self, part: PartId, window: Option<Window>, reads_elapsed: bool);

    /// The part was due and has kept its timer, so it is due now.
    fn hold(&mut self, part: PartId);
}

/// The atomic parts, and the messages between them.
pub(crate) struct Network<P: ?Sized> {
    pub(crate) parts: Vec<Box<P>>,
    /// The parts that the last step changed, or may have, in order.
    pub(crate) touched: Vec<PartId>,
    /// The label of the last step. Its states are left for the caller to fill in.
    pub(crate) effect: Effect,
    bags: Vec<Vec<Letter>>,
    outbox: Vec<Letter>,
    /// The part whose code runs, and so the one to blame.
    active: PartId,
}

impl<P: ?Sized + Atomic> Network<P> {
    pub(crate) fn new(parts: Vec<Box<P>>) -> Self {
        let bags = vec![Vec::new(); parts.len()];
        Self {
            parts,
            touched: Vec::new(),
            effect: Effect::default(),
            bags,
            outbox: Vec::new(),
            active: PartId::new(0),
        }
    }

    /// Runs model code. An error or a panic becomes a failure that names its part, and leaves
    /// only the timeouts in the label.
    pub(crate) fn guarded(
        &mut self,
        legend: &Legend,
        work: impl FnOnce(&mut Self) -> Result<(), String>,
    ) -> Result<(), Failure> {
        let outcome = catch_unwind(AssertUnwindSafe(|| work(self))).unwrap_or_else(|panic| {
            let text = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref().copied());
            Err(format!("panicked: {}", text.unwrap_or("with no message")))
        });
        outcome.map_err(|cause| {
            self.effect.states.clear();
            self.effect.outputs.clear();
            self.outbox.clear();
            self.touched.iter().for_each(|part| self.bags[part.index()].clear());
            Failure::new(vec![legend.parts[self.active.index()].clone()], cause)
        })
    }

    /// Empties the label, so that it stands for no step.
    pub(crate) fn rest(&mut self) {
        self.touched.clear();
        self.effect.timeouts.clear();
        self.effect.states.clear();
        self.effect.outputs.clear();
    }

    /// Enters every part's first state.
    pub(crate) fn start(&mut self, timers: &mut impl Timers) -> Result<(), String> {
        self.rest();
        self.touched.extend((0..self.parts.len()).map(PartId::new));
        (0..self.parts.len()).try_for_each(|part| self.enter(PartId::new(part), timers))
    }

    /// Takes these rows, with these parts due. Both lists are in order.
    pub(crate) fn step(
        &mut self,
        plan: &Plan<'_>,
        rows: &[RowId],
        due: &[PartId],
        timers: &mut impl Timers,
    ) -> Result<(), String> {
        self.rest();
        self.effect.timeouts.extend_from_slice(due);
        self.touched.extend_from_slice(due);
        for row in rows {
            let row = &plan.legend.rows[row.index()];
            self.deliver(plan.wiring.routes(None, row.port), &row.value);
        }
        for &part in due {
            self.send(plan, part, timers)?;
        }
        if self.touched.len() > due.len() {
            // The list is a few sorted runs, which a stable sort merges quickly.
            self.touched.sort();
            self.touched.dedup();
        }
        let mut due = due.iter().peekable();
        for place in 0..self.touched.len() {
            let part = self.touched[place];
            let is_due = due.next_if_eq(&&part).is_some();
            match self.transition(plan, part, is_due, timers)? {
                Timer::Restart => self.enter(part, timers)?,
                Timer::Keep if is_due => timers.hold(part),
                Timer::Keep => {}
            }
        }
        Ok(())
    }

    /// Fills in the label's states, with `show` for each touched part.
    pub(crate) fn show_states(&mut self, mut show: impl FnMut(PartId, &P) -> ffdevs_trees::State) {
        for &part in &self.touched {
            self.active = part;
            self.effect.states.push((part, show(part, &self.parts[part.index()])));
        }
    }

    fn send(
        &mut self,
        plan: &Plan<'_>,
        part: PartId,
        timers: &mut impl Timers,
    ) -> Result<(), String> {
        self.active = part;
        let mut outbox = std::mem::take(&mut self.outbox);
        let mut context = context(part, timers);
        context.outbox = Some((&plan.wiring.ports(part).outputs, &mut outbox));
        self.parts[part.index()].output(&mut context);
        context.fault.into_inner().map_or(Ok(()), Err)?;
        for (port, value) in outbox.drain(..) {
            self.deliver(plan.wiring.routes(Some(part), port), &value);
        }
        self.outbox = outbox;
        Ok(())
    }

    #[inline]
    fn deliver(&mut self, routes: &[Route], value: &Value) {
        for route in routes {
            let bag =
                route.part.map_or(&mut self.effect.outputs, |part| &mut self.bags[part.index()]);
            if bag.is_empty() {
                self.touched.extend(route.part);
            }
            bag.push((route.port, value.clone()));
        }
    }

    fn transition(
        &mut self,
        plan: &Plan<'_>,
        part: PartId,
        is_due: bool,
        timers: &mut impl Timers,
    ) -> Result<Timer, String> {
        self.active = part;
        let (model, letters) = (&mut self.parts[part.index()], &mut self.bags[part.index()]);
        let bag = Bag { names: &plan.wiring.ports(part).inputs, letters };
        let context = &mut context(part, timers);
        let mut timer = Timer::Restart;
        let kind = match (is_due, letters.is_empty()) {
            (false, _) => Confluent::ExternalOnly,
            (true, true) => Confluent::InternalOnly,
            (true, false) => model.confluent(),
        };
        match kind {
            Confluent::InternalOnly => model.internal(context),
            Confluent::ExternalOnly => timer = model.external(bag, context),
            Confluent::InternalFirst => {
                model.internal(context);
                context.restarted = true;
                if context.fault.get_mut().is_none() {
                    model.external(bag, context);
                }
            }
            Confluent::ExternalFirst => {
                context.restarted = model.external(bag, context) == Timer::Restart;
                // Only whether the state has a timeout matters here, not what its length would be.
                if context.fault.get_mut().is_none() && model.time_advance() != Delay::PASSIVE {
                    model.internal(context);
                }
            }
        }
        letters.clear();
        context.fault.take().map_or(Ok(timer), Err)
    }

    fn enter(&mut self, part: PartId, timers: &mut impl Timers) -> Result<(), String> {
        self.active = part;
        let model = &self.parts[part.index()];
        timers.restart(part, model.time_advance().0?, model.reads_elapsed());
        Ok(())
    }
}

fn context(part: PartId, stopwatch: &mut dyn Stopwatch) -> Context<'_> {
    Context {
        part,
        outbox: None,
        restarted: false,
        stopwatch: RefCell::new(stopwatch),
        fault: RefCell::new(None),
    }
}
