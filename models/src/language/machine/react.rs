//! What a part does with a bag: its reactions, and its rules for a message that comes just as its
//! timer is due.

use ffdevs_engine::internal::ContextInternals;
use ffdevs_engine::{Bag, Context, Message, Timer};

use super::{Machine, Trigger};
use crate::language::program::{Branch, Fault};

/// What the messages of a bag have done so far.
struct Progress {
    timer: Timer,
    /// The last state that the engine was told of.
    passed: Option<usize>,
}

impl Progress {
    const NONE: Self = Self { timer: Timer::Keep, passed: None };
}

impl Machine {
    pub(super) fn react(&mut self, bag: Bag<'_>, context: &Context<'_>) -> Result<Timer, Fault> {
        let mut progress = Progress::NONE;
        for message in bag.iter() {
            self.take::<false>(message, &mut progress, context)?;
        }
        Ok(self.finish(progress, context))
    }

    /// Uses a `confluent on` rule for the first message that has one, and then reacts to all the
    /// other messages. With `false` no message has one, and nothing has changed.
    pub(super) fn react_at_timeout(
        &mut self,
        bag: Bag<'_>,
        context: &Context<'_>,
    ) -> Result<bool, Fault> {
        let mut progress = Progress::NONE;
        for (taken, message) in bag.iter().enumerate() {
            self.take::<true>(message, &mut progress, context)?;
            if progress.timer == Timer::Restart {
                for (_, other) in bag.iter().enumerate().filter(|(place, _)| *place != taken) {
                    self.take::<false>(other, &mut progress, context)?;
                }
                break;
            }
        }
        Ok(self.finish(progress, context) == Timer::Restart)
    }

    /// Handles one message, by the state's `confluent on` rules or else by its reactions.
    #[inline(always)]
    fn take<const IS_CONFLUENT: bool>(
        &mut self,
        message: Message<'_>,
        Progress { timer, passed }: &mut Progress,
        context: &Context<'_>,
    ) -> Result<(), Fault> {
        let Self { instance, state, variables, outbox, narrowed } = self;
        let branch = Branch::new(context, narrowed);
        let elapsed = (*timer == Timer::Keep).then(|| context.elapsed());
        let trigger =
            Trigger { message: Some(message.exact_value()), elapsed, branch: Some(&branch) };
        let current = &instance.program.states[*state];
        let reactions = match IS_CONFLUENT {
            true => current.confluent.iter().chain(&[][..]),
            false => current.reactions.iter().chain(&instance.program.shared[..]),
        };
        let choices = reactions.filter(|it| it.port == message.place()).map(|it| &it.choice);
        let rule = instance.select(choices, variables, trigger, context)?;
        if IS_CONFLUENT && rule.is_none() {
            // What the guards have narrowed is dropped: a timeout that follows must see the
            // intervals that its output saw.
            return Ok(());
        }
        rule.inspect(|_| context.react(message));
        let actions = rule.map_or(&[][..], |rule| &rule.actions);
        instance.act(actions, variables, trigger, |port, value| outbox.push((port, value)))?;
        if let Some(target) = rule.and_then(|rule| rule.target) {
            // The engine sees only the state after the whole bag, which may be the zero-time
            // state that sends. So tell it of each state that the bag passes through.
            if *timer == Timer::Restart {
                context.enter(&current.name);
                *passed = Some(*state);
            }
            (*state, *timer) = (target, Timer::Restart);
        }
        branch.finish(narrowed);
        Ok(())
    }

    #[inline(always)]
    fn finish(&self, progress: Progress, context: &Context<'_>) -> Timer {
        // If the bag ends by re-entering the state that the engine was last told of, the engine
        // sees no change. So tell it of that entry too.
        if progress.passed == Some(self.state) {
            context.enter(&self.instance.program.states[self.state].name);
        }
        progress.timer
    }
}
