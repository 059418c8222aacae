//! Values for parameters from outside the file: `limit=90s`, `first.service=1s`.

use std::collections::BTreeMap;

use ffdevs_engine::Value;
use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, Measurement, quoted, refusal};

use crate::language::program::Definition;
use crate::language::resolve;
use crate::language::syntax::Source;
use crate::language::values::Kind;

pub(crate) struct Settings {
    /// A node for the whole model, which comes first, and one for each part that a setting's path
    /// names.
    tree: Vec<Setting>,
    /// Narrower values for parameters that are intervals, by their paths.
    pub(crate) narrowed: BTreeMap<String, Value>,
}

/// What is set for one model of the hierarchy.
#[derive(Default)]
pub(crate) struct Setting {
    /// The values that are set, by the index of the parameter.
    pub(crate) values: BTreeMap<usize, Value>,
    /// From the name of a part to its node, and the first setting that names it.
    parts: BTreeMap<String, (usize, String)>,
}

impl Setting {
    /// Refuses a setting for a part of an array that turns out not to have it.
    pub(crate) fn check_parts<'a>(
        &self,
        parts: impl Iterator<Item = &'a str> + Clone,
    ) -> Result<(), Diagnostic> {
        match self.parts.iter().find(|(name, _)| parts.clone().all(|part| part != *name)) {
            Some((name, (_, text))) => {
                let error = refusal("--set", text, format!("there is no part {}", quoted(name)));
                Err(error.suggesting("", "parts", parts))
            }
            None => Ok(()),
        }
    }
}

impl Settings {
    pub(crate) fn read(
        definitions: &[Definition<'_>],
        texts: &[String],
    ) -> Result<Self, Diagnostic> {
        let mut settings = Self { tree: vec![Setting::default()], narrowed: BTreeMap::new() };
        for text in texts {
            settings.add(definitions, text)?;
        }
        Ok(settings)
    }

    pub(crate) fn root(&self) -> &Setting {
        &self.tree[0]
    }

    pub(crate) fn part(&self, outer: &Setting, name: &str) -> Option<&Setting> {
        outer.parts.get(name).map(|(node, _)| &self.tree[*node])
    }

    fn add(&mut self, definitions: &[Definition<'_>], text: &str) -> Result<(), Diagnostic> {
        let error = |cause| refusal("--set", text, cause);
        let Some((path, value)) = text.split_once('=') else {
            let help = "write `--set limit=90s`, or `--set first.service=1s` for one part";
            return Err(error("there is no `=`".to_owned()).help(help));
        };
        let mut parts: Vec<_> = path.split('.').map(str::trim).collect();
        let parameter = parts.pop().unwrap_or_default();
        let mut definition = &definitions[definitions.len() - 1];
        let (mut owner, mut node) = (definition.interface.name.text, 0);
        // An atomic model that runs alone is a part too, under its definition's name.
        if definition.network().is_none() && parts == [owner] {
            parts.clear();
        }
        for part in parts {
            let Some(network) = definition.network() else {
                let cause =
                    format!("{} is atomic, and has no part {}", quoted(owner), quoted(part));
                return Err(error(cause).help(format!("leave out {}", quoted(&format!("{part}.")))));
            };
            let place = network.names.place(part.split_once('[').map_or(part, |(base, _)| base));
            let place = place.ok_or_else(|| network.names.unknown(owner, part, error))?;
            let fresh = self.tree.len();
            node =
                self.tree[node].parts.entry(part.to_owned()).or_insert((fresh, text.to_owned())).0;
            if node == fresh {
                self.tree.push(Setting::default());
            }
            (definition, owner) = (&definitions[network.parts[place].definition], part);
        }
        let parameters = &definition.interface.parameters;
        let Some(place) = parameters.place(parameter) else {
            let error = parameters.unknown(owner, parameter, error);
            return Err(match part_with(definitions, definition, parameter) {
                Some(part) => {
                    let outer = path.rfind('.').map_or("", |dot| &path[..=dot]);
                    error.help(format!("did you mean `{outer}{part}.{parameter}`?"))
                }
                None => error,
            });
        };
        let value = read_as(&definition.interface.defaults[place], value.trim())
            .map_err(|wanted| error(format!("{} must be {wanted}", quoted(parameter))))?;
        match self.tree[node].values.insert(place, value) {
            Some(_) => Err(error(format!("{} is set twice", quoted(path.trim())))),
            None => Ok(()),
        }
    }
}

/// The first of a model's own parts that has this parameter.
fn part_with<'a>(
    definitions: &[Definition<'a>],
    outer: &Definition<'a>,
    parameter: &str,
) -> Option<&'a str> {
    let has_it = |index: usize| definitions[index].interface.parameters.place(parameter).is_some();
    let place =
        outer.parts().iter().position(|part| part.indices.is_empty() && has_it(part.definition))?;
    Some(outer.network()?.names.at(place).text)
}

/// Reads `text` as the kind of `default`, or says what it should have been.
fn read_as(default: &Value, text: &str) -> Result<Value, String> {
    let value = match (Kind::of(default), Measurement::split(text)) {
        (Kind::Real, Some(range)) => return range.reals().map_err(|why| format!("a real: {why}")),
        (Kind::Duration, range) => {
            let exact = || text.parse().map(Value::Duration).map_err(|error| error.to_string());
            let value = range.map_or_else(exact, Measurement::durations);
            return value.map_err(|why| format!("a duration: {why}"));
        }
        (Kind::Integer, _) => text.parse().ok().map(Value::Integer),
        (Kind::Real, _) => text.parse().ok().filter(|real: &f64| real.is_finite()).map(Value::Real),
        (Kind::Bool, _) => text.to_ascii_lowercase().parse().ok().map(Value::Bool),
        (Kind::Text, _) => {
            let inside = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            Some(inside.unwrap_or(text).into())
        }
        (kind @ (Kind::List | Kind::Tuple), _) => {
            let value = Source::new("", text).and_then(|source| resolve::constant(&source));
            value.ok().filter(|value| Kind::of(value) == kind)
        }
        (Kind::Foreign, _) => None,
    };
    value.ok_or_else(|| format!("{}, like its default, {default}", Kind::of(default)))
}
