//! Definitions that have been checked, with every name turned into a place.

use std::sync::Arc;

use ffdevs_engine::{Confluent, Ports, Text, Value};

use super::names::Names;
use super::operator::{Comparison, Connective, Operator};
use super::source::Span;
use super::syntax::Name;

pub(super) struct Definition<'a> {
    pub(super) interface: Interface<'a>,
    pub(super) body: Body<'a>,
    /// Its bytes, without comments and white space.
    pub(super) size: u64,
}

impl<'a> Definition<'a> {
    pub(super) fn network(&self) -> Option<&Network<'a>> {
        match &self.body {
            Body::Atomic(_) => None,
            Body::Coupled(network) => Some(network),
        }
    }

    pub(super) fn parts(&self) -> &[Part] {
        self.network().map_or(&[], |network| &network.parts)
    }
}

/// What other definitions can see of one.
pub(super) struct Interface<'a> {
    pub(super) name: Name<'a>,
    pub(super) parameters: Names<'a>,
    /// A parameter always has the kind of its default.
    pub(super) defaults: Vec<Value>,
    pub(super) inputs: Names<'a>,
    pub(super) outputs: Names<'a>,
}

impl Interface<'_> {
    /// That of no model, for an expression that stands outside any.
    pub(super) fn empty() -> Self {
        Self {
            name: Name { text: "", span: Span { start: 0, end: 0, line: 1 } },
            parameters: Names::default(),
            defaults: Vec::new(),
            inputs: Names::default(),
            outputs: Names::default(),
        }
    }

    pub(super) fn ports(&self) -> Ports {
        let ports = self.inputs.iter().map(str::to_owned).fold(Ports::new(), Ports::input);
        self.outputs.iter().map(str::to_owned).fold(ports, Ports::output)
    }
}

pub(super) enum Body<'a> {
    Atomic(Arc<Program>),
    Coupled(Network<'a>),
}

/// The inside of a coupled model.
pub(super) struct Network<'a> {
    pub(super) names: Names<'a>,
    pub(super) parts: Vec<Part>,
    /// As the engine writes their ends.
    pub(super) wires: Vec<(String, String)>,
}

pub(super) struct Part {
    pub(super) definition: usize,
    /// The places of parameters, and their values in terms of the coupled model's own.
    pub(super) arguments: Vec<(usize, Formula)>,
}

/// The behaviour of an atomic model, which all its parts share.
pub(super) struct Program {
    pub(super) file: Text,
    pub(super) ports: Ports,
    pub(super) parameters: Vec<Text>,
    pub(super) outputs: Vec<Text>,
    pub(super) confluent: Confluent,
    /// Their names and first values.
    pub(super) variables: Vec<(Text, Formula)>,
    pub(super) states: Vec<State>,
    /// Deadlines and costs, which are checked again for each part's parameters.
    pub(super) budgets: Vec<Window>,
}

pub(super) struct State {
    pub(super) name: Text,
    pub(super) timeout: Option<Timeout>,
    /// Each with the place of its input port.
    pub(super) reactions: Vec<(usize, Rule)>,
    pub(super) reads_elapsed: bool,
}

impl State {
    pub(super) fn rules(&self) -> impl Iterator<Item = &Rule> {
        let timed = self.timeout.iter().flat_map(|timeout| &timeout.rules);
        timed.chain(self.reactions.iter().map(|(_, rule)| rule))
    }
}

pub(super) struct Timeout {
    pub(super) window: Window,
    /// `after more than`.
    pub(super) yields: bool,
    /// Each enters a state, and the last has no guard.
    pub(super) rules: Vec<Rule>,
}

pub(super) struct Window {
    /// What it is called in a message: "delay", "deadline" or "cost".
    pub(super) noun: &'static str,
    pub(super) shortest: Formula,
    pub(super) longest: Option<Formula>,
    pub(super) span: Span,
}

pub(super) struct Rule {
    pub(super) guard: Option<Formula>,
    /// The state to enter. `None` is `stay`.
    pub(super) target: Option<usize>,
    pub(super) actions: Vec<Action>,
}

pub(super) enum Action {
    Assign { variable: usize, value: Expression },
    Send { port: usize, value: Expression },
}

/// A whole expression, where it stands, and when its value is known.
pub(super) struct Formula {
    pub(super) expression: Expression,
    pub(super) span: Span,
    pub(super) known: Known,
}

/// When a value is known, earliest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Known {
    /// It has only literals.
    AsWritten,
    /// It has parameters too.
    OnceBound,
    WhileRunning,
}

pub(super) enum Expression {
    Literal(Value),
    Parameter(usize),
    Variable(usize),
    Message,
    Operation { operation: Box<Operation>, line: u32 },
}

pub(super) enum Operation {
    Not(Expression),
    Negate(Expression),
    Connect(Connective, Expression, Expression),
    Compare(Comparison, Expression, Expression),
    Calculate(Operator, Expression, Expression),
    /// `elapsed` on the left, and this limit on the right.
    CompareElapsed(Comparison, Expression),
    /// In a property, a variable that its part may not show. The variable at this place says
    /// whether it does, and the next has its value.
    Shown(usize),
}
