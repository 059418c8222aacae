//! What every other layer needs: refusals, notes and warnings, and the flags as they were typed.
//!
//! May import: nothing else of this crate.

mod diagnostic;
mod log;
mod measurement;
mod names;
mod options;
mod remarks;
mod small_file;
mod wording;

pub use diagnostic::{Diagnostic, DiagnosticInternals, quoted, refusal};
pub use log::{Log, LogInternals};
pub use measurement::Measurement;
pub(crate) use names::Names;
pub use options::{Options, OptionsInternals, Slot};
pub(crate) use remarks::{Concern, Remarks};
pub use small_file::{check_size, read_small_file};
pub(crate) use wording::{MOST_LISTED, Tally, listed};
pub use wording::{counted, listed_up_to};
