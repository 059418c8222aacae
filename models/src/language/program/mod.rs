//! Definitions that have been checked, with every name turned into a place.

use std::sync::Arc;

use ffdevs_engine::{Confluent, Ports, Text, Value, real_time};

use super::collection::Function;
use super::names::Names;
use super::operator::{Comparison, Connective, Operator};
use super::source::{Source, Span};
use super::syntax::{Name, Spread};

pub(super) struct Definition<'a> {
    pub(super) source: &'a Source,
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
    /// The defaults again, in terms of the parameters before them.
    pub(super) formulas: Vec<Formula>,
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
            formulas: Vec::new(),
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
    pub(super) items: Vec<Item<'a>>,
}

/// In a coupled model's formulas, the counters of the loops around follow its own parameters.
pub(super) enum Item<'a> {
    /// By its place among the declarations.
    Part(usize),
    Wire([End<'a>; 2]),
    Loop {
        range: [Formula; 2],
        items: Vec<Item<'a>>,
        size: u64,
    },
}

/// The declaration of a part, or of an array of them.
pub(super) struct Part {
    pub(super) indices: Vec<Formula>,
    pub(super) definition: usize,
    /// The places of parameters, and their values in terms of the coupled model's own.
    pub(super) arguments: Vec<(usize, Formula)>,
}

pub(super) struct End<'a> {
    /// The place of a declaration, and indices into it. `None` is the coupled model itself.
    pub(super) part: Option<(usize, Vec<Formula>)>,
    pub(super) port: &'a str,
    pub(super) span: Span,
}

/// The behaviour of an atomic model, which all its parts share.
pub(super) struct Program {
    pub(super) file: Text,
    pub(super) ports: Ports,
    pub(super) parameters: Vec<Text>,
    pub(super) outputs: Vec<Text>,
    pub(super) confluent: Confluent,
    /// The C library that has its behaviour. Its states then have only names.
    pub(super) library: Option<std::path::PathBuf>,
    /// Their names and first values.
    pub(super) variables: Vec<(Text, Formula)>,
    pub(super) states: Vec<State>,
    /// The reactions that each state has after its own.
    pub(super) shared: Vec<Reaction>,
    /// The first place where `elapsed` is more than compared with a duration.
    pub(super) elapsed_as_number: Option<Span>,
    /// The costs that a state does not give itself.
    pub(super) costs: Costs,
}

/// The functions that have a cost.
pub(super) type Costs = Vec<(real_time::Function, Window)>;

impl Program {
    /// Deadlines and costs, which are checked again for each part's parameters.
    pub(super) fn budgets(&self) -> impl Iterator<Item = &Window> {
        let costs = self.costs.iter().chain(self.states.iter().flat_map(|state| &state.costs));
        let deadlines = self.states.iter().flat_map(|state| &state.deadline);
        costs.map(|(_, window)| window).chain(deadlines)
    }

    /// The reactions of a state, in the order in which they are tried.
    #[inline]
    pub(super) fn reactions(&self, state: usize) -> impl Iterator<Item = &Reaction> {
        self.states[state].reactions.iter().chain(&self.shared)
    }

    pub(super) fn rules(&self) -> impl Iterator<Item = &Rule> {
        let shared = self.shared.iter().flat_map(|reaction| &reaction.choice);
        self.states.iter().flat_map(State::rules).chain(shared)
    }
}

pub(super) struct State {
    pub(super) name: Text,
    /// What a part shows on its way here, while it has a reaction's messages to send.
    pub(super) name_on_the_way: Text,
    pub(super) timeout: Option<Timeout>,
    pub(super) reactions: Vec<Reaction>,
    pub(super) reads_elapsed: bool,
    pub(super) is_optional: bool,
    pub(super) deadline: Option<Window>,
    pub(super) costs: Costs,
    pub(super) span: Span,
}

