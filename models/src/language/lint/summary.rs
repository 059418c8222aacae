//! Gathers what all the parts of one atomic definition may do, and judges the definition by it.

use std::collections::{BTreeMap, BTreeSet};

use ffdevs_engine::Confluent;
use ffdevs_logs::internal::quoted;
use foldhash::HashSet;

use super::class::{self, Reason};
use super::cycles::{self, Cycle};
use super::instant::{self, InputSteps};
use super::linearity::Flow;
use super::reach::Reach;
use super::report::{Class, Finding, Level, Output, Profile, listed};
use crate::language::program::{Definition, Program};

pub(super) struct Summary<'a> {
    pub(super) definition: &'a Definition<'a>,
    pub(super) program: &'a Program,
    pub(super) parts: usize,
    /// Whether the model is meant for `rt`.
    is_real_time: bool,
    /// The states and rules that are used when steps are punctual, and when tasks can wait under
    /// `rt`.
    punctual: Used,
    waiting: Used,
    /// The states of each zero-time cycle, and whether the cycle is sure.
    cycles: BTreeMap<BTreeSet<usize>, bool>,
    reasons: BTreeMap<Reason, String>,
    /// The classes that its parts have by what they compute, each with its lines and what they do.
    computing: BTreeMap<Class, BTreeSet<(u32, String)>>,
    outputs: Vec<Output>,
}

/// The states and rules that some part may come to.
#[derive(Default)]
struct Used {
    reached: HashSet<usize>,
    /// Rules, by the byte at which each starts.
    tried: HashSet<u32>,
    fired: HashSet<u32>,
}

impl Used {
    fn add(&mut self, reach: &Reach<'_>) {
        self.tried.extend(&reach.tried);
        for situation in &reach.situations {
            self.reached.insert(situation.state);
            self.fired.extend(situation.transitions.iter().map(|step| step.rule.span.start));
        }
    }
}

impl<'a> Summary<'a> {
    pub(super) fn new(
        definition: &'a Definition<'a>,
        program: &'a Program,
        is_real_time: bool,
    ) -> Self {
        let silent = |port: &str| Output {
            port: port.to_owned(),
            bound: Some(0),
            bound_with_one_bag: Some(0),
        };
        Self {
            definition,
            program,
            parts: 0,
            is_real_time,
            punctual: Used::default(),
            waiting: Used::default(),
            cycles: BTreeMap::new(),
            reasons: BTreeMap::new(),
            computing: BTreeMap::new(),
            outputs: definition.interface.outputs.iter().map(silent).collect(),
        }
    }

    pub(super) fn add(&mut self, reach: &Reach<'_>, waiting: &Reach<'_>) {
        self.punctual.add(reach);
        self.waiting.add(waiting);
        for situation in &reach.situations {
            for (reason, text) in class::reasons(reach, &self.definition.interface, situation) {
                self.reasons.entry(reason).or_insert(text);
            }
        }
        for Cycle { members, is_sure } in cycles::within(reach) {
            *self.cycles.entry(members).or_default() |= is_sure;
        }
        let reach = if self.is_real_time { waiting } else { reach };
        let [any, first] =
            [InputSteps::Any, InputSteps::First].map(|it| instant::bounds(reach, it));
        let larger = |a: Option<u64>, b: Option<u64>| Some(a?.max(b?));
        for (port, output) in self.outputs.iter_mut().enumerate() {
            output.bound = larger(output.bound, any[port]);
            output.bound_with_one_bag = larger(output.bound_with_one_bag, first[port]);
        }
    }

    pub(super) fn add_flow(&mut self, flow: &Flow<'_>) {
        if let Some((class, lines)) = flow.class() {
            self.computing.entry(class).or_default().extend(lines);
        }
    }

