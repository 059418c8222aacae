//! Checks a property or an event against the parts of a model.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use ffdevs_engine::internal::PropertyInternals;
use ffdevs_engine::{Description, Event, Model, Property, State, Text, Value};
use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, quoted};
use foldhash::HashMap;
use smallvec::SmallVec;

use super::expression::{Resolved, Resolver, Site};
use super::quantifiers::written_out;
use crate::language::parse::{parse_event, parse_property};
use crate::language::program::{Expression, Interface, Known, Operation, Scope, narrow};
use crate::language::syntax::{self, Fact, Form, Infix, Name, Source, Span, Verb};
use crate::language::values::{Comparison, Connective, Kind, Kinds};

/// Reads a property, and also says whether it uses a measured parameter. With `must_vary`, a
/// property that no run can change is refused.
pub(crate) fn read_property(
    text: &str,
    model: &Model,
    must_vary: bool,
) -> Result<(Property, bool), Diagnostic> {
    let source = &Source::new("the property", text)?;
    let written = &written_out(source, model, &parse_property(source)?)?;
    let checker = Checker::new(source, model);
    let (whole, known) = term(&checker, written)?;
    let is_measured = checker.has_read_interval.get();
    if must_vary && known < Known::WhileRunning && !is_measured {
        let error = source.error(written.span, "this property is the same in every run");
        return Err(error.help("ask about a part, as in `Light is white` or `first.queued > 2`"));
    }
    // The engine can check the terms of an `or` or an `and` apart, if it is told them.
    let Form::Infix(Infix::Connect(connective), ..) = written.form else {
        return Ok((whole, is_measured));
    };
    let (mut open, mut terms) = (vec![written], Vec::new());
    while let Some(next) = open.pop() {
        match &next.form {
            Form::Infix(Infix::Connect(same), _, sides) if *same == connective => {
                open.extend(sides.iter().rev())
            }
            _ => terms.push(term(&checker, next)?.0),
        }
    }
    let joined =
        if connective == Connective::Or { Property::any(terms) } else { Property::all(terms) };
    Ok((joined.called(source.text.trim()), is_measured))
}

fn term(
    checker: &Checker<'_>,
    written: &syntax::Expression<'_>,
) -> Result<(Property, Known), Diagnostic> {
    let (source, reads) = (checker.source, RefCell::new(Reads::default()));
    let look_up = |fact: &Fact<'_>| checker.fact(fact, &mut reads.borrow_mut());
    let site = Site::Property(&look_up);
    let resolver = Resolver { source, own: &Interface::default(), variables: None, site };
    let condition = resolver.guard(written)?;
    let Reads { parts, events, observations } = reads.into_inner();
    let (text, known) = (source.text.trim().to_owned(), condition.known);
    let property =
        Property::judging(text.clone(), parts, events, move |states, happened, judge| {
            let variables: SmallVec<[_; 4]> =
                observations.iter().map(|observation| observation.read(states, happened)).collect();
            let truth = narrow::in_all_branches(judge, |branch| {
                let scope =
                    Scope { variables: &variables, branch: Some(branch), ..Scope::default() };
                scope.truth(&condition.expression, 1)
            });
            truth.map_err(|fault| format!("{fault}, in the property {}", quoted(&text)))
        });
    Ok((property, known))
}

pub(crate) fn read_event(source: &Source, model: &Model) -> Result<Event, Diagnostic> {
    let (fact, checker) = (&parse_event(source)?, Checker::new(source, model));
    match fact.verb {
        None => checker.at_own_port(fact),
        Some((Verb::Is, _)) => {
            let error = source.error(fact.span, "`is` tells of a state, and an event is needed");
            Err(error.help("write `entered` or `left`"))
        }
        Some((verb, name)) => checker.part_event(fact, verb, name),
    }
}

/// What a property reads of a run. In its expression, variable n stands for observation n.
#[derive(Default)]
struct Reads {
    parts: Vec<String>,
    events: Vec<Event>,
    observations: Vec<Observation>,
}

/// One value that a property reads of a run. The number is an index into the parts or the events of
/// [`Reads`].
enum Observation {
    Is(usize, String),
    Shows(usize, String),
    Variable(usize, String),
    Happened(usize),
}

impl Observation {
    fn read(&self, states: &[&State], happened: &[bool]) -> Value {
        match self {
            Self::Is(part, state) => (states[*part].name() == state).into(),
            Self::Shows(part, name) => states[*part].get(name).is_some().into(),
            Self::Variable(part, name) => states[*part].get(name).cloned().unwrap_or(false.into()),
            Self::Happened(event) => happened[*event].into(),
        }
    }
}

fn place_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

struct Checker<'a> {
    source: &'a Source,
    model: &'a Model,
    described: RefCell<HashMap<String, Rc<Description>>>,
    has_read_interval: Cell<bool>,
}

