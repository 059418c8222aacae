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
mod real;
mod seconds;
mod time;

pub use decimal::ParseTimeError;
pub use real::{ParseRealError, Real};
pub use seconds::{Interval, Seconds};
pub use time::{Duration, Time};

// Shared between the ffdevs crates, and no promise to anyone else.
#[doc(hidden)]
pub mod zone;
