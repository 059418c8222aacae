//! A file as it was written. Its names are not yet looked up.

use ffdevs_engine::{Confluent, Value};

use super::collection::Function;
use super::operator::{Comparison, Connective, Operator};
use super::source::Span;

#[derive(Clone, Copy)]
pub(super) struct Name<'a> {
    pub(super) text: &'a str,
    pub(super) span: Span,
}

/// `import "queue.devs"`, or `import ready "processor"`.
pub(super) struct Import<'a> {
    pub(super) is_ready: bool,
    /// What stands between the quotes.
    pub(super) name: Name<'a>,
}

pub(super) struct Definition<'a> {
    pub(super) name: Name<'a>,
    pub(super) parameters: Vec<Binding<'a>>,
    pub(super) inputs: Vec<Name<'a>>,
    pub(super) outputs: Vec<Name<'a>>,
    pub(super) body: Body<'a>,
    /// Its bytes, without comments and white space.
    pub(super) size: u64,
}

pub(super) enum Body<'a> {
    Atomic(Atomic<'a>),
    Coupled(Vec<Item<'a>>),
}

/// `name = value`: a parameter's default, a part's argument, or a variable's first value.
pub(super) struct Binding<'a> {
    pub(super) name: Name<'a>,
    pub(super) value: Expression<'a>,
}

#[derive(Default)]
pub(super) struct Atomic<'a> {
    pub(super) variables: Vec<Binding<'a>>,
    pub(super) confluent: Option<Confluent>,
    /// The C library that has its behaviour: what stands between the quotes.
    pub(super) library: Option<Name<'a>>,
    pub(super) costs: Vec<Cost<'a>>,
    pub(super) states: Vec<State<'a>>,
    /// Those that all states share.
    pub(super) reactions: Vec<Reaction<'a>>,
}

pub(super) struct Cost<'a> {
    pub(super) task: Name<'a>,
    pub(super) window: Window<'a>,
}

pub(super) struct State<'a> {
    pub(super) name: Name<'a>,
    pub(super) timeout: Option<Timeout<'a>>,
    pub(super) reactions: Vec<Reaction<'a>>,
    pub(super) is_optional: bool,
    pub(super) deadline: Option<Window<'a>>,
    pub(super) costs: Vec<Cost<'a>>,
}

pub(super) struct Timeout<'a> {
    pub(super) window: Window<'a>,
    /// `after more than`.
    pub(super) yields: bool,
    pub(super) choices: Vec<Choice<'a>>,
}

/// One duration, or any duration between two.
pub(super) struct Window<'a> {
    pub(super) shortest: Expression<'a>,
    pub(super) longest: Option<Expression<'a>>,
    pub(super) spread: Spread,
    pub(super) span: Span,
}

impl<'a> Window<'a> {
    pub(super) fn exact(length: Expression<'a>) -> Self {
        Self { span: length.span, shortest: length, longest: None, spread: Spread::Free }
    }
}

/// How a window's ends hang together. Intervals for the two would not show it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spread {
    Free,
    /// They are a middle less an amount, and that middle plus that amount.
    Amount,
    /// Likewise, and the amount is at most the whole of the middle.
    Share,
}

pub(super) struct Reaction<'a> {
    pub(super) port: Name<'a>,
    /// A name for its value, or one for each value of its tuple.
    pub(super) message: Vec<Name<'a>>,
    pub(super) choice: Choice<'a>,
}

/// One rule, or several that are joined by `or`.
pub(super) type Choice<'a> = Vec<Rule<'a>>;

pub(super) struct Rule<'a> {
    pub(super) guard: Option<Expression<'a>>,
    pub(super) target: Target<'a>,
    pub(super) actions: Vec<Action<'a>>,
    /// Its guard and its target.
    pub(super) span: Span,
}

pub(super) enum Target<'a> {
    Enter(Name<'a>),
    Stay(Span),
}

pub(super) enum Action<'a> {
    Assign(Name<'a>, Expression<'a>),
    /// `port ! value`, which has `send` before it if it is `announced`.
    Send {
        port: Name<'a>,
        value: Expression<'a>,
        announced: bool,
    },
}

pub(super) enum Item<'a> {
    Part(Part<'a>),
    Wire(End<'a>, End<'a>),
    Loop(Loop<'a>),
}

/// `for counter in first to last { … }`.
pub(super) struct Loop<'a> {
    pub(super) counter: Name<'a>,
    pub(super) range: [Expression<'a>; 2],
    pub(super) items: Vec<Item<'a>>,
    /// The bytes of its body, without comments and white space.
    pub(super) size: u64,
}

pub(super) struct Part<'a> {
    pub(super) name: Name<'a>,
    pub(super) indices: Vec<Expression<'a>>,
    pub(super) definition: Name<'a>,
    pub(super) arguments: Vec<Binding<'a>>,
}

/// A wire's end: a port of a part, or of the coupled model itself.
pub(super) struct End<'a> {
    pub(super) part: Option<Name<'a>>,
    pub(super) indices: Vec<Expression<'a>>,
    pub(super) port: Name<'a>,
}

#[derive(Clone)]
pub(super) struct Expression<'a> {
    pub(super) form: Form<'a>,
    pub(super) span: Span,
    /// The operators on the longest way down. The parser bounds it, so that later passes can recurse.
    pub(super) depth: u32,
}

#[derive(Clone)]
pub(super) enum Form<'a> {
    Literal(Value),
    Name(&'a str),
    /// Only a property has these, and it has them in place of names.
    Fact(Box<Fact<'a>>),
    Call(Function, Vec<Expression<'a>>),
    Not(Box<Expression<'a>>),
    Negate(Box<Expression<'a>>),
    /// The operator, where it stands, and its two sides.
    Infix(Infix, Span, Box<[Expression<'a>; 2]>),
}

#[derive(Clone, Copy)]
pub(super) enum Infix {
    Connect(Connective),
    Compare(Comparison),
    Calculate(Operator),
}

/// What a property or an event says: `first.queued`, `Light is white`, `Light sent color("red")`.
#[derive(Clone)]
pub(super) struct Fact<'a> {
    /// The names between the dots, as the model spells them. There is at least one.
    pub(super) path: Vec<(String, Span)>,
    /// With its state or port.
    pub(super) verb: Option<(Verb, Name<'a>)>,
    pub(super) value: Option<Expression<'a>>,
    pub(super) span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verb {
    Is,
    Entered,
    Left,
    Sent,
    Got,
}