impl<'a> Checker<'a> {
    fn new(source: &'a Source, model: &'a Model) -> Self {
        Self { source, model, described: RefCell::default(), has_read_interval: false.into() }
    }

    fn fact(&self, fact: &Fact<'_>, reads: &mut Reads) -> Result<Resolved, Diagnostic> {
        let observation = match fact.verb {
            None => return self.value(fact, reads),
            Some((Verb::Is, state)) => {
                let (path, part) = self.part(&fact.path)?;
                self.state(&path, &part, state)?;
                if part.outline.fleeting.iter().any(|name| **name == *state.text) {
                    let cause = format!(
                        "the state {} lasts no time, so it is over whenever a property is judged",
                        quoted(state.text)
                    );
                    let help = format!("write `{path} entered {}`", state.text);
                    return Err(self.source.error(state.span, cause).help(help));
                }
                Observation::Is(place_in(&mut reads.parts, path), state.text.to_owned())
            }
            Some((verb, name)) => {
                let event = self.part_event(fact, verb, name)?;
                Observation::Happened(place_in(&mut reads.events, event))
            }
        };
        let expression = Expression::Variable(reads.observations.len());
        reads.observations.push(observation);
        Ok(Resolved { expression, kinds: Kind::Bool.into(), known: Known::WhileRunning })
    }

    /// A part's variable or parameter.
    fn value(&self, fact: &Fact<'_>, reads: &mut Reads) -> Result<Resolved, Diagnostic> {
        let ((name, span), owner) = fact.path.split_last().expect("a path has a name");
        if owner.is_empty() || self.model.describe(&joined(&fact.path)).is_some() {
            return Err(self.no_value(fact));
        }
        let (path, part) = self.part(owner)?;
        if let Some(value) = &fact.value {
            let error = self.source.error(value.span, "only a message has a value in brackets");
            return Err(error.help(format!("did you mean `{path} sent {name}(…)`?")));
        }
        let outline = &part.outline;
        if let Some((_, value)) = outline.parameters.iter().find(|(known, _)| **known == **name) {
            self.has_read_interval.update(|so_far| so_far || value.has_interval());
            let (expression, kinds) = (Expression::Literal(value.clone()), Kind::of(value).into());
            return Ok(Resolved { expression, kinds, known: Known::OnceBound });
        }
        if let Some(variables) = &outline.variables {
            let known = variables.iter().chain(outline.parameters.iter().map(|(name, _)| name));
            let name = Name { text: name, span: *span };
            self.find(&path, "variable", name, known.map(|name| &**name))?;
        }
        let (place, first) = (place_in(&mut reads.parts, path), reads.observations.len());
        reads.observations.push(Observation::Shows(place, name.clone()));
        reads.observations.push(Observation::Variable(place, name.clone()));
        let kinds = kinds_of(&outline.analysis.held, name);
        Ok(Resolved::operation(Operation::Shown(first), *span, kinds, Known::WhileRunning))
    }

    /// Refuses a name that stands alone.
    fn no_value(&self, fact: &Fact<'_>) -> Diagnostic {
        let name = joined(&fact.path);
        let error = |cause| self.source.error(fact.span, cause);
        if self.model.describe(&name).is_some() {
            let help = format!("write `{name} is STATE`, `{name} sent PORT` or `{name}.VARIABLE`");
            return error(format!("{} is a part, and has no value", quoted(&name))).help(help);
        }
        // Each look-up walks the parts, and a hint is not worth a long wait.
        let hint = self.model.parts().take(100).find_map(|path| {
            let Description { outputs, outline, .. } = self.model.describe(&path)?;
            let has = |names: &Option<Vec<Text>>| names.iter().flatten().any(|it| **it == *name);
            let is_parameter = outline.parameters.iter().any(|(it, _)| **it == *name);
            let joints = [
                (has(&outline.variables) || is_parameter, "."),
                (has(&outline.states), " is "),
                (outputs.contains(&name), " sent "),
            ];
            let (_, joint) = joints.into_iter().find(|(fits, _)| *fits)?;
            Some(format!("did you mean `{path}{joint}{name}`?"))
        });
        let error = error(format!("{} is no part, and names no part's value", quoted(&name)));
        match hint {
            Some(hint) => error.help(hint),
            None => error.suggesting(&name, "parts", self.model.parts()),
        }
    }

