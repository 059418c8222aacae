//! Scenario tables and raw logs. The crate [`ffdevs_logs`] has an example. Its functions of the
//! same names do the same, except that they cannot read the conditions of [`Options::events`].
//!
//! May import: `language`.

use std::path::Path;

use ffdevs_engine::Model;
use ffdevs_logs::Diagnostic;
use ffdevs_logs::internal::{Target, load_for, parse_for};
// An inlined page would list the internal traits of these types.
#[doc(no_inline)]
pub use ffdevs_logs::{Log, Options, Table};

use crate::language::read_condition;

/// Reads the table at `path`.
///
/// # Errors
///
/// As [`ffdevs_logs::load`].
pub fn load(path: &Path, model: &Model, options: &Options) -> Result<Table, Diagnostic> {
    load_logs(&[Log::new(path, options.clone())], model, options)
}

/// Reads several logs as one scenario, with their rows in this order. `options` gives the horizon,
/// the start, the offsets and the drifts.
///
/// # Errors
///
/// As [`ffdevs_logs::load_logs`].
pub fn load_logs(logs: &[Log], model: &Model, options: &Options) -> Result<Table, Diagnostic> {
    load_for(logs, target(Some(model), None), options)
}

/// Reads a table from its bytes. `file_name` is for messages, and `.ev` in it means CD++.
///
/// # Errors
///
/// As [`ffdevs_logs::parse`].
pub fn parse(
    file_name: &str,
    bytes: &[u8],
    model: &Model,
    options: &Options,
) -> Result<Table, Diagnostic> {
    parse_for(file_name, bytes, target(Some(model), None), options)
}

/// What to read logs for: this model or, with none, rules that may name just one port.
pub(crate) fn target<'a>(model: Option<&'a Model>, lone_port: Option<&'a str>) -> Target<'a> {
    Target { model, lone_port, compile: Some(read_condition) }
}
