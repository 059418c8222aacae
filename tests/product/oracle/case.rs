//! A model and a scenario as plain data, and as the text that a user would write.
//!
//! Every model has the inputs `a` and `b` and the outputs `y` and `z`. Every atomic model has the
//! states `s0`, `s1`, … and one variable, `n`, which starts at 0. Times are whole seconds.

use std::fmt::{self, Display, Formatter, Write};

pub(crate) const INPUTS: [char; 2] = ['a', 'b'];
pub(crate) const OUTPUTS: [char; 2] = ['y', 'z'];

#[derive(Clone, Debug)]
pub(crate) struct Case {
    /// It is defined as `Top`.
    pub(crate) model: Model,
    pub(crate) rows: Vec<Row>,
    /// Each clock with an offset, and that offset's bounds.
    pub(crate) offsets: Vec<(&'static str, i64, i64)>,
    pub(crate) start: Option<i64>,
    pub(crate) until: i64,
    /// Whether its text has idle parts too. See [`Case::padded`].
    pub(crate) is_padded: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(crate) earliest: i64,
    pub(crate) latest: i64,
    pub(crate) port: char,
    pub(crate) value: i64,
    pub(crate) source: Option<&'static str>,
    pub(crate) clock: Option<&'static str>,
}

#[derive(Clone, Debug)]
pub(crate) enum Model {
    Atomic(Atomic),
    /// Its parts are `p0`, `p1`, ….
    Coupled {
        parts: Vec<Model>,
        wires: Vec<(End, End)>,
    },
}

/// A port of one part, or with no part of the coupled model itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct End(pub(crate) Option<usize>, pub(crate) char);

#[derive(Clone, Debug)]
pub(crate) struct Atomic {
    pub(crate) confluent: Confluent,
    pub(crate) states: Vec<State>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Confluent {
    InternalFirst,
    ExternalFirst,
    InternalOnly,
    ExternalOnly,
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub(crate) timeout: Option<(Delay, Vec<Rule>)>,
    pub(crate) reactions: Vec<(char, Rule)>,
    pub(crate) budget: Budget,
}

/// What a state means in real time. Each cost is its least and its most.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Budget {
    pub(crate) is_optional: bool,
    pub(crate) deadline: Option<i64>,
    pub(crate) input: (i64, i64),
    pub(crate) output: (i64, i64),
    pub(crate) internal: (i64, i64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Delay {
    Exact(i64),
    /// So many seconds, and `n` more.
    PlusN(i64),
    MoreThan(i64),
    Window(i64, i64),
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) guard: Option<Guard>,
    /// The state to enter, or none for `stay`.
    pub(crate) target: Option<usize>,
    pub(crate) actions: Vec<Action>,
}

#[derive(Clone, Debug)]
pub(crate) enum Guard {
    Elapsed(Relation, i64),
    Compare(Term, Relation, Term),
    Not(Box<Guard>),
    And(Box<[Guard; 2]>),
    Or(Box<[Guard; 2]>),
}

/// An operator as it is written: `<`, `<=`, `==`, `!=`, `>=` or `>`.
pub(crate) type Relation = &'static str;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Term {
    Constant(i64),
    N,
    /// The value of the message.
    V,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Action {
    Set(Term),
    /// Adds to `n`, modulo 3.
    Add(Term),
    Send(char, Term),
}

impl Row {
    pub(crate) fn stamped_by(&self) -> Option<&'static str> {
        self.clock.or(self.source)
    }
}

impl Confluent {
    pub(crate) const ALL: [Self; 4] =
        [Self::InternalFirst, Self::ExternalFirst, Self::InternalOnly, Self::ExternalOnly];
}

impl Delay {
    pub(crate) fn longest(self, n: i64) -> i64 {
        match self {
            Self::Exact(seconds) | Self::MoreThan(seconds) | Self::Window(_, seconds) => seconds,
            Self::PlusN(seconds) => seconds + n,
        }
    }
}

impl Case {
    /// The same, with 16 or more idle parts among the others in its text, `idle0[1]` and so on.
    /// They change no run, but from 17 parts up the product's nodes share their timers.
    pub(crate) fn padded(&self) -> Self {
        Self { is_padded: true, ..self.clone() }
    }

    /// The `.devs` file.
    pub(crate) fn devs(&self) -> String {
        let mut text = String::new();
        if self.is_padded {
            text += "atomic Idle { var n = 0  state s0 {} }\n";
        }
        define(&mut text, "Top", &self.model, self.is_padded).unwrap();
        if self.is_padded && matches!(self.model, Model::Atomic(_)) {
            // The part keeps the name that it has when it runs alone.
            text += &format!(
                "coupled Padded {{\n  in a, b\n  out y, z\n{}  part Top = Top\n  \
                 a -> Top.a  b -> Top.b  Top.y -> y  Top.z -> z\n}}\n",
                idle_parts(0, 1)
            );
        }
        text
    }

