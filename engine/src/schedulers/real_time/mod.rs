//! Real time (I-DEVS): transitions are tasks that take time on one processor. The same processor
//! runs one schedule (`concrete`) or all of them (`zones`).

mod clock;
mod concrete;
mod costs;
mod decision;
mod dispatch;
mod locks;
mod policy;
mod processes;
mod processor;
mod rules;
mod slices;
mod tally;
mod task;
mod zones;

pub(crate) use self::concrete::{Arrival, Pace, Run, Trace};
pub use self::costs::Costs;
pub use self::decision::Decision;
pub(crate) use self::locks::Locks;
pub(crate) use self::policy::Order;
pub use self::policy::{Locking, Policy, PolicyInternals};
pub(crate) use self::processor::Job;
pub(crate) use self::rules::Rules;
pub(crate) use self::tally::Tally;
pub use self::tally::{Bounds, Summary};
pub use self::task::{Kind, Task};
pub use self::zones::{Extreme, Measure};
pub(crate) use self::zones::{Goal, Schedules};

const OUT_OF_RANGE: &str =
    "a task can end out of range: times lie within 146 years of 0 and of the start";
