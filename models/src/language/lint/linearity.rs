//! Where uncertain amounts flow in a model, and whether all that is done with them is linear.
//!
//! An amount starts at `elapsed`, `now` or a measured parameter, and is followed through variables,
//! lists and wires. The order of the rules is ignored, and so is cancellation, as in `x - x`. So an
//! expression may be named that a search never refuses.

use std::collections::BTreeSet;

use ffdevs_engine::internal::ModelInternals;
use ffdevs_engine::{Model, Text, Value};
use ffdevs_logs::internal::quoted;

use super::report::Class;
use crate::language::program::{Action, Definition, Expression, Operation, Program, Rule};
use crate::language::values::{Function, Kind, Operator};

/// Which items of a value may be uncertain, one bit for each. Only a tuple has some bits and not
/// others, so that the number in `(number, now)` stays certain.
type Doubt = u64;

const CERTAIN: Doubt = 0;

fn whole(is_uncertain: bool) -> Doubt {
    if is_uncertain { Doubt::MAX } else { CERTAIN }
}

/// The bit of a tuple's item. Those past the 64th share the last.
fn item(place: usize) -> Doubt {
    1 << place.min(Doubt::BITS as usize - 1)
}

/// What may be uncertain in the parts that have one definition and equal parameters.
pub(super) struct Flow<'a> {
    /// The index of the definition.
    pub(super) index: usize,
    definition: &'a Definition<'a>,
    program: &'a Program,
    parameters: Vec<Doubt>,
    variables: Vec<Doubt>,
    inputs: Vec<Doubt>,
    outputs: Vec<Doubt>,
    /// The line and the text of each expression that is not linear.
    not_linear: BTreeSet<(u32, Option<Text>)>,
}

impl<'a> Flow<'a> {
    pub(super) fn new(
        (index, definition): (usize, &'a Definition<'a>),
        program: &'a Program,
        parameters: &[Value],
    ) -> Self {
        let mut flow = Self {
            index,
            definition,
            program,
            parameters: parameters.iter().map(|it| whole(it.has_interval())).collect(),
            variables: Vec::new(),
            inputs: vec![CERTAIN; definition.interface.inputs.iter().count()],
            outputs: vec![CERTAIN; program.outputs.len()],
            not_linear: BTreeSet::new(),
        };
        for (default, value) in definition.interface.formulas.iter().zip(parameters) {
            if value.has_interval() {
                flow.doubt(&default.expression, CERTAIN);
            }
        }
        for (_, first) in &program.variables {
            let doubt = flow.doubt(&first.expression, CERTAIN);
            flow.variables.push(doubt);
        }
        flow.settle();
        flow
    }

    /// Its class with the reasons, if it computes with anything uncertain.
    pub(super) fn class(&self) -> Option<(Class, Vec<(u32, String)>)> {
        if self.not_linear.is_empty() {
            return Some((Class::Linear, vec![self.source()?]));
        }
        let reasons = self.not_linear.iter().map(|(line, text)| {
            let text = text.as_deref().map_or_else(|| "an expression".to_owned(), quoted);
            (*line, format!("has {text}, which is not linear in what may be uncertain"))
        });
        Some((Class::Interval, reasons.collect()))
    }

    /// A line at which an amount comes in, and what that line does.
    fn source(&self) -> Option<(u32, String)> {
        let time = self.program.computes_with_time.map(|span| {
            (span.line, format!("uses {} as a number", quoted(self.definition.source.at(span))))
        });
        let parameter = || {
            let place = self.parameters.iter().position(|doubt| *doubt != CERTAIN)?;
            let name = self.definition.interface.parameters.at(place);
            Some((name.span.line, format!("has the measured parameter {}", quoted(name.text))))
        };
        let message = || {
            let (port, rule) = rules(self.program).find_map(|(port, rule)| {
                let port = port.filter(|port| self.inputs[*port] != CERTAIN)?;
                rule.reads_message().then_some((port, rule))
            })?;
            let port = quoted(self.definition.interface.inputs.at(port).text);
            Some((rule.span.line, format!("reads a message at {port}, which may be uncertain")))
        };
        time.or_else(parameter).or_else(message)
    }

    /// Goes over the rules until no more variables turn out to be uncertain.
    fn settle(&mut self) {
        let program = self.program;
        loop {
            let before = self.variables.clone();
            for (port, rule) in rules(program) {
                self.follow(rule, port.map_or(CERTAIN, |port| self.inputs[port]));
            }
            if self.variables == before {
                break;
            }
        }
        for timeout in program.states.iter().flat_map(|state| &state.timeout) {
            for end in [&timeout.window.shortest].into_iter().chain(&timeout.window.longest) {
                self.doubt(&end.expression, CERTAIN);
            }
        }
    }

