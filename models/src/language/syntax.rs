//! A file as it was written. Its names are not yet looked up.

use ffdevs_engine::{Confluent, Value};

use super::operator::{Comparison, Connective, Operator};
use super::source::Span;

#[derive(Clone, Copy)]
pub(super) struct Name<'a> {
    pub(super) text: &'a str,
    pub(super) span: Span,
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
    Coupled(Coupled<'a>),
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
    pub(super) costs: Vec<Cost<'a>>,
    pub(super) states: Vec<State<'a>>,
}

pub(super) struct Cost<'a> {
    pub(super) task: Name<'a>,
    pub(super) window: Window<'a>,
}

pub(super) struct State<'a> {
    pub(super) name: Name<'a>,
    pub(super) timeout: Option<Timeout<'a>>,
    pub(super) reactions: Vec<Reaction<'a>>,
    pub(super) deadline: Option<Window<'a>>,
    pub(super) costs: Vec<Cost<'a>>,
}

pub(super) struct Timeout<'a> {
    pub(super) window: Window<'a>,
    /// `after more than`.
    pub(super) yields: bool,
    pub(super) rules: Vec<Rule<'a>>,
}

/// One duration, or any duration between two.
pub(super) struct Window<'a> {
    pub(super) shortest: Expression<'a>,
    pub(super) longest: Option<Expression<'a>>,
    pub(super) span: Span,
}

pub(super) struct Reaction<'a> {
    pub(super) port: Name<'a>,
    pub(super) message: Option<Name<'a>>,
    pub(super) rule: Rule<'a>,
}

pub(super) struct Rule<'a> {
    pub(super) guard: Option<Expression<'a>>,
    pub(super) target: Target<'a>,
    pub(super) actions: Vec<Action<'a>>,
}

pub(super) enum Target<'a> {
    Enter(Name<'a>),
    Stay(Span),
}

pub(super) enum Action<'a> {
    Assign(Name<'a>, Expression<'a>),
    Send(Name<'a>, Expression<'a>),
}

#[derive(Default)]
pub(super) struct Coupled<'a> {
    pub(super) parts: Vec<Part<'a>>,
    pub(super) wires: Vec<(End<'a>, End<'a>)>,
}

pub(super) struct Part<'a> {
    pub(super) name: Name<'a>,
    pub(super) definition: Name<'a>,
    pub(super) arguments: Vec<Binding<'a>>,
}

/// A wire's end: a port of a part, or of the coupled model itself.
pub(super) struct End<'a> {
    pub(super) part: Option<Name<'a>>,
    pub(super) port: Name<'a>,
}

pub(super) struct Expression<'a> {
    pub(super) form: Form<'a>,
    pub(super) span: Span,
    /// The operators on the longest way down. The parser bounds it, so that later passes can recurse.
    pub(super) depth: u32,
}

pub(super) enum Form<'a> {
    Literal(Value),
    Name(&'a str),
    /// Only a property has these, and it has them in place of names.
    Fact(Box<Fact<'a>>),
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