impl State {
    /// Its own rules.
    pub(super) fn rules(&self) -> impl Iterator<Item = &Rule> {
        let timed = self.timeout.iter().flat_map(|timeout| &timeout.choices);
        timed.chain(self.reactions.iter().map(|reaction| &reaction.choice)).flatten()
    }
}

pub(super) struct Reaction {
    /// Its place among the input ports.
    pub(super) port: usize,
    pub(super) choice: Choice,
}

/// One rule, or several of which any whose guard holds may be used.
pub(super) type Choice = Vec<Rule>;

pub(super) struct Timeout {
    pub(super) window: Window,
    /// `after more than`.
    pub(super) yields: bool,
    /// Each rule enters a state, and one of the last choice has no guard.
    pub(super) choices: Vec<Choice>,
}

pub(super) struct Window {
    /// What it is called in a message: "delay", "deadline" or "cost".
    pub(super) noun: &'static str,
    pub(super) shortest: Formula,
    pub(super) longest: Option<Formula>,
    pub(super) spread: Spread,
    pub(super) span: Span,
}

impl Window {
    /// The middle and the amount of one that is written with `±`.
    pub(super) fn centre(&self) -> Option<[&Expression; 2]> {
        match self.longest.as_ref()?.expression.operation()? {
            Operation::Calculate(_, middle, amount) if self.spread != Spread::Free => {
                Some([middle, amount])
            }
            _ => None,
        }
    }
}

pub(super) struct Rule {
    pub(super) guard: Option<Formula>,
    /// The state to enter. `None` is `stay`.
    pub(super) target: Option<usize>,
    pub(super) actions: Vec<Action>,
    pub(super) span: Span,
}

impl Rule {
    /// Its actions as far as the last send.
    #[inline]
    pub(super) fn up_to_last_send(&self) -> &[Action] {
        &self.actions[..self.actions.iter().rposition(Action::is_send).map_or(0, |last| last + 1)]
    }

    /// Whether its guard or an action uses the value of the message.
    pub(super) fn reads_message(&self) -> bool {
        let values = self.actions.iter().map(|action| match action {
            Action::Assign { value, .. } | Action::Send { value, .. } => value,
        });
        let guard = self.guard.iter().map(|guard| &guard.expression);
        guard.chain(values).any(Expression::reads_message)
    }

    /// The output port of each message that it sends.
    pub(super) fn sends(&self) -> impl Iterator<Item = usize> {
        self.actions.iter().filter_map(|action| match action {
            Action::Send { port, .. } => Some(*port),
            Action::Assign { .. } => None,
        })
    }
}

pub(super) enum Action {
    Assign { variable: usize, value: Expression },
    Send { port: usize, value: Expression },
}

impl Action {
    #[inline]
    pub(super) fn is_send(&self) -> bool {
        matches!(self, Self::Send { .. })
    }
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

impl Expression {
    pub(super) fn operation(&self) -> Option<&Operation> {
        if let Self::Operation { operation, .. } = self { Some(operation) } else { None }
    }

    fn reads_message(&self) -> bool {
        match self.operation() {
            None => matches!(self, Self::Message),
            Some(Operation::Field { .. }) => true,
            Some(Operation::Shown(_) | Operation::Elapsed) => false,
            Some(
                Operation::Not(inner)
                | Operation::Negate(inner)
                | Operation::CompareElapsed(_, inner),
            ) => inner.reads_message(),
            Some(
                Operation::Connect(_, left, right)
                | Operation::Compare(_, left, right)
                | Operation::Calculate(_, left, right),
            ) => left.reads_message() || right.reads_message(),
            Some(Operation::Call(_, arguments)) => arguments.iter().any(Self::reads_message),
        }
    }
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
    Call(Function, Vec<Expression>),
    /// One value of a message that is a tuple of this length.
    Field {
        place: usize,
        length: usize,
    },
    /// `elapsed` as a number.
    Elapsed,
}
