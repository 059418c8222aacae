//! Checks the parts and the wires of a coupled model.

use super::expression::{Place, Resolver};
use crate::Diagnostic;
use crate::diagnostic::quoted;
use crate::language::kind::Kind;
use crate::language::names::Names;
use crate::language::program::{Formula, Interface, Network, Part};
use crate::language::source::Source;
use crate::language::syntax::{self, End};

pub(super) fn network<'a>(
    source: &Source,
    own: &Interface<'a>,
    coupled: &syntax::Coupled<'a>,
    models: &Names<'a>,
    interfaces: &[Interface<'a>],
) -> Result<Network<'a>, Diagnostic> {
    let names = Names::new(source, "part", coupled.parts.iter().map(|part| part.name))?;
    let resolver = Resolver { source, own, variables: None, place: Place::Body };
    let mut parts = Vec::new();
    for part in &coupled.parts {
        let definition = models.place(part.definition.text).ok_or_else(|| {
            let name = part.definition.text;
            let error =
                source.error(part.definition.span, format!("there is no model {}", quoted(name)));
            error.suggesting(name, "models", models.iter())
        })?;
        let arguments = arguments(resolver, &interfaces[definition], &part.arguments)?;
        parts.push(Part { definition, arguments });
    }
    let end = |end: &End<'_>, starts| {
        let Some(part) = end.part else {
            return check_port(source, own, end, starts).map(|()| end.port.text.to_owned());
        };
        let owner = &interfaces[parts[names.find(source, own.name.text, part)?].definition];
        check_port(source, owner, end, !starts).map(|()| format!("{}.{}", part.text, end.port.text))
    };
    let mut wires = Vec::new();
    for (from, to) in &coupled.wires {
        wires.push((end(from, true)?, end(to, false)?));
        if let (Some(sender), Some(receiver)) = (from.part, to.part)
            && sender.text == receiver.text
        {
            let cause = format!("the part {} is wired to itself", quoted(sender.text));
            let error = source.error(sender.span.to(to.port.span), cause);
            return Err(error.help("let another part pass the message back"));
        }
    }
    Ok(Network { names, parts, wires })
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
        if kinds.contains(wanted) || (wanted == Kind::Real && kinds.is_number()) {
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
