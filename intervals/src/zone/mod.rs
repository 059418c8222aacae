//! Zones: all that is known about some uncertain times, as bounds on their differences.
//!
//! A time is held as a [`Point`]: a variable and a constant. Variable 0 is the origin, so an exact
//! time needs no variable of its own.
//!
//! May import: `time`, `seconds`.

mod bound;
mod covering;
mod inclusion;
mod matrix;

pub use bound::{Bound, Constraint, Point, Variable, Weight};
pub use inclusion::{Relation, ZoneComparer, includes};
pub use matrix::{Matrix, Zone};
