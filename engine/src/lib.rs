//! Finds every trajectory of a Parallel DEVS model whose input times are measured, not exact.
//!
//! Implement [`Atomic`], describe the measurements in a [`Scenario`], and [`explore`]. Larger models
//! are [`Coupled`]. This crate reads no files, and is all that a Rust model needs.
//!
//! ```
#![doc = include_str!("../examples/watchdog.rs")]
//! ```

mod limits;
mod model;
mod monitor;
mod questions;
mod scenario;
mod schedulers;
mod search;
mod step;
mod time;

pub use crate::limits::Status;
pub use crate::model::{
    Atomic, Bag, Component, Confluent, Context, Coupled, Delay, Description, Elapsed, Event, Judge,
    Message, Model, ModelError, Outline, Port, Ports, Saved, Timer,
};
pub use crate::monitor::{Property, Rule};
pub use crate::questions::{
    Accuracy, Backend, Case, Check, Claim, Comparison, Delays, Episodes, Explanation, Explorer,
    Extent, Likelihood, Margins, Method, Offsets, Spell, States, Timeline, Verdict, Violation,
    explore, simulate,
};
pub use crate::scenario::{Input, Scenario, ScenarioError};
pub use ffdevs_intervals::{
    Duration, Interval, ParseRealError, ParseTimeError, Real, Seconds, Time,
};
pub use ffdevs_trees::{
    Alternative, Amount, BranchPoint, ByOutputs, Condition, Count, DrawError, Ending, Episode,
    Failure, Graph, Image, Items, Limit, LoadError, Output, OutputGroup, ParseWitnessError, State,
    Step, Text, Trajectory, Value, View, Warning, Witness,
};

pub mod real_time {
    //! Real time (I-DEVS): transitions take time on one processor, states have deadlines, and optional
    //! outputs are dropped under overload.
    //!
    //! A model says what its states cost through [`Atomic::cost`](crate::Atomic::cost),
    //! [`Atomic::deadline`](crate::Atomic::deadline) and [`Atomic::is_optional`](crate::Atomic::is_optional).
    //! [`Explorer::schedulability`](crate::Explorer::schedulability) then covers every schedule of a
    //! [`Policy`], and a [`Wall`] runs the same scheduler against sensors and actuators.

    pub use crate::model::{Cost, Deadline, Function};
    pub use crate::questions::{Inlet, Schedulability, SendError, Stopper, Wall, WallRun};
    pub use crate::schedulers::{Bounds, Costs, Decision, Kind, Locking, Policy, Summary, Task};
}

#[doc(hidden)]
pub mod internal {
    //! What the other ffdevs crates need of this one. It is no promise: any release may change it.

    pub use ffdevs_intervals::internal::{Range, Rational};
    pub use ffdevs_trees::internal::*;

    pub use crate::limits::{Allowance, Watcher, by_outputs_within, load_within};
    pub use crate::model::{
        Analysis, BEYOND_EXACT, ContextAmounts, ContextInternals, DelayInternals, ModelInternals,
        Sharing,
    };
    pub use crate::monitor::{Form, PropertyInternals, RuleInternals};
    pub use crate::questions::{
        AccuracyInShort, CheckInShort, CheckInternals, DelaysInShort, EpisodesInShort,
        EpisodesInternals, Examples, ExplorerAdvice, ExplorerEpisodes, ExplorerInternals,
        ExplorerPlots, ExplorerSharing, Illustrated, JudgedSpan, Periodic, RealTimePictures,
        RealTimeSearches, RealTimeWarnings, SchedulabilityInternals, TaskInternals, TaskSet,
        TaskSetQuestions, TimelineInternals, WallRunInternals, columns, past_horizon,
    };
    pub use crate::questions::{
        Announcement, Concluded, ExplorerStreams, Purpose, Stream, StreamPlan,
    };
    pub use crate::scenario::{
        Arrival, Gap, InputInternals, Narrowing, Quantity, ScenarioNarrowing, Watermark, Window,
    };
    pub use crate::scenario::{ScenarioInternals, differences, least_mend};
    pub use crate::schedulers::{Extreme, Measure, PolicyInternals};
}
