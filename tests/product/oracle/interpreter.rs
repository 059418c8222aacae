//! Parallel DEVS with every time known. Messages walk the hierarchy as it is written.

use std::collections::BTreeMap;

use super::case::*;
use super::{Attos, SECOND, Unsolved};

/// More steps than this in one instant are taken for a loop without end.
const MOST_AT_ONCE: usize = 100;

/// One choice of all times, as a witness gives it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Choice {
    /// The true time of each row.
    pub(crate) inputs: Vec<Attos>,
    pub(crate) offsets: BTreeMap<String, Attos>,
    /// For each part that has any, the lengths of its uncertain delays.
    pub(crate) delays: BTreeMap<String, Vec<Attos>>,
    /// In real time, likewise, the lengths of its tasks of uncertain cost.
    pub(crate) costs: BTreeMap<String, Vec<Attos>>,
}

/// What a run draws as it goes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Length {
    Delay,
    Cost,
}

impl Choice {
    /// A part's next length of this kind, after the `used` ones. Panics if it is outside its window.
    pub(super) fn length(
        &self,
        kind: Length,
        part: &str,
        used: &mut usize,
        shortest: i64,
        longest: i64,
    ) -> Result<Attos, Halt> {
        let given =
            [&self.delays, &self.costs][kind as usize].get(part).and_then(|all| all.get(*used));
        let lacks = || Halt::Lacks { kind, part: part.to_owned(), shortest, longest };
        let length = *given.ok_or_else(lacks)?;
        let window = Attos::from(shortest) * SECOND..=Attos::from(longest) * SECOND;
        assert!(window.contains(&length), "{self:?}");
        *used += 1;
        Ok(length)
    }

    /// The same, with one more length for a part.
    pub(super) fn and(mut self, kind: Length, part: &str, length: Attos) -> Self {
        let lengths = match kind {
            Length::Delay => &mut self.delays,
            Length::Cost => &mut self.costs,
        };
        lengths.entry(part.to_owned()).or_default().push(length);
        self
    }
}

/// The number of a part's state, and the value of its `n`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mode {
    pub(crate) state: usize,
    pub(crate) n: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Label {
    /// The rows taken, numbered from 1.
    pub(crate) inputs: Vec<usize>,
    /// The parts that were due, in declaration order.
    pub(crate) timeouts: Vec<String>,
    pub(crate) states: BTreeMap<String, Mode>,
    pub(crate) outputs: Vec<Message>,
}

pub(crate) type Message = (char, i64);

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub(crate) time: Attos,
    pub(crate) label: Label,
    /// The parts that entered a state, be it the one that they were in.
    pub(crate) entered: Vec<String>,
    /// Each state that was entered, in order, be it left again within the step.
    pub(crate) visited: Vec<(String, usize)>,
    /// What each part sent, whether or not a wire took it anywhere.
    pub(crate) sent: Vec<(String, Message)>,
}

/// What happens for one choice of times. Every part starts in `Mode::default()`.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub(crate) choice: Choice,
    pub(crate) steps: Vec<Step>,
}

impl Run {
    pub(crate) fn labels(&self) -> Vec<Label> {
        self.steps.iter().map(|step| step.label.clone()).collect()
    }
}

/// Why a choice gives no run.
#[derive(Debug)]
pub(crate) enum Halt {
    /// It lacks the length of a delay or a task that this part starts.
    Lacks {
        kind: Length,
        part: String,
        shortest: i64,
        longest: i64,
    },
    Unsolved(Unsolved),
}

pub(super) struct Part<'a> {
    /// Its place in each coupled model, from the top down.
    pub(super) address: Vec<usize>,
    pub(super) name: String,
    pub(super) model: &'a Atomic,
    pub(super) mode: Mode,
    pub(super) entered: Attos,
    pub(super) due: Option<Attos>,
    delays_used: usize,
}

impl Case {
    /// When the model starts.
    pub(crate) fn origin(&self) -> Attos {
        Attos::from(self.start.unwrap_or(0)) * SECOND
    }

    /// The paths of the atomic parts, in declaration order.
    pub(crate) fn parts(&self) -> Vec<String> {
        atomics(&self.model, &[]).into_iter().map(|part| part.name).collect()
    }

