//! Properties, and what a node must remember to judge one as its branch goes on.
//!
//! May import: `model`, `scenario`, `step`, `time`.

mod bound;
mod look_ahead;
mod observer;
mod property;

pub(crate) use self::bound::BoundProperty;
pub(crate) use self::look_ahead::{Continuations, LookAheadPlan, budget, far_horizon};
pub(crate) use self::observer::{Goal, Observer};
pub(crate) use self::property::Junction;
pub use self::property::{Property, PropertyInternals};
