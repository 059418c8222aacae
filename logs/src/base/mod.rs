//! What every other layer needs: refusals, notes and warnings, and the flags as they were typed.
//!
//! May import: nothing else of this crate.

mod condition;
mod diagnostic;
mod frame;
mod interner;
mod log;
mod measurement;
mod options;
mod remarks;
mod small_file;
mod target;
mod wording;

pub use condition::{Cells, Compile, Condition};
pub use diagnostic::{Diagnostic, DiagnosticInternals, quoted, refusal};
pub use frame::{DataFrame, FrameCells, Meaning, Stored};
pub(crate) use interner::Interner;
pub use log::{Log, LogInternals};
pub use measurement::Measurement;
pub use options::{Field, Options, OptionsInternals};
pub(crate) use remarks::{Remarks, WarningKind};
pub use small_file::{check_size, read_small_file};
pub use target::Target;
pub(crate) use wording::{LineCount, MOST_LISTED, counted_from, listed};
pub use wording::{counted, listed_up_to};
