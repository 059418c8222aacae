//! Puts questions to a DEVS model and its logs, or to logs alone, whose times are measured and not exact. It does all
//! that the `ffdevs` command does, which only reads flags, calls this library, and prints.
//!
//! | step | with |
//! |---|---|
//! | name a model, its logs and its claims | [`Study`], and [`Options`] for how to read the logs |
//! | choose limits, watch progress, cancel | [`Settings`], [`Cancel`] |
//! | read the files, and ask | [`LoadedStudy`], whose every question gives an [`Answer`] |
//! | draw an answer | [`Report`] |
//! | ask the same of many scenarios | [`Batch`], which gives a [`Table`] |
//! | check rows as they come, and take each violation | [`Follower`], which gives an [`Alarm`] for each |
//!
//! ```
#![doc = include_str!("../examples/study.rs")]
//! ```
//!
//! All of `ffdevs-engine` is exported here too. That crate alone is enough for a model written in Rust.

mod answer;
mod batch;
mod error;
mod inspect;
mod loaded;
mod questions;
mod report;
mod settings;
mod shell;
mod stream;

#[doc(no_inline)]
pub use ffdevs_engine::*;
#[doc(no_inline)]
pub use ffdevs_models::study::Study;
#[doc(no_inline)]
pub use ffdevs_models::table::Options;
#[doc(no_inline)]
pub use ffdevs_models::{Diagnostic, examples, language};

pub use crate::answer::{Answer, Concern};
pub use crate::batch::{Batch, Row, Summary, Table};
pub use crate::error::Error;
pub use crate::loaded::LoadedStudy;
pub use crate::questions::{Checked, Detail, open_saved};
pub use crate::report::{Report, ReportOptions};
pub use crate::settings::{Cancel, Settings};
pub use crate::stream::{Alarm, Followed, Follower};

#[doc(hidden)]
pub mod internal {
    //! What the command and the Python package need beside the documented items. It is no promise: any release may change it.

    pub use ffdevs_engine::internal::*;
    pub use ffdevs_models::internal::*;

    pub use crate::answer::AnswerInternals;
    pub use crate::batch::{
        BatchInternals, BatchShares, TableAsCsv, TableAsJunit, TableLines, TableOfChecks,
        TableRemarks,
    };
    pub use crate::inspect::Inspection;
    pub use crate::questions::{
        LONGEST_WITNESS, RealTimeStudy, UNCONFIRMED, witness_line, witness_of,
    };
    pub use crate::report::{ReportInternals, TableAsPage};
    pub use crate::settings::{
        CancelInternals, Process, SettingsInternals, parse_size, parse_span,
    };
    pub use crate::shell::quoted;
    pub use crate::stream::{
        FileCheck, FollowOptions, FollowerInternals, Notice, check_file, follow,
    };
}
