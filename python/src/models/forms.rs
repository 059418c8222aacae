//! Linear forms, and the questions that the transition under way can ask about them.
//!
//! Python has no units, so every form is a number. A time is a number of seconds.

use std::sync::{Arc, Mutex, Weak};

use ffdevs::internal::{
    AmountInternals, Body, ContextAmounts, ContextInternals, Frame, Range, Rational, Unit,
};
use ffdevs::{Amount, Context, Judge};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::control::lock;

/// A constant with more binary digits than this is rounded to a float, as in the `.devs` language.
const MOST_BITS: usize = 4_096;

/// A [`Context`], without its lifetime.
trait Step: Judge {
    fn time(&self, is_elapsed: bool) -> Amount;
    fn glance(&self, amount: &Amount) -> Option<Range>;
    fn is_over(&self) -> bool;
}

impl Step for Context<'_> {
    fn time(&self, is_elapsed: bool) -> Amount {
        if is_elapsed { self.elapsed_amount() } else { self.now() }
    }

    fn glance(&self, amount: &Amount) -> Option<Range> {
        self.known_range(amount)
    }

    fn is_over(&self) -> bool {
        self.has_failed()
    }
}

scoped_tls_hkt::scoped_thread_local!(static STEP: for<'a> &'a (dyn Step + 'a));

/// Runs Python code that may ask this context about forms.
pub(super) fn within<T>(context: &Context<'_>, work: impl FnOnce() -> T) -> T {
    STEP.set(context, work)
}

fn ask<T>(question: impl FnOnce(&dyn Step) -> Option<T>) -> PyResult<T> {
    if !STEP.is_set() {
        return Err(PyRuntimeError::new_err("an uncertain time is used outside its transition"));
    }
    // The context holds the cause. The exception only unwinds the transition.
    let answer = STEP.with(|step| question(step).filter(|_| !step.is_over()));
    answer.ok_or_else(|| PyRuntimeError::new_err("the branch has failed"))
}

/// The values of an amount, in billionths.
pub(super) fn range(amount: &Amount) -> PyResult<Range> {
    amount.range().map_or_else(|| ask(|step| step.range(amount)), Ok)
}

/// Under fork, every uncertain form that Python holds, wherever that is: in a generator's frame too.
static HELD: Mutex<Option<Vec<Weak<Mutex<Amount>>>>> = Mutex::new(None);

pub(super) fn track_held_forms() {
    lock(&HELD).get_or_insert_default();
}

pub(super) fn visit_held_forms(visit: &mut dyn FnMut(&mut Amount)) {
    if let Some(held) = &mut *lock(&HELD) {
        held.retain(|form| form.upgrade().map(|form| visit(&mut lock(&form))).is_some());
    }
}

/// A constant plus multiples of uncertain times and values. Only the engine changes one, when it
/// renames its variables.
#[pyclass(frozen, from_py_object)]
#[derive(Clone)]
pub(crate) struct Form(Arc<Mutex<Amount>>);

impl From<Amount> for Form {
    fn from(amount: Amount) -> Self {
        let amount = match amount.as_constant().filter(|it| it.bits() > MOST_BITS) {
            Some(_) => amount.cut().and_then(|real| real.to_amount()).unwrap_or(amount),
            None => amount,
        };
        let amount =
            if amount.is_duration() { amount.scaled(&Rational::ONE, Unit::Number) } else { amount };
        let is_timeless = matches!(amount.body(), Body::Linear(_, Frame::Timeless));
        let form = Arc::new(Mutex::new(amount));
        if !is_timeless && let Some(held) = &mut *lock(&HELD) {
            held.push(Arc::downgrade(&form));
        }
        Self(form)
    }
}

impl Form {
    pub(super) fn amount(&self) -> Amount {
        lock(&self.0).clone()
    }

    fn of(billionths: Rational) -> Self {
        Amount::constant(Unit::Number, billionths).into()
    }

    /// Its value, which must be a constant.
    fn value(&self) -> PyResult<Rational> {
        let billionths = self.amount().as_constant().map(|it| it / &Rational::BILLION);
        billionths.ok_or_else(|| PyValueError::new_err("the form is no constant"))
    }
}

#[pymethods]
impl Form {
    /// A finite float, as its shortest decimal.
    #[staticmethod]
    fn of_float(number: f64) -> PyResult<Self> {
        let finite = Some(number).filter(|it| it.is_finite()).map(Amount::number);
        finite.map(Self::from).ok_or_else(|| PyValueError::new_err("the float is not finite"))
    }

    /// An integer, a decimal or a fraction: `3`, `0.5`, `1/3`.
    #[staticmethod]
    fn of_text(text: &str) -> PyResult<Self> {
        let number: Rational = text.parse().map_err(|_| PyValueError::new_err("no number"))?;
        Ok(Self::of(&number * &Rational::BILLION))
    }

    fn plus(&self, other: &Self) -> Self {
        (self.amount() + other.amount()).into()
    }

    fn minus(&self, other: &Self) -> Self {
        (self.amount() - other.amount()).into()
    }

    fn times(&self, constant: &Self) -> PyResult<Self> {
        Ok(self.amount().scaled(&constant.value()?, Unit::Number).into())
    }

    /// The constant must not be 0.
    fn over(&self, constant: &Self) -> PyResult<Self> {
        Ok(self.amount().scaled(&(&Rational::ONE / &constant.value()?), Unit::Number).into())
    }

    fn is_constant(&self) -> bool {
        self.amount().as_constant().is_some()
    }

    /// A constant as a decimal or a fraction.
    fn to_text(&self) -> PyResult<String> {
        Ok(self.value()?.to_string())
    }

    fn to_float(&self) -> PyResult<f64> {
        Ok(self.value()?.to_f64())
    }

    /// Whether it is below 0 or, unless `strict`, is 0. Where runs differ, the search branches.
    fn is_negative(&self, strict: bool) -> PyResult<bool> {
        let amount = self.amount();
        match amount.as_constant().map(Rational::sign) {
            Some(sign) => Ok(sign.is_lt() || (sign.is_eq() && !strict)),
            None => ask(|step| Some(step.weigh(&amount, strict))),
        }
    }

    /// The bounds of its values in this branch, as constants.
    fn bounds(&self) -> PyResult<(Self, Self)> {
        range(&self.amount()).map(|Range { low, high }| (Self::of(low.value), Self::of(high.value)))
    }

    /// Whether it has bounds here. A log may format a time on another thread, or in a later step.
    fn has_bounds(&self) -> bool {
        self.is_constant() || STEP.is_set() && STEP.with(|it| it.glance(&self.amount())).is_some()
    }

    /// Whether two are written alike.
    fn __eq__(&self, other: &Self) -> bool {
        self.amount() == other.amount()
    }
}

/// The time since the last transition of the part that is being called.
#[pyfunction]
pub(crate) fn elapsed() -> PyResult<Form> {
    ask(|step| Some(step.time(true))).map(Form::from)
}

/// The time of the step under way.
#[pyfunction]
pub(crate) fn now() -> PyResult<Form> {
    ask(|step| Some(step.time(false))).map(Form::from)
}
