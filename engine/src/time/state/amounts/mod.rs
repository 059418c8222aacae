//! Amounts in a search: the durations and numbers that a model computes from times and measurements.
//!
//! During a step an amount is a linear form in that step's variables, and the model computes with it
//! unaided. Between steps the variables are renamed. So a part then holds only the number of a
//! *slot*, and the time state holds the form. Two nodes whose parts differ only in such forms have
//! equal parts, and merge or not by their times.

mod backdate;
mod compact;
mod delay;
mod moved;
mod slots;

use std::sync::atomic::{AtomicU64, Ordering};

use ffdevs_intervals::internal::{Bound, Form, Inequality, Point, Range, Rational, Variable};
use ffdevs_trees::internal::{
    AmountInternals, Body, Effect, Frame, Measurement, Note, PartId, Unit, parameter_of,
};
use ffdevs_trees::{Amount, Value};

pub(super) use self::slots::Slots;
use super::TimeState;
use crate::model::FORGOTTEN;
use crate::time::chooser::Chooser;

/// The cause of the failure of a branch that needs an amount which its search does not follow.
pub(crate) const UNFOLLOWED: &str = "it needs an amount that this search does not follow";
const UNLISTED: &str = "it holds an amount from an earlier step that `visit_amounts` does not show";
const REDUCED: &str = "this reduction does not apply to a model that computes with time";
const AT_START: &str = "a first delay hangs on a comparison of measured parameters, which the exact \
    method cannot follow";
const OUT_OF_RANGE: &str = "overflow: the result is too large for a duration";
const TOO_LONG: &str = "its exact times and values need ever longer numbers, as when a delay is \
    halved again and again, or a moving average runs for long. `--method interval` rounds them";

/// The most binary digits of a number in a kept amount or a constraint.
const MOST_BITS: usize = 2_048;

