//! From tokens to the syntax tree, by recursive descent.

mod condition;
mod coupled;
mod cursor;
mod expression;
mod fact;
mod imports;
mod lexer;
mod rule;

pub(crate) use rule::{is_number, parse_rule};

use ffdevs_engine::Confluent;
use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, quoted};

use super::syntax::{
    Action, Atomic, Binding, Body, Choice, Cost, Definition, Expression, Import, Name, Reaction,
    Rule, Source, Spread, State, Target, Timeout, Window,
};
pub(crate) use condition::parse_condition;
use cursor::Cursor;
pub(crate) use fact::{parse_event, parse_property};
pub(crate) use imports::{File, beside};
use lexer::Class;

/// What can come next inside `atomic … { }`.
const ATOMIC_KEYWORDS: [&str; 12] = [
    "in",
    "out",
    "var",
    "initial",
    "confluent",
    "cost",
    "priority",
    "optional",
    "state",
    "on",
    "library",
    "}",
];

const CONFLUENT_KINDS: [(&str, Confluent); 4] = [
    ("internal_first", Confluent::InternalFirst),
    ("external_first", Confluent::ExternalFirst),
    ("internal_only", Confluent::InternalOnly),
    ("external_only", Confluent::ExternalOnly),
];

/// The imports that a file starts with.
pub(crate) fn imports(source: &Source) -> Result<Vec<Import<'_>>, Diagnostic> {
    // Most files have none, and need not be cut into tokens twice.
    if source.text.contains("import") { Cursor::new(source)?.imports() } else { Ok(Vec::new()) }
}

/// A text that is one expression.
pub(crate) fn value(source: &Source) -> Result<Expression<'_>, Diagnostic> {
    let mut cursor = Cursor::new(source)?;
    let value = cursor.expression()?;
    if cursor.peek().class == Class::End { Ok(value) } else { Err(cursor.unexpected("no more")) }
}

/// The definitions of a file. There is at least one.
pub(crate) fn file(source: &Source) -> Result<Vec<Definition<'_>>, Diagnostic> {
    let mut cursor = Cursor::new(source)?;
    cursor.imports()?;
    let mut definitions = Vec::new();
    while cursor.peek().class != Class::End {
        definitions.push(cursor.definition()?);
    }
    if definitions.is_empty() {
        let error = Diagnostic::new("the file holds no model").in_file(&source.name);
        return Err(error.help("the smallest is `atomic Idle { state idle {} }`"));
    }
    Ok(definitions)
}