    fn follow(&mut self, rule: &Rule, message: Doubt) {
        if let Some(guard) = &rule.guard {
            self.doubt(&guard.expression, message);
        }
        for action in &rule.actions {
            let doubt = self.doubt(action.value(), message);
            match action {
                Action::Assign { variable, .. } => self.variables[*variable] |= doubt,
                Action::Send { port, .. } => self.outputs[*port] |= doubt,
            }
        }
    }

    /// What may be uncertain in an expression's value. It notes what is not linear on the way.
    fn doubt(&mut self, expression: &Expression, message: Doubt) -> Doubt {
        let (operation, line, text) = match expression {
            Expression::Literal(value) => return whole(value.has_interval()),
            Expression::Parameter(place) => return self.parameters[*place],
            Expression::Variable(place) => return self.variables[*place],
            Expression::Message => return message,
            Expression::Operation { operation, line, text } => (&**operation, *line, text),
        };
        let mut of = |inner| self.doubt(inner, message);
        let (doubt, is_linear) = match operation {
            Operation::Elapsed | Operation::Now => (whole(true), true),
            Operation::Field { place, .. } => (whole(message & item(*place) != CERTAIN), true),
            Operation::Negate(inner) => (of(inner), true),
            Operation::Calculate(operator, left, right) => {
                let [left, right] = [left, right].map(|side| of(side) != CERTAIN);
                let is_linear = match operator {
                    Operator::Add | Operator::Subtract => true,
                    Operator::Multiply => !(left && right),
                    Operator::Divide | Operator::Remainder => !right,
                };
                (whole(left || right), is_linear)
            }
            Operation::Call(function, arguments) => {
                let doubts: Vec<_> = arguments.iter().map(of).collect();
                call(*function, arguments, &doubts)
            }
            // A truth value is certain in each branch.
            Operation::Not(inner) | Operation::CompareElapsed(_, inner) => {
                of(inner);
                (CERTAIN, true)
            }
            Operation::Connect(_, left, right) | Operation::Compare(_, left, right) => {
                of(left);
                of(right);
                (CERTAIN, true)
            }
            Operation::Shown(_) => (CERTAIN, true),
        };
        if !is_linear {
            self.not_linear.insert((line, text.clone()));
        }
        doubt
    }
}

/// What may be uncertain in a function's result, and whether the call is linear.
fn call(function: Function, arguments: &[Expression], doubts: &[Doubt]) -> (Doubt, bool) {
    let is_uncertain = doubts.iter().any(|doubt| *doubt != CERTAIN);
    let doubt = match (function, arguments) {
        (Function::Len | Function::Contains, _) => CERTAIN,
        (Function::Tuple, _) => {
            let places = (0..doubts.len()).filter(|place| doubts[*place] != CERTAIN);
            places.fold(CERTAIN, |all, place| all | item(place))
        }
        (Function::Index, [_, Expression::Literal(Value::Integer(place))]) => {
            whole(doubts[0] & item(*place as usize) != CERTAIN)
        }
        _ => whole(is_uncertain),
    };
    // `sqrt`, `exp` and `ln` always give a real. The other functions pick among what they are given.
    let curves = function.gives() == Kind::Real.into();
    (doubt, !(curves && is_uncertain))
}

/// Each rule, with its input port if it is a reaction.
fn rules(program: &Program) -> impl Iterator<Item = (Option<usize>, &Rule)> {
    let timeouts = program.states.iter().flat_map(|state| &state.timeout);
    let timed = timeouts.flat_map(|timeout| &timeout.choices).flatten().map(|rule| (None, rule));
    let own = program.states.iter().flat_map(|it| it.reactions.iter().chain(&it.confluent));
    let reactions = own.chain(&program.shared);
    timed.chain(reactions.flat_map(|it| it.choice.iter().map(|rule| (Some(it.port), rule))))
}

/// Passes what is uncertain along the model's routes. `parts` has the place of each part's flow.
pub(super) fn follow_wires(flows: &mut [Flow<'_>], model: &Model, parts: &[usize]) {
    let mut routes = vec![BTreeSet::new(); flows.len()];
    for (part, &sender) in parts.iter().enumerate() {
        for output in 0..flows[sender].outputs.len() {
            let onward = model.routes(Some(part), output);
            routes[sender].extend(onward.filter_map(|(to, port)| Some((output, parts[to?], port))));
        }
    }
    let mut waiting: Vec<usize> = (0..flows.len()).collect();
    while let Some(sender) = waiting.pop() {
        for &(output, receiver, input) in &routes[sender] {
            let news = flows[sender].outputs[output] & !flows[receiver].inputs[input];
            if news != CERTAIN {
                flows[receiver].inputs[input] |= news;
                flows[receiver].settle();
                waiting.push(receiver);
            }
        }
    }
}
