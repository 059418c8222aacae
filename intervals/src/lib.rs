//! Exact time, and what can be known about times that are not exact. Knows no DEVS.
//!
//! Whether two events tie decides an outcome, so no time passes through a float.
//!
//! ```
//! use ffdevs_intervals::Duration;
//!
//! let tenth: Duration = "0.1".parse()?;
//! assert_eq!(tenth + tenth + tenth, "300 ms".parse()?);
//! # Ok::<(), ffdevs_intervals::ParseTimeError>(())
//! ```

mod decimal;
mod polyhedron;
mod rational;
mod real;
mod remainder;
mod seconds;
mod time;
mod zone;

pub use decimal::ParseTimeError;
pub use real::{ParseRealError, Real};
pub use seconds::{Interval, Seconds};
pub use time::{Duration, Time};

#[doc(hidden)]
pub mod internal {
    //! What the other ffdevs crates need of this one. It is no promise: any release may change it.

    pub use crate::polyhedron::{End, Form, Inequality, Polyhedron, Range, Sign};
    pub use crate::rational::Rational;
    pub use crate::zone::{
        Bound, Constraint, Matrix, Point, Relation, Variable, Weight, Zone, ZoneComparer, includes,
    };
}
