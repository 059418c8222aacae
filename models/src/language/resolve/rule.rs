//! Checks a rule's events against a model, and reads its numbers.

use ffdevs_engine::internal::{Form, RuleInternals, printable};
use ffdevs_engine::{Duration, Event, Model, ParseTimeError, Rule, Value};
use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, parse_duration, quoted};

use super::property::read_event;
use crate::language::parse::{is_number, parse_rule};
use crate::language::syntax::{Shape, Source, Span};

/// The names in a rule that need no model to be understood.
#[derive(Default)]
pub(crate) struct RuleNames {
    /// Those of its events that can only be ports.
    pub(crate) ports: Vec<String>,
    pub(crate) parameters: Vec<String>,
}

pub(crate) fn rule_names(source: &Source) -> Result<RuleNames, Diagnostic> {
    let written = parse_rule(source)?;
    let ports = written.events.iter().flatten().filter_map(|span| {
        let text = source.at(*span);
        // `color("white")` is the port `color`, with a value.
        let port = text.split('(').next().unwrap_or(text);
        unquoted(text).or_else(|| (!port.contains(char::is_whitespace)).then(|| port.to_owned()))
    });
    let numbers = written.durations.iter().chain(&written.count).map(|span| source.at(*span));
    let parameters = numbers.filter(|text| !is_number(text)).map(str::to_owned).collect();
    Ok(RuleNames { ports: ports.collect(), parameters })
}

/// What stands between the quotes of a name that has them.
fn unquoted(text: &str) -> Option<String> {
    let inside = text.strip_prefix('"')?.strip_suffix('"')?;
    Some(
        inside
            .split("\\\\")
            .map(|piece| piece.replace("\\\"", "\""))
            .collect::<Vec<_>>()
            .join("\\"),
    )
}

/// `settings` give values to parameters, as `NAME=VALUE`.
pub(crate) fn read_rule(
    source: &Source,
    model: &Model,
    settings: &[String],
) -> Result<Rule, Diagnostic> {
    let (written, reader) = (parse_rule(source)?, Reader { source, model, settings });
    let mut roles: [Vec<Event>; 3] = Default::default();
    for (events, spans) in roles.iter_mut().zip(&written.events) {
        *events = spans.iter().map(|span| reader.event(*span)).collect::<Result<_, _>>()?;
    }
    let count = written.count.map(|span| reader.count(span)).transpose()?.unwrap_or(0);
    let (first, last) = (written.durations.first(), written.durations.last());
    // In `9 to 11 ms`, the unit is that of both.
    let unit = last.map(|span| source.at(*span)).filter(|text| is_number(text)).map_or("", unit_of);
    let limit = first.map(|span| reader.duration(*span, unit)).transpose()?;
    let length = limit.unwrap_or_default();
    let form = match (written.shape, first.zip(last)) {
        (Shape::Period, Some((first, last))) => match reader.duration(*last, "")? {
            most if most < length => {
                let cause =
                    format!("the period's bounds are reversed: {length} is more than {most}");
                return Err(source.error(first.to(*last), cause));
            }
            most => Form::Period(length, most),
        },
        (Shape::Response | Shape::Period, _) => Form::Response(length),
        (Shape::Absence, _) => Form::Absence(limit),
        (Shape::Precedence, _) => Form::Precedence(limit),
        (Shape::Rate, _) => Form::Rate(count, length),
        (Shape::Shortest, _) => Form::Shortest(length),
        (Shape::Longest, _) => Form::Longest(length),
        (Shape::Exclusion, _) => Form::Exclusion,
        (Shape::Existence, _) => Form::Existence,
        (Shape::Concurrency, _) => Form::Concurrency(count),
    };
    // An answer names its rule, so that must show what each parameter stood for.
    let mut text = source.text.trim().replace(['\n', '\t'], " ");
    for &span in written.count.iter().chain(&written.durations) {
        if !is_number(source.at(span)) {
            text += &format!(", {} = {}", source.at(span), reader.number(span)?);
        }
    }
    Ok(Rule::new(printable(&text), form, roles))
}

