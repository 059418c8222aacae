//! What a transition is given: its messages, and a context to send, to fail and to ask the time.

use std::borrow::Cow;
use std::cell::RefCell;
use std::cmp::Ordering;
use std::hash::BuildHasher;

use easy_ext::ext;
use ffdevs_intervals::Duration;
use ffdevs_intervals::internal::Range;
use ffdevs_trees::internal::{Measurement, PartId};
use ffdevs_trees::{Amount, Value};
use foldhash::fast::FixedState;

use super::amounts::{NO_AMOUNTS, PlainValues};
use super::costs::Function;
use super::intervals::{ELAPSED_AS_NUMBER, OPEN};

/// A message at a port, which is given by its place among its owner's inputs or outputs.
pub(crate) type PortValue = (u32, Value);

pub(crate) const FORGOTTEN: &str =
    "`elapsed` was compared, but `reads_elapsed` said that it would not be";

pub(crate) const UNCERTAIN: &str = "an amount is uncertain, and only a search can follow that";

/// Answers what a transition asks about time and choices: by a zone in a search, or by numbers in a
/// single run.
pub(crate) trait TimeQueries {
    /// Whether the time since the part's timer restarted is below `limit` (if `strict`) or at
    /// most `limit`. `None` if that has been forgotten.
    fn within(&mut self, part: PartId, limit: Duration, strict: bool) -> Option<bool>;

    /// One of the numbers below `among`, which is at least 2.
    fn choose(&mut self, part: PartId, among: usize) -> usize;

    /// One half of a transition has just returned. The wall clock times each.
    fn returned(&mut self, _function: Function) {}

    /// The least and the greatest time since the part's timer restarted, cut to whole nanoseconds.
    fn elapsed(&mut self, _part: PartId) -> Result<(Duration, Duration), &'static str> {
        Err(ELAPSED_AS_NUMBER)
    }

    /// The time since the part's timer restarted or, with no part, since time 0.
    fn clock(&mut self, _part: Option<PartId>) -> Result<Amount, &'static str> {
        Err(NO_AMOUNTS)
    }

    /// An amount that can be any value of a measurement, whatever all others are.
    fn unknown(&mut self, _measurement: &Measurement) -> Result<Amount, &'static str> {
        Err(UNCERTAIN)
    }

    /// Whether an amount that is no constant is below 0 or, unless `strict`, is 0.
    fn weigh(
        &mut self,
        _part: PartId,
        _amount: &Amount,
        _strict: bool,
    ) -> Result<bool, &'static str> {
        Err(UNCERTAIN)
    }

    /// The values of an amount that is no constant.
    fn range(&mut self, _amount: &Amount) -> Result<Range, &'static str> {
        Err(UNCERTAIN)
    }

    /// An amount as the method computes with it, and as a part receives it.
    fn value(&mut self, amount: Amount) -> Value {
        amount.into()
    }

    /// If values can be intervals, an answer to a question that they leave open. Each answer gets a
    /// branch.
    fn split(&mut self) -> Option<bool> {
        None
    }
}

/// What a step keeps from one call into a part to the next.
#[derive(Default)]
pub(crate) struct TransitionBuffers {
    /// The free choices of this step's outputs, each known by its number of alternatives.
    pub(crate) choices: Answers<usize>,
    /// The comparisons that intervals left open in those outputs, each known by a hash.
    pub(crate) splits: Answers<bool>,
    /// If the question names any of the part's states: the one that it was in, and those that the
    /// transition has said that it entered since.
    pub(crate) entered: Option<Vec<String>>,
    /// If anyone asks: each part and port at which a message has fired a rule.
    pub(crate) reactions: Option<Vec<(PartId, u32)>>,
}

impl TransitionBuffers {
    #[inline]
    pub(crate) fn replay_nothing(&mut self) {
        (self.choices.next, self.splits.next) = (None, None);
    }
}

/// The answers that the outputs of a step were given. A part's internal transition gets the same
/// answers to the same questions, so that it agrees with the output that precedes it.
#[derive(Default)]
pub(crate) struct Answers<T> {
    /// The part, the question and the answer, in order of part.
    pub(crate) given: Vec<(PartId, u64, T)>,
    /// The place of the next to be given again, while an internal transition runs.
    next: Option<usize>,
}

impl<T: Copy> Answers<T> {
    /// From here on, gives this part its output's answers again. With no part, stops doing so.
    #[inline]
    pub(crate) fn replay(&mut self, part: Option<PartId>) {
        self.next = part.map(|part| self.given.partition_point(|given| given.0 < part));
    }

