//! What must be so for a node to go one way and not another.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::collections::BTreeSet;
use std::fmt;

use ffdevs_intervals::{Duration, Seconds, Time};
use indexmap::IndexSet;
use petgraph::graph::EdgeIndex;

use super::origin::{History, Origin};
use super::sweep::Visit;
use crate::Ending;
use crate::record::{Json, Legend, Note, PartId, RowId};
use crate::words;

/// Some of less, equal and greater, as bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Orders(u8);

impl Orders {
    fn of(orders: &[Ordering]) -> Self {
        Self(orders.iter().map(|&order| 1 << (order as i8 + 1)).sum())
    }

    fn reversed(self) -> Self {
        Self(self.0 >> 2 | self.0 & 2 | (self.0 & 1) << 2)
    }

    /// The word for these orders, out of those for <, =, ≤, >, ≠ and ≥.
    fn pick(self, words: [&'static str; 6]) -> &'static str {
        words[self.0 as usize - 1]
    }
}

/// A bound on the time from one input, or from time 0, to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Gap {
    row: RowId,
    from: Option<RowId>,
    length: Duration,
    orders: Orders,
}

impl Gap {
    /// Whether inputs with these true times meet it.
    pub fn is_met(&self, inputs: &[Seconds]) -> bool {
        let gap =
            inputs[self.row.index()] - self.from.map_or(Seconds::ZERO, |from| inputs[from.index()]);
        self.orders.0 & Orders::of(&[gap.cmp(&self.length.into())]).0 != 0
    }

    /// `left` compared with `right`, where each is a row or the start, and a time after it.
    fn new(
        legend: &Legend,
        left: (Option<RowId>, Duration),
        orders: Orders,
        right: (Option<RowId>, Duration),
    ) -> Option<Self> {
        let lead = |(row, shift): (Option<RowId>, Duration)| {
            if row.is_some() { Some(shift) } else { shift.checked_add(legend.start - Time::ZERO) }
        };
        let length = lead(right)?.checked_sub(lead(left)?)?;
        match (left.0, right.0) {
            (Some(row), from) if from.is_none() || (length, Some(row)) > (Duration::ZERO, from) => {
                Some(Self { row, from, length, orders })
            }
            (from, row) => Some(Self {
                row: row?,
                from,
                length: Duration::ZERO.checked_sub(length)?,
                orders: orders.reversed(),
            }),
        }
    }

    fn in_words(&self, legend: &Legend) -> String {
        let order = self.orders.pick([
            "before",
            "at the same time as",
            "no later than",
            "after",
            "at another time than",
            "no earlier than",
        ]);
        let size = self.orders.pick([
            "less than",
            "exactly",
            "at most",
            "more than",
            "other than",
            "at least",
        ]);
        let when = match self.from.map(|from| legend.row_name(from)) {
            None => format!(
                "{} {}",
                order.replace("the same time as", "exactly"),
                legend.instant(self.length)
            ),
            Some(from) if self.length == Duration::ZERO => format!("{order} {from}"),
            Some(from) => format!("{size} {} after {from}", self.length),
        };
        format!("{} comes {when}", legend.row_name(self.row))
    }

    fn write(&self, json: &mut Json) {
        json.object(|json| {
            json.key("input").plain(self.row.index() + 1);
            json.key("minus")
                .plain(self.from.map_or("null".to_owned(), |from| (from.index() + 1).to_string()));
            json.key("is").text(self.orders.pick(["<", "==", "<=", ">", "!=", ">="]));
            json.key("seconds").plain(Seconds::from(self.length));
        });
    }
}

/// Several things that must all be so. It displays as a phrase.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Condition {
    gaps: Vec<Gap>,
    /// What cannot be put as gaps, because an uncertain delay or a free choice takes part.
    phrases: Vec<Phrase>,
    text: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Phrase {
    /// Each of these times, compared with that one.
    Order(Vec<String>, Orders, String),
    Other(String),
}

impl Phrase {
    fn in_words(&self) -> String {
        match self {
            Self::Order(subjects, orders, other) => {
                let order = orders.pick([
                    "before",
                    "with",
                    "no later than",
                    "after",
                    "apart from",
                    "no earlier than",
                ]);
                let verb = if subjects.len() == 1 { "comes" } else { "come" };
                format!("{} {verb} {order} {other}", words::list(subjects.iter().cloned()))
            }
            Self::Other(text) => text.clone(),
        }
    }
}

impl Condition {
    /// The part of it that speaks of the inputs' times alone.
    pub fn gaps(&self) -> &[Gap] {
        &self.gaps
    }

