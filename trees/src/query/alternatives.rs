//! The conditions on a tree's branches, in the user's terms.

use std::collections::{BTreeMap, BTreeSet};

use ffdevs_intervals::{Duration, Interval};
use foldhash::HashMap;
use indexmap::IndexSet;
use petgraph::graph::{EdgeIndex, NodeIndex};

use super::decisions::{Condition, Variables};
use crate::base::{Ending, Legend, Line, Note, PartId, Record, Trigger, abridge, list, printable};
use crate::graph::{Group, Store};

/// The most cases of a condition that reaches back to earlier steps.
const MOST_CASES: usize = 4;
/// The most steps that it reaches back.
const MOST_STEPS_BACK: usize = 200;

/// What the variables of a subset's nodes stand for. It is empty where no condition needs them.
pub(crate) type NodeVariables = HashMap<NodeIndex, Variables>;

/// The ways in which one subset of nodes can go on, and what sets each apart from the others.
pub(crate) struct Alternatives<'a> {
    store: &'a Store,
    groups: &'a [Group],
    variables: &'a NodeVariables,
    rivals: BTreeSet<Trigger>,
    /// Whether one way is that nothing more happens. The others must then come by the horizon.
    can_end: bool,
    /// The ways, by their triggers. Ways with the same triggers differ in something other than the
    /// order of events: a comparison of `elapsed` or of amounts, or a free choice.
    alike: HashMap<Vec<Trigger>, Vec<&'a Group>>,
}

impl<'a> Alternatives<'a> {
    pub(crate) fn new(store: &'a Store, groups: &'a [Group], variables: &'a NodeVariables) -> Self {
        let mut alike = HashMap::<_, Vec<_>>::default();
        for group in groups {
            alike.entry(Trigger::all(store.record(group[0]))).or_default().push(group);
        }
        let rivals = alike.keys().flatten().copied().collect();
        let can_end = groups.iter().any(|group| store.ending(group[0]) == Some(&Ending::Horizon));
        Self { store, groups, variables, rivals, can_end, alike }
    }

    /// What must be so for this group to be next, out of several: `line 3 comes before line 4`.
    /// `time` is that of its step. `past` gives the steps that led here, latest first, as far back
    /// as they are the only ones, each with the variables of the nodes that it leaves.
    pub(crate) fn condition(
        &self,
        group: &Group,
        time: Interval,
        past: impl Iterator<Item = (&'a Group, &'a NodeVariables)>,
    ) -> String {
        let due = Trigger::all(self.store.record(group[0]));
        let order = self.order(group, &due);
        if due.is_empty() || self.alike[&due].len() == 1 {
            return printable(&order);
        }
        printable(&match (self.cases(group, time, &self.alike[&due], past), order.is_empty()) {
            (Some(cases), true) => cases,
            // A bound on an amount is a clause, which cannot follow "with".
            (Some(cases), false) if !self.variables.is_empty() => format!("{order}, where {cases}"),
            (Some(cases), false) => format!("{order}, with {cases}"),
            (None, true) => self.outcome(group),
            (None, false) => format!("{order}, and {}", self.outcome(group)),
        })
    }

    fn order(&self, group: &Group, due: &[Trigger]) -> String {
        let (legend, ending) = (&self.store.legend, self.store.ending(group[0]));
        let later: Vec<_> = self.rivals.iter().copied().filter(|it| !due.contains(it)).collect();
        let by = format!("by {}", legend.instant(legend.until));
        let in_time = if self.can_end { format!(", {by}") } else { String::new() };
        let (first, rest) = (names(legend, due), names(legend, &later));
        match (due.len(), later.len(), ending) {
            (0, _, Some(Ending::Settled)) => "nothing else comes in that instant".to_owned(),
            (0, _, Some(Ending::Horizon)) => format!("nothing more happens {by}"),
            (0, ..) => "something else comes next".to_owned(),
            (1, 0, _) if self.can_end => format!("{first} comes {by}"),
            (1, 0, _) if self.alike[due].len() < self.groups.len() => format!("{first} comes next"),
            (1, 0, _) => String::new(),
            (1, ..) => format!("{first} comes before {rest}{in_time}"),
            (_, 0, _) => format!("{first} tie{in_time}"),
            _ => format!("{first} tie, before {rest}{in_time}"),
        }
    }