    /// The next answer to be given again, if it was to this question.
    fn again(&mut self, part: PartId, question: u64) -> Option<T> {
        let next = self.next.as_mut()?;
        let &(.., answer) = self.given.get(*next).filter(|it| (it.0, it.1) == (part, question))?;
        *next += 1;
        Some(answer)
    }
}

type Outbox<'a> = (&'a [Cow<'static, str>], RefCell<&'a mut Vec<PortValue>>);

/// A transition's way to the outside.
pub struct Context<'a> {
    pub(crate) part: PartId,
    /// The output ports, and where messages go. Only [`Atomic::output`](crate::Atomic::output) has them.
    pub(crate) outbox: Option<Outbox<'a>>,
    /// The timer has restarted in this very step.
    pub(crate) restarted: bool,
    pub(crate) queries: RefCell<&'a mut dyn TimeQueries>,
    pub(crate) buffers: RefCell<&'a mut TransitionBuffers>,
    pub(crate) fault: RefCell<Option<String>>,
}

#[inline]
pub(crate) fn context<'a>(
    part: PartId,
    queries: &'a mut dyn TimeQueries,
    buffers: &'a mut TransitionBuffers,
) -> Context<'a> {
    let (queries, buffers) = (RefCell::new(queries), RefCell::new(buffers));
    Context { part, outbox: None, restarted: false, queries, buffers, fault: RefCell::new(None) }
}

impl Context<'_> {
    /// Sends a message from an output port, given by its name or its place.
    ///
    /// Only [`Atomic::output`](crate::Atomic::output) may send: elsewhere the branch fails.
    #[inline]
    pub fn send(&self, port: impl Port, value: impl Into<Value>) {
        let Some((names, port_values)) = &self.outbox else {
            return self.fail("only `output` may send");
        };
        match port.place(names) {
            Some(place) => port_values.borrow_mut().push((place as u32, value.into())),
            None => self.fail(format_args!("there is no output port {port:?}")),
        }
    }

    /// The time since the timer was last restarted. It can be compared with a [`Duration`]; for
    /// arithmetic there is [`elapsed_amount`](Self::elapsed_amount).
    pub fn elapsed(&self) -> Elapsed<'_> {
        Elapsed(self)
    }

    /// A free choice: a number below `among`. The explorer follows each in a branch of its own,
    /// and a single run without a witness gets 0.
    ///
    /// The answers given in [`Atomic::output`](crate::Atomic::output) are given again, in order, to
    /// the internal transition of that timeout, so that both follow one rule.
    pub fn choose(&self, among: usize) -> usize {
        if among < 2 {
            if among == 0 {
                self.fail("there is nothing to choose from");
            }
            return 0;
        }
        let choices = &mut self.buffers.borrow_mut().choices;
        choices.again(self.part, among as u64).unwrap_or_else(|| {
            let answer = self.queries.borrow_mut().choose(self.part, among);
            choices.given.extend(self.outbox.is_some().then_some((
                self.part,
                among as u64,
                answer,
            )));
            answer
        })
    }

    /// Says that the transition has entered this state. Only a transition that can pass through
    /// several need say so, for a question to see those before the last.
    #[inline]
    pub fn enter(&self, state: &str) {
        if let Some(entered) = &mut self.buffers.borrow_mut().entered {
            entered.push(state.to_owned());
        }
    }

    /// Ends this branch once the method returns. It is reported with the cause and a witness,
    /// and the other branches go on.
    #[cold]
    pub fn fail(&self, cause: impl ToString) {
        self.fault.borrow_mut().get_or_insert_with(|| cause.to_string());
    }
}

/// What the other ffdevs crates need of a [`Context`].
#[ext(ContextInternals)]
pub impl Context<'_> {
    /// Says that this message has fired a rule.
    #[inline]
    fn react(&self, message: Message<'_>) {
        if let Some(reactions) = &mut self.buffers.borrow_mut().reactions {
            reactions.push((self.part, message.port));
        }
    }

    /// Whether the branch has failed, so that all further answers mean nothing.
    fn has_failed(&self) -> bool {
        self.fault.borrow().is_some()
    }

    /// Settles a question that intervals leave open. It is no free choice: a run has one answer.
    fn split(&self, question: impl std::hash::Hash) -> bool {
        let question = FixedState::default().hash_one(question);
        let splits = &mut self.buffers.borrow_mut().splits;
        if let Some(answer) = splits.again(self.part, question) {
            return answer;
        }
        let Some(answer) = self.queries.borrow_mut().split() else {
            self.fail(OPEN);
            return false;
        };
        splits.given.extend(self.outbox.is_some().then_some((self.part, question, answer)));
        answer
    }
}

