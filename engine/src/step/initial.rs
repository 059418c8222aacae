//! The first timer of a part that has been in its first state for some time at the start.
//!
//! The FF-DEVS paper's INIT does this: the last transition was that long ago, and the next is
//! one delay after it.

use ffdevs_intervals::Duration;
use ffdevs_intervals::internal::Bound;
use ffdevs_trees::internal::AmountInternals;
use ffdevs_trees::{Amount, Value};

use super::timers::Timers;
use crate::model::{BEYOND_EXACT, Computed, Delay, DelayInternals, Unusual, Window};

/// What is left of a first delay once `elapsed` has passed. A window keeps only the lengths that
/// have not run out yet.
pub(super) fn remaining(
    delay: Result<Option<Window>, Unusual>,
    elapsed: &Value,
    timers: &mut impl Timers,
) -> Result<Delay, String> {
    let [least, most] = ends(elapsed, timers.has_intervals())?;
    // The start cannot branch, so what is wrong for some values of a parameter fails all runs.
    let mut can_precede = |left: &Amount, right: &Amount| -> Result<bool, String> {
        let difference = left - right;
        let range = difference.range().map_or_else(|| timers.range(&difference), Ok)?;
        Ok(range.low.value.sign().is_lt())
    };
    let zero = Amount::from(Duration::ZERO);
    if can_precede(&least, &zero)? {
        return Err(format!("its initial elapsed time, {elapsed}, can be negative"));
    } else if can_precede(&Duration::from_nanos(Bound::RANGE / 2).into(), &most)? {
        return Err(format!("its initial elapsed time, {elapsed}, can be over 73 years"));
    }
    let Computed { shortest, longest, yields } = match delay {
        Ok(None) => return Ok(Delay::PASSIVE),
        Ok(Some(Window { shortest, longest, yields })) => {
            Computed { shortest: shortest.into(), longest: longest.into(), yields }
        }
        Err(Unusual::Computed(delay)) => delay,
        Err(failed) => return Err(Box::new(failed).into()),
    };
    if can_precede(&shortest, &zero)? {
        return Err(Computed::NEGATIVE.to_owned());
    } else if can_precede(&longest, &most)? {
        return Err(format!("{}, {longest}", overdue(elapsed)));
    }
    let soonest = match (can_precede(&shortest, &most)?, can_precede(&most, &shortest)?) {
        (false, _) => shortest - most,
        (true, false) => zero,
        (true, true) => {
            return Err(format!(
                "its initial elapsed time can lie on either side of the start of its first \
                 window{BEYOND_EXACT}"
            ));
        }
    };
    let left = Delay::between_amounts(soonest, longest - least);
    Ok(if yields { left.yielding() } else { left })
}

pub(super) fn overdue(elapsed: &Value) -> String {
    format!("its initial elapsed time, {elapsed}, can be beyond its first delay")
}

/// The least and the most that it is. They differ only under the interval method.
fn ends(elapsed: &Value, has_intervals: bool) -> Result<[Amount; 2], String> {
    match (elapsed.to_amount().filter(Amount::is_duration), elapsed.as_durations()) {
        (Some(amount), _) => Ok([amount.clone(), amount]),
        (None, Some((least, most))) if has_intervals => Ok([least.into(), most.into()]),
        (None, Some(_)) => Err(format!(
            "its initial elapsed time, {elapsed}, is an interval and no measured \
             parameter{BEYOND_EXACT}"
        )),
        (None, None) => Err(format!("its initial elapsed time, {elapsed}, is no duration")),
    }
}
