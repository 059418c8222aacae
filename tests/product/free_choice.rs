//! Free choice against brute force: every rule that is open, at every time of a grid.
//!
//! A case has two parts. Rows reach both, and what the first sends reaches the second.

use std::collections::BTreeSet;

use fastrand::Rng;
use ffdevs_engine::{Explorer, Input, Scenario, Time, Trajectory, Witness};
use ffdevs_models::language;

use crate::oracle;

/// Ticks in a second. Three meet every order of two rows and the whole seconds.
const TICKS: i64 = 3;
const UNTIL: i64 = 4;
const KINDS: [&str; 4] = ["internal_first", "external_first", "internal_only", "external_only"];

/// It sets `n` to its number, and in a timeout sends that too.
#[derive(Clone, Copy)]
struct Rule {
    /// Its guard, if it has one, is `n != unless`.
    unless: Option<i64>,
    target: Option<usize>,
    number: i64,
}

struct State {
    delay: Option<i64>,
    timeout: Vec<Rule>,
    reaction: Vec<Rule>,
}

struct Atomic {
    kind: &'static str,
    states: Vec<State>,
}

fn atomic(rng: &mut Rng) -> Atomic {
    let kind = KINDS[rng.usize(..4)];
    let mut state = |_| {
        let delay = (rng.u8(..4) > 0).then(|| rng.i64(1..=3));
        let [timeout, reaction] = [true, false].map(|is_timeout| {
            let rules = (0..rng.usize(1..=2) + usize::from(rng.u8(..8) == 0)).map(|place| {
                let may_guard = !is_timeout || (place > 0 && kind != "external_first");
                Rule {
                    unless: (may_guard && rng.bool()).then(|| rng.i64(0..3)),
                    target: (is_timeout || rng.bool()).then(|| rng.usize(..2)),
                    number: rng.i64(0..3),
                }
            });
            rules.collect()
        });
        State { delay, timeout, reaction }
    };
    Atomic { kind, states: (0..2).map(&mut state).collect() }
}

fn text(parts: &[Atomic; 2]) -> String {
    let choice = |rules: &[Rule], send: &str| {
        let rules = rules.iter().map(|Rule { unless, target, number }| {
            let guard = unless.map_or(String::new(), |unless| format!("if n != {unless}"));
            let target = target.map_or("stay".to_owned(), |state| format!("-> s{state}"));
            format!("{guard} {target} {{ n = {number} {send} }}")
        });
        rules.collect::<Vec<_>>().join(" or ")
    };
    let mut text = String::new();
    for (place, Atomic { kind, states }) in parts.iter().enumerate() {
        text += &format!("atomic P{place} {{ in x out y var n = 0 confluent {kind}\n");
        for (place, State { delay, timeout, reaction }) in states.iter().enumerate() {
            let after = delay.map(|delay| format!("after {delay} s {}", choice(timeout, "y ! n")));
            let (after, reaction) = (after.unwrap_or_default(), choice(reaction, ""));
            text += &format!("  state s{place} {{ {after}\n    on x {reaction} }}\n");
        }
        text += "}\n";
    }
    text + "coupled Top { in x out y part p0 = P0 part p1 = P1
              x -> p0.x  x -> p1.x  p0.y -> p1.x  p0.y -> y  p1.y -> y }"
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Mode {
    state: usize,
    n: i64,
    due: Option<i64>,
    has_entered: bool,
}

/// The rows, the parts that were due, the parts' new states, and the outputs.
type Label = (Vec<usize>, Vec<String>, Vec<String>, Vec<i64>);

fn open(rules: &[Rule], mode: Mode) -> Vec<Rule> {
    rules.iter().copied().filter(|rule| rule.unless != Some(mode.n)).collect()
}

fn apply(rule: Rule, mode: Mode) -> Mode {
    let has_entered = mode.has_entered || rule.target.is_some();
    Mode { state: rule.target.unwrap_or(mode.state), n: rule.number, has_entered, ..mode }
}

impl Atomic {
    fn receive(&self, mode: Mode, messages: usize) -> Vec<Mode> {
        match open(&self.states[mode.state].reaction, mode) {
            rules if messages == 0 || rules.is_empty() => vec![mode],
            rules => {
                rules.iter().flat_map(|it| self.receive(apply(*it, mode), messages - 1)).collect()
            }
        }
    }

    /// All that the part can come to, having sent by the rule `sent`.
    fn step(&self, mode: Mode, sent: Option<Rule>, messages: usize, now: i64) -> Vec<Mode> {
        let time_out = |mode: Mode, rule| match &self.states[mode.state] {
            _ if !mode.has_entered => vec![apply(rule, mode)],
            State { delay: None, .. } => vec![mode],
            state => state.timeout.iter().map(|rule| apply(*rule, mode)).collect(),
        };
        let modes = match (sent, if messages == 0 { "internal_only" } else { self.kind }) {
            (None, _) | (_, "external_only") => self.receive(mode, messages),
            (Some(rule), "internal_only") => vec![apply(rule, mode)],
            (Some(rule), "internal_first") => self.receive(apply(rule, mode), messages),
            (Some(rule), _) => {
                self.receive(mode, messages).into_iter().flat_map(|it| time_out(it, rule)).collect()
            }
        };
        let settled = modes.into_iter().map(|mode| self.settle(mode, now));
        settled.collect::<BTreeSet<_>>().into_iter().collect()
    }

