//! Reads what the `ffdevs` command reads, and gives it to `ffdevs-engine` to run.
//!
//! | module | reads |
//! |---|---|
//! | [`language`] | `.devs` models, and properties of them |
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
mod diagnostic;
pub mod examples;
pub mod language;
mod measurement;
mod small_file;
pub mod study;
pub mod table;
mod wording;

// These, like all that is hidden, serve the command alone and may change in any release.
#[doc(hidden)]
pub mod case_study;
#[doc(hidden)]
pub mod experiments;
#[doc(hidden)]
pub mod export;
#[doc(hidden)]
pub mod real_time;

pub use diagnostic::Diagnostic;
