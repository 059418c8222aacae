//! The trajectory graph: its count, its trajectories and witnesses, and its text and pictures.
//! Knows no simulator.
//!
//! `ffdevs-engine` makes a [`Graph`], and exports what is here. A [`Witness`] can also be read back:
//!
//! ```
//! use ffdevs_trees::Witness;
//!
//! let witness = Witness::from_json(r#"{"witness": {"inputs": [5.5, 70.25]}}"#)?;
//! assert_eq!(witness.inputs[1].to_string(), "70.25");
//! # Ok::<(), ffdevs_trees::ParseWitnessError>(())
//! ```

mod alternatives;
mod builder;
mod by_outputs;
mod chart;
mod compare;
mod count;
mod decisions;
mod edges;
mod enclosure;
mod ending;
mod focus;
mod graph;
mod json;
mod legend;
mod lens;
mod list;
mod loops;
mod occasion;
mod outline;
mod picture;
mod printable;
mod range;
mod report;
mod retrace;
mod saved;
mod solve;
mod state;
mod store;
mod text;
mod ties;
mod trajectory;
mod unfold;
mod value;
mod warning;
mod witness;
mod words;

pub use by_outputs::{ByOutputs, Output, OutputGroup};
pub use count::Count;
pub use decisions::{Alternative, BranchPoint, Condition, Episode};
#[doc(hidden)]
pub use decisions::{Explanation, Gap};
pub use ending::{Ending, Failure, Limit};
pub use graph::Graph;
pub use picture::{DrawError, Image, View};
pub use saved::LoadError;
pub use state::State;
pub use trajectory::{Step, Trajectory};
pub use value::{Items, Text, Value};
pub use warning::Warning;
pub use witness::{ParseWitnessError, Witness};

// Shared between the ffdevs crates, and no promise to anyone else.
#[doc(hidden)]
pub mod binary;
#[doc(hidden)]
pub mod record;

#[doc(hidden)]
pub mod show {
    //! What pictures and reports are made from.

    pub use crate::chart::{Chart, Mark, Style};
    pub use crate::focus::Focus;
    pub use crate::json::Json;
    pub use crate::picture::{Arrow, Diagram, Figure, Panel, Shape, Tree, lay_out};
    pub use crate::printable::{is_unprintable, printable};
    pub use crate::report::{Entry, Finding, Provenance, Report, Table, Tone};
}
