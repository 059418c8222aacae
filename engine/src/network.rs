//! The one Parallel DEVS step: outputs, routing, and a transition for each part that is touched.
//!
//! It is told which rows and timers are due, and knows nothing else about time.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU32, Ordering};

use ffdevs_trees::record::{Effect, Legend, PartId, RowId};
use ffdevs_trees::{Failure, Value};

use crate::atomic::Window;
use crate::context::{Jotter, Letter, Oracle};

use crate::plan::Plan;
use crate::property::Deed;
use crate::real_time::Function;
use crate::{Atomic, Bag, Confluent, Context, Delay, Timer};

/// Whoever keeps the parts' timers.
pub(crate) trait Timers: Oracle {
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
    /// The spy's events that it did, in order.
    pub(crate) seen: Vec<usize>,
    /// Its first message that the spy could not judge.
    misfit: Option<crate::spy::Misfit>,
    /// Whether it was the start.
    pub(crate) is_starting: bool,
    /// Whether two parts are in the same state, where the back end can tell.
    pub(crate) are_equal: Option<fn(&P, &P) -> bool>,
    /// What the last twin to send in this step has sent.
    twin_sent: (PartId, Vec<Letter>),
    jotter: Jotter,
    pub(crate) bags: Vec<Vec<Letter>>,
    outbox: Vec<Letter>,
    /// The part whose code runs, and so the one to blame.
    active: PartId,
    /// Where to write that down too, so that it outlives the process.
    pub(crate) beacon: Option<&'static AtomicU32>,
}

impl<P: ?Sized + Atomic> Network<P> {
    pub(crate) fn new(parts: Vec<Box<P>>) -> Self {
        let bags = vec![Vec::new(); parts.len()];
        Self {
            parts,
            touched: Vec::new(),
            effect: Effect::default(),
            seen: Vec::new(),
            misfit: None,
            is_starting: false,
            are_equal: None,
            twin_sent: (PartId::new(0), Vec::new()),
            jotter: Jotter::default(),
            bags,
            outbox: Vec::new(),
            active: PartId::new(0),
            beacon: None,
        }
    }

    /// This part's code is about to run.
    #[inline]
    pub(crate) fn activate(&mut self, part: PartId) {
        self.active = part;
        if let Some(beacon) = self.beacon {
            beacon.store(part.index() as u32, Ordering::Relaxed);
        }
    }

    /// Runs model code. An error or a panic becomes a failure that names its part, and leaves
    /// only the timeouts in the label.
    pub(crate) fn guarded(
        &mut self,
        legend: &Legend,
        work: impl FnOnce(&mut Self) -> Result<(), String>,
    ) -> Result<(), Failure> {
        caught(|| work(self)).map_err(|cause| {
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
        self.seen.clear();
        self.misfit = None;
        self.is_starting = false;
        self.jotter.choices.clear();
        self.jotter.splits.clear();
        self.twin_sent.1.clear();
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
                self.enter(part, timers)?;
            }
            if plan.spy.follows(part) {
                plan.spy.moved(part, None, self.parts[part.index()].state().name(), &mut self.seen);
            }
        }
        Ok(())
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
            self.deliver(plan, None, row.port, &row.value);
        }
        for &part in due {
            self.send(plan, part, timers)?;
        }
        if let Some((part, cause)) = self.misfit.take() {
            self.activate(part.unwrap_or(self.active));
            return Err(cause);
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
        crate::spy::settle(&mut self.seen, || timers.split());
        Ok(())
    }

    /// Fills in the label's states, with `show` for each touched part.
    pub(crate) fn show_states(&mut self, mut show: impl FnMut(PartId, &P) -> ffdevs_trees::State) {
        for place in 0..self.touched.len() {
            let part = self.touched[place];
            self.activate(part);
            self.effect.states.push((part, show(part, &self.parts[part.index()])));
        }
    }

    fn send(
        &mut self,
        plan: &Plan<'_>,
        part: PartId,
        timers: &mut impl Timers,
    ) -> Result<(), String> {
        let mut outbox = std::mem::take(&mut self.outbox);
        self.output(plan, part, timers, &mut outbox)?;
        if !plan.twins.is_empty() && !outbox.is_empty() {
            let (last, sent) = &mut self.twin_sent;
            if !sent.is_empty() && plan.family(part).contains(&last.index()) && *sent != outbox {
                return Err("twins send different things at once".to_owned());
            }
            *last = part;
            sent.clone_from(&outbox);
        }
        for (port, value) in outbox.drain(..) {
            self.deliver(plan, Some(part), port, &value);
        }
        self.outbox = outbox;
        Ok(())
    }

    /// Adds what a part sends to `outbox`.
    #[inline]
    pub(crate) fn output(
        &mut self,
        plan: &Plan<'_>,
        part: PartId,
        oracle: &mut impl Oracle,
        outbox: &mut Vec<Letter>,
    ) -> Result<(), String> {
        self.activate(part);
        self.jotter.replayed = None;
        self.jotter.splits.replay(None);
        let mut context = context(part, oracle, &mut self.jotter);
        context.outbox = Some((&plan.wiring.ports(part).outputs, outbox));
        self.parts[part.index()].output(&mut context);
        context.fault.into_inner().map_or(Ok(()), Err)
    }

