//! The syntax tree: a file as it was written, before its names are looked up.

mod rule;
mod source;

pub(crate) use rule::{Shape, WrittenRule};

use ffdevs_engine::{Confluent, Value};

use super::values::{Comparison, Connective, Function, Operator};
pub(crate) use source::{MOST_BYTES, Source, Span};

#[derive(Clone, Copy, Default)]
pub(crate) struct Name<'a> {
    pub(crate) text: &'a str,
    pub(crate) span: Span,
}

/// `import "queue.devs"`, or `import ready "processor"`.
pub(crate) struct Import<'a> {
    pub(crate) is_ready: bool,
    /// What stands between the quotes.
    pub(crate) name: Name<'a>,
}

pub(crate) struct Definition<'a> {
    pub(crate) name: Name<'a>,
    pub(crate) parameters: Vec<Binding<'a>>,
    pub(crate) inputs: Vec<Name<'a>>,
    pub(crate) outputs: Vec<Name<'a>>,
    pub(crate) body: Body<'a>,
    /// Its bytes, without comments and white space.
    pub(crate) size: u64,
}

pub(crate) enum Body<'a> {
    Atomic(Box<Atomic<'a>>),
    Coupled(Vec<Item<'a>>),
}

/// `name = value`: a parameter's default, a part's argument, or a variable's first value.
pub(crate) struct Binding<'a> {
    pub(crate) name: Name<'a>,
    pub(crate) value: Expression<'a>,
}

#[derive(Default)]
pub(crate) struct Atomic<'a> {
    pub(crate) variables: Vec<Binding<'a>>,
    pub(crate) confluent: Option<Confluent>,
    pub(crate) initial_elapsed: Option<Expression<'a>>,
    /// The C library that has its behaviour: what stands between the quotes.
    pub(crate) library: Option<Name<'a>>,
    pub(crate) costs: Vec<Cost<'a>>,
    pub(crate) priority: Option<Expression<'a>>,
    pub(crate) states: Vec<State<'a>>,
    /// The reactions that all states share.
    pub(crate) reactions: Vec<Reaction<'a>>,
}

pub(crate) struct Cost<'a> {
    pub(crate) task: Name<'a>,
    pub(crate) window: Window<'a>,
}

#[derive(Default)]
pub(crate) struct State<'a> {
    pub(crate) name: Name<'a>,
    pub(crate) timeout: Option<Timeout<'a>>,
    pub(crate) reactions: Vec<Reaction<'a>>,
    /// Its `confluent on` rules.
    pub(crate) confluent: Vec<Reaction<'a>>,
    pub(crate) is_optional: bool,
    pub(crate) deadline: Option<Window<'a>>,
    pub(crate) priority: Option<Expression<'a>>,
    pub(crate) jitter: Option<Expression<'a>>,
    /// The locks that it `holds`.
    pub(crate) locks: Vec<Name<'a>>,
    pub(crate) costs: Vec<Cost<'a>>,
}

pub(crate) struct Timeout<'a> {
    pub(crate) window: Window<'a>,
    /// `after more than`.
    pub(crate) yields: bool,
    pub(crate) choices: Vec<Choice<'a>>,
}

/// One duration, or any duration between two.
pub(crate) struct Window<'a> {
    pub(crate) shortest: Expression<'a>,
    pub(crate) longest: Option<Expression<'a>>,
    pub(crate) spread: Spread,
    pub(crate) span: Span,
}

impl<'a> Window<'a> {
    pub(crate) fn exact(length: Expression<'a>) -> Self {
        Self { span: length.span, shortest: length, longest: None, spread: Spread::Free }
    }
}

/// How a window's two ends depend on each other. If `d` is an interval, the ends of `d ± 1 s`
/// overlap as intervals, though the window is never reversed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spread {
    Free,
    /// They are a middle less an amount, and that middle plus that amount.
    Amount,
    /// Likewise, and the amount is at most the whole of the middle.
    Share,
}

pub(crate) struct Reaction<'a> {
    pub(crate) port: Name<'a>,
    /// A name for its value, or one for each value of its tuple.
    pub(crate) message: Vec<Name<'a>>,
    pub(crate) choice: Choice<'a>,
}

/// One rule, or several that are joined by `or`.
pub(crate) type Choice<'a> = Vec<Rule<'a>>;

pub(crate) struct Rule<'a> {
    pub(crate) guard: Option<Expression<'a>>,
    pub(crate) target: Target<'a>,
    pub(crate) actions: Vec<Action<'a>>,
    /// Its guard and its target.
    pub(crate) span: Span,
}

pub(crate) enum Target<'a> {
    Enter(Name<'a>),
    Stay(Span),
}

pub(crate) enum Action<'a> {
    Assign(Name<'a>, Expression<'a>),
    /// `port ! value`, which has `send` before it if it is `announced`.
    Send {
        port: Name<'a>,
        value: Expression<'a>,
        announced: bool,
    },
}

pub(crate) enum Item<'a> {
    Part(Part<'a>),
    Wire(End<'a>, End<'a>),
    Loop(Loop<'a>),
}

/// `for counter in first to last { … }`.
pub(crate) struct Loop<'a> {
    pub(crate) counter: Name<'a>,
    pub(crate) range: [Expression<'a>; 2],
    pub(crate) items: Vec<Item<'a>>,
    /// The bytes of its body, without comments and white space.
    pub(crate) size: u64,
}

pub(crate) struct Part<'a> {
    pub(crate) name: Name<'a>,
    pub(crate) indices: Vec<Expression<'a>>,
    pub(crate) definition: Name<'a>,
    pub(crate) arguments: Vec<Binding<'a>>,
}

/// A wire's end: a port of a part, or of the coupled model itself.
pub(crate) struct End<'a> {
    pub(crate) part: Option<Name<'a>>,
    pub(crate) indices: Vec<Expression<'a>>,
    pub(crate) port: Name<'a>,
}

#[derive(Clone)]
pub(crate) struct Expression<'a> {
    pub(crate) form: Form<'a>,
    pub(crate) span: Span,
    /// The depth of its tree. The parser bounds it, so that later passes can recurse.
    pub(crate) depth: u32,
}

#[derive(Clone)]
pub(crate) enum Form<'a> {
    Literal(Value),
    Name(&'a str),
    /// Only a property has these, and it has them in place of names.
    Fact(Box<Fact<'a>>),
    /// `any` or `all` in a property: what joins its terms, where the word stands, and its operand.
    Quantified(Connective, Span, Box<Expression<'a>>),
    Call(Function, Vec<Expression<'a>>),
    Not(Box<Expression<'a>>),
    Negate(Box<Expression<'a>>),
    /// The operator, where it stands, and its two sides.
    Infix(Infix, Span, Box<[Expression<'a>; 2]>),
}

#[derive(Clone, Copy)]
pub(crate) enum Infix {
    Connect(Connective),
    Compare(Comparison),
    Calculate(Operator),
    /// `~`, which only a condition on a log's columns has.
    Match,
}

/// What a property or an event says: `first.queued`, `Light is white`, `Light sent color("red")`.
#[derive(Clone)]
pub(crate) struct Fact<'a> {
    /// The names between the dots, as the model spells them, except that an index may be a
    /// counter. There is at least one.
    pub(crate) path: Vec<(String, Span)>,
    /// The verb, with the state or port that follows it.
    pub(crate) verb: Option<(Verb, Name<'a>)>,
    pub(crate) value: Option<Expression<'a>>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verb {
    Is,
    Entered,
    Left,
    Sent,
    Got,
}
