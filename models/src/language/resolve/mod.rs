//! Looks up every name once, and refuses what can be seen to be wrong.

mod atomic;
mod condition;
mod coupled;
mod expression;
mod foreign;
mod hierarchy;
mod property;
mod quantifiers;
mod rule;

use std::sync::Arc;

use ffdevs_engine::Value;
use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, quoted};

use super::parse::{self, File};
use super::program::{Body, Definition, Interface, Names, Scope};
use super::syntax::{self, Name, Source};
pub(crate) use condition::read_condition;
pub(crate) use coupled::self_wired;
use expression::Resolver;
pub(crate) use hierarchy::Size;
pub(crate) use property::{read_event, read_property};
pub(crate) use rule::{RuleNames, read_rule, rule_names};

/// Checks every definition of every file, used or not. The one that runs comes last.
pub(crate) fn definitions(files: &[File]) -> Result<Vec<Definition<'_>>, Diagnostic> {
    let (mut written, mut defined) = (Vec::new(), Vec::new());
    for (file, File { source, .. }) in files.iter().enumerate() {
        let definitions = parse::file(source)?;
        let names = definitions.iter().map(|definition| definition.name);
        defined.push((written.len(), Names::new(source, "model", names)?));
        written.extend(definitions.into_iter().map(|definition| (file, definition)));
    }
    // Interfaces come first, since a definition may be used before it is written.
    let interfaces = written.iter().map(|(file, it)| interface(&files[*file].source, it));
    let interfaces = interfaces.collect::<Result<Vec<_>, _>>()?;
    let bodies = written.iter().zip(&interfaces).map(|(&(file, ref definition), own)| {
        let source = &files[file].source;
        match &definition.body {
            syntax::Body::Atomic(atomic) => {
                let mut program = atomic::program(source, own, atomic)?;
                program.library = foreign::library(&files[file], atomic)?;
                Ok(Body::Atomic(Arc::new(program)))
            }
            syntax::Body::Coupled(items) => {
                let models = Models { files, defined: &defined, interfaces: &interfaces, file };
                coupled::network(source, own, items, &models).map(Body::Coupled)
            }
        }
    });
    let bodies = bodies.collect::<Result<Vec<_>, _>>()?;
    let all = interfaces.into_iter().zip(bodies).zip(written);
    let all = all.map(|((interface, body), (file, written))| Definition {
        source: &files[file].source,
        interface,
        body,
        size: written.size,
    });
    let all: Vec<_> = all.collect();
    hierarchy::check(&all).map(|()| all)
}

/// The value of a text that is made of literals.
pub(crate) fn constant(source: &Source) -> Result<Value, Diagnostic> {
    let own = Interface::default();
    let (formula, _) = Resolver::for_defaults(source, &own).formula(&parse::value(source)?)?;
    Scope::default().at_load(source, &formula, String::new)
}

/// The definitions that one file can use: its own, or else those of the files that it imports.
struct Models<'w, 'a> {
    files: &'a [File],
    /// For each file, the place of its first definition among all, and their names.
    defined: &'w [(usize, Names<'a>)],
    interfaces: &'w [Interface<'a>],
    file: usize,
}

impl Models<'_, '_> {
    fn find(&self, name: Name<'_>) -> Result<usize, Diagnostic> {
        let File { source, imports, .. } = &self.files[self.file];
        let place_in = |file: usize| {
            let (first, names) = &self.defined[file];
            Some((first + names.place(name.text)?, &self.files[file].source.name))
        };
        let mut imported = imports.iter().copied().filter_map(place_in);
        match (place_in(self.file), imported.next(), imported.next()) {
            (Some((place, _)), ..) | (None, Some((place, _)), None) => Ok(place),
            (None, Some((_, one)), Some((_, other))) => {
                let cause = format!("both {one} and {other} have a model {}", quoted(name.text));
                Err(source.error(name.span, cause).help("import only one of them here"))
            }
            (None, None, _) => {
                let error =
                    source.error(name.span, format!("there is no model {}", quoted(name.text)));
                let seen = [&self.file].into_iter().chain(imports);
                let known = seen.flat_map(|file| self.defined[*file].1.iter());
                Err(match (0..self.files.len()).find_map(place_in) {
                    Some((_, file)) => error.help(format!("{file} has one: import that here too")),
                    None => error.suggesting(name.text, "models", known),
                })
            }
        }
    }
}

fn interface<'a>(
    source: &Source,
    definition: &syntax::Definition<'a>,
) -> Result<Interface<'a>, Diagnostic> {
    let parameters = definition.parameters.iter().map(|parameter| parameter.name);
    let mut interface = Interface {
        name: definition.name,
        parameters: Names::new(source, "parameter", parameters)?,
        inputs: Names::new(source, "input port", definition.inputs.iter().copied())?,
        outputs: Names::new(source, "output port", definition.outputs.iter().copied())?,
        ..Interface::default()
    };
    for parameter in &definition.parameters {
        refuse_taken(source, "parameter", parameter.name, None)?;
        let (formula, _) = Resolver::for_defaults(source, &interface).formula(&parameter.value)?;
        let scope = Scope { parameters: &interface.defaults, ..Scope::default() };
        interface.defaults.push(scope.at_load(source, &formula, String::new)?);
        interface.formulas.push(formula);
    }
    Ok(interface)
}

/// Refuses a name that is reserved, or that would hide a value which messages call `hidden`.
fn refuse_taken(
    source: &Source,
    noun: &str,
    name: Name<'_>,
    hidden: Option<&str>,
) -> Result<(), Diagnostic> {
    let cause = match (name.text, hidden) {
        // These words are values in every expression, so nothing so named could ever be read.
        ("elapsed" | "true" | "false", _) => {
            format!("a {noun} cannot be called `{}`, which has its own meaning", name.text)
        }
        (_, Some(hidden)) => {
            format!("the {noun} {} hides the {hidden} of that name", quoted(name.text))
        }
        (_, None) => return Ok(()),
    };
    Err(source.error(name.span, cause).help("choose another name"))
}