    fn settle(&self, mode: Mode, now: i64) -> Mode {
        let restarted = self.states[mode.state].delay.map(|delay| now + delay * TICKS);
        Mode {
            due: if mode.has_entered { restarted } else { mode.due },
            has_entered: false,
            ..mode
        }
    }
}

fn pairs<T: Copy>([first, second]: [Vec<T>; 2]) -> Vec<[T; 2]> {
    first.iter().flat_map(|a| second.iter().map(|b| [*a, *b])).collect()
}

/// Adds every way in which a run can go on. `rows` has the numbers and times of those to come.
fn go_on(
    parts: &[Atomic; 2],
    modes: [Mode; 2],
    rows: &[(usize, i64)],
    labels: &mut Vec<Label>,
    found: &mut BTreeSet<Vec<Label>>,
) {
    let times = modes.iter().filter_map(|mode| mode.due).chain(rows.iter().map(|row| row.1));
    let Some(now) = times.min().filter(|now| *now <= UNTIL * TICKS) else {
        found.insert(labels.clone());
        return;
    };
    let (taken, rest): (Vec<(usize, i64)>, Vec<_>) = rows.iter().partition(|row| row.1 == now);
    let sending = [0, 1].map(|part| {
        let rules = open(&parts[part].states[modes[part].state].timeout, modes[part]);
        if modes[part].due == Some(now) {
            rules.into_iter().map(Some).collect()
        } else {
            vec![None]
        }
    });
    for sent in pairs(sending) {
        let bags = [taken.len(), taken.len() + usize::from(sent[0].is_some())];
        for next in pairs([0, 1].map(|it| parts[it].step(modes[it], sent[it], bags[it], now))) {
            let due = (0..2).filter(|part| sent[*part].is_some());
            let touched = (0..2).filter(|part| sent[*part].is_some() || bags[*part] > 0);
            labels.push((
                taken.iter().map(|row| row.0).collect(),
                due.map(|part| format!("p{part}")).collect(),
                touched
                    .map(|it| format!("p{it} s{}(n = {})", next[it].state, next[it].n))
                    .collect(),
                sent.iter().flatten().map(|rule| rule.number).collect(),
            ));
            go_on(parts, next, &rest, labels, found);
            labels.pop();
        }
    }
}

fn labels(trajectory: &Trajectory) -> Vec<Label> {
    let labels = trajectory.steps().map(|step| {
        (
            step.inputs().collect(),
            step.timeouts().map(str::to_owned).collect(),
            step.states().map(|(part, state)| format!("{part} {state}")).collect(),
            step.outputs().map(|(_, value)| value.as_integer().unwrap()).collect(),
        )
    });
    labels.collect()
}

#[test]
fn free_choice_gives_what_brute_force_gives_and_each_witness_replays() {
    let (mut cases, mut chosen) = (0, 0);
    for seed in oracle::seeds(100) {
        let mut rng = Rng::with_seed(seed);
        let parts = [atomic(&mut rng), atomic(&mut rng)];
        let rows = [rng.i64(0..UNTIL), rng.i64(0..UNTIL)].map(|at| (at, at + rng.i64(0..=1)));
        let text = text(&parts);
        let about = format!("seed {seed}, rows {rows:?}:\n{text}");
        let model = language::compile("case.devs", &text, &[]).unwrap_or_else(|it| panic!("{it}"));
        let inputs = rows.map(|(a, b)| Input::between(Time::from_secs(a), Time::from_secs(b), "x"));
        let scenario = Scenario::new(inputs.to_vec()).until(Time::from_secs(UNTIL));
        let explorer = Explorer::new(&model, &scenario).jobs(1);
        let graph = explorer.explore().unwrap();
        assert!(graph.is_complete(), "{about}");
        if graph.count().exact().is_none_or(|count| count > 1_000) {
            continue;
        }

        let start = Mode { state: 0, n: 0, due: None, has_entered: true };
        let modes = parts.each_ref().map(|part| part.settle(start, 0));
        let mut expected = BTreeSet::new();
        for [first, second] in pairs(rows.map(|(a, b)| (a * TICKS..=b * TICKS).collect())) {
            go_on(&parts, modes, &[(1, first), (2, second)], &mut Vec::new(), &mut expected);
        }
        let listed: Vec<_> = graph.trajectories().collect();
        assert!(listed.iter().map(labels).collect::<BTreeSet<_>>() == expected, "{about}");
        assert_eq!(listed.len(), expected.len(), "{about}");
        assert_eq!(graph.count().exact(), Some(expected.len() as u128), "{about}");
        for trajectory in &listed {
            let witness = Witness::from_json(&trajectory.to_json()).unwrap();
            let replayed = explorer.replay(&witness).unwrap_or_else(|it| panic!("{it}: {about}"));
            assert_eq!(labels(&replayed), labels(trajectory), "{witness:?} for {about}");
        }
        cases += 1;
        chosen += usize::from(listed.iter().any(|it| !it.witness().unwrap().choices.is_empty()));
    }
    assert!(cases >= 60 && chosen * 2 > cases, "{chosen} of {cases} cases have a choice");
}
