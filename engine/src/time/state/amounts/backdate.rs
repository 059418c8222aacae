//! A first state that was entered before the start.

use ffdevs_intervals::internal::Form;
use ffdevs_trees::Value;
use ffdevs_trees::internal::PartId;

use super::OUT_OF_RANGE;
use crate::time::state::TimeState;
use crate::time::state::countdowns::Countdown;

impl TimeState {
    /// Records that the part entered its state this long before the current step.
    pub(in crate::time::state) fn backdate(
        &mut self,
        part: PartId,
        elapsed: &Value,
    ) -> Result<(), &'static str> {
        let now = self.current.time;
        let entered = if let Value::Amount(amount) = elapsed {
            let time = Form::from(now).minus(&self.form(amount, None)?);
            match time.as_point() {
                Some(point) => point,
                None => {
                    self.refuse_if_reduced()?;
                    self.define(&time).ok_or(OUT_OF_RANGE)?
                }
            }
        } else {
            let (least, most) = elapsed.as_durations().expect("the step has checked its kind");
            self.time_between(now.later(-most.as_nanos()), now.later(-least.as_nanos()))
        };
        self.timers.set(part, Countdown { entered: Some(entered), ..self.timers.get(part) });
        Ok(())
    }
}