    /// For a condition that cannot be spelled out: `the values give Heater: on`.
    fn outcome(&self, group: &Group) -> String {
        let (legend, record) = (&self.store.legend, self.store.record(group[0]));
        let never = Interval::closed(Duration::ZERO, Duration::ZERO);
        let Line { states, outputs, .. } = Line::new(legend, never, record.rows, record.effect);
        let cause = match (legend.is_enclosure(), legend.has_measurements()) {
            (true, _) => "the values",
            (false, true) => "the times and values so far",
            (false, false) => "the times so far",
        };
        match (self.store.ending(group[0]), outputs.is_empty()) {
            (Some(_), _) => format!("{cause} give an error"),
            (None, true) => format!("{cause} give {states}"),
            (None, false) => format!("{cause} give {states}, with {outputs}"),
        }
    }

    /// The comparisons and free choices that set a group apart from those with the same triggers,
    /// in words. Edges with one label can lead to different nodes, so what decides may lie in an
    /// earlier step.
    fn cases(
        &self,
        group: &Group,
        time: Interval,
        alike: &[&Group],
        past: impl Iterator<Item = (&'a Group, &'a NodeVariables)>,
    ) -> Option<String> {
        let (store, all) = (self.store, alike.iter().copied().flatten().copied());
        let when = format!(" at {}", store.legend.interval(time));
        let mut cases = answers(store, self.variables, group, all.clone(), &when)?;
        let origins = |edges: &mut dyn Iterator<Item = EdgeIndex>| {
            edges.map(|edge| store.origin(edge)).collect::<BTreeSet<_>>()
        };
        let mut nodes = origins(&mut all.clone());
        let mut past = (1..=MOST_STEPS_BACK).zip(past);
        loop {
            // The past tells no more once each node that is left has the same cases.
            let texts: IndexSet<_> = cases.iter().map(|(_, text)| text.clone()).collect();
            if cases.len() == texts.len() * nodes.len() {
                let is_long = texts.iter().any(|text| text.contains(" and "));
                let text = abridge(texts).join(if is_long { ", or " } else { " or " });
                return Some(text).filter(|_| cases.iter().all(|(_, text)| !text.is_empty()));
            }
            let (steps_back, (taken, variables)) =
                past.next().filter(|_| texts.len() <= MOST_CASES)?;
            cases = earlier(store, variables, &cases, taken, steps_back)?;
            let leads_on = |edge: &_| store.target(*edge).is_some_and(|it| nodes.contains(&it));
            nodes = origins(&mut taken.iter().copied().filter(leads_on));
        }
    }
}

/// Nodes, each with the condition under which a run goes on from it to the wanted group. An empty
/// text means that it always does.
type Cases = IndexSet<(NodeIndex, String)>;

/// What leads to one of the `chosen` edges, among `all` in which the same things are due.
/// It is `None` if an edge's notes do not say. `when` follows each free choice.
fn answers(
    store: &Store,
    variables: &NodeVariables,
    chosen: &[EdgeIndex],
    all: impl Iterator<Item = EdgeIndex> + Clone,
    when: &str,
) -> Option<Cases> {
    let case = |&edge: &EdgeIndex| {
        let origin = store.origin(edge);
        if all.clone().all(|other| store.origin(other) != origin || chosen.contains(&other)) {
            return Some((origin, String::new()));
        }
        let piece = piece(&store.legend, &store.record(edge), variables.get(&origin), when)?;
        (!piece.is_empty()).then_some((origin, piece))
    };
    chosen.iter().map(case).collect()
}

