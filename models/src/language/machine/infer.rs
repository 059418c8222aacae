//! The kinds that a part's variables can ever hold, and its ports ever send.

use ffdevs_engine::Value;

use crate::language::program::{Action, Expression, Operation, Program};
use crate::language::values::{Kind, Kinds, operator};

/// The result of the inference. It may include kinds that never occur, but misses none.
pub(super) struct Inferred<'a> {
    parameters: &'a [Value],
    pub(super) variables: Vec<Kinds>,
    /// The kinds that each port sends. A send that can be of any kind, such as a message passed on,
    /// is left out here and marks its port as `relaying`.
    pub(super) outputs: Vec<Kinds>,
    pub(super) relaying: Vec<bool>,
}

impl<'a> Inferred<'a> {
    pub(super) fn new(program: &Program, parameters: &'a [Value]) -> Self {
        /// A chain of assignments can take a round for each link.
        const MOST_ROUNDS: usize = 50;
        let (outputs, relaying) = program.outputs.iter().map(|_| (Kinds::NONE, false)).unzip();
        let mut all = Self { parameters, variables: Vec::new(), outputs, relaying };
        for (_, first) in &program.variables {
            all.variables.push(all.kinds(&first.expression));
        }
        let actions = || program.rules().flat_map(|it| &it.actions);
        for round in 0.. {
            if round == MOST_ROUNDS {
                all.variables.fill(Kinds::ANY);
            }
            let before = all.variables.clone();
            for action in actions() {
                if let Action::Assign { variable, value } = action {
                    all.variables[*variable] = all.variables[*variable].or(all.kinds(value));
                }
            }
            if all.variables == before {
                break;
            }
        }
        for action in actions() {
            if let Action::Send { port, value } = action {
                match all.kinds(value) {
                    Kinds::ANY => all.relaying[*port] = true,
                    kinds => all.outputs[*port] = all.outputs[*port].or(kinds),
                }
            }
        }
        all
    }

    fn kinds(&self, expression: &Expression) -> Kinds {
        let operation = match expression {
            Expression::Literal(value) => return Kind::of(value).into(),
            Expression::Parameter(place) => return Kind::of(&self.parameters[*place]).into(),
            Expression::Variable(place) => return self.variables[*place],
            Expression::Message => return Kinds::ANY,
            Expression::Operation { operation, .. } => &**operation,
        };
        let kinds = match operation {
            Operation::Not(_)
            | Operation::Connect(..)
            | Operation::Compare(..)
            | Operation::CompareElapsed(..) => Some(Kind::Bool.into()),
            Operation::Negate(inner) => {
                let inner = self.kinds(inner);
                inner.through(inner, |value, _| operator::negate(value).ok())
            }
            Operation::Calculate(operator, left, right) => {
                self.kinds(left).through(self.kinds(right), |a, b| operator.apply(a, b).ok())
            }
            Operation::Shown(_) | Operation::Field { .. } => Some(Kinds::ANY),
            Operation::Call(function, _) => Some(function.gives()),
            Operation::Elapsed | Operation::Now => Some(Kind::Duration.into()),
        };
        kinds.unwrap_or(Kinds::NONE)
    }
}