    /// The one run at a choice of times. Panics if a delay is outside its window, or left over.
    pub(crate) fn run(&self, choice: &Choice) -> Result<Run, Halt> {
        let (mut parts, mut steps) = (atomics(&self.model, &[]), Vec::<Step>::new());
        parts.iter_mut().try_for_each(|part| part.restart(self.origin(), choice))?;
        let mut waiting: Vec<usize> = (0..self.rows.len()).collect();
        loop {
            let timers = parts.iter().filter_map(|part| part.due);
            let next = timers.chain(waiting.iter().map(|&row| choice.inputs[row])).min();
            let Some(now) = next.filter(|&now| now <= Attos::from(self.until) * SECOND) else {
                for part in &parts {
                    let given = choice.delays.get(&part.name).map_or(0, Vec::len);
                    assert_eq!(given, part.delays_used, "the delays of {} in\n{self}", part.name);
                }
                return Ok(Run { choice: choice.clone(), steps });
            };
            if steps.len() >= MOST_AT_ONCE && steps[steps.len() - MOST_AT_ONCE].time == now {
                return Err(Halt::Unsolved(Unsolved::Endless));
            }
            let rows: Vec<_> = waiting.extract_if(.., |row| choice.inputs[*row] == now).collect();
            steps.push(self.step(&mut parts, now, &rows, choice)?);
        }
    }

    fn step(
        &self,
        parts: &mut [Part],
        now: Attos,
        rows: &[usize],
        choice: &Choice,
    ) -> Result<Step, Halt> {
        let is_prompt =
            |part: &Part| !matches!(part.state().timeout, Some((Delay::MoreThan(_), _)));
        let is_busy =
            !rows.is_empty() || parts.iter().any(|part| part.due == Some(now) && is_prompt(part));
        let is_due = |part: &Part| part.due == Some(now) && (is_prompt(part) || !is_busy);

        let label = Label { inputs: rows.iter().map(|row| row + 1).collect(), ..Label::default() };
        let (entered, visited, sent) = Default::default();
        let mut step = Step { time: now, label, entered, visited, sent };
        let mut post = Post::new(&self.model);
        for &row in rows {
            post.deliver(&[], (self.rows[row].port, self.rows[row].value));
        }
        for part in parts.iter().filter(|part| is_due(part)) {
            step.label.timeouts.push(part.name.clone());
            for message in part.model.time_out(&mut { part.mode }, &mut Vec::new()) {
                post.deliver(&part.address, message);
                step.sent.push((part.name.clone(), message));
            }
        }
        step.label.outputs = post.outputs;
        for part in parts {
            let (is_due, bag) = (is_due(part), post.bags.remove(&part.address).unwrap_or_default());
            if !is_due && bag.is_empty() {
                continue;
            }
            let mut visited = Vec::new();
            if part.model.transition(&mut part.mode, now - part.entered, is_due, &bag, &mut visited)
            {
                part.restart(now, choice)?;
                step.entered.push(part.name.clone());
            }
            step.visited.extend(visited.into_iter().map(|state| (part.name.clone(), state)));
            step.label.states.insert(part.name.clone(), part.mode);
        }
        Ok(step)
    }
}

pub(super) fn atomics<'a>(model: &'a Model, address: &[usize]) -> Vec<Part<'a>> {
    match model {
        Model::Coupled { parts, .. } => (0..)
            .zip(parts)
            .flat_map(|(index, part)| atomics(part, &[address, &[index]].concat()))
            .collect(),
        Model::Atomic(model) => {
            let path: Vec<_> = address.iter().map(|index| format!("p{index}")).collect();
            let name = if path.is_empty() { "Top".to_owned() } else { path.join(".") };
            let (address, mode) = (address.to_vec(), Mode::default());
            vec![Part { address, name, model, mode, entered: 0, due: None, delays_used: 0 }]
        }
    }
}

impl Part<'_> {
    pub(super) fn state(&self) -> &State {
        &self.model.states[self.mode.state]
    }

    pub(super) fn restart(&mut self, now: Attos, choice: &Choice) -> Result<(), Halt> {
        let attos = |seconds: i64| Attos::from(seconds) * SECOND;
        let length = match self.state().timeout {
            None => None,
            Some((Delay::Exact(seconds) | Delay::MoreThan(seconds), _)) => Some(attos(seconds)),
            Some((Delay::PlusN(seconds), _)) => Some(attos(seconds + self.mode.n)),
            Some((Delay::Window(shortest, longest), _)) => Some(choice.length(
                Length::Delay,
                &self.name,
                &mut self.delays_used,
                shortest,
                longest,
            )?),
        };
        (self.entered, self.due) = (now, length.map(|length| now + length));
        Ok(())
    }
}

/// The messages of one step.
pub(super) struct Post<'a> {
    top: &'a Model,
    pub(super) bags: BTreeMap<Vec<usize>, Vec<Message>>,
    pub(super) outputs: Vec<Message>,
}

impl<'a> Post<'a> {
    pub(super) fn new(top: &'a Model) -> Self {
        Self { top, bags: BTreeMap::new(), outputs: Vec::new() }
    }