impl<'a> Cursor<'a> {
    fn imports(&mut self) -> Result<Vec<Import<'a>>, Diagnostic> {
        let mut imports = Vec::new();
        while self.accept("import") {
            let is_ready = self.accept("ready");
            let help = "write `import \"queue.devs\"`, or `import ready \"processor\"`";
            let name = self.quoted_name("a name in double quotes").map_err(|it| it.help(help))?;
            imports.push(Import { is_ready, name });
        }
        Ok(imports)
    }

    fn definition(&mut self) -> Result<Definition<'a>, Diagnostic> {
        if self.ahead(0) == "import" {
            let error = self.source.error(self.peek().span, "this `import` follows a model");
            return Err(error.help("move it to the top of the file"));
        }
        let first = self.next;
        let mut body = match self.one_of(&["atomic", "coupled"])? {
            "atomic" => Body::Atomic(Box::default()),
            _ => Body::Coupled(Vec::new()),
        };
        let name = self.name("the model's name")?;
        let parameters = self.bindings()?;
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        self.block(|cursor| match (&mut body, cursor.ahead(0)) {
            (Body::Coupled(items), _) if cursor.at_wire() => cursor.coupled_item(items, 0),
            (_, "in") => cursor.ports(&mut inputs),
            (_, "out") => cursor.ports(&mut outputs),
            (Body::Coupled(items), _) => cursor.coupled_item(items, 0),
            (Body::Atomic(atomic), _) => cursor.atomic_item(atomic),
        })?;
        Ok(Definition { name, parameters, inputs, outputs, body, size: self.bytes_since(first) })
    }

    /// Reads items between braces.
    fn block(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let open = self.expect("{")?;
        while !self.accept("}") {
            if self.peek().class == Class::End {
                return Err(self.source.error(open, "this `{` is never closed").help("add a `}`"));
            }
            item(self)?;
        }
        Ok(())
    }

    fn bindings(&mut self) -> Result<Vec<Binding<'a>>, Diagnostic> {
        let mut bindings = Vec::new();
        if self.accept("(") {
            while !self.accept(")") {
                let Binding { name, value } = self.binding("a parameter's name")?;
                bindings.push(Binding { name, value: self.measured(value)? });
                if self.one_of(&[",", ")"])? == ")" {
                    break;
                }
            }
        }
        Ok(bindings)
    }

    fn binding(&mut self, wanted: &str) -> Result<Binding<'a>, Diagnostic> {
        let name = self.name(wanted)?;
        if !self.accept("=") {
            return Err(self.unexpected(&format!("`=` and a value for {}", quoted(name.text))));
        }
        Ok(Binding { name, value: self.expression()? })
    }

    fn ports(&mut self, ports: &mut Vec<Name<'a>>) -> Result<(), Diagnostic> {
        self.take();
        ports.push(self.name("a port's name")?);
        while self.accept(",") {
            ports.push(self.name("a port's name")?);
        }
        Ok(())
    }

    fn atomic_item(&mut self, atomic: &mut Atomic<'a>) -> Result<(), Diagnostic> {
        let (source, span) = (self.source, self.peek().span);
        let repeated = |what| {
            let error = source.error(span, format!("this model already has {what}"));
            Err(error.help("keep one of the two"))
        };
        match self.one_of(&ATOMIC_KEYWORDS)? {
            "library" if atomic.library.is_some() => return repeated("a `library`"),
            "library" => atomic.library = Some(self.quoted_name("a path in double quotes")?),
            "on" => atomic.reactions.push(self.reaction()?),
            "var" => atomic.variables.push(self.binding("the variable's name")?),
            "initial" if atomic.initial_elapsed.is_some() => {
                return repeated("an `initial elapsed`");
            }
            "initial" => atomic.initial_elapsed = Some(self.initial_elapsed()?),
            "confluent" if self.ahead(0) == "on" => {
                let error = source.error(span, "`confluent on` stands outside a state");
                return Err(error.help("move it into the state whose `after` it replaces"));
            }
            "confluent" if atomic.confluent.is_some() => return repeated("a `confluent` kind"),
            "confluent" => {
                let word = self.one_of(&CONFLUENT_KINDS.map(|(word, _)| word))?;
                let known = CONFLUENT_KINDS.into_iter().find(|(known, _)| *known == word);
                atomic.confluent = known.map(|(_, kind)| kind);
            }
            "cost" => self.costs(&mut atomic.costs)?,
            "priority" if atomic.priority.is_some() => return repeated("a `priority`"),
            "priority" => atomic.priority = Some(self.expression()?),
            "optional" => {
                self.expect("state")?;
                atomic.states.push(State { is_optional: true, ..self.state()? });
            }
            _ => atomic.states.push(self.state()?),
        }
        Ok(())
    }

    fn initial_elapsed(&mut self) -> Result<Expression<'a>, Diagnostic> {
        self.expect("elapsed")?;
        self.expect("=")?;
        let Window { shortest, longest, span, .. } = self.window()?;
        if longest.is_none() {
            return Ok(shortest);
        }
        let help = "use a measured parameter, such as `(phase = 2 s ± 1 s)`";
        Err(self.source.error(span, "`initial elapsed` cannot be a window").help(help))
    }

    fn costs(&mut self, costs: &mut Vec<Cost<'a>>) -> Result<(), Diagnostic> {
        loop {
            let span = self.peek().span;
            let task = Name { text: self.one_of(&["input", "output", "internal"])?, span };
            costs.push(Cost { task, window: self.window()? });
            if !self.accept(",") {
                return Ok(());
            }
        }
    }

    fn state(&mut self) -> Result<State<'a>, Diagnostic> {
        let mut state = State { name: self.name("the state's name")?, ..State::default() };
        self.block(|cursor| cursor.state_item(&mut state))?;
        Ok(state)
    }

    fn state_item(&mut self, state: &mut State<'a>) -> Result<(), Diagnostic> {
        let (source, span) = (self.source, self.peek().span);
        let repeated = |what| {
            source.error(span, format!("the state {} already has {what}", quoted(state.name.text)))
        };
        if self.ahead(0) == "else" {
            let error = source.error(span, "`else` can only follow a rule of an `after`");
            return Err(
                error.help("for a message, write another `on`: the first that fits is used")
            );
        }
        match self.one_of(&[
            "after",
            "on",
            "confluent",
            "deadline",
            "cost",
            "priority",
            "jitter",
            "holds",
            "}",
        ])? {
            "after" if state.timeout.is_some() => {
                let help = "a state has one timer: choose with `after … if … -> … else -> …`";
                return Err(repeated("an `after`").help(help));
            }
            "after" => state.timeout = Some(self.timeout()?),
            "deadline" if state.deadline.is_some() => {
                return Err(repeated("a `deadline`").help("keep one of the two"));
            }
            "deadline" => state.deadline = Some(Window::exact(self.expression()?)),
            "cost" => self.costs(&mut state.costs)?,
            "priority" if state.priority.is_some() => {
                return Err(repeated("a `priority`").help("keep one of the two"));
            }
            "priority" => state.priority = Some(self.expression()?),
            "jitter" if state.jitter.is_some() => {
                return Err(repeated("a `jitter`").help("keep one of the two"));
            }
            "jitter" => state.jitter = Some(self.expression()?),
            "holds" => loop {
                state.locks.push(self.name("a lock's name")?);
                if !self.accept(",") {
                    break;
                }
            },
            "confluent" => {
                let help = "a kind, such as `confluent external_first`, stands outside the states";
                self.expect("on").map_err(|error| error.help(help))?;
                state.confluent.push(self.reaction()?);
            }
            _ => state.reactions.push(self.reaction()?),
        }
        Ok(())
    }

    fn timeout(&mut self) -> Result<Timeout<'a>, Diagnostic> {
        // Without `than`, `more` is a parameter or a variable.
        let yields = self.ahead(1) == "than" && self.accept("more") && self.accept("than");
        let window = if yields { Window::exact(self.expression()?) } else { self.window()? };
        let mut choices = vec![self.choice()?];
        while self.accept("else") {
            choices.push(self.choice()?);
        }
        Ok(Timeout { window, yields, choices })
    }

    fn window(&mut self) -> Result<Window<'a>, Diagnostic> {
        let open = self.peek().span;
        if !self.accept("[") {
            let middle = self.expression()?;
            if !matches!(self.ahead(0), "±" | "+/-") {
                return Ok(Window::exact(middle));
            }
            return self.plus_minus(middle);
        }
        let shortest = self.expression()?;
        self.expect(",")?;
        let longest = Some(self.expression()?);
        Ok(Window { shortest, longest, spread: Spread::Free, span: open.to(self.expect("]")?) })
    }

    fn reaction(&mut self) -> Result<Reaction<'a>, Diagnostic> {
        let port = self.name("an input port")?;
        let mut message = Vec::new();
        if self.accept("(") {
            loop {
                message.push(self.name("a name for the message's value")?);
                if self.one_of(&[")", ","])? == ")" {
                    break;
                }
            }
        }
        Ok(Reaction { port, message, choice: self.choice()? })
    }

    fn choice(&mut self) -> Result<Choice<'a>, Diagnostic> {
        let mut rules = vec![self.rule()?];
        while self.accept("or") {
            rules.push(self.rule()?);
        }
        Ok(rules)
    }

    fn rule(&mut self) -> Result<Rule<'a>, Diagnostic> {
        let start = self.peek().span;
        let guard = if self.accept("if") { Some(self.expression()?) } else { None };
        let span = self.peek().span;
        if guard.is_some() && self.ahead(0) == "=" {
            return Err(self.source.error(span, "`=` does not compare").help("write `==`"));
        }
        let choices = if guard.is_some() { &["->", "stay"][..] } else { &["if", "->", "stay"] };
        let target = match self.one_of(choices)? {
            "stay" => Target::Stay(span),
            _ => Target::Enter(self.name("the next state")?),
        };
        let (Target::Stay(end) | Target::Enter(Name { span: end, .. })) = target;
        let span = start.to(end);
        let mut actions = Vec::new();
        if self.ahead(0) == "{" {
            self.block(|cursor| {
                actions.push(cursor.action()?);
                cursor.accept(";");
                Ok(())
            })?;
        }
        Ok(Rule { guard, target, actions, span })
    }

    fn action(&mut self) -> Result<Action<'a>, Diagnostic> {
        let announced =
            self.ahead(2) == "!" && self.token(1).class == Class::Word && self.accept("send");
        if !self.at_action() {
            return Err(self.unexpected("`variable = value`, `port ! value` or `}`"));
        }
        let name = self.name("a variable or a port")?;
        Ok(match self.one_of(&["=", "!"])? {
            "=" => Action::Assign(name, self.expression()?),
            _ => Action::Send { port: name, value: self.expression()?, announced },
        })
    }
}
