//! The states that one part may reach, if any message can come at any time.
//!
//! This is an abstract interpretation. It tracks each variable as long as that has few values, and
//! then takes it as unknown. So it may find more than can happen, and never less.

use std::cmp::Reverse;

use ffdevs_engine::{Duration, Value};
use foldhash::{HashMap, HashSet};

use super::known_values::{KnownValues, Mask, bit};
use crate::language::machine::Machine;
use crate::language::program::{Action, Choice, Program, Rule};

/// The most values of one variable that are followed.
const MOST_VALUES: usize = 256;
/// The most situations of one part, beyond one for each state.
const MOST_SITUATIONS: usize = 4096;

/// When a part takes its steps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Timing {
    /// As soon as they are due, so that `elapsed` never passes the state's delay.
    Punctual,
    /// Under `rt`, where a task can wait for the processor for any time.
    Waiting,
}

/// The situations that one part can reach, and the transitions between them.
pub(super) struct Reach<'a> {
    pub(super) timing: Timing,
    pub(super) program: &'a Program,
    pub(super) inputs: usize,
    pub(super) situations: Vec<Situation<'a>>,
    /// The rules whose guards are ever asked, by the byte at which each starts.
    pub(super) tried: HashSet<u32>,
}

/// An abstract state: a state of the model, together with the values of the tracked variables.
pub(super) struct Situation<'a> {
    pub(super) state: usize,
    /// The ends of its timeout's window, if it has one and they are known.
    pub(super) delay: Option<[Duration; 2]>,
    pub(super) transitions: Vec<Transition<'a>>,
    /// The input ports at which a message may leave the timer running.
    pub(super) keeping: Vec<usize>,
}

/// A rule that may fire in a situation, and the situation that it leads to.
pub(super) struct Transition<'a> {
    pub(super) rule: &'a Rule,
    /// The input port, if the rule is a reaction and no timeout.
    pub(super) port: Option<usize>,
    /// Whether it is a `confluent on` rule, which needs the timeout too.
    pub(super) is_confluent: bool,
    pub(super) to: usize,
    /// Whether no guard of unknown truth, its own or an earlier rule's, can prevent it.
    pub(super) is_sure: bool,
}

impl<'a> Situation<'a> {
    pub(super) fn timeouts(&self) -> impl Iterator<Item = &Transition<'a>> {
        self.transitions.iter().filter(|it| it.port.is_none())
    }

    pub(super) fn reactions(&self) -> impl Iterator<Item = &Transition<'a>> {
        self.transitions.iter().filter(|it| it.port.is_some() && !it.is_confluent)
    }

    pub(super) fn confluent_rules(&self) -> impl Iterator<Item = &Transition<'a>> {
        self.transitions.iter().filter(|it| it.is_confluent)
    }

    /// Whether its delay is known to be possibly 0.
    pub(super) fn need_not_last(&self) -> bool {
        self.delay.is_some_and(|[shortest, _]| shortest == Duration::ZERO)
    }

    pub(super) fn never_lasts(&self) -> bool {
        self.delay == Some([Duration::ZERO; 2])
    }
}

impl<'a> Reach<'a> {
    /// `budget` counts down the situations of a whole model. At 0, no variable is followed.
    pub(super) fn new(
        program: &'a Program,
        inputs: usize,
        machine: &Machine,
        timing: Timing,
        budget: &mut usize,
    ) -> Self {
        let mut tracked = (0..machine.variables().len()).fold(0, |mask, place| mask | bit(place));
        loop {
            let (situations, tried) = Default::default();
            let mut search = Search {
                reach: Self { timing, program, inputs, situations, tried },
                parameters: machine.parameters(),
                tracked: if *budget == 0 { 0 } else { tracked },
                found: Vec::new(),
                places: HashMap::default(),
                values: HashMap::default(),
            };
            let outcome = search.run(machine.variables());
            *budget = budget.saturating_sub(search.found.len());
            match outcome {
                Ok(()) => return search.reach,
                Err(variable) => tracked &= !bit(variable),
            }
        }
    }
}

struct Search<'a, 'm> {
    reach: Reach<'a>,
    parameters: &'m [Value],
    tracked: Mask,
    found: Vec<(usize, KnownValues)>,
    places: HashMap<(usize, KnownValues), usize>,
    /// The values that each variable has had.
    values: HashMap<usize, HashSet<Value>>,
}