/// The letters at the end of a number.
fn unit_of(text: &str) -> &str {
    &text[text.trim_end_matches(char::is_alphabetic).len()..]
}

struct Reader<'a> {
    source: &'a Source,
    model: &'a Model,
    settings: &'a [String],
}

impl Reader<'_> {
    fn event(&self, span: Span) -> Result<Event, Diagnostic> {
        let (model, text) = (self.model, self.source.at(span));
        let name = unquoted(text);
        let is_port = name.is_some() || !text.contains(|c: char| c == '(' || c.is_whitespace());
        let name = name.as_deref().unwrap_or(text);
        match (model.inputs().any(|it| it == name), model.outputs().any(|it| it == name)) {
            (true, false) => Ok(Event::input(name)),
            (false, true) => Ok(Event::output(name)),
            (false, false) if is_port => {
                let error = self.source.error(span, format!("there is no event {}", quoted(name)));
                Err(error.suggesting(name, "events", model.inputs().chain(model.outputs())))
            }
            _ if model.parts().len() == 0 && !text.ends_with(')') => {
                let error =
                    self.source.error(span, "this is an event of a part, and there is no model");
                Err(error.help(
                    "name a .devs file before the log, or put a name with spaces in double quotes",
                ))
            }
            _ => read_event(&Source::new("the rule's event", text)?, model),
        }
    }

    /// The text of a number, or of the value of the parameter that stands for it.
    fn number(&self, span: Span) -> Result<String, Diagnostic> {
        let name = self.source.at(span);
        if is_number(name) {
            return Ok(name.to_owned());
        }
        let settings = self.settings.iter().filter_map(|setting| setting.split_once('='));
        let set = settings.rev().find(|(known, _)| known.trim() == name);
        let of_part = || {
            let only = || self.model.parts().next().filter(|_| self.model.parts().len() == 1);
            let dotted = name.rsplit_once('.').map(|(part, name)| (part.to_owned(), name));
            let (part, name) = dotted.or_else(|| Some((only()?, name)))?;
            let parameters = self.model.describe(&part)?.outline.parameters;
            parameters.into_iter().find(|(known, _)| **known == *name).map(|(_, value)| value)
        };
        let value = set.map(|(_, value)| value.trim().to_owned());
        value.or_else(|| of_part().as_ref().map(Value::to_string)).ok_or_else(|| {
            let error = self.source.error(span, format!("{} has no value", quoted(name)));
            error.help(format!("write a number, or give `--set {name}=…` or `--set-from FILE`"))
        })
    }

    fn refuse(&self, span: Span, value: &str, why: &str) -> Diagnostic {
        let written = self.source.at(span);
        let what = if written == value {
            String::new()
        } else {
            format!("{} is {}: ", quoted(written), quoted(value))
        };
        self.source.error(span, format!("{what}{why}"))
    }

    fn count(&self, span: Span) -> Result<u32, Diagnostic> {
        let text = self.number(span)?;
        text.parse().map_err(|_| self.refuse(span, &text, "a count is a whole number, from 0 up"))
    }

    /// A number that is written with no unit has `unit`, or else is seconds.
    fn duration(&self, span: Span, unit: &str) -> Result<Duration, Diagnostic> {
        let given = self.number(span)?;
        let is_bare = is_number(self.source.at(span)) && unit_of(&given).is_empty();
        let text = if is_bare { format!("{given} {unit}") } else { given.clone() };
        match parse_duration(&text) {
            Ok(duration) if duration >= Duration::ZERO => Ok(duration),
            Ok(_) => Err(self.refuse(span, &given, "a duration cannot be negative")),
            Err(_) if given.starts_with('[') || given.contains('±') || given.contains("+/-") => {
                Err(self.refuse(
                    span,
                    &given,
                    "a rule's limit is one duration, and cannot be measured",
                ))
            }
            Err(ParseTimeError::UnknownUnit) => {
                Err(self.refuse(span, &given, "the units are ns, us, ms, s, min, h and d"))
            }
            Err(why) => Err(self.refuse(span, &given, &format!("this is no duration: {why}"))),
        }
    }
}