    /// A part that is about to be asked something, and is to blame if that fails.
    pub(crate) fn part(&mut self, part: PartId) -> &P {
        self.activate(part);
        &self.parts[part.index()]
    }

    /// Puts a message in its receivers' bags. Those that were empty become touched.
    #[inline]
    pub(crate) fn deliver(
        &mut self,
        plan: &Plan<'_>,
        sender: Option<PartId>,
        port: u32,
        value: &Value,
    ) {
        // The model's own ports face outward: it gets at its inputs, and sends from its outputs.
        let deeds = |part: Option<PartId>| {
            if part.is_some() { [Deed::Sent, Deed::Got] } else { [Deed::Got, Deed::Sent] }
        };
        let (seen, misfit) = (&mut self.seen, &mut self.misfit);
        plan.spy.message(sender, deeds(sender)[0], port, value, seen, misfit);
        for route in plan.wiring.routes(sender, port) {
            plan.spy.message(route.part, deeds(route.part)[1], route.port, value, seen, misfit);
            let bag =
                route.part.map_or(&mut self.effect.outputs, |part| &mut self.bags[part.index()]);
            if bag.is_empty() {
                self.touched.extend(route.part);
            }
            bag.push((route.port, value.clone()));
        }
    }

    /// The part's transition, which empties its bag.
    pub(crate) fn transition(
        &mut self,
        plan: &Plan<'_>,
        part: PartId,
        is_due: bool,
        timers: &mut impl Oracle,
    ) -> Result<Timer, String> {
        self.activate(part);
        let (model, letters) = (&mut self.parts[part.index()], &mut self.bags[part.index()]);
        let bag = Bag { names: &plan.wiring.ports(part).inputs, letters };
        // The name of the state, as far as the spy has been told.
        let mut name = plan.spy.follows(part).then(|| model.state().name().to_owned());
        self.jotter.entered = name.as_ref().map(|_| Vec::new());
        self.jotter.replayed = None;
        self.jotter.splits.replay(None);
        let context = &mut context(part, timers, &mut self.jotter);
        let kind = match (is_due, letters.is_empty()) {
            (false, _) => Confluent::ExternalOnly,
            (true, true) => Confluent::InternalOnly,
            (true, false) => model.confluent(),
        };
        let halves: &[Half] = match kind {
            Confluent::InternalOnly => &[Half::Timeout],
            Confluent::ExternalOnly => &[Half::Bag],
            Confluent::InternalFirst => &[Half::Timeout, Half::Bag],
            Confluent::ExternalFirst => &[Half::Bag, Half::Timeout],
        };
        for (place, half) in halves.iter().enumerate() {
            let timer = match half {
                Half::Bag => model.external(bag, context),
                // Only whether the state has a timeout matters here, not what its length would be.
                Half::Timeout if place > 0 && model.time_advance() == Delay::PASSIVE => Timer::Keep,
                Half::Timeout => {
                    let jotter = context.jotter.get_mut();
                    jotter.replayed = (!context.restarted)
                        .then(|| jotter.choices.partition_point(|choice| choice.0 < part));
                    // After a bag, the same intervals may stand for other numbers.
                    jotter.splits.replay((place == 0).then_some(part));
                    model.internal(context);
                    context.jotter.get_mut().splits.replay(None);
                    context.jotter.get_mut().replayed = None;
                    Timer::Restart
                }
            };
            context.fault.get_mut().take().map_or(Ok(()), Err)?;
            context.oracle.get_mut().returned(match half {
                Half::Bag => Function::Input,
                Half::Timeout => Function::Internal,
            });
            context.restarted |= timer == Timer::Restart;
            if let Some((name, entered)) =
                name.as_mut().zip(context.jotter.get_mut().entered.as_mut())
            {
                let state = model.state();
                if entered.last().map_or(timer == Timer::Restart || name != state.name(), |last| {
                    last != state.name()
                }) {
                    entered.push(state.name().to_owned());
                }
                for next in entered.drain(..) {
                    plan.spy.moved(part, Some(name), &next, &mut self.seen);
                    *name = next;
                }
            }
        }
        let timer =
            if context.restarted || halves.len() > 1 { Timer::Restart } else { Timer::Keep };
        letters.clear();
        Ok(timer)
    }

    fn enter(&mut self, part: PartId, timers: &mut impl Timers) -> Result<(), String> {
        self.activate(part);
        let model = &self.parts[part.index()];
        if timers.encloses() {
            // The start cannot branch, so there a doubt ends all runs.
            let is_so = |_: &String| self.is_starting || timers.split() == Some(true);
            model.doubts().into_iter().find(is_so).map_or(Ok(()), Err)?;
        }
        timers.restart(part, model.time_advance().0?, model.reads_elapsed());
        Ok(())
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

/// A transition is one of these, or both.
enum Half {
    Timeout,
    Bag,
}

#[inline]
pub(crate) fn context<'a>(
    part: PartId,
    oracle: &'a mut dyn Oracle,
    jotter: &'a mut Jotter,
) -> Context<'a> {
    let (oracle, jotter) = (RefCell::new(oracle), RefCell::new(jotter));
    Context { part, outbox: None, restarted: false, oracle, jotter, fault: RefCell::new(None) }
}