impl TimeState {
    /// A form in this step's variables, as an amount.
    pub(super) fn amount(&mut self, unit: Unit, form: Form) -> Result<Amount, &'static str> {
        /// Stamps only tell steps apart. No answer depends on which step has which.
        static STAMPS: AtomicU64 = AtomicU64::new(0);
        if form.as_constant().is_some() {
            return Ok(Amount::linear(unit, form, Frame::Timeless));
        }
        self.refuse_if_reduced()?;
        let stamp =
            self.current.stamp.get_or_insert_with(|| STAMPS.fetch_add(1, Ordering::Relaxed));
        Ok(Amount::linear(unit, form, Frame::Step(*stamp)))
    }

    /// Searches that take rows one at a time, or forget the date, know only zones. A failure makes
    /// them give way to the plain search.
    fn refuse_if_reduced(&self) -> Result<(), &'static str> {
        if self.undated.is_none() && self.serial.taken.is_empty() { Ok(()) } else { Err(REDUCED) }
    }

    /// The time since a part's timer restarted or, with no part, since time 0.
    pub(super) fn clock(&mut self, part: Option<PartId>) -> Result<Amount, &'static str> {
        let start = match part {
            Some(part) => self.timers.get(part).entered.ok_or(FORGOTTEN)?,
            None if self.undated.is_some() => return Err(REDUCED),
            None => {
                self.date_readings += i64::from(self.is_past_horizon);
                Point::exact(0)
            }
        };
        self.amount(Unit::Duration, self.reduced(&Form::between(self.current.time, start)))
    }

    /// A new variable, for a measurement of which nothing else is known.
    pub(super) fn add_measured(&mut self, measurement: &Measurement) -> Variable {
        let point = self.add_time(0);
        self.assume(Point::exact(0).by(point));
        self.assume(point.by(Point::exact(measurement.width)));
        point.variable
    }

    /// The same form, in which no two variables are a fixed distance apart, and none is fixed.
    fn reduced(&self, form: &Form) -> Form {
        form.renamed(|variable| self.times.zone.representative(variable))
    }

    /// An amount as a form in this step's variables. `owner` is the part whose slots it may name.
    fn form(&self, amount: &Amount, owner: Option<PartId>) -> Result<Form, &'static str> {
        let Body::Linear(form, frame) = amount.body() else { return Err(UNLISTED) };
        let owner = match *frame {
            Frame::Timeless => None,
            Frame::Step(stamp) if self.current.stamp == Some(stamp) => None,
            Frame::Kept if owner.is_some() => owner,
            Frame::Unfollowed => return Err(UNFOLLOWED),
            _ => return Err(UNLISTED),
        };
        let mut sum = Form::from(form.constant.clone());
        for (variable, weight) in form.terms() {
            match (parameter_of(*variable), owner) {
                (Some(place), _) => sum = sum.plus(self.slots.parameter(place)?, weight),
                (None, Some(part)) => sum = sum.plus(self.slots.form(part, *variable)?, weight),
                (None, None) => {
                    sum.add_point(self.times.zone.representative(*variable), weight.clone())
                }
            }
        }
        Ok(sum)
    }

    /// An amount that a part holds, as one of this step.
    pub(crate) fn open(&mut self, part: PartId, amount: &Amount) -> Result<Amount, &'static str> {
        match amount.body() {
            Body::Linear(_, Frame::Timeless) => Ok(amount.clone()),
            Body::Within(range) => {
                let measurement = Measurement::between(amount.unit(), range);
                let form = measurement.form(self.add_measured(&measurement));
                self.amount(amount.unit(), form)
            }
            Body::Linear(..) => match self.form(amount, Some(part)) {
                Err(UNFOLLOWED) => {
                    Ok(Amount::linear(amount.unit(), Form::default(), Frame::Unfollowed))
                }
                form => self.amount(amount.unit(), form?),
            },
        }
    }

    /// Whether an amount is below 0 or, unless `strict`, is 0. It is `None` where runs differ.
    pub(crate) fn sign(&self, amount: &Amount, strict: bool) -> Result<Option<bool>, &'static str> {
        Ok(self.times.truth(&Inequality::new(self.form(amount, None)?, strict)))
    }

    /// The same, where `chooser` picks an answer if runs differ, and the times are narrowed to fit.
    /// `part` is who asks, unless a property does.
    pub(crate) fn weigh(
        &mut self,
        part: Option<PartId>,
        (amount, strict): (&Amount, bool),
        chooser: &mut impl Chooser,
    ) -> Result<bool, &'static str> {
        let constraint = Inequality::new(self.form(amount, None)?, strict);
        if let Some(truth) = self.times.truth(&constraint) {
            return Ok(truth);
        } else if self.current.is_start {
            return Err(AT_START);
        }
        let holds = chooser.choose();
        self.current.notes.push(Note::Weighed(part, self.current.sums.len() as u32));
        self.assume_sum(if holds { constraint } else { constraint.negated() });
        chooser.learn(&self.current);
        Ok(holds)
    }

    /// Narrows the times by a constraint that some of them meet.
    fn assume_sum(&mut self, constraint: Inequality) {
        assert!(self.times.constrain(constraint.clone()), "some times meet what is assumed");
        self.current.sums.push(constraint);
    }

    /// A new variable whose own bounds hold every value from one form to another. It is `None` if
    /// those are too large for a zone.
    fn add_between(&mut self, low: &Form, high: &Form) -> Option<Point> {
        let ceiling = |form| self.times.ceiling(form)?.value.ceil().as_integer();
        let (low, high) = (-ceiling(&low.negated())?, ceiling(high)?);
        let fits = |nanos: i64| nanos.abs() < Bound::RANGE;
        (fits(low) && fits(high) && fits(high - low)).then_some(())?;
        let point = self.add_time(low);
        self.assume(Point::exact(low).by(point));
        self.assume(point.by(Point::exact(high)));
        Some(point)
    }

    /// A new variable that is equal to a form.
    fn define(&mut self, form: &Form) -> Option<Point> {
        let point = self.add_between(form, form)?;
        self.assume_sum(Inequality::zero(form.clone().minus(&point.into())));
        Some(point)
    }

    /// Fails a branch whose numbers have grown so long that each step is slower than the last.
    fn check_length(&self, form: &Form) -> Result<(), &'static str> {
        let mut forms = self.times.sums().iter().map(|sum| &sum.form).chain([form]);
        if forms.any(|form| form.bits() > MOST_BITS) { Err(TOO_LONG) } else { Ok(()) }
    }

    /// The values that an amount can have. `owner` is the part whose slots it may name.
    pub(crate) fn range(
        &self,
        amount: &Amount,
        owner: Option<PartId>,
    ) -> Result<Range, &'static str> {
        if let Some(range) = amount.range() {
            return Ok(range);
        }
        Ok(self.times.range(&self.form(amount, owner)?).expect("every variable has bounds"))
    }

    /// An amount as an answer shows it. One that is not followed stays as it is.
    pub(crate) fn shown(&self, amount: &Amount, owner: Option<PartId>) -> Value {
        match amount.as_constant() {
            Some(_) => amount.shown(),
            None => match self.range(amount, owner) {
                Ok(range) => Amount::within(amount.unit(), range).shown(),
                Err(_) => Amount::linear(amount.unit(), Rational::ZERO.into(), Frame::Lost).into(),
            },
        }
    }

    /// Makes a step's label show the values that each amount in it can have.
    #[inline(always)]
    pub(crate) fn show(&self, effect: &mut Effect) {
        effect.show_amounts(|owner, amount| self.shown(amount, owner));
    }
}