/// An output port's name (`&str`), or its place among the output ports (`usize`).
pub trait Port: std::fmt::Debug + sealed::Place {}

impl Port for &str {}
impl Port for usize {}

mod sealed {
    use std::borrow::Cow;

    pub trait Place {
        fn place(&self, names: &[Cow<'static, str>]) -> Option<usize>;
    }

    impl Place for &str {
        #[inline]
        fn place(&self, names: &[Cow<'static, str>]) -> Option<usize> {
            names.iter().position(|name| name == self)
        }
    }

    impl Place for usize {
        #[inline]
        fn place(&self, names: &[Cow<'static, str>]) -> Option<usize> {
            (*self < names.len()).then_some(*self)
        }
    }
}

/// The time in the present state, which may be uncertain.
///
/// Compare it as if it were a number: `context.elapsed() < Duration::from_secs(5)`. Where both
/// answers are possible, the explorer follows each in a branch of its own.
#[derive(Clone, Copy)]
pub struct Elapsed<'a>(&'a dyn Within);

/// Hides the context's own lifetime from [`Elapsed`].
trait Within {
    fn within(&self, limit: Duration, strict: bool) -> bool;
}

impl Within for Context<'_> {
    fn within(&self, limit: Duration, strict: bool) -> bool {
        if self.restarted {
            return if strict { Duration::ZERO < limit } else { Duration::ZERO <= limit };
        }
        let answer = self.queries.borrow_mut().within(self.part, limit, strict);
        answer.unwrap_or_else(|| {
            self.fail(FORGOTTEN);
            false
        })
    }
}

impl PartialEq<Duration> for Elapsed<'_> {
    fn eq(&self, limit: &Duration) -> bool {
        self.partial_cmp(limit) == Some(Ordering::Equal)
    }
}

// Each operator asks only its own question: through `partial_cmp` it would split three ways.
impl PartialOrd<Duration> for Elapsed<'_> {
    fn partial_cmp(&self, limit: &Duration) -> Option<Ordering> {
        Some(if self.lt(limit) {
            Ordering::Less
        } else if self.le(limit) {
            Ordering::Equal
        } else {
            Ordering::Greater
        })
    }

    fn lt(&self, limit: &Duration) -> bool {
        self.0.within(*limit, true)
    }

    fn le(&self, limit: &Duration) -> bool {
        self.0.within(*limit, false)
    }

    fn gt(&self, limit: &Duration) -> bool {
        !self.0.within(*limit, false)
    }

    fn ge(&self, limit: &Duration) -> bool {
        !self.0.within(*limit, true)
    }
}

/// A message in a bag: the place of the receiver's port, and the message's place in the step's
/// buffer.
pub(crate) type BagEntry = (u32, u32);

/// The messages that reach a part in one step: scenario rows first, then messages by sender.
#[derive(Clone, Copy)]
pub struct Bag<'a> {
    pub(crate) names: &'a [Cow<'static, str>],
    pub(crate) entries: &'a [BagEntry],
    pub(crate) port_values: &'a [PortValue],
    pub(crate) plain: &'a PlainValues,
}

impl<'a> Bag<'a> {
    /// The messages, in order. There is at least one.
    #[inline]
    pub fn iter(self) -> impl ExactSizeIterator<Item = Message<'a>> {
        self.entries.iter().map(move |&(port, place)| Message { bag: self, port, place })
    }

    /// Copies of the messages.
    pub(crate) fn port_values(self) -> impl Iterator<Item = PortValue> {
        self.iter().map(|message| (message.port, message.exact_value().clone()))
    }
}

/// One message of a [`Bag`].
#[derive(Clone, Copy)]
pub struct Message<'a> {
    bag: Bag<'a>,
    port: u32,
    place: u32,
}

impl<'a> Message<'a> {
    /// The name of the port that it came to.
    #[inline]
    pub fn port(self) -> &'a str {
        &self.bag.names[self.place()]
    }

    /// That port's place among the input ports.
    #[inline]
    pub fn place(self) -> usize {
        self.port as usize
    }

    /// What it carries, as a plain value. An [`Amount`] in it is cut to whole nanoseconds, or to a
    /// real. If that is uncertain, the exact method refuses the model.
    #[inline]
    pub fn value(self) -> &'a Value {
        match self.exact_value() {
            value if value.has_amount() => {
                self.bag.plain.get(self.bag.port_values, self.place as usize)
            }
            plain => plain,
        }
    }

    /// What it carries, just as it was sent. A measured value, or a duration that the sender has
    /// computed from a time, is an [`Amount`].
    #[inline]
    pub fn exact_value(self) -> &'a Value {
        &self.bag.port_values[self.place as usize].1
    }
}
