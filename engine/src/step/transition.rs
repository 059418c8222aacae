//! The halves of one part's transition: its timeout, and its bag.

use ffdevs_trees::internal::PartId;

use crate::model::{Atomic, Bag, Context, Delay, Function, Jotter, Oracle, Spy, Timer, context};

pub(crate) struct Transition<'a, P: ?Sized, O> {
    spy: &'a Spy,
    part: PartId,
    model: &'a mut P,
    oracle: &'a mut O,
    jotter: &'a mut Jotter,
    seen: &'a mut Vec<usize>,
    has_restarted: bool,
}

impl<'a, P: ?Sized + Atomic, O: Oracle> Transition<'a, P, O> {
    #[inline(always)]
    pub(crate) fn new(
        spy: &'a Spy,
        part: PartId,
        model: &'a mut P,
        (oracle, jotter, seen): (&'a mut O, &'a mut Jotter, &'a mut Vec<usize>),
    ) -> Self {
        if !spy.0.is_empty() {
            jotter.entered = spy.follows(part).then(|| vec![model.state().name().to_owned()]);
        }
        Self { spy, part, model, oracle, jotter, seen, has_restarted: false }
    }

    /// The internal transition, as the first half or after the bag.
    #[inline(always)]
    pub(crate) fn timeout(&mut self, is_first: bool) -> Result<(), String> {
        // Only whether the state has a timeout matters here, not what its length would be.
        if !is_first && self.model.time_advance() == Delay::PASSIVE {
            self.oracle.returned(Function::Internal);
            return Ok(());
        }
        let (jotter, part) = (&mut *self.jotter, self.part);
        jotter.replayed =
            (!self.has_restarted).then(|| jotter.choices.partition_point(|it| it.0 < part));
        // After a bag, the same intervals may stand for other numbers.
        jotter.splits.replay(is_first.then_some(part));
        let internal = |model: &mut P, context: &mut Context<'_>| {
            model.internal(context);
            Timer::Restart
        };
        self.half(Function::Internal, internal).map(drop)
    }

    #[inline(always)]
    pub(crate) fn bag(&mut self, bag: Bag<'_>) -> Result<Timer, String> {
        self.jotter.replay_nothing();
        self.half(Function::Input, |model, context| model.external(bag, context))
    }

    #[inline(always)]
    fn half(
        &mut self,
        function: Function,
        call: impl FnOnce(&mut P, &mut Context<'_>) -> Timer,
    ) -> Result<Timer, String> {
        let mut context = context(self.part, self.oracle, self.jotter);
        context.restarted = self.has_restarted;
        let timer = call(self.model, &mut context);
        context.fault.into_inner().map_or(Ok(()), Err)?;
        self.oracle.returned(function);
        self.has_restarted |= timer == Timer::Restart;
        if let Some(names) = &mut self.jotter.entered {
            self.spy.passed(self.part, names, (self.model.state().name(), timer), self.seen);
        }
        Ok(timer)
    }
}
