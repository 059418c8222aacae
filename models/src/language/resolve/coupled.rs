//! Checks the parts and the wires of a coupled model.

use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, quoted};

use super::expression::{Resolver, Site};
use super::{Models, refuse_taken};
use crate::language::program::{self, Formula, Interface, Item, Names, Network, Part};
use crate::language::syntax::{self, End, Name, Source};
use crate::language::values::Kind;

pub(crate) fn network<'a>(
    source: &Source,
    own: &Interface<'a>,
    items: &[syntax::Item<'a>],
    models: &Models<'_, 'a>,
) -> Result<Network<'a>, Diagnostic> {
    let mut declared = Vec::new();
    declarations(items, &mut declared);
    let names = Names::new(source, "part", declared.iter().map(|part| part.name))?;
    let definitions = declared.iter().map(|part| models.find(part.definition));
    let definitions = definitions.collect::<Result<_, _>>()?;
    let interfaces = models.interfaces;
    let checker = Checker { source, own, interfaces, names, declared, definitions };
    let mut parts = Vec::new();
    let items = checker.items(items, &mut Vec::new(), &mut parts)?;
    Ok(Network { names: checker.names, parts, items })
}

fn declarations<'w, 'a>(items: &'w [syntax::Item<'a>], found: &mut Vec<&'w syntax::Part<'a>>) {
    for item in items {
        match item {
            syntax::Item::Part(part) => found.push(part),
            syntax::Item::Loop(repeated) => declarations(&repeated.items, found),
            syntax::Item::Wire(..) => {}
        }
    }
}

struct Checker<'w, 'a> {
    source: &'w Source,
    own: &'w Interface<'a>,
    interfaces: &'w [Interface<'a>],
    names: Names<'a>,
    declared: Vec<&'w syntax::Part<'a>>,
    /// For each declaration, the index of its definition.
    definitions: Vec<usize>,
}