    pub(super) fn report(self, findings: &mut Vec<Finding>) -> Profile {
        self.find_dead(findings);
        let Definition { source, interface, .. } = self.definition;
        for (states, is_sure) in &self.cycles {
            let states = states.iter().map(|state| &self.program.states[*state]);
            let span = states.clone().next().expect("a cycle has a state").span;
            let (level, unless) = Level::of_cycle(*is_sure, ", unless a guard ends it");
            let costs = cycles::cost_proviso(self.program, states.clone());
            let (name, states) = (quoted(interface.name.text), listed(states.map(|it| &*it.name)));
            let message =
                format!("{name} can go round {states} while no time passes{unless}{costs}");
            findings.push(Finding::new((source, span), level, "zero-time-cycle", message));
        }
        let (class, reasons) = match self.computing.last_key_value() {
            Some((class, lines)) => {
                (*class, lines.iter().map(|(line, does)| format!("line {line} {does}")).collect())
            }
            None if self.reasons.is_empty() => {
                let reason = "what a message does is piecewise constant in `elapsed`";
                (Class::FfDevs, vec![reason.to_owned()])
            }
            None => (Class::Exact, self.reasons.into_values().collect()),
        };
        let (name, file) = (interface.name.text.to_owned(), source.name.clone());
        let (line, parts, outputs) = (interface.name.span.line, self.parts, self.outputs);
        let is_real_time = self.is_real_time;
        Profile { name, file, line, parts, class, reasons, outputs, is_real_time }
    }

    /// The note for a definition whose behaviour is in C.
    pub(super) fn c_part_note(&self) -> Finding {
        let Definition { source, interface, .. } = self.definition;
        let message =
            format!("{} is in C, so only its wires are checked", quoted(interface.name.text));
        Finding::new((source, interface.name.span), Level::Note, "c-part", message)
    }

    fn find_dead(&self, findings: &mut Vec<Finding>) {
        let Definition { source, interface, .. } = self.definition;
        let proviso = if interface.defaults.is_empty() { "" } else { " with these parameters" };
        // A state or a rule that only a waiting task reaches is no mistake in a model that is meant
        // for `rt`, so it gets a note.
        let mut report = |span, kind, message: String, is_used_in_waiting: bool| {
            let level =
                if is_used_in_waiting && self.is_real_time { Level::Note } else { Level::Warning };
            let but =
                if is_used_in_waiting { ", except under `rt`, where a task can wait" } else { "" };
            findings.push(Finding::new((source, span), level, kind, message + but));
        };
        let mut rules: Vec<_> = self.program.shared.iter().flat_map(|it| &it.choice).collect();
        for (place, state) in self.program.states.iter().enumerate() {
            if self.punctual.reached.contains(&place) {
                rules.extend(state.rules());
            } else {
                let (state_name, name) = (quoted(&state.name), quoted(interface.name.text));
                let message = format!("the state {state_name} of {name} is unreachable{proviso}");
                let is_reached_in_waiting = self.waiting.reached.contains(&place);
                report(state.span, "unreachable-state", message, is_reached_in_waiting);
            }
        }
        for rule in rules.into_iter().filter(|it| !self.punctual.fired.contains(&it.span.start)) {
            let fires_in_waiting = self.waiting.fired.contains(&rule.span.start);
            let verdict = match self.waiting.tried.contains(&rule.span.start) {
                _ if fires_in_waiting => format!("does not fire{proviso}"),
                true => format!("can never fire{proviso}: its guard never holds when it is tried"),
                false => format!("can never fire{proviso}: an earlier rule is always used first"),
            };
            let words: Vec<_> = source.at(rule.span).split_whitespace().collect();
            let message = format!("{} {verdict}", quoted(&words.join(" ")));
            report(rule.span, "dead-rule", message, fires_in_waiting);
        }
    }
}

/// The outputs that can be sent twice. Under `external_only`, a message that arrives with a timeout
/// can leave the timer due after its output has gone. Each entry is the state, that message's input
/// port, and the output port.
pub(super) fn repeats(reach: &Reach<'_>) -> BTreeSet<[usize; 3]> {
    let mut repeats = BTreeSet::new();
    if reach.program.confluent == Confluent::ExternalOnly {
        for situation in &reach.situations {
            for output in situation.timeouts().flat_map(|step| step.rule.sends()) {
                repeats.extend(situation.keeping.iter().map(|it| [situation.state, *it, output]));
            }
        }
    }
    repeats
}
