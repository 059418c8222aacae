//! Definitions that have been checked, with every name turned into an index, and the evaluator of
//! their expressions.

mod condition;
mod evaluate;
mod names;
pub(crate) mod narrow;

use std::sync::Arc;

use Operation::{Calculate, Call, Compare, CompareElapsed, Connect, Negate, Not};
use ffdevs_engine::{Confluent, Ports, Text, Value, real_time};

use super::syntax::{Name, Source, Span, Spread};
use super::values::{Comparison, Connective, Function, Operator};
pub(crate) use condition::{RowCondition, Test};
pub(crate) use evaluate::{Fault, Scope};
pub(crate) use names::Names;
pub(crate) use narrow::{Branch, Parameters};

pub(crate) struct Definition<'a> {
    pub(crate) source: &'a Source,
    pub(crate) interface: Interface<'a>,
    pub(crate) body: Body<'a>,
    /// Its bytes, without comments and white space.
    pub(crate) size: u64,
}

impl<'a> Definition<'a> {
    pub(crate) fn network(&self) -> Option<&Network<'a>> {
        if let Body::Coupled(network) = &self.body { Some(network) } else { None }
    }

    pub(crate) fn program(&self) -> Option<&Arc<Program>> {
        if let Body::Atomic(program) = &self.body { Some(program) } else { None }
    }

    pub(crate) fn parts(&self) -> &[Part] {
        self.network().map_or(&[], |network| &network.parts)
    }
}

/// What other definitions can see of a definition. The default serves an expression that stands
/// outside any model.
#[derive(Default)]
pub(crate) struct Interface<'a> {
    pub(crate) name: Name<'a>,
    pub(crate) parameters: Names<'a>,
    /// A parameter always has the kind of its default.
    pub(crate) defaults: Vec<Value>,
    /// The defaults again, in terms of the parameters before them.
    pub(crate) formulas: Vec<Formula>,
    pub(crate) inputs: Names<'a>,
    pub(crate) outputs: Names<'a>,
}

impl Interface<'_> {
    pub(crate) fn ports(&self) -> Ports {
        let ports = self.inputs.iter().map(str::to_owned).fold(Ports::new(), Ports::input);
        self.outputs.iter().map(str::to_owned).fold(ports, Ports::output)
    }
}

pub(crate) enum Body<'a> {
    Atomic(Arc<Program>),
    Coupled(Network<'a>),
}

/// The inside of a coupled model.
pub(crate) struct Network<'a> {
    pub(crate) names: Names<'a>,
    pub(crate) parts: Vec<Part>,
    pub(crate) items: Vec<Item<'a>>,
}

/// In a coupled model's formulas, the counters of the enclosing loops are numbered as further
/// parameters, after the model's own.
pub(crate) enum Item<'a> {
    /// A part, by its index in [`Network::parts`].
    Part(usize),
    Wire([End<'a>; 2]),
    Loop {
        range: [Formula; 2],
        items: Vec<Item<'a>>,
        size: u64,
    },
}

/// The declaration of a part, or of an array of them.
pub(crate) struct Part {
    pub(crate) indices: Vec<Formula>,
    pub(crate) definition: usize,
    /// The places of parameters, and their values in terms of the coupled model's own.
    pub(crate) arguments: Vec<(usize, Formula)>,
}

pub(crate) struct End<'a> {
    /// The place of a declaration, and indices into it. `None` is the coupled model itself.
    pub(crate) part: Option<(usize, Vec<Formula>)>,
    pub(crate) port: &'a str,
    pub(crate) span: Span,
}

/// The behaviour of an atomic model, which all its parts share.
pub(crate) struct Program {
    pub(crate) file: Text,
    pub(crate) ports: Ports,
    pub(crate) parameters: Vec<Text>,
    pub(crate) outputs: Vec<Text>,
    pub(crate) confluent: Confluent,
    /// How long a part has been in the first state at the start.
    pub(crate) initial_elapsed: Option<Formula>,
    /// The C library that has its behaviour. Its states then have only names.
    pub(crate) library: Option<std::path::PathBuf>,
    /// Their names and first values.
    pub(crate) variables: Vec<(Text, Formula)>,
    pub(crate) states: Vec<State>,
    /// The reactions that each state has after its own.
    pub(crate) shared: Vec<Reaction>,
    /// The first place where it reads `now`, or does more with `elapsed` than compare it.
    pub(crate) computes_with_time: Option<Span>,
    /// The costs that a state does not give itself.
    pub(crate) costs: Costs,
    /// The priority of a state that gives none itself.
    pub(crate) priority: Option<Formula>,
}

/// The functions that have a cost.
pub(crate) type Costs = Vec<(real_time::Function, Window)>;

impl Program {
    /// Deadlines and costs, which are checked again for each part's parameters.
    pub(crate) fn deadlines_and_costs(&self) -> impl Iterator<Item = &Window> {
        let costs = self.costs.iter().chain(self.states.iter().flat_map(|state| &state.costs));
        let deadlines = self.states.iter().flat_map(|state| &state.deadline);
        costs.map(|(_, window)| window).chain(deadlines)
    }

    /// The reactions of a state, in the order in which they are tried.
    #[inline]
    pub(crate) fn reactions(&self, state: usize) -> impl Iterator<Item = &Reaction> {
        self.states[state].reactions.iter().chain(&self.shared)
    }

    pub(crate) fn rules(&self) -> impl Iterator<Item = &Rule> {
        let shared = self.shared.iter().flat_map(|reaction| &reaction.choice);
        self.states.iter().flat_map(State::rules).chain(shared)
    }
}

