//! The halves of one part's transition: its timeout, and its bag.

use ffdevs_trees::internal::PartId;

use crate::model::{
    Atomic, Bag, Confluent, Context, Delay, EventMatcher, Function, Sighting, TimeQueries, Timer,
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
    fn timeout(&mut self, is_first: bool) -> Result<(), String> {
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
    fn bag(&mut self, bag: Bag<'_>) -> Result<Timer, String> {
        self.buffers.replay_nothing();
        self.half(Function::Input, |model, context| model.external(bag, context))
    }

    /// Both halves in the order of one of the four kinds, or just one of them.
    #[inline(always)]
    pub(crate) fn halves(&mut self, kind: Confluent, bag: Bag<'_>) -> Result<Timer, String> {
        if matches!(kind, Confluent::InternalOnly | Confluent::InternalFirst) {
            self.timeout(true)?;
        }
        if kind != Confluent::InternalOnly {
            let after_bag = self.bag(bag)?;
            match kind {
                Confluent::ExternalOnly => return Ok(after_bag),
                Confluent::ExternalFirst => self.timeout(false)?,
                _ => {}
            }
        }
        Ok(Timer::Restart)
    }

    /// A confluent transition that is a function of its own. Real time charges it for both halves.
    /// It takes `self` by value, so that the usual transition can keep its fields in registers.
    #[inline(never)]
    pub(crate) fn whole(mut self, kind: Confluent, bag: Bag<'_>) -> Result<Timer, String> {
        // The answers about intervals are not given again: a message's may look like the state's.
        self.buffers.replay_nothing();
        self.buffers.choices.replay((kind == Confluent::Custom).then_some(self.part));
        let mut instead = None;
        self.call(|model, context| {
            match kind {
                Confluent::Custom => model.confluent_transition(bag, context),
                _ => instead = model.confluent_rules(bag, context),
            }
            if instead.is_some() { Timer::Keep } else { Timer::Restart }
        })?;
        let (timer, unpaid): (_, &[_]) = match instead {
            None => (Timer::Restart, &[Function::Internal, Function::Input]),
            Some(kind @ Confluent::InternalOnly) => (self.halves(kind, bag)?, &[Function::Input]),
            Some(kind @ Confluent::ExternalOnly) => {
                (self.halves(kind, bag)?, &[Function::Internal])
            }
            Some(kind) => (self.halves(kind, bag)?, &[]),
        };
        unpaid.iter().for_each(|&function| self.queries.returned(function));
        Ok(timer)
    }

    #[inline(always)]
    fn half(
        &mut self,
        function: Function,
        call: impl FnOnce(&mut P, &mut Context<'_>) -> Timer,
    ) -> Result<Timer, String> {
        let timer = self.call(call)?;
        self.queries.returned(function);
        Ok(timer)
    }

    /// Runs one function of the model, and notes the states that it has entered.
    #[inline(always)]
    fn call(
        &mut self,
        call: impl FnOnce(&mut P, &mut Context<'_>) -> Timer,
    ) -> Result<Timer, String> {
        let mut context = context(self.part, self.queries, self.buffers);
        context.restarted = self.has_restarted;
        let timer = call(self.model, &mut context);
        context.fault.into_inner().map_or(Ok(()), Err)?;
        self.has_restarted |= timer == Timer::Restart;
        if let Some(names) = &mut self.buffers.entered {
            self.matcher.passed(self.part, names, (self.model.state().name(), timer), self.seen);
        }
        Ok(timer)
    }
}
