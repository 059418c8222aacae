//! Finds every trajectory of a Parallel DEVS model whose input times are measured, not exact.
//!
//! Implement [`Atomic`], describe the measurements in a [`Scenario`], and [`explore`]. Larger models
//! are [`Coupled`]. This crate reads no files, and is all that a Rust model needs.
//!
//! ```
#![doc = include_str!("../examples/watchdog.rs")]
//! ```

mod agenda;
mod allowance;
mod atomic;
mod cloning;
mod context;
mod coupled;
mod devs;
mod enclosure;
mod error;
mod explorer;
mod factory;
mod forking;
mod image;
mod judge;
mod limits;
mod look_ahead;
mod memory;
mod model;
mod network;
mod normal;
mod observer;
mod outline;
mod part;
mod persistent;
mod plan;
mod post;
mod property;
mod questions;
pub mod real_time;
mod reductions;
mod saved;
mod scenario;
mod scheduler;
mod search;
mod simulation;
mod spy;
mod timeline;
mod transition;

#[doc(hidden)]
pub use allowance::Allowance;
pub use atomic::{Atomic, Confluent, Delay, Ports, Timer};
pub use context::{Bag, Context, Elapsed, Message, Port};
pub use coupled::{Component, Coupled};
pub use enclosure::{Comparison, Method};
pub use error::ScenarioError;
pub use explorer::{Backend, Explorer, explore, simulate};
pub use ffdevs_intervals::{
    Duration, Interval, ParseRealError, ParseTimeError, Real, Seconds, Time,
};
pub use ffdevs_trees::{
    Alternative, BranchPoint, ByOutputs, Condition, Count, DrawError, Ending, Episode, Failure,
    Graph, Image, Items, Limit, LoadError, Output, OutputGroup, ParseWitnessError, State, Step,
    Text, Trajectory, Value, View, Warning, Witness,
};
#[doc(hidden)]
pub use ffdevs_trees::{Gap, record::Legend, show};
#[doc(hidden)]
pub use limits::{by_outputs_within, load_within};
pub use model::{Model, ModelError};
pub use outline::{Description, Outline};
pub use property::{Event, Property};
#[doc(hidden)]
pub use questions::warnings::past_horizon;
pub use questions::{
    Accuracy, Check, Claim, Delays, Episodes, Explanation, Extent, Likelihood, Spell, States,
    Timeline, Verdict,
};
pub use saved::Saved;
pub use scenario::{Input, Scenario};
pub use search::Status;