pub(crate) struct State {
    pub(crate) name: Text,
    /// What a part shows on its way here, while it has a reaction's messages to send.
    pub(crate) name_on_the_way: Text,
    pub(crate) timeout: Option<Timeout>,
    pub(crate) reactions: Vec<Reaction>,
    /// Its `confluent on` rules. Each enters a state.
    pub(crate) confluent: Vec<Reaction>,
    pub(crate) reads_elapsed: bool,
    pub(crate) is_optional: bool,
    pub(crate) deadline: Option<Window>,
    pub(crate) priority: Option<Formula>,
    pub(crate) jitter: Option<Formula>,
    pub(crate) locks: Vec<Text>,
    pub(crate) costs: Costs,
    pub(crate) span: Span,
}

impl State {
    /// Its own rules.
    pub(crate) fn rules(&self) -> impl Iterator<Item = &Rule> {
        let timed = self.timeout.iter().flat_map(|timeout| &timeout.choices);
        let reactions = self.reactions.iter().chain(&self.confluent);
        timed.chain(reactions.map(|reaction| &reaction.choice)).flatten()
    }
}

pub(crate) struct Reaction {
    /// Its place among the input ports.
    pub(crate) port: usize,
    pub(crate) choice: Choice,
}

/// One rule, or several of which any whose guard holds may be used.
pub(crate) type Choice = Vec<Rule>;

pub(crate) struct Timeout {
    pub(crate) window: Window,
    /// `after more than`.
    pub(crate) yields: bool,
    /// Each rule enters a state, and one of the last choice has no guard.
    pub(crate) choices: Vec<Choice>,
}

pub(crate) struct Window {
    /// What it is called in a message: "delay", "deadline" or "cost".
    pub(crate) noun: &'static str,
    pub(crate) shortest: Formula,
    pub(crate) longest: Option<Formula>,
    pub(crate) spread: Spread,
    pub(crate) span: Span,
}

impl Window {
    /// The middle and the amount of one that is written with `±`.
    pub(crate) fn centre(&self) -> Option<[&Expression; 2]> {
        match self.longest.as_ref()?.expression.operation()? {
            Operation::Calculate(_, middle, amount) if self.spread != Spread::Free => {
                Some([middle, amount])
            }
            _ => None,
        }
    }
}

pub(crate) struct Rule {
    pub(crate) guard: Option<Formula>,
    /// The state to enter. `None` is `stay`.
    pub(crate) target: Option<usize>,
    pub(crate) actions: Vec<Action>,
    pub(crate) span: Span,
}

impl Rule {
    /// Its actions as far as the last send.
    #[inline]
    pub(crate) fn up_to_last_send(&self) -> &[Action] {
        &self.actions[..self.actions.iter().rposition(Action::is_send).map_or(0, |last| last + 1)]
    }

    /// Whether its guard or an action uses the value of the message.
    pub(crate) fn reads_message(&self) -> bool {
        let is_message = |it: &Expression| {
            matches!(it, Expression::Message)
                || matches!(it.operation(), Some(Operation::Field { .. }))
        };
        let guard = self.guard.iter().map(|guard| &guard.expression);
        guard.chain(self.actions.iter().map(Action::value)).any(|it| it.contains(&is_message))
    }

    /// The output port of each message that it sends.
    pub(crate) fn sends(&self) -> impl Iterator<Item = usize> {
        self.actions.iter().filter_map(|action| match action {
            Action::Send { port, .. } => Some(*port),
            Action::Assign { .. } => None,
        })
    }
}

pub(crate) enum Action {
    Assign { variable: usize, value: Expression },
    Send { port: usize, value: Expression },
}

impl Action {
    #[inline]
    pub(crate) fn is_send(&self) -> bool {
        matches!(self, Self::Send { .. })
    }

    #[inline]
    pub(crate) fn value(&self) -> &Expression {
        let (Self::Assign { value, .. } | Self::Send { value, .. }) = self;
        value
    }
}

/// A whole expression, where it stands, and when its value is known.
pub(crate) struct Formula {
    pub(crate) expression: Expression,
    pub(crate) span: Span,
    pub(crate) known: Known,
}

/// When a value is known, earliest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Known {
    /// It has only literals.
    AsWritten,
    /// It has parameters too.
    OnceBound,
    WhileRunning,
}

pub(crate) enum Expression {
    Literal(Value),
    Parameter(usize),
    Variable(usize),
    Message,
    /// `text` is how it is written, where that may have to be named as not linear.
    Operation {
        operation: Box<Operation>,
        line: u32,
        text: Option<Text>,
    },
}

impl Expression {
    pub(crate) fn operation(&self) -> Option<&Operation> {
        if let Self::Operation { operation, .. } = self { Some(operation) } else { None }
    }

    /// Whether it, or any expression inside it, passes the test.
    pub(crate) fn contains(&self, test: &impl Fn(&Self) -> bool) -> bool {
        let inside = |inner: &Self| inner.contains(test);
        let has_inner = match self.operation() {
            Some(Not(inner) | Negate(inner) | CompareElapsed(_, inner)) => inside(inner),
            Some(Connect(_, a, b) | Compare(_, a, b) | Calculate(_, a, b)) => {
                inside(a) || inside(b)
            }
            Some(Call(_, arguments)) => arguments.iter().any(inside),
            Some(
                Operation::Shown(_) | Operation::Field { .. } | Operation::Elapsed | Operation::Now,
            )
            | None => false,
        };
        has_inner || test(self)
    }
}

pub(crate) enum Operation {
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
    Now,
}
