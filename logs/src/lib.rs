//! Reads scenario tables and raw logs, as scenarios that `ffdevs-engine` can run.
//!
//! A table has a header, then a row for each measured input. A log with columns of its own is
//! read as it is, given [`Options`] that say which column holds what. Where a file can be read in
//! two ways it is refused, or a note or a warning says which way was taken.
//!
//! ```
//! use ffdevs_engine::{Coupled, Duration, Input, Model, Ports, Scenario, Time};
//! use ffdevs_logs::Options;
//!
//! let model = Model::new("Light", Coupled::new(Ports::new().input("button")))?;
//! let mut options = Options::default();
//! options.until = Some("2 min".into());
//!
//! let csv = b"time,uncertainty,port\n71,0.5,button\n";
//! let table = ffdevs_logs::parse("presses.csv", csv, &model, &options)?;
//!
//! let press = Input::around(Time::from_secs(71), Duration::from_millis(500), "button");
//! assert_eq!(table.scenario, Scenario::new([press.line(2)]).until(Time::from_secs(120)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod base;
mod columns;
mod flags;
mod formats;
mod rows;
mod scenario;
mod survey;
mod tasks;
mod times;

pub use base::{Diagnostic, Log, Options};
pub use scenario::{Table, load, load_logs, parse};

/// What the other crates of ffdevs use. It is no promise: it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::base::{
        Cells, Compile, Condition, DataFrame, Diagnostic, DiagnosticInternals, Field, FrameCells,
        LogInternals, Meaning, Measurement, OptionsInternals, Stored, Target, check_size, counted,
        listed_up_to, quoted, read_small_file, refusal,
    };
    pub use crate::flags::{compile_pattern, declared_ports};
    pub use crate::formats::encoding::MOST_BYTES;
    pub use crate::formats::{NumberedLines, decode, json_cause};
    pub use crate::rows::parse_value;
    pub use crate::scenario::{BETWEEN, Fed, Listener, StreamOptions, frame_of, read_as_it_comes};
    pub use crate::scenario::{Member, Members, Share, TableInternals, load_for, parse_for, split};
    pub use crate::survey::{Survey, SurveyedEvent, SurveyedTimes, survey};
    pub use crate::tasks::{TaskTable, is_task_table, read_tasks};
    pub use crate::times::duration as parse_duration;
    pub use crate::times::needs_time_flag;
}
