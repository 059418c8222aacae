//! The trait that a model implements, and the plain values that it answers with.

use std::borrow::Cow;

use ffdevs_intervals::Duration;
use ffdevs_trees::{Amount, State, Text, Value};

use super::amounts::NO_AMOUNTS;
use super::context::{Bag, Context};
use super::costs::{Cost, Deadline, Function};
use super::outline::Outline;
use super::saved::Saved;
use super::sharing::Sharing;

/// An atomic Parallel DEVS model: a state, a timer, and transitions between states.
///
/// Every method must be a function of the state and of its arguments alone. The explorer runs a
/// transition once for each way in which it can go.
pub trait Atomic {
    /// The names of the input and output ports. It is asked once.
    fn ports(&self) -> Ports;

    /// What trajectories show of the state.
    fn state(&self) -> State;

    /// How long the state lasts. It is asked at the start, and after each step that restarts
    /// the timer.
    fn time_advance(&self) -> Delay {
        Delay::PASSIVE
    }

    /// How long the part has been in its first state at the start. It is asked then, once.
    /// [`Context::elapsed`] starts from it, and the first timer is shorter by it.
    ///
    /// It is a duration, or what a [measured parameter](crate::Model::measured_exactly) gives. The
    /// run fails if it can be negative, or beyond the first delay. [Real time](crate::real_time)
    /// takes only 0.
    fn initial_elapsed(&self) -> Value {
        Duration::ZERO.into()
    }

    /// The delay, where [`time_advance`](Self::time_advance) has deferred it because it needs the
    /// time or has to compare amounts.
    #[doc(hidden)]
    fn deferred_delay(&self, _context: &Context<'_>) -> Delay {
        Delay::failed("it defers its delay, and then gives none")
    }

    /// Calls `visit` on every [`Amount`] in the state, in an order that depends on the state alone.
    /// A model that keeps none need not.
    ///
    /// An amount speaks of the uncertain times of one step. So the explorer rewrites each before
    /// and after a transition. To use one that was left out fails the branch.
    fn visit_amounts(&mut self, visit: &mut dyn FnMut(&mut Amount)) {
        let _ = visit;
    }

    /// Each way in which [`time_advance`](Self::time_advance) would fail for some of the values in the state's
    /// intervals, where it has answered for the others.
    #[doc(hidden)]
    fn doubts(&self) -> Vec<String> {
        Vec::new()
    }

    /// Whether its first delay is measured, and is shorter than
    /// [`initial_elapsed`](Self::initial_elapsed) for some values. To the interval method, such a
    /// delay looks like a window, of which only the longest length must be long enough.
    #[doc(hidden)]
    fn can_be_overdue(&self) -> bool {
        false
    }

    /// Sends what is to be sent when the timer is due, before any transition of that step.
    fn output(&self, context: &mut Context<'_>) {
        let _ = context;
    }

    /// The transition when the timer is due. It always restarts the timer.
    fn internal(&mut self, context: &mut Context<'_>) {
        let _ = context;
    }

    /// The transition when messages arrive. [`Context::elapsed`] is the time since the timer
    /// was last restarted.
    fn external(&mut self, bag: Bag<'_>, context: &mut Context<'_>) -> Timer {
        let _ = (bag, context);
        Timer::Keep
    }

    /// What happens when messages arrive just as the timer is due.
    fn confluent(&self) -> Confluent {
        Confluent::InternalFirst
    }

    /// The whole transition, where [`confluent`](Self::confluent) says [`Confluent::Custom`]. It
    /// always restarts the timer. [`Context::elapsed`] is the time that the state has lasted, and
    /// [free choices](Context::choose) repeat those of the output, as in a timeout.
    fn confluent_transition(&mut self, bag: Bag<'_>, context: &mut Context<'_>) {
        let _ = bag;
        context.fail("its confluent kind is `Custom`, and it has no `confluent_transition`");
    }

    /// The whole transition, where [`confluent`](Self::confluent) says [`Confluent::ByRules`]. If
    /// no rule fits the bag, it changes nothing, and gives the one of the four kinds to use.
    #[doc(hidden)]
    fn confluent_rules(&mut self, _bag: Bag<'_>, _context: &mut Context<'_>) -> Option<Confluent> {
        Some(Confluent::default())
    }

    /// It is called only in a model whose parts share memory.
    #[doc(hidden)]
    fn share(&mut self, _call: &Sharing, _context: &Context<'_>) -> Vec<usize> {
        Vec::new()
    }

    /// Whether [`Context::elapsed`] may be used before the timer next restarts.
    ///
    /// Saying `false` lets the explorer forget when the state was entered, so that more branches
    /// merge. A model that says `false` and then asks fails; it never gets a wrong answer.
    fn reads_elapsed(&self) -> bool {
        true
    }

    /// In [real time](crate::real_time): whether this state's output may be dropped under overload.
    fn is_optional(&self) -> bool {
        false
    }

    /// In real time: how long after entering this state its output task must have finished. It is
    /// asked whenever [`time_advance`](Self::time_advance) is.
    fn deadline(&self) -> Deadline {
        Deadline::NONE
    }

    /// In real time: how long a function takes, in a task that starts in this state.
    fn cost(&self, function: Function) -> Cost {
        let _ = function;
        Cost::FREE
    }

    /// In real time, under [`Policy::fixed`](crate::real_time::Policy::fixed): the priority of a task
    /// that starts in this state. The higher number goes first.
    fn priority(&self) -> i64 {
        0
    }

    /// In real time: how much later than its release this state's output task may become ready. It is
    /// asked whenever [`time_advance`](Self::time_advance) is, which must then be exact.
    fn jitter(&self) -> Duration {
        Duration::ZERO
    }

