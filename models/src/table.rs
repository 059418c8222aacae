//! Scenario tables and raw logs. These are the items of the crate [`ffdevs_logs`], which has an example.
//!
//! May import: nothing else of this crate.

pub use ffdevs_logs::{Log, Options, Table, load, load_logs, parse};