/// The same cases, from before the step that was `taken`. Its label is given, so only the edges
/// with that label are rivals.
fn earlier(
    store: &Store,
    variables: &NodeVariables,
    cases: &Cases,
    taken: &Group,
    steps_back: usize,
) -> Option<Cases> {
    let due = Trigger::all(store.record(taken[0]));
    let when = if due.is_empty() { "the start".to_owned() } else { names(&store.legend, &due) };
    let ago = format!(" {steps_back} {} earlier", if steps_back == 1 { "step" } else { "steps" });
    let mut before = Cases::new();
    for (_, later) in cases {
        let has_case = |node| cases.contains(&(node, later.clone()));
        let chosen: Vec<_> =
            taken.iter().copied().filter(|&it| store.target(it).is_some_and(has_case)).collect();
        for (node, piece) in answers(store, variables, &chosen, taken.iter().copied(), &ago)? {
            let text = match (piece.is_empty(), later.is_empty()) {
                (true, _) => later.clone(),
                (false, true) => format!("{piece} at {when}"),
                (false, false) => format!("{piece} at {when} and then {later}"),
            };
            before.insert((node, text));
        }
    }
    Some(before)
}

fn names(legend: &Legend, triggers: &[Trigger]) -> String {
    list(triggers.iter().map(|trigger| trigger.name(legend)))
}

/// The bounds on `elapsed` and on amounts, and the free choices, that an edge stands for, such as
/// `1 s < Gate's elapsed ≤ 2 s`. It is `None` if an amount cannot be traced to the rows.
fn piece(
    legend: &Legend,
    record: &Record<'_>,
    variables: Option<&Variables>,
    when: &str,
) -> Option<String> {
    let mut amounts = None;
    if record.notes.iter().any(|note| matches!(note, Note::Weighed(..))) {
        let condition = Condition::of_amounts(legend, record, &variables?.in_step(legend, record))?;
        amounts = Some(condition.to_string()).filter(|text| !text.is_empty());
    }
    type End = Option<(Duration, &'static str)>;
    let mut ends = BTreeMap::<PartId, (End, End)>::new();
    for note in record.notes {
        // A comparison is noted only if both answers were possible, so each bound is tighter than
        // those before it.
        if let Note::Compared { part, limit, strict, within } = *note {
            let (low, high) = ends.entry(part).or_default();
            *(if within { high } else { low }) =
                Some((limit, if strict == within { "<" } else { "≤" }));
        }
    }
    let choices = choices(legend, record, when).into_iter().map(|(_, phrase)| phrase);
    let bounds = ends.into_iter().map(|(part, ends)| {
        let name = format!("{}'s elapsed", legend.parts[part.index()]);
        match ends {
            (Some((low, _)), Some((high, _))) if low == high => format!("{name} = {low}"),
            (Some((low, above)), Some((high, below))) => {
                format!("{low} {above} {name} {below} {high}")
            }
            (Some((low, above)), None) => {
                format!("{name} {} {low}", if above == "<" { ">" } else { "≥" })
            }
            (None, Some((high, below))) => format!("{name} {below} {high}"),
            (None, None) => name,
        }
    });
    Some(list(bounds.chain(amounts).chain(choices).collect::<Vec<_>>()))
}

/// A phrase for each part that chooses freely in a step: `Coin takes its way 2 (to tails) at 3 s`.
/// A part may choose at many steps, so `when` must say which one this is.
pub(crate) fn choices(legend: &Legend, record: &Record<'_>, when: &str) -> Vec<(PartId, String)> {
    let mut ways = BTreeMap::<PartId, Vec<String>>::new();
    for note in record.notes {
        if let Note::Chose(part, answer) = *note {
            ways.entry(part).or_default().push(format!("way {}", answer + 1));
        }
    }
    let phrase = |(part, ways): (PartId, Vec<String>)| {
        let state = record.effect.states.iter().find(|(changed, _)| *changed == part);
        let to = state.map(|(_, state)| format!(" (to {})", state.name())).unwrap_or_default();
        let (name, ways) = (&legend.parts[part.index()], abridge(ways).join(", then "));
        (part, format!("{name} takes its {ways}{to}{when}"))
    };
    ways.into_iter().map(phrase).collect()
}
