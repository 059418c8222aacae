//! Amounts for C, which holds them by handle and computes with them through callbacks.

use std::sync::atomic::{AtomicI64, Ordering};

use ffdevs_engine::internal::{AmountInternals, BEYOND_EXACT};
use ffdevs_engine::{Amount, Delay, Duration, Judge, Value};

use super::Call;

/// The amounts that have been lent to C for one call, in order of handle.
#[derive(Default)]
pub(super) struct Handles(Vec<(i64, Value)>);

impl Handles {
    pub(super) fn lend(&mut self, value: Value) -> i64 {
        /// No handle is used twice, so one that was kept from an earlier call is never taken for another.
        static NEXT: AtomicI64 = AtomicI64::new(1);
        let handle = NEXT.fetch_add(1, Ordering::Relaxed);
        self.0.push((handle, value));
        handle
    }

    pub(super) fn get(&self, handle: i64) -> Result<&Value, String> {
        let place = self.0.binary_search_by_key(&handle, |(handle, _)| *handle).map_err(|_| {
            "its library uses an amount from an earlier call: keep it in a variable, with \
             `ffdevs_set` and `ffdevs_get`"
        })?;
        Ok(&self.0[place].1)
    }
}

impl Call<'_, '_> {
    /// An interval as an amount, so that all uses of one handle speak of one number. In
    /// `ffdevs_start` it stays an interval.
    pub(super) fn followed(&self, value: &Value) -> Value {
        self.amount(value).map_or_else(|_| value.clone(), Value::Amount)
    }

    pub(super) fn amount(&self, value: &Value) -> Result<Amount, String> {
        let amount = self.context.as_ref().map_or_else(|| value.to_amount(), |it| it.amount(value));
        amount.ok_or_else(|| match value.is_interval() && self.context.is_none() {
            true => format!("`ffdevs_start` cannot compute with the interval {value}"),
            false => format!("its library computes with {value}, which is no duration or number"),
        })
    }

    /// Two durations, or two numbers.
    pub(super) fn alike(&self, [left, right]: [Value; 2]) -> Result<[Amount; 2], String> {
        let amounts = [self.amount(&left)?, self.amount(&right)?];
        if amounts[0].is_duration() != amounts[1].is_duration() {
            return Err(format!("its library mixes a duration with a number: {left} and {right}"));
        }
        Ok(amounts)
    }

    pub(super) fn elapsed(&self) -> Amount {
        let context = self.context.as_ref().filter(|_| !self.is_restarted);
        context.map_or_else(|| Duration::ZERO.into(), |context| context.elapsed_amount())
    }

    pub(super) fn now(&self) -> Result<Amount, String> {
        Ok(self.context.as_ref().ok_or("`ffdevs_start` cannot ask the time")?.now())
    }

    /// Whether the first is below the second or, unless `strict`, is equal to it.
    pub(super) fn precedes(&self, values: [Value; 2], strict: bool) -> Result<bool, String> {
        let [left, right] = self.alike(values)?;
        match &self.context {
            Some(context) if strict => Ok(context.is_less(&left, &right)),
            Some(context) => Ok(context.is_at_most(&left, &right)),
            None => match (left - right).as_constant().map(|it| it.sign()) {
                Some(sign) => Ok(sign.is_lt() || (sign.is_eq() && !strict)),
                None => Err(format!("`ffdevs_start` compares a measured parameter{BEYOND_EXACT}")),
            },
        }
    }

    /// Any delay from the first to the second.
    pub(super) fn window(&self, ends: [Value; 2]) -> Result<Delay, String> {
        // The interval method gives `ffdevs_start` a measured parameter as an interval.
        if let [Some((shortest, _)), Some((_, longest))] = ends.each_ref().map(Value::as_durations)
            && ends.iter().any(Value::is_interval)
        {
            return Ok(Delay::between(shortest, longest));
        }
        let [shortest, longest] = self.alike(ends)?;
        Ok(Delay::between_amounts(shortest, longest))
    }
}
