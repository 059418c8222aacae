//! Real time (I-DEVS): transitions take time on one processor, states have deadlines, and optional
//! outputs are dropped under overload.
//!
//! A model says what its states cost through [`Atomic::cost`](crate::Atomic::cost),
//! [`Atomic::deadline`](crate::Atomic::deadline) and [`Atomic::is_optional`](crate::Atomic::is_optional).
//! [`Explorer::schedulability`](crate::Explorer::schedulability) then covers every schedule of a
//! [`Policy`], and a [`Wall`] runs the same scheduler against sensors and actuators.

mod answer;
mod budget;
mod clock;
mod costs;
mod decision;
mod dispatch;
mod grounds;
mod job_set;
mod numbers;
mod policy;
mod processor;
mod rules;
mod shown;
mod tally;
mod task;
mod text;
mod wall;
mod zones;

pub use answer::Schedulability;
pub use budget::{Cost, Deadline, Function};
pub use costs::Costs;
pub use decision::Decision;
pub use policy::Policy;
#[doc(hidden)]
pub use shown::Illustrated;
pub(crate) use tally::Fate;
pub use tally::{Bounds, Summary};
pub use task::{Kind, Task};
#[doc(hidden)]
pub use text::columns;
pub use wall::{Inlet, SendError, Stopper, Wall, WallRun};

const OUT_OF_RANGE: &str =
    "a task can end out of range: times lie within 146 years of 0 and of the start";