    fn model(&self, address: &[usize]) -> &'a Model {
        address.iter().fold(self.top, |model, &index| match model {
            Model::Coupled { parts, .. } => &parts[index],
            Model::Atomic(_) => unreachable!("an atomic model has no parts"),
        })
    }

    /// Takes a message on from a port of the model at `address`.
    pub(super) fn deliver(&mut self, address: &[usize], (port, value): Message) {
        let (owner, from) = match address.split_last() {
            _ if INPUTS.contains(&port) => (address, End(None, port)),
            Some((&index, parent)) => (parent, End(Some(index), port)),
            None => return self.outputs.push((port, value)),
        };
        let Model::Coupled { wires, .. } = self.model(owner) else {
            return self.bags.entry(address.to_vec()).or_default().push((port, value));
        };
        for (_, End(part, port)) in wires.iter().filter(|(start, _)| *start == from) {
            self.deliver(&[owner, part.as_slice()].concat(), (*port, value));
        }
    }
}

impl Atomic {
    /// Says whether the timer restarts.
    pub(super) fn transition(
        &self,
        mode: &mut Mode,
        elapsed: Attos,
        is_due: bool,
        bag: &[Message],
        visited: &mut Vec<usize>,
    ) -> bool {
        if !is_due || (self.confluent == Confluent::ExternalOnly && !bag.is_empty()) {
            return self.receive(mode, elapsed, bag, visited);
        }
        if self.confluent == Confluent::ExternalFirst {
            self.receive(mode, elapsed, bag, visited);
        }
        self.time_out(mode, visited);
        if self.confluent == Confluent::InternalFirst {
            self.receive(mode, 0, bag, visited);
        }
        true
    }

    pub(super) fn time_out(&self, mode: &mut Mode, visited: &mut Vec<usize>) -> Vec<Message> {
        let mut rules = self.states[mode.state].timeout.iter().flat_map(|(_, rules)| rules);
        let rule = rules.find(|rule| rule.applies(mode.n, 0, 0));
        visited.extend(rule.and_then(|rule| rule.target));
        rule.map_or(Vec::new(), |rule| rule.apply(mode, 0))
    }

    /// Says whether a state was entered.
    fn receive(
        &self,
        mode: &mut Mode,
        elapsed: Attos,
        bag: &[Message],
        visited: &mut Vec<usize>,
    ) -> bool {
        let mut entered = false;
        for &(port, v) in bag {
            let elapsed = if entered { 0 } else { elapsed };
            let mut reactions = self.states[mode.state].reactions.iter();
            if let Some((_, rule)) =
                reactions.find(|(on, rule)| *on == port && rule.applies(mode.n, v, elapsed))
            {
                rule.apply(mode, v);
                visited.extend(rule.target);
                entered |= rule.target.is_some();
            }
        }
        entered
    }
}

impl Rule {
    fn applies(&self, n: i64, v: i64, elapsed: Attos) -> bool {
        self.guard.iter().all(|guard| guard.holds(n, v, elapsed))
    }

    fn apply(&self, mode: &mut Mode, v: i64) -> Vec<Message> {
        let mut sent = Vec::new();
        for action in &self.actions {
            match *action {
                Action::Set(term) => mode.n = term.value(mode.n, v),
                Action::Add(term) => mode.n = (mode.n + term.value(mode.n, v)) % 3,
                Action::Send(port, term) => sent.push((port, term.value(mode.n, v))),
            }
        }
        mode.state = self.target.unwrap_or(mode.state);
        sent
    }
}

impl Guard {
    fn holds(&self, n: i64, v: i64, elapsed: Attos) -> bool {
        let (order, relation) = match self {
            Self::Not(guard) => return !guard.holds(n, v, elapsed),
            Self::And(both) => return both.iter().all(|guard| guard.holds(n, v, elapsed)),
            Self::Or(both) => return both.iter().any(|guard| guard.holds(n, v, elapsed)),
            Self::Elapsed(relation, seconds) => {
                (elapsed.cmp(&(Attos::from(*seconds) * SECOND)), relation)
            }
            Self::Compare(left, relation, right) => {
                (left.value(n, v).cmp(&right.value(n, v)), relation)
            }
        };
        match *relation {
            "<" => order.is_lt(),
            "<=" => order.is_le(),
            "==" => order.is_eq(),
            "!=" => order.is_ne(),
            ">=" => order.is_ge(),
            _ => order.is_gt(),
        }
    }
}

impl Term {
    fn value(self, n: i64, v: i64) -> i64 {
        match self {
            Self::Constant(number) => number,
            Self::N => n,
            Self::V => v,
        }
    }
}
