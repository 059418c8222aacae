//! The values that a port can send, where all of them are literals or parameters.

use ffdevs_engine::{Text, Value};

use crate::language::program::{Action, Expression, Program};

/// A few values, or `None` where they are computed or come in messages.
type Constants = Option<Vec<Value>>;

/// Each output port that sends only literals and parameters, directly or through variables, with
/// those values. The list may include values that are never sent, but misses none.
pub(super) fn sent(program: &Program, parameters: &[Value]) -> Vec<(Text, Vec<Value>)> {
    let mut ports = vec![Some(Vec::new()); program.outputs.len()];
    for action in program.rules().flat_map(|rule| &rule.actions) {
        if let Action::Send { port, value } = action {
            let more = ports[*port].as_ref().and_then(|_| sources(program, parameters, value));
            ports[*port] =
                ports[*port].take().zip(more).and_then(|(known, more)| join(known, more));
        }
    }
    let ports = program.outputs.iter().cloned().zip(ports);
    ports.filter_map(|(port, values)| Some((port, values?))).collect()
}

fn join(mut known: Vec<Value>, more: Vec<Value>) -> Constants {
    /// A port with more values than this counts as sending any.
    const MOST_VALUES: usize = 100;
    for value in more {
        if !known.contains(&value) {
            known.push(value);
        }
    }
    (known.len() <= MOST_VALUES).then_some(known)
}

/// Follows an expression back through the assignments to its variable.
fn sources(program: &Program, parameters: &[Value], expression: &Expression) -> Constants {
    /// The most variables to follow. Each costs a pass over the rules.
    const MOST_VARIABLES: usize = 8;
    let (mut waiting, mut followed, mut values) = (vec![expression], Vec::new(), Vec::new());
    while let Some(expression) = waiting.pop() {
        match expression {
            Expression::Literal(value) => values = join(values, vec![value.clone()])?,
            Expression::Parameter(at) => values = join(values, vec![parameters[*at].clone()])?,
            Expression::Variable(place) if followed.contains(place) => {}
            Expression::Variable(place) if followed.len() < MOST_VARIABLES => {
                followed.push(*place);
                let actions = program.rules().flat_map(|rule| &rule.actions);
                waiting.extend(actions.filter_map(|action| match action {
                    Action::Assign { variable, value } if variable == place => Some(value),
                    _ => None,
                }));
                waiting.push(&program.variables[*place].1.expression);
            }
            _ => return None,
        }
    }
    Some(values)
}
