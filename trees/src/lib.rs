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

mod base;
mod graph;
mod query;
mod render;
mod saved;

pub use crate::base::{
    Amount, Ending, Failure, Items, Limit, ParseWitnessError, State, Text, Value, Warning, Witness,
};
pub use crate::graph::{Count, Graph};
pub use crate::query::{
    Alternative, BranchPoint, ByOutputs, Condition, Episode, Output, OutputGroup, Step, Trajectory,
};
pub use crate::render::{DrawError, Image, View};
pub use crate::saved::LoadError;

#[doc(hidden)]
pub mod internal {
    //! What the other ffdevs crates need of this one. It is no promise: any release may change it.

    pub use crate::base::{
        AmountInternals, Body, CacheGap, Clock, Domain, Effect, FailureInternals, Frame,
        ItemsInternals, Json, Legend, LimitInternals, Measurement, Neighbour, Note, PartId, Places,
        Record, Row, RowId, Span, Tie, Ties, TimeZone, Timing, Unit, Unknown, Untied,
        WarningInternals, binary, durations, parameter_of, printable, roundest, row_lines,
    };
    pub use crate::graph::{Builder, Draft, EdgeId, GraphInternals, NodeId, Target};
    pub use crate::query::{
        ConditionInternals, ENCLOSURE, EpisodeInternals, Event, Explanation, Gap, GraphEpisodes,
        GraphExplanation, GraphGroups, GraphJson, GraphLookup, TrajectoryCover,
    };
    pub use crate::render::{
        Arrow, Bar, Chart, Diagram, Entry, Figure, Finding, Focus, GraphText, Key, Keys, Mark,
        Panel, Plot, Provenance, Report, Shape, Story, Style, Table, Tone, Tree, lay_out,
    };
    pub use crate::saved::GraphLoading;
}
