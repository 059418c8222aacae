//! Looks up every name once, and refuses what can be seen to be wrong.

mod atomic;
mod coupled;
mod expression;
mod property;

use std::sync::Arc;

use super::evaluate::Scope;
use super::names::Names;
use super::program::{Body, Definition, Interface};
use super::source::Source;
use super::syntax::{self, Name};
use crate::Diagnostic;
use expression::Resolver;
pub(super) use property::{event, property};

/// Checks every definition of a file, used or not.
pub(super) fn definitions<'a>(
    source: &Source,
    written: &[syntax::Definition<'a>],
) -> Result<Vec<Definition<'a>>, Diagnostic> {
    let models = Names::new(source, "model", written.iter().map(|definition| definition.name))?;
    // Interfaces come first, since a definition may be used before it is written.
    let interfaces = written.iter().map(|definition| interface(source, definition));
    let interfaces = interfaces.collect::<Result<Vec<_>, _>>()?;
    let bodies = written.iter().zip(&interfaces).map(|(definition, own)| match &definition.body {
        syntax::Body::Atomic(atomic) => {
            atomic::program(source, own, atomic).map(|program| Body::Atomic(Arc::new(program)))
        }
        syntax::Body::Coupled(coupled) => {
            coupled::network(source, own, coupled, &models, &interfaces).map(Body::Coupled)
        }
    });
    let bodies = bodies.collect::<Result<Vec<_>, _>>()?;
    let all = interfaces.into_iter().zip(bodies).zip(written);
    Ok(all
        .map(|((interface, body), written)| Definition { interface, body, size: written.size })
        .collect())
}

fn interface<'a>(
    source: &Source,
    definition: &syntax::Definition<'a>,
) -> Result<Interface<'a>, Diagnostic> {
    let parameters = definition.parameters.iter().map(|parameter| parameter.name);
    let mut interface = Interface {
        name: definition.name,
        parameters: Names::new(source, "parameter", parameters)?,
        defaults: Vec::new(),
        inputs: Names::new(source, "input port", definition.inputs.iter().copied())?,
        outputs: Names::new(source, "output port", definition.outputs.iter().copied())?,
    };
    let resolver = Resolver::for_defaults(source, &interface);
    let defaults = definition.parameters.iter().map(|parameter| {
        refuse_reserved(source, "parameter", parameter.name)?;
        let (default, _) = resolver.formula(&parameter.value)?;
        Scope::default().settle(source, &default, String::new)
    });
    interface.defaults = defaults.collect::<Result<_, _>>()?;
    Ok(interface)
}

/// These words are values in every expression, so nothing so named could ever be read.
fn refuse_reserved(source: &Source, noun: &str, name: Name<'_>) -> Result<(), Diagnostic> {
    if !matches!(name.text, "elapsed" | "true" | "false") {
        return Ok(());
    }
    let cause = format!("a {noun} cannot be called `{}`, which has its own meaning", name.text);
    Err(source.error(name.span, cause).help("choose another name"))
}
