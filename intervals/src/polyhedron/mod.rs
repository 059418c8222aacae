//! Polyhedra: all that is known about some uncertain times, where that takes more than differences.
//!
//! A [`Polyhedron`] is a zone and a list of other linear constraints, its *sums*. With no sums it is
//! just that zone, and costs no more. All numbers are exact, and bounds are open or closed.
//!
//! May import: `rational`, `seconds`, `zone`.

mod eliminate;
mod form;
mod program;
mod range;
mod set;
mod simplex;

pub use form::{Form, Inequality, Sign};
pub use range::{End, Range};
pub use set::Polyhedron;
