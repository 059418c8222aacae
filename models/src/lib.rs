//! Reads what the `ffdevs` command reads, and gives it to `ffdevs-engine` to run.
//!
//! | module | reads |
//! |---|---|
//! | [`language`] | `.devs` models, properties of them, and rules |
//! | [`table`] | scenarios and raw logs |
//! | [`study`] | a TOML file that names a model, its logs and its properties |
//! | [`examples`] | the ready models |
//!
//! ```
//! use ffdevs_engine::{Claim, Explorer, Verdict};
//! use ffdevs_models::{examples, language, table};
//!
//! let model = language::compile("light.devs", examples::find("light")?.model(), &[])?;
//! let log = b"time,uncertainty,port\n5,0.5,button\n";
//! let table = table::parse("presses.csv", log, &model, &table::Options::default())?;
//! let claim = Claim::Eventually(language::property("Light is called", &model)?);
//!
//! let check = Explorer::new(&model, &table.scenario).check(&claim)?;
//! assert_eq!(check.verdict(), Verdict::Holds);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod c;
mod case_study;
pub mod examples;
mod experiments;
mod export;
pub mod language;
mod real_time;
pub mod study;
pub mod table;

#[doc(no_inline)]
pub use ffdevs_logs::Diagnostic;

/// What the `ffdevs` package uses. It is no promise: it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use ffdevs_logs::internal::{
        DataFrame, Field, FrameCells, LogInternals, Meaning, Member, Members, NumberedLines,
        OptionsInternals, Share, Stored, TableInternals,
    };

    pub use ffdevs_logs::internal::{
        BETWEEN, DiagnosticInternals, Fed, Listener, MOST_BYTES, StreamOptions, counted,
    };
    pub use ffdevs_logs::internal::{Survey, SurveyedEvent, SurveyedTimes, survey};
    pub use ffdevs_logs::internal::{
        TaskTable, is_task_table, needs_time_flag, quoted, read_tasks,
    };

    pub use crate::examples::internals::ExampleInternals;
    pub use crate::language::diagram::diagram;
    pub use crate::language::lint::{Lint, lint, lint_text};
    pub use crate::study::claims::{ClaimKind, StudyClaims};
    pub use crate::study::internals::StudyInternals;
    pub use crate::study::keys::StudyKeys;
    pub use crate::study::parameters::{KeyParameters, ParameterRow};

    pub mod case_study {
        pub use crate::case_study::*;
    }

    pub mod experiments {
        pub use crate::experiments::*;
    }

    pub mod export {
        pub use crate::export::*;
    }

    pub mod real_time {
        pub use crate::real_time::*;
    }
}
