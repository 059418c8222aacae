//! The experiments of the three I-DEVS papers, with our figures beside theirs.
//!
//! Those that take a `percent` make each run that share of the paper's length.
//!
//! May import: `language`.

mod chart;
mod overhead;
mod overload;
mod robot;
mod sweep;
mod worked_example;

pub use overhead::{overhead, overheads};
pub use overload::overload;
pub use robot::robot;
pub use worked_example::worked_example;

/// An experiment that has been run.
pub struct Experiment {
    /// A name for its files.
    pub name: &'static str,
    /// The text of its `.devs` file.
    pub model: &'static str,
    /// Its figures, and how they compare with the paper.
    pub text: String,
    /// Its chart, as SVG.
    pub chart: String,
}
