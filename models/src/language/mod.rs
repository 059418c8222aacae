//! The `.devs` language: text in, a [`Model`] that is ready to run out.
//!
//! ```
//! let text = "
//!     atomic Timer(delay = 3 s) {
//!       in start
//!       out ring
//!       state off { on start -> armed }
//!       state armed { after delay -> off { ring ! 1 } }
//!     }";
//! let model = ffdevs_models::language::compile("timer.devs", text, &["delay=5s".into()])?;
//! assert_eq!(model.name(), "Timer");
//! # Ok::<(), ffdevs_models::Diagnostic>(())
//! ```
//!
//! The folders here are the passes, and each uses only those before it:
//!
//! | folder | holds |
//! |---|---|
//! | `values` | the kinds of values, and the operators and functions |
//! | `syntax` | source text, and the syntax tree |
//! | `parse` | from text to that tree, with the files that it imports |
//! | `program` | checked definitions, and the evaluator of their expressions |
//! | `resolve` | from the tree to those definitions |
//! | `machine` | a checked atomic model, as a part that the engine runs |
//! | `instantiate` | from the definitions to a model, with all its parts |
//! | `lint`, `diagram` | findings and drawings that need no run |
//!
//! May import: `c`, `examples`.

pub(crate) mod diagram;
mod instantiate;
pub(crate) mod lint;
mod machine;
mod parse;
mod program;
mod resolve;
mod syntax;
mod values;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use ffdevs_engine::internal::{ModelInternals, PropertyInternals};
use ffdevs_engine::{Event, Model, Property, Rule, Value};
use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals};

use instantiate::Settings;
use parse::File;
pub(crate) use resolve::{RuleNames, read_condition};
use resolve::{read_event, read_property, read_rule};
use syntax::Source;

/// Reads a `.devs` file, in UTF-8, UTF-16 or Windows-1252, and does what [`compile`] does.
pub fn load(path: &Path, settings: &[String]) -> Result<Model, Diagnostic> {
    build(File::read_all(path)?, settings)
}

/// Checks the text of a `.devs` file, and builds its last definition.
///
/// Messages call the text `file_name`. Each setting gives a value to a parameter of the model
/// (`limit=90s`) or of one of its parts (`network.there.delay=2`), and is read as the kind of that
/// parameter's default. No file is read: the text can import only ready models.
pub fn compile(file_name: &str, text: &str, settings: &[String]) -> Result<Model, Diagnostic> {
    build(File::of_text(file_name, text)?, settings)
}

/// Reads a property of `model`: an expression over `Light is white`, `first.queued > 2`,
/// `relay entered trip`, `relay left trip`, `Light got press` and `Light sent color("white")`.
pub fn property(text: &str, model: &Model) -> Result<Property, Diagnostic> {
    let ((property, is_measured), text) = (read_property(text, model, true)?, text.to_owned());
    if !is_measured {
        return Ok(property);
    }
    Ok(property.measured(move |narrowed| Some(read_property(&text, narrowed, false).ok()?.0)))
}

/// Reads one event of `model`: `PART entered STATE`, `PART left STATE`, `PART got PORT`,
/// `PART sent PORT`, or one of the model's own ports. The last two may end in `(VALUE)`.
pub fn event(text: &str, model: &Model) -> Result<Event, Diagnostic> {
    read_event(&Source::new("the event", text)?, model)
}

/// Reads a timing rule, such as `after button, Light entered white within 5 s`. Its events are those
/// that [`event`] reads. A name in the place of a number gets its value from `settings`, which are
/// as for [`compile`], or else from a part's parameter.
pub fn rule(text: &str, model: &Model, settings: &[String]) -> Result<Rule, Diagnostic> {
    read_rule(&Source::new("the rule", text)?, model, settings)
}

pub(crate) fn rule_names(text: &str) -> Result<RuleNames, Diagnostic> {
    resolve::rule_names(&Source::new("the rule", text)?)
}

/// Like [`load`], but it passes over the settings of those `spare` names that the model does not have.
pub(crate) fn load_sparing(
    path: &Path,
    settings: &[String],
    spare: &[String],
) -> Result<Model, Diagnostic> {
    let (files, mut settings) = (File::read_all(path)?, settings.to_vec());
    if !spare.is_empty() {
        let definitions = resolve::definitions(&files)?;
        let own = &definitions[definitions.len() - 1].interface.parameters;
        settings.retain(|setting| {
            let name = setting.split('=').next().unwrap_or_default().trim();
            name.contains('.') || own.place(name).is_some() || !spare.iter().any(|it| it == name)
        });
    }
    build(files, &settings)
}

fn build(files: Vec<File>, settings: &[String]) -> Result<Model, Diagnostic> {
    rebuild(Arc::new((files, settings.to_vec())), &BTreeMap::new())
}

/// The model, with these values for parameters that are intervals.
fn rebuild(
    texts: Arc<(Vec<File>, Vec<String>)>,
    given: &BTreeMap<String, Value>,
) -> Result<Model, Diagnostic> {
    let definitions = resolve::definitions(&texts.0)?;
    let mut settings = Settings::read(&definitions, &texts.1)?;
    settings.narrowed.clone_from(given);
    let mut as_number = None;
    let (model, measured) = instantiate::model(&definitions, &settings, &mut |index, _| {
        let span = definitions[index].program().and_then(|program| program.computes_with_time);
        as_number = as_number.or(span.map(|span| (index, span.line)));
    })?;
    let libraries = definitions.iter().filter_map(|it| it.program()?.library.clone());
    let sources = texts.0.iter().rev().filter_map(|file| file.path.clone());
    let model = model.with_files(sources.chain(libraries).collect());
    let place =
        |(index, line): (usize, _)| format!("{}, line {line}", definitions[index].source.name);
    let model = as_number.map(place).into_iter().fold(model, Model::computing_at);
    if measured.parameters.is_empty() {
        return Ok(model);
    }
    drop(definitions);
    let model = model.measured_exactly(measured.parameters, move |given| {
        rebuild(texts.clone(), given).map_err(|error| error.in_a_line())
    });
    Ok(model.with_parameters_by_path())
}
