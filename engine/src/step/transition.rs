//! The halves of one part's transition: its timeout, and its bag.

use ffdevs_trees::internal::PartId;

use crate::model::{
    Atomic, Bag, Context, Delay, EventMatcher, Function, Sighting, TimeQueries, Timer,
    TransitionBuffers, context,
};

pub(crate) struct Transition<'a, P: ?Sized, O> {
    matcher: &'a EventMatcher,
    part: PartId,
    model: &'a mut P,
    queries: &'a mut O,
    buffers: &'a mut TransitionBuffers,
    seen: &'a mut Vec<Sighting>,
    has_restarted: bool,
}

impl<'a, P: ?Sized + Atomic, O: TimeQueries> Transition<'a, P, O> {
    #[inline(always)]
    pub(crate) fn new(
        matcher: &'a EventMatcher,
        part: PartId,
        model: &'a mut P,
        (queries, buffers, seen): (&'a mut O, &'a mut TransitionBuffers, &'a mut Vec<Sighting>),
    ) -> Self {
        if !matcher.0.is_empty() {
            buffers.entered = matcher.follows(part).then(|| vec![model.state().name().to_owned()]);
        }
        Self { matcher, part, model, queries, buffers, seen, has_restarted: false }
    }

    /// The internal transition, as the first half or after the bag.
    #[inline(always)]
    pub(crate) fn timeout(&mut self, is_first: bool) -> Result<(), String> {
        // Only whether the state has a timeout matters here, not what its length would be.
        if !is_first && self.model.time_advance() == Delay::PASSIVE {
            self.queries.returned(Function::Internal);
            return Ok(());
        }
        self.buffers.choices.replay((!self.has_restarted).then_some(self.part));
        // After a bag, the same intervals may stand for other numbers.
        self.buffers.splits.replay(is_first.then_some(self.part));
        let internal = |model: &mut P, context: &mut Context<'_>| {
            model.internal(context);
            Timer::Restart
        };
        self.half(Function::Internal, internal).map(drop)
    }

    #[inline(always)]
    pub(crate) fn bag(&mut self, bag: Bag<'_>) -> Result<Timer, String> {
        self.buffers.replay_nothing();
        self.half(Function::Input, |model, context| model.external(bag, context))
    }

    #[inline(always)]
    fn half(
        &mut self,
        function: Function,
        call: impl FnOnce(&mut P, &mut Context<'_>) -> Timer,
    ) -> Result<Timer, String> {
        let mut context = context(self.part, self.queries, self.buffers);
        context.restarted = self.has_restarted;
        let timer = call(self.model, &mut context);
        context.fault.into_inner().map_or(Ok(()), Err)?;
        self.queries.returned(function);
        self.has_restarted |= timer == Timer::Restart;
        if let Some(names) = &mut self.buffers.entered {
            self.matcher.passed(self.part, names, (self.model.state().name(), timer), self.seen);
        }
        Ok(timer)
    }
}
