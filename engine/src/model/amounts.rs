//! What a transition can ask about amounts: durations and numbers that are followed exactly.

use std::cell::{Cell, OnceCell};

use easy_ext::ext;
use ffdevs_intervals::Duration;
use ffdevs_intervals::internal::Range;
use ffdevs_trees::internal::{AmountInternals, Measurement};
use ffdevs_trees::{Amount, Value};

use super::atomic::{Computed, Delay, Unusual, Window};
use super::context::{Context, PortValue};

/// The end of the cause of a failure that the interval method would not meet. A question whose
/// search meets one is refused, and not merely incomplete.
pub const BEYOND_EXACT: &str = ", which the exact method cannot follow";

pub(crate) const NO_AMOUNTS: &str = "real time can only compare `elapsed` with a duration";

pub(crate) const NO_HEAD_START: &str = "real time takes no initial elapsed time";

/// Compares amounts. Where the runs of a branch differ on the answer, each answer gets a branch of
/// its own, with just the runs that give it.
pub trait Judge {
    /// Whether an amount that is no constant is below 0 or, unless `strict`, is 0.
    #[doc(hidden)]
    fn weigh(&self, amount: &Amount, strict: bool) -> bool;

    /// The billionths that an amount that is no constant can be. With `None` the branch has failed.
    #[doc(hidden)]
    fn range(&self, amount: &Amount) -> Option<Range>;

    /// Whether `left < right`.
    fn is_less(&self, left: &Amount, right: &Amount) -> bool {
        is_negative(self, &(left - right), true)
    }

    /// Whether `left ≤ right`.
    fn is_at_most(&self, left: &Amount, right: &Amount) -> bool {
        is_negative(self, &(left - right), false)
    }
}

fn is_negative(judge: &(impl Judge + ?Sized), amount: &Amount, strict: bool) -> bool {
    match amount.as_constant().map(|constant| constant.sign()) {
        Some(sign) => sign.is_lt() || (sign.is_eq() && !strict),
        None => judge.weigh(amount, strict),
    }
}

impl Judge for Context<'_> {
    fn weigh(&self, amount: &Amount, strict: bool) -> bool {
        let answer = self.queries.borrow_mut().weigh(self.part, amount, strict);
        answer.inspect_err(|cause| self.fail(cause)).unwrap_or(false)
    }

    fn range(&self, amount: &Amount) -> Option<Range> {
        let range = self.queries.borrow_mut().range(amount);
        range.inspect_err(|cause| self.fail(cause)).ok()
    }
}

impl Context<'_> {
    /// The time since the timer was last restarted, as an amount to compute with. To compare two,
    /// the context is a [`Judge`].
    ///
    /// A model that keeps an amount in its state must show it to
    /// [`Atomic::visit_amounts`](crate::Atomic::visit_amounts).
    pub fn elapsed_amount(&self) -> Amount {
        if self.restarted {
            return Duration::ZERO.into();
        }
        let amount = self.queries.borrow_mut().clock(Some(self.part));
        self.or_fail(amount)
    }

    /// The time of this step, counted from time 0.
    pub fn now(&self) -> Amount {
        let amount = self.queries.borrow_mut().clock(None);
        self.or_fail(amount)
    }

    /// A duration or a number as an amount, also where it is an interval. Use it on a message's
    /// [exact value](crate::Message::exact_value).
    pub fn amount(&self, value: &Value) -> Option<Amount> {
        value.to_amount().or_else(|| {
            let measurement = Measurement::of(value)?;
            let unknown = self.queries.borrow_mut().unknown(&measurement);
            let zero = || Amount::constant(measurement.unit, 0.into());
            Some(unknown.inspect_err(|cause| self.fail(cause)).unwrap_or_else(|_| zero()))
        })
    }

    fn or_fail(&self, amount: Result<Amount, &'static str>) -> Amount {
        amount.inspect_err(|cause| self.fail(cause)).unwrap_or_else(|_| Duration::ZERO.into())
    }
}

/// What the other ffdevs crates need of a [`Context`], for amounts.
#[ext(ContextAmounts)]
pub impl Context<'_> {
    /// The billionths that an amount can be, if it is of this step. To ask fails no branch.
    fn known_range(&self, amount: &Amount) -> Option<Range> {
        self.queries.borrow_mut().range(amount).ok()
    }

    /// A duration as the method computes with it: the amount itself or, under the interval method,
    /// the whole nanoseconds that it can be.
    fn as_value(&self, amount: Amount) -> Value {
        self.queries.borrow_mut().value(amount)
    }
}

impl Delay {
    /// Any duration from `shortest` to `longest`, as with [`between`](Self::between), where those are
    /// amounts. The runs in which the window is negative or reversed fail.
    pub fn between_amounts(shortest: Amount, longest: Amount) -> Self {
        let whole = |end: &Amount| end.as_constant()?.as_integer().map(Duration::from_nanos);
        match whole(&shortest).zip(whole(&longest)) {
            _ if !(shortest.is_duration() && longest.is_duration()) => {
                Self::failed("a delay must be a duration, not a number")
            }
            Some((shortest, longest)) => Self::window(Window { shortest, longest, yields: false }),
            None => {
                Self(Err(Unusual::Computed(Computed { shortest, longest, yields: false }).into()))
            }
        }
    }

    /// Exactly so long, as with [`more_than`](Self::more_than), where that is an amount.
    pub fn more_than_amount(amount: Amount) -> Self {
        super::DelayInternals::yielding(amount.into())
    }
}

impl From<Amount> for Delay {
    fn from(amount: Amount) -> Self {
        Self::between_amounts(amount.clone(), amount)
    }
}

/// The messages of a step as plain values, for parts that do not compute with amounts.
#[derive(Default)]
pub(crate) struct PlainValues {
    /// They are made when the first is asked for. `None` stands for one that is uncertain.
    values: OnceCell<Vec<Option<Value>>>,
    is_misread: Cell<bool>,
}

impl PlainValues {
    /// The plain value of the message at this place. If it has none, the transition will fail.
    #[cold]
    pub(crate) fn get<'a>(&'a self, messages: &'a [PortValue], place: usize) -> &'a Value {
        let plain = |(_, value): &PortValue| {
            let mut is_plain = true;
            let cut = value.map_amounts(&mut |amount| {
                amount.cut().unwrap_or_else(|| {
                    is_plain = false;
                    amount.into()
                })
            });
            is_plain.then_some(cut)
        };
        let known = &self.values.get_or_init(|| messages.iter().map(plain).collect())[place];
        self.is_misread.set(self.is_misread.get() || known.is_none());
        known.as_ref().unwrap_or(&messages[place].1)
    }

    /// Forgets them, once a transition is over. It has failed if it asked for one that is uncertain.
    #[inline]
    pub(crate) fn finish(&mut self) -> Result<(), String> {
        if self.values.get().is_none() { Ok(()) } else { self.forget() }
    }

    #[cold]
    fn forget(&mut self) -> Result<(), String> {
        if std::mem::take(self).is_misread.get() {
            return Err(format!("it takes an uncertain message as a plain value{BEYOND_EXACT}"));
        }
        Ok(())
    }
}
