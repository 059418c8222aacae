//! Properties, and what a node must remember to judge one as its branch goes on.
//!
//! A property *hits* at an instant if it has the truth that the claim looks for: true for `never`
//! and `eventually`, and false for `always`. The first hit settles the claim for that run.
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