    /// In real time: the locks that this state's output task holds, in the order in which it takes them.
    /// Each must be among its [`ceilings`](Self::ceilings).
    fn locks(&self) -> Vec<Text> {
        Vec::new()
    }

    /// In real time: each lock that it holds in any state, with its highest priority in such a state.
    /// It is asked once, at the start.
    fn ceilings(&self) -> Vec<(Text, i64)> {
        Vec::new()
    }

    /// The names that questions may use of it, so that a slip in one is refused.
    fn outline(&self) -> Outline {
        Outline::default()
    }

    /// The whole state, if it can be serialised. The fork back end then merges equal branches, so
    /// it must tell apart any two states that can behave differently.
    fn save(&self) -> Option<Saved> {
        None
    }
}

/// The names of a model's ports. A port can also be given by its place in these lists.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Ports {
    pub(crate) inputs: Vec<Cow<'static, str>>,
    pub(crate) outputs: Vec<Cow<'static, str>>,
}

impl Ports {
    /// No ports.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same, with one more input port.
    #[must_use]
    pub fn input(mut self, name: impl Into<Cow<'static, str>>) -> Self {
        self.inputs.push(name.into());
        self
    }

    /// The same, with one more output port.
    #[must_use]
    pub fn output(mut self, name: impl Into<Cow<'static, str>>) -> Self {
        self.outputs.push(name.into());
        self
    }
}

/// How long a state lasts. A [`Duration`] or an [`Amount`] converts into an exact delay.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Delay(pub(crate) Result<Option<Window>, Box<Unusual>>);

/// A delay that is neither for ever nor a window of plain durations.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Unusual {
    Failed(String),
    Computed(Computed),
    /// [`Atomic::deferred_delay`] gives it.
    Deferred,
}

/// The cause of the failure, for a scheduler that takes only plain durations.
impl From<Box<Unusual>> for String {
    fn from(unusual: Box<Unusual>) -> Self {
        if let Unusual::Failed(cause) = *unusual { cause } else { NO_AMOUNTS.to_owned() }
    }
}

/// A window whose ends are amounts.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Computed {
    pub(crate) shortest: Amount,
    pub(crate) longest: Amount,
    pub(crate) yields: bool,
}

impl Computed {
    pub(crate) const NEGATIVE: &str = "the delay is negative";
    pub(crate) const REVERSED: &str = "the window of the delay is reversed";
}

/// The durations after which a timer can be due.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Window {
    pub(crate) shortest: Duration,
    pub(crate) longest: Duration,
    /// It gives way to everything else that happens at the same time.
    pub(crate) yields: bool,
}

impl Delay {
    /// For ever.
    pub const PASSIVE: Self = Self(Ok(None));

    /// Any duration from `shortest` to `longest`, drawn anew at each restart. A negative or
    /// reversed window fails the branch.
    #[inline]
    pub fn between(shortest: Duration, longest: Duration) -> Self {
        Self::window(Window { shortest, longest, yields: false })
    }

    /// Exactly `duration`, but after everything else that happens at that time: a message at
    /// exactly `duration` is still in time.
    #[inline]
    pub fn more_than(duration: Duration) -> Self {
        Self::window(Window { shortest: duration, longest: duration, yields: true })
    }

    /// No delay can be given. The branch ends, and is reported with this cause.
    #[cold]
    pub fn failed(cause: impl ToString) -> Self {
        Self(Err(Unusual::Failed(cause.to_string()).into()))
    }

    #[inline]
    pub(super) fn window(window: Window) -> Self {
        let Window { shortest, longest, .. } = window;
        if shortest < Duration::ZERO {
            Self::failed(format_args!("the delay {shortest} is negative"))
        } else if longest < shortest {
            Self::failed(format_args!("the window [{shortest}, {longest}] is reversed"))
        } else {
            Self(Ok(Some(window)))
        }
    }
}

impl From<Duration> for Delay {
    #[inline]
    fn from(duration: Duration) -> Self {
        Self::between(duration, duration)
    }
}

/// What an external transition does to its part's timer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Timer {
    /// A state is entered: `elapsed` is 0, and [`Atomic::time_advance`] is asked.
    Restart,
    /// The timer, and `elapsed`, run on.
    Keep,
}

/// The transition of a part that is due and has a bag. It has sent its outputs in any case.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
#[non_exhaustive]
pub enum Confluent {
    /// The internal transition, then the bag with `elapsed` 0.
    #[default]
    InternalFirst,
    /// The bag, then the internal transition of the state so reached, unless that is passive.
    ExternalFirst,
    /// The internal transition. The bag is lost.
    InternalOnly,
    /// The bag alone. If it keeps the timer, that is still due in the next step.
    ExternalOnly,
    /// [`Atomic::confluent_transition`], in the place of both.
    Custom,
    /// [`Atomic::confluent_rules`]. Its free choices have nothing to do with those of the output.
    #[doc(hidden)]
    ByRules,
}

/// Whether a part has been in its first state for some time at the start, and for how long.
pub(crate) fn head_start(model: &(impl Atomic + ?Sized)) -> Option<Value> {
    Some(model.initial_elapsed()).filter(|it| !matches!(it, Value::Duration(Duration::ZERO)))
}

impl Confluent {
    /// Which halves a part's transition has. Its own kind counts only if it is due and has a bag.
    #[inline(always)]
    pub(crate) fn of(model: &(impl Atomic + ?Sized), is_due: bool, has_bag: bool) -> Self {
        match (is_due, has_bag) {
            (false, _) => Self::ExternalOnly,
            (true, false) => Self::InternalOnly,
            (true, true) => model.confluent(),
        }
    }
}
