//! Scenario tables and raw logs. The crate [`ffdevs_logs`] defines these items, and has an example.
//!
//! May import: nothing else of this crate.

// An inlined page would list the internal traits of these types.
#[doc(no_inline)]
pub use ffdevs_logs::{Log, Options, Table, load, load_logs, parse};
