//! The condition of an `--event`. The `.devs` language lies above this crate, so the caller brings
//! the function that compiles one.

use ffdevs_engine::Value;

use super::diagnostic::Diagnostic;

/// Compiles the text of a condition.
pub type Compile = fn(&str) -> Result<Box<dyn Condition>, Diagnostic>;

/// A test of one row.
pub trait Condition {
    /// The names of the columns that it reads.
    fn columns(&self) -> &[String];

    /// Whether the row meets it, or `None` if that hangs on a number whose cell is empty.
    fn holds(&self, cells: &mut dyn Cells) -> Result<Option<bool>, Diagnostic>;
}

/// The cells of one row, by their places in [`Condition::columns`].
pub trait Cells {
    /// The cell as it is written.
    fn text(&self, place: usize) -> &str;

    /// The cell as a number, a duration, a truth or else a text. It is not empty.
    fn value(&mut self, place: usize) -> Result<Value, Diagnostic>;
}