    fn part_event(&self, fact: &Fact<'_>, verb: Verb, name: Name<'_>) -> Result<Event, Diagnostic> {
        let (path, part) = self.part(&fact.path)?;
        let port =
            |noun, ports: &[String]| self.find(&path, noun, name, ports.iter().map(String::as_str));
        match verb {
            Verb::Is | Verb::Entered => {
                self.state(&path, &part, name).map(|()| Event::entered(&path, name.text))
            }
            Verb::Left => self.state(&path, &part, name).map(|()| Event::left(&path, name.text)),
            Verb::Got => port("input port", &part.inputs).map(|()| Event::got(&path, name.text)),
            Verb::Sent => {
                port("output port", &part.outputs)?;
                let relays = part.outline.analysis.relaying.iter().any(|port| **port == *name.text);
                let kinds = if relays {
                    Kinds::ANY
                } else {
                    kinds_of(&part.outline.analysis.sent, name.text)
                };
                self.with_value(Event::sent(&path, name.text), fact, kinds)
            }
        }
    }

    fn at_own_port(&self, fact: &Fact<'_>) -> Result<Event, Diagnostic> {
        let (model, name) = (self.model, joined(&fact.path));
        let ports: Vec<_> = model.inputs().chain(model.outputs()).collect();
        self.find(model.name(), "port", Name { text: &name, span: fact.span }, ports.into_iter())?;
        let is_input = model.inputs().any(|it| it == name);
        if is_input && model.outputs().any(|it| it == name) {
            let cause = format!("{} is both an input and an output", quoted(&name));
            let help = "name a part: `PART got PORT` or `PART sent PORT`";
            return Err(self.source.error(fact.span, cause).help(help));
        }
        let event = if is_input { Event::input(&name) } else { Event::output(&name) };
        self.with_value(event, fact, Kinds::ANY)
    }

    /// Refuses a value of a kind that the port never has. The run finds those that cannot be seen here.
    fn with_value(&self, event: Event, fact: &Fact<'_>, kinds: Kinds) -> Result<Event, Diagnostic> {
        let Some(written) = &fact.value else { return Ok(event) };
        let look_up = |fact: &Fact<'_>| match (&fact.path[..], fact.verb) {
            ([(word, span)], None) => {
                let error = self.source.error(*span, format!("{} is no value", quoted(word)));
                Err(error.help(format!("text stands in double quotes: \"{word}\"")))
            }
            _ => self.fact(fact, &mut Reads::default()),
        };
        let (source, site) = (self.source, Site::Property(&look_up));
        let resolver = Resolver { source, own: &Interface::default(), variables: None, site };
        let (formula, _) = resolver.formula(written)?;
        if formula.known == Known::WhileRunning {
            let error = source.error(written.span, "this value changes during a run");
            return Err(error.help("a message's value is made of literals and parameters"));
        }
        let value = Scope::default().at_load(source, &formula, String::new)?;
        let kind = Kind::of(&value);
        let equal = |a: &Value, b: &Value| Comparison::Equal.apply(a, b).ok().map(Value::Bool);
        if kinds.through(kind.into(), equal).is_none() {
            return Err(
                source.error(written.span, format!("this port sends {kinds}, never {kind}"))
            );
        }
        Ok(event.value(value))
    }

    fn part(&self, steps: &[(String, Span)]) -> Result<(String, Rc<Description>), Diagnostic> {
        let path = joined(steps);
        let mut described = self.described.borrow_mut();
        let known = described.get(&path).cloned();
        if let Some(part) = known.or_else(|| self.model.describe(&path).map(Rc::new)) {
            described.insert(path.clone(), part.clone());
            return Ok((path, part));
        }
        let error = |cause| self.source.error(steps[0].1.to(steps[steps.len() - 1].1), cause);
        let prefix = format!("{path}.");
        let inner: Vec<_> = self.model.parts().filter(|it| it.starts_with(&prefix)).collect();
        Err(if inner.is_empty() {
            let error = error(format!("there is no part {}", quoted(&path)));
            error.suggesting(&path, "parts", self.model.parts())
        } else {
            let error = error(format!("{} is coupled: name one of its parts", quoted(&path)));
            error.suggesting("", "parts", inner)
        })
    }

    fn state(&self, path: &str, part: &Description, name: Name<'_>) -> Result<(), Diagnostic> {
        let Some(states) = &part.outline.states else { return Ok(()) };
        self.find(path, "state", name, states.iter().map(|state| &**state))
    }

    fn find<'n>(
        &self,
        path: &str,
        noun: &str,
        name: Name<'_>,
        known: impl Iterator<Item = &'n str> + Clone,
    ) -> Result<(), Diagnostic> {
        if known.clone().any(|known| known == name.text) {
            return Ok(());
        }
        let cause = format!("{} has no {noun} {}", quoted(path), quoted(name.text));
        Err(self.source.error(name.span, cause).suggesting(name.text, &format!("{noun}s"), known))
    }
}

fn joined(steps: &[(String, Span)]) -> String {
    steps.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(".")
}

fn kinds_of(samples: &[(Text, Vec<Value>)], name: &str) -> Kinds {
    let found = samples.iter().find(|(known, samples)| **known == *name && !samples.is_empty());
    found.map_or(Kinds::ANY, |(_, samples)| Kinds::of(samples))
}