/// What the rules tried so far do with a message at one port, or with the timeout.
#[derive(Clone, Copy, Default)]
struct Progress {
    may_be_taken: bool,
    is_taken: bool,
    may_stay: bool,
}

impl<'a> Search<'a, '_> {
    /// The error is a variable that has too many values to follow.
    fn run(&mut self, variables: &[Value]) -> Result<(), usize> {
        self.place(0, KnownValues::new(variables, self.tracked));
        let most = MOST_SITUATIONS + self.reach.program.states.len();
        while let Some((state, known)) = self.found.get(self.reach.situations.len()).cloned() {
            let situation = self.expand(state, &known);
            self.reach.situations.push(situation);
            let counts = self.values.iter().map(|(place, values)| (values.len(), Reverse(*place)));
            if let Some((count, Reverse(widest))) = counts.max()
                && (count > MOST_VALUES || self.found.len() > most)
            {
                return Err(widest);
            }
        }
        Ok(())
    }

    fn place(&mut self, state: usize, known: KnownValues) -> usize {
        *self.places.entry((state, known)).or_insert_with_key(|key| {
            for (place, value) in key.1.values() {
                self.values.entry(place).or_default().insert(value.clone());
            }
            self.found.push(key.clone());
            self.found.len() - 1
        })
    }

    fn expand(&mut self, state: usize, known: &KnownValues) -> Situation<'a> {
        let program = self.reach.program;
        let timeout = program.states[state].timeout.as_ref();
        // The delay was worked out on entry, and `stay` may have changed its variables since.
        let steady = known.clone().only(!assigned_while_staying(program, state));
        let delay = timeout.and_then(|timeout| steady.bounds(&timeout.window, self.parameters));
        let mut situation =
            Situation { state, delay, transitions: Vec::new(), keeping: Vec::new() };
        let mut timed = Progress::default();
        for choice in timeout.iter().flat_map(|timeout| &timeout.choices) {
            self.try_choice(choice, None, known, &mut timed, &mut situation);
        }
        let mut ports = vec![Progress::default(); self.reach.inputs];
        for reaction in program.reactions(state) {
            let (port, progress) = (Some(reaction.port), &mut ports[reaction.port]);
            self.try_choice(&reaction.choice, port, known, progress, &mut situation);
        }
        let (others, mut tied) =
            (situation.transitions.len(), vec![Progress::default(); ports.len()]);
        for reaction in &program.states[state].confluent {
            let (port, progress) = (Some(reaction.port), &mut tied[reaction.port]);
            self.try_choice(&reaction.choice, port, known, progress, &mut situation);
        }
        for step in &mut situation.transitions[others..] {
            (step.is_confluent, step.is_sure) = (true, false);
        }
        let keeps = |port: &usize| ports[*port].may_stay || !ports[*port].is_taken;
        situation.keeping = (0..ports.len()).filter(keeps).collect();
        situation
    }

    fn try_choice(
        &mut self,
        choice: &'a Choice,
        port: Option<usize>,
        known: &KnownValues,
        progress: &mut Progress,
        situation: &mut Situation<'a>,
    ) {
        let before = *progress;
        let is_punctual = self.reach.timing == Timing::Punctual;
        let longest = situation.delay.filter(|_| is_punctual).map(|[_, longest]| longest);
        for rule in choice.iter().filter(|_| !before.is_taken) {
            self.reach.tried.insert(rule.span.start);
            let holds = rule.guard.as_ref().map_or(Some(true), |guard| {
                known.truth(&guard.expression, self.parameters, longest)
            });
            if holds == Some(false) {
                continue;
            }
            progress.may_be_taken = true;
            progress.is_taken |= holds.is_some();
            progress.may_stay |= rule.target.is_none();
            let next = known.after(rule, self.parameters, self.tracked);
            let to = self.place(rule.target.unwrap_or(situation.state), next);
            let is_sure = holds.is_some() && !before.may_be_taken;
            situation.transitions.push(Transition { rule, port, is_confluent: false, to, is_sure });
        }
    }
}

fn assigned_while_staying(program: &Program, state: usize) -> Mask {
    let rules = program.reactions(state).flat_map(|reaction| &reaction.choice);
    let actions = rules.filter(|rule| rule.target.is_none()).flat_map(|rule| &rule.actions);
    actions.fold(0, |mask, action| match action {
        Action::Assign { variable, .. } => mask | bit(*variable),
        Action::Send { .. } => mask,
    })
}
