//! A part enters a state: its delay is asked for, and its timer restarts.

use ffdevs_trees::Value;
use ffdevs_trees::internal::PartId;

use super::initial;
use super::network::Network;
use super::timers::Timers;
use crate::model::{Atomic, Unusual, Window, context};

impl<P: ?Sized + Atomic> Network<P> {
    /// Restarts a part's timer for the state that it is now in.
    #[inline(always)]
    pub(super) fn enter(&mut self, part: PartId, timers: &mut impl Timers) -> Result<(), String> {
        self.activate(part);
        let model = &self.parts[part.index()];
        self.weigh_doubts(model, timers)?;
        match model.time_advance().0 {
            Ok(window) => timers.restart(part, window, model.reads_elapsed()),
            Err(unusual) => self.enter_unusual(part, *unusual, timers)?,
        }
        Ok(())
    }

    /// A doubt is a failure that intervals leave open, so it gets a branch of its own. The start
    /// cannot branch, so there a doubt fails all runs.
    #[inline(always)]
    fn weigh_doubts(&self, model: &P, timers: &mut impl Timers) -> Result<(), String> {
        if !timers.has_intervals() {
            return Ok(());
        }
        let is_so = |_: &String| self.is_starting || timers.split() == Some(true);
        model.doubts().into_iter().find(is_so).map_or(Ok(()), Err)
    }

    #[inline(never)]
    fn enter_unusual(
        &mut self,
        part: PartId,
        unusual: Unusual,
        timers: &mut impl Timers,
    ) -> Result<(), String> {
        let delay = self.undeferred(part, Err(unusual), timers)?;
        restart(timers, part, delay, self.parts[part.index()].reads_elapsed())
    }

    /// Starts the timer of a part that has been in its first state for this long already.
    #[cold]
    pub(super) fn enter_before_start(
        &mut self,
        part: PartId,
        elapsed: &Value,
        timers: &mut impl Timers,
    ) -> Result<(), String> {
        let model = &self.parts[part.index()];
        self.weigh_doubts(model, timers)?;
        if timers.has_intervals() && model.can_be_overdue() {
            return Err(initial::overdue(elapsed));
        }
        let delay = self.undeferred(part, model.time_advance().0.map_err(|it| *it), timers)?;
        let remaining = initial::remaining(delay, elapsed, timers)?;
        // An explanation would take the time of a restart that reads `elapsed` for that of the entry.
        restart(timers, part, remaining.0.map_err(|it| *it), false)?;
        if self.parts[part.index()].reads_elapsed() {
            timers.backdate(part, elapsed)?;
        }
        Ok(())
    }

    /// The same delay or, if the part has deferred it, the one that it now gives.
    fn undeferred(
        &mut self,
        part: PartId,
        delay: AnyDelay,
        timers: &mut impl Timers,
    ) -> Result<AnyDelay, String> {
        let Err(Unusual::Deferred) = delay else { return Ok(delay) };
        self.buffers.replay_nothing();
        let mut context = context(part, timers, &mut self.buffers);
        context.restarted = true;
        let delay = self.parts[part.index()].deferred_delay(&context);
        context.fault.into_inner().map_or(Ok(delay.0.map_err(|it| *it)), Err)
    }
}

/// What a [`Delay`](crate::Delay) holds, out of its box.
type AnyDelay = Result<Option<Window>, Unusual>;

fn restart(
    timers: &mut impl Timers,
    part: PartId,
    delay: AnyDelay,
    reads_elapsed: bool,
) -> Result<(), String> {
    match delay {
        Ok(window) => timers.restart(part, window, reads_elapsed),
        Err(Unusual::Computed(delay)) => timers.restart_computed(part, &delay, reads_elapsed)?,
        Err(failed) => return Err(Box::new(failed).into()),
    }
    Ok(())
}