    /// Whether the gaps are all of it.
    pub fn is_all_gaps(&self) -> bool {
        self.phrases.is_empty()
    }

    fn worded(mut self, legend: &Legend) -> Self {
        let clauses: Vec<_> = self
            .gaps
            .iter()
            .map(|gap| gap.in_words(legend))
            .chain(self.phrases.iter().map(Phrase::in_words))
            .collect();
        self.text = words::printable(&words::list(clauses.into_iter()));
        self
    }

    /// One condition that says "this or the other", where they differ in one gap's order alone.
    pub(super) fn or(&self, other: &Self, legend: &Legend) -> Option<Self> {
        let is_like = self.phrases == other.phrases && self.gaps.len() == other.gaps.len();
        let mut differing = self
            .gaps
            .iter()
            .zip(&other.gaps)
            .enumerate()
            .filter(|(_, (ours, theirs))| ours != theirs);
        let Some((place, (ours, theirs))) = differing.next() else {
            return is_like.then(|| self.clone());
        };
        let orders = Orders(ours.orders.0 | theirs.orders.0);
        (is_like
            && differing.next().is_none()
            && Gap { orders, ..*ours } == Gap { orders, ..*theirs })
        .then(|| {
            let mut either = self.clone();
            either.gaps[place].orders = orders;
            either.gaps.retain(|gap| gap.orders != Orders::of(&[Less, Equal, Greater]));
            either.worded(legend)
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub(super) fn write(&self, json: &mut Json) {
        json.key("condition").text(&self.text);
        json.key("gaps").list(&self.gaps, |json, gap| gap.write(json));
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

/// The uncertain things that a condition hangs on.
#[derive(Clone, Debug, Default)]
pub(super) struct Deciders {
    pub(super) rows: BTreeSet<RowId>,
    pub(super) clocks: BTreeSet<u32>,
    pub(super) delays: BTreeSet<PartId>,
    pub(super) choices: BTreeSet<PartId>,
}

impl Deciders {
    fn add(&mut self, legend: &Legend, left: &Origin, right: &Origin) {
        self.delays.extend(left.delays.iter().chain(&right.delays));
        // What both sides hang on alike cancels.
        if left.rows.len() == 1 && left.rows == right.rows {
            return;
        }
        let rows = || left.rows.iter().chain(&right.rows).map(|&id| (id, &legend.rows[id.index()]));
        self.rows.extend(rows().filter(|(_, row)| row.earliest < row.latest).map(|(id, _)| id));
        let is_shared = |clock| {
            !left.rows.is_empty()
                && !right.rows.is_empty()
                && rows().all(|(_, row)| row.clock == Some(clock))
        };
        let matters = |&place: &u32| {
            let clock = &legend.clocks[place as usize];
            clock.drifts || (clock.least < clock.most && !is_shared(place))
        };
        self.clocks.extend(rows().filter_map(|(_, row)| row.clock).filter(matters));
    }

    pub(super) fn extend(&mut self, other: &Self) {
        self.rows.extend(&other.rows);
        self.clocks.extend(&other.clocks);
        self.delays.extend(&other.delays);
        self.choices.extend(&other.choices);
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Occasion {
    Row(RowId),
    Timeout(PartId),
}

/// A time, and what to call it if it cannot be traced to a row.
type Named = (Origin, String);

/// The ways in which a node with one history can go on.
pub(super) struct Fork<'a> {
    visit: &'a Visit<'a>,
    history: &'a History,
    rivals: IndexSet<Occasion>,
    can_end: bool,
    /// The ways differ in whether the last step's instant is over.
    splits_instant: bool,
}

impl<'a> Fork<'a> {
    pub(super) fn new(visit: &'a Visit<'a>, history: &'a History) -> Self {
        let edges = || visit.edges.iter().copied();
        let closing = edges().filter(|&edge| closes_instant(visit, edge)).count();
        Self {
            visit,
            history,
            rivals: edges().flat_map(|edge| occasions(visit, edge)).collect(),
            can_end: edges().any(|edge| visit.store.ending(edge) == Some(&Ending::Horizon)),
            splits_instant: 0 < closing && closing < visit.edges.len(),
        }
    }

    fn named(&self, occasion: Occasion) -> Named {
        let legend = &self.visit.store.legend;
        match occasion {
            Occasion::Row(row) => (Origin::row(row), legend.row_name(row)),
            Occasion::Timeout(part) => {
                (self.history.timer(part).due, format!("{}'s timeout", legend.parts[part.index()]))
            }
        }
    }

    /// What is so exactly when the node goes on by this edge.
    pub(super) fn condition(&self, edge: EdgeIndex, deciders: &mut Deciders) -> Condition {
        let (store, due) = (self.visit.store, occasions(self.visit, edge));
        let (legend, record) = (&*store.legend, store.record(edge));
        let mut clauses = Clauses { legend, deciders, condition: Condition::default() };
        let horizon =
            (Origin::after_start(legend.until - legend.start), legend.instant(legend.until));
        let last_step = (self.history.now.clone(), "the step before".to_owned());
        let first = match (due.first(), store.ending(edge)) {
            (Some(&first), _) => self.named(first),
            (None, Some(Ending::Horizon)) => horizon.clone(),
            (None, _) => last_step.clone(),
        };
        due.iter().skip(1).for_each(|&other| clauses.compare(&self.named(other), &[Equal], &first));
        let yields = |occasion| matches!(occasion, Occasion::Timeout(part) if self.history.timer(part).yields);
        let waits = |occasion| self.rivals.contains(&occasion) && !due.contains(&occasion);
        for rival in self.rivals.iter().copied().filter(|&rival| waits(rival)) {
            let previous = if let Occasion::Row(row) = rival {
                legend.rows[row.index()].previous
            } else {
                None
            };
            if !previous.is_some_and(|previous| waits(Occasion::Row(previous))) {
                let may_tie = yields(rival) && due.first().is_some_and(|&first| !yields(first));
                clauses.compare(
                    &self.named(rival),
                    if may_tie { &[Equal, Greater] } else { &[Greater] },
                    &first,
                );
            }
        }
        if self.can_end && !due.is_empty() {
            clauses.compare(&first, &[Less, Equal], &horizon);
        }
        if self.splits_instant && !due.is_empty() {
            clauses.compare(
                &first,
                if closes_instant(self.visit, edge) { &[Greater] } else { &[Equal] },
                &last_step,
            );
        }
        for note in record.notes {
            match *note {
                Note::Compared { part, limit, strict, within } => {
                    let entered = self.history.timer(part).entered.later(limit);
                    let end = (
                        entered,
                        format!(
                            "the end of {}'s first {limit} in its state",
                            legend.parts[part.index()]
                        ),
                    );
                    let orders: &[_] = match (within, strict) {
                        (true, true) => &[Less],
                        (true, false) => &[Less, Equal],
                        (false, true) => &[Equal, Greater],
                        (false, false) => &[Greater],
                    };
                    clauses.compare(&first, orders, &end);
                }
                Note::Chose(part, answer) => {
                    clauses.deciders.choices.insert(part);
                    clauses.condition.phrases.push(Phrase::Other(format!(
                        "{} takes its way {}",
                        legend.parts[part.index()],
                        answer + 1
                    )));
                }
                _ => {}
            }
        }
        clauses.condition.worded(legend)
    }
}

fn occasions(visit: &Visit<'_>, edge: EdgeIndex) -> Vec<Occasion> {
    let record = visit.store.record(edge);
    record
        .rows
        .iter()
        .copied()
        .map(Occasion::Row)
        .chain(record.effect.timeouts.iter().copied().map(Occasion::Timeout))
        .collect()
}

fn closes_instant(visit: &Visit<'_>, edge: EdgeIndex) -> bool {
    visit.store.record(edge).notes.contains(&Note::Closed)
}

struct Clauses<'a> {
    legend: &'a Legend,
    deciders: &'a mut Deciders,
    condition: Condition,
}

impl Clauses<'_> {
    fn compare(&mut self, left: &Named, orders: &[Ordering], right: &Named) {
        let (orders, fixed) = (Orders::of(orders), left.0.fixed.zip(right.0.fixed));
        if fixed.is_some_and(|(left, right)| left.0 == right.0) {
            return;
        }
        self.deciders.add(self.legend, &left.0, &right.0);
        let Some(gap) = fixed.and_then(|(left, right)| Gap::new(self.legend, left, orders, right))
        else {
            match self.condition.phrases.last_mut() {
                Some(Phrase::Order(subjects, same, other))
                    if *same == orders && *other == right.1 =>
                {
                    subjects.push(left.1.clone())
                }
                _ => self.condition.phrases.push(Phrase::Order(
                    vec![left.1.clone()],
                    orders,
                    right.1.clone(),
                )),
            }
            return;
        };
        match self
            .condition
            .gaps
            .iter_mut()
            .find(|known| Gap { orders: gap.orders, ..**known } == gap)
        {
            Some(known) if known.orders.0 & gap.orders.0 != 0 => known.orders.0 &= gap.orders.0,
            _ => self.condition.gaps.push(gap),
        }
    }
}