    /// The scenario table.
    pub(crate) fn csv(&self) -> String {
        let mut text = "earliest,latest,port,value,source,clock\n".to_owned();
        for Row { earliest, latest, port, value, source, clock } in &self.rows {
            let (source, clock) = (source.unwrap_or(""), clock.unwrap_or(""));
            writeln!(text, "{earliest},{latest},{port},{value},{source},{clock}").unwrap();
        }
        text
    }

    /// The flags that go with the two files.
    pub(crate) fn flags(&self) -> Vec<String> {
        let start = self.start.map(|start| format!("--start={start}"));
        let offsets = self
            .offsets
            .iter()
            .map(|(clock, least, most)| format!("--offset={clock}={least}..{most}"));
        [format!("--until={}", self.until)].into_iter().chain(start).chain(offsets).collect()
    }
}

/// All that is needed to run it by hand.
impl Display for Case {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{}\n{}\n{}", self.devs(), self.csv(), self.flags().join(" "))
    }
}

/// The idle parts that stand before one of so many others.
fn idle_parts(place: usize, others: usize) -> String {
    format!("  for i in 1 to {} {{ part idle{place}[i] = Idle }}\n", 16_usize.div_ceil(others))
}

fn define(out: &mut String, name: &str, model: &Model, is_padded: bool) -> fmt::Result {
    match model {
        Model::Atomic(atomic) => write!(out, "atomic {name} {{\n  in a, b\n  out y, z\n{atomic}")?,
        Model::Coupled { parts, wires } => {
            for (index, part) in parts.iter().enumerate() {
                define(out, &format!("{name}{index}"), part, false)?;
            }
            writeln!(out, "coupled {name} {{\n  in a, b\n  out y, z")?;
            for index in 0..parts.len() {
                out.extend(is_padded.then(|| idle_parts(index, parts.len())));
                writeln!(out, "  part p{index} = {name}{index}")?;
            }
            wires.iter().try_for_each(|(from, to)| writeln!(out, "  {from} -> {to}"))?;
        }
    }
    writeln!(out, "}}")
}

impl Display for End {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self(Some(part), port) => write!(out, "p{part}.{port}"),
            Self(None, port) => port.fmt(out),
        }
    }
}

impl Display for Atomic {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(match self.confluent {
            Confluent::InternalFirst => "",
            Confluent::ExternalFirst => "  confluent external_first\n",
            Confluent::InternalOnly => "  confluent internal_only\n",
            Confluent::ExternalOnly => "  confluent external_only\n",
        })?;
        writeln!(out, "  var n = 0")?;
        for (index, State { timeout, reactions, budget }) in self.states.iter().enumerate() {
            let class = if budget.is_optional { "optional " } else { "" };
            write!(out, "  {class}state s{index} {{\n{budget}")?;
            if let Some((delay, rules)) = timeout {
                let rules: Vec<_> = rules.iter().map(Rule::to_string).collect();
                writeln!(out, "    after {delay} {}", rules.join(" else "))?;
            }
            reactions
                .iter()
                .try_for_each(|(port, rule)| writeln!(out, "    on {port}(v) {rule}"))?;
            writeln!(out, "  }}")?;
        }
        Ok(())
    }
}

impl Display for Budget {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.deadline.iter().try_for_each(|deadline| writeln!(out, "    deadline {deadline} s"))?;
        let costs = [("input", self.input), ("output", self.output), ("internal", self.internal)];
        costs.into_iter().filter(|(_, cost)| *cost != (0, 0)).try_for_each(
            |(task, (least, most))| writeln!(out, "    cost {task} [{least} s, {most} s]"),
        )
    }
}

impl Display for Delay {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exact(seconds) => write!(out, "{seconds} s"),
            Self::PlusN(seconds) => write!(out, "{seconds} s + n * 1 s"),
            Self::MoreThan(seconds) => write!(out, "more than {seconds} s"),
            Self::Window(shortest, longest) => write!(out, "[{shortest} s, {longest} s]"),
        }
    }
}

impl Display for Rule {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.guard.iter().try_for_each(|guard| write!(out, "if {guard} "))?;
        match self.target {
            Some(state) => write!(out, "-> s{state} {{")?,
            None => write!(out, "stay {{")?,
        }
        for action in &self.actions {
            match action {
                Action::Set(term) => write!(out, " n = {term};")?,
                Action::Add(term) => write!(out, " n = (n + {term}) % 3;")?,
                Action::Send(port, term) => write!(out, " {port} ! {term};")?,
            }
        }
        write!(out, " }}")
    }
}

impl Display for Guard {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Elapsed(relation, seconds) => write!(out, "elapsed {relation} {seconds} s"),
            Self::Compare(left, relation, right) => write!(out, "{left} {relation} {right}"),
            Self::Not(guard) => write!(out, "not ({guard})"),
            Self::And(both) => write!(out, "({}) and ({})", both[0], both[1]),
            Self::Or(both) => write!(out, "({}) or ({})", both[0], both[1]),
        }
    }
}

impl Display for Term {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(number) => number.fmt(out),
            Self::N => out.write_str("n"),
            Self::V => out.write_str("v"),
        }
    }
}