impl<'a> Checker<'_, 'a> {
    fn resolver<'r>(&'r self, counters: &'r [Name<'r>]) -> Resolver<'r> {
        let site = Site::Network(counters);
        Resolver { source: self.source, own: self.own, variables: None, site }
    }

    fn items(
        &self,
        written: &[syntax::Item<'a>],
        counters: &mut Vec<Name<'a>>,
        parts: &mut Vec<Part>,
    ) -> Result<Vec<Item<'a>>, Diagnostic> {
        let mut items = Vec::new();
        for item in written {
            items.push(match item {
                syntax::Item::Part(part) => {
                    let definition = self.definitions[parts.len()];
                    let model = &self.interfaces[definition];
                    let arguments = arguments(self.resolver(counters), model, &part.arguments)?;
                    let indices = self.integers(&part.indices, counters)?;
                    parts.push(Part { indices, definition, arguments });
                    Item::Part(parts.len() - 1)
                }
                syntax::Item::Wire(from, to) => {
                    let ends = [self.end(from, true, counters)?, self.end(to, false, counters)?];
                    if let Some((sender, receiver)) = from.part.zip(to.part)
                        && sender.text == receiver.text
                        && to.indices.is_empty()
                    {
                        return Err(self_wired(self.source, sender.text, &ends));
                    }
                    Item::Wire(ends)
                }
                syntax::Item::Loop(syntax::Loop { counter, range, items, size }) => {
                    let [first, last] = range.each_ref().map(|end| self.integer(end, counters));
                    let range = [first?, last?];
                    let parameter = self.own.parameters.place(counter.text).map(|_| "parameter");
                    let outer =
                        counters.iter().find(|it| it.text == counter.text).map(|_| "counter");
                    refuse_taken(self.source, "counter", *counter, parameter.or(outer))?;
                    counters.push(*counter);
                    let items = self.items(items, counters, parts)?;
                    counters.pop();
                    Item::Loop { range, items, size: *size }
                }
            });
        }
        Ok(items)
    }

    fn integer(
        &self,
        written: &syntax::Expression<'_>,
        counters: &[Name<'_>],
    ) -> Result<Formula, Diagnostic> {
        let (formula, kinds) = self.resolver(counters).formula(written)?;
        let refusal =
            || self.source.error(written.span, format!("an integer is needed here, not {kinds}"));
        kinds.contains(Kind::Integer).then_some(formula).ok_or_else(refusal)
    }

    fn integers(
        &self,
        written: &[syntax::Expression<'_>],
        counters: &[Name<'_>],
    ) -> Result<Vec<Formula>, Diagnostic> {
        written.iter().map(|index| self.integer(index, counters)).collect()
    }

    fn end(
        &self,
        end: &End<'a>,
        starts: bool,
        counters: &[Name<'_>],
    ) -> Result<program::End<'a>, Diagnostic> {
        let (source, port) = (self.source, end.port.text);
        let Some(part) = end.part else {
            check_port(source, self.own, end, starts)?;
            return Ok(program::End { part: None, port, span: end.port.span });
        };
        let place = self.names.find(source, self.own.name.text, part)?;
        let (wanted, span) = (self.declared[place].indices.len(), part.span.to(end.port.span));
        if end.indices.len() != wanted {
            let form = format!("{}{}.{port}", part.text, "[…]".repeat(wanted));
            let noun = if wanted == 0 { "one part" } else { "an array of parts" };
            let error = source.error(span, format!("{} is {noun}", quoted(part.text)));
            return Err(error.help(format!("write {}", quoted(&form))));
        }
        check_port(source, &self.interfaces[self.definitions[place]], end, !starts)?;
        Ok(program::End { part: Some((place, self.integers(&end.indices, counters)?)), port, span })
    }
}

pub(crate) fn self_wired(
    source: &Source,
    part: &str,
    [from, to]: &[program::End<'_>; 2],
) -> Diagnostic {
    let cause = format!("the part {} is wired to itself", quoted(part));
    source.error(from.span.to(to.span), cause).help("let another part pass the message back")
}

fn arguments(
    resolver: Resolver<'_>,
    model: &Interface<'_>,
    written: &[syntax::Binding<'_>],
) -> Result<Vec<(usize, Formula)>, Diagnostic> {
    let source = resolver.source;
    Names::new(source, "parameter", written.iter().map(|argument| argument.name))?;
    let resolve = |argument: &syntax::Binding<'_>| {
        let place = model.parameters.find(source, model.name.text, argument.name)?;
        let (formula, kinds) = resolver.formula(&argument.value)?;
        let default = &model.defaults[place];
        let wanted = Kind::of(default);
        if kinds.contains(wanted) || (wanted == Kind::Real && kinds.contains(Kind::Integer)) {
            return Ok((place, formula));
        }
        let cause = format!("{} must be {wanted}, not {kinds}", quoted(argument.name.text));
        let help = if wanted == Kind::Duration && kinds.is_number() {
            "give it a unit, such as `s`".to_owned()
        } else {
            format!("a parameter keeps the kind of its default, {}", quoted(&default.to_string()))
        };
        Err(source.error(formula.span, cause).help(help))
    };
    written.iter().map(resolve).collect()
}

fn check_port(
    source: &Source,
    owner: &Interface<'_>,
    end: &End<'_>,
    is_input: bool,
) -> Result<(), Diagnostic> {
    let (wanted, others, other) = match is_input {
        true => (&owner.inputs, &owner.outputs, "an output"),
        false => (&owner.outputs, &owner.inputs, "an input"),
    };
    let (port, name) = (end.port, end.part.unwrap_or(owner.name).text);
    if wanted.place(port.text).is_some() || others.place(port.text).is_none() {
        return wanted.find(source, name, port).map(drop);
    }
    let cause = format!(
        "this wire runs the wrong way: {} is {other} of {}",
        quoted(port.text),
        quoted(name)
    );
    let help = "a wire runs from the model's input or a part's output, \
                to a part's input or the model's output";
    Err(source.error(port.span, cause).help(help))
}
