//! What must be so for a node to go one way and not another, and what that hangs on.

use std::cmp::Ordering;
use std::cmp::Ordering::{Equal, Greater, Less};
use std::collections::BTreeSet;

use ffdevs_intervals::Duration;
use indexmap::IndexSet;
use petgraph::graph::EdgeIndex;

use super::condition::{Condition, Gap, Orders};
use super::origin::{History, Origin, Turn};
use super::sweep::Visit;
use crate::base::{Ending, Legend, Note, PartId, RowId, Trigger};
use crate::query::alternatives;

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
        // Where both times are traced to one and the same row, its uncertainty cancels.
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
        let matters = |&index: &u32| {
            let clock = &legend.clocks[index as usize];
            clock.drifts || (clock.least < clock.most && !is_shared(index))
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

/// A time, and what to call it if it cannot be traced to a row.
type Named = (Origin, String);

/// The ways in which a node with one history can go on.
pub(super) struct Ways<'a> {
    visit: &'a Visit<'a>,
    history: &'a History,
    rivals: IndexSet<Trigger>,
    can_end: bool,
    /// Whether some ways happen in the last step's instant, and others after it.
    splits_instant: bool,
}

impl<'a> Ways<'a> {
    pub(super) fn new(visit: &'a Visit<'a>, history: &'a History) -> Self {
        let edges = || visit.edges.iter().copied();
        let closing = edges().filter(|&edge| closes_instant(visit, edge)).count();
        Self {
            visit,
            history,
            rivals: edges().flat_map(|edge| Trigger::all(visit.store.record(edge))).collect(),
            can_end: edges().any(|edge| visit.store.ending(edge) == Some(&Ending::Horizon)),
            splits_instant: 0 < closing && closing < visit.edges.len(),
        }
    }

    fn named(&self, trigger: Trigger) -> Named {
        let origin = match trigger {
            Trigger::Row(row) => Origin::row(row),
            Trigger::Timeout(part) => self.history.timer(part).due,
        };
        (origin, trigger.name(&self.visit.store.legend))
    }

    /// Which step this is: ` at line 4`, ` 2 s after line 4` or ` at 3 s`.
    fn when(&self, edge: EdgeIndex) -> String {
        let (legend, record) = (&self.visit.store.legend, self.visit.store.record(edge));
        match self.history.time_of(&record).fixed {
            Some((Some(row), Duration::ZERO)) => format!(" at {}", legend.row_name(row)),
            Some((Some(row), later)) => format!(" {later} after {}", legend.row_name(row)),
            _ => format!(" at {}", legend.interval(self.visit.time(edge))),
        }
    }

    /// What is so exactly when the node goes on by this edge.
    pub(super) fn condition(&self, edge: EdgeIndex, deciders: &mut Deciders) -> Condition {
        let (store, due) = (self.visit.store, Trigger::all(self.visit.store.record(edge)));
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
        let turn = |trigger| match trigger {
            Trigger::Row(_) => Turn::First,
            Trigger::Timeout(part) => self.history.timer(part).turn,
        };
        let waits = |trigger| self.rivals.contains(&trigger) && !due.contains(&trigger);
        // A row that follows a waiting row of its own source needs no clause: that row's implies it.
        let is_blocked =
            |row: RowId| legend.rows[row.index()].previous.map(Trigger::Row).is_some_and(waits);
        for rival in self.rivals.iter().copied().filter(|&rival| waits(rival)) {
            if matches!(rival, Trigger::Row(row) if is_blocked(row)) {
                continue;
            }
            let may_tie = due.first().is_some_and(|&first| turn(first) < turn(rival));
            let orders: &[_] = if may_tie { &[Equal, Greater] } else { &[Greater] };
            clauses.compare(&self.named(rival), orders, &first);
        }
        if self.can_end && !due.is_empty() {
            clauses.compare(&first, &[Less, Equal], &horizon);
        }
        if self.splits_instant && !due.is_empty() {
            let order = if closes_instant(self.visit, edge) { Greater } else { Equal };
            clauses.compare(&first, &[order], &last_step);
        }
        let mut stopped = 0;
        for note in record.notes {
            stopped += usize::from(*note == Note::ClockStopped);
            let Note::Compared { part, limit, strict, within } = *note else { continue };
            let entered = self.history.timer_after(part, stopped).entered.later(limit);
            let name = &legend.parts[part.index()];
            let end = (entered, format!("the end of {name}'s first {limit} in its state"));
            let orders: &[_] = match (within, strict) {
                (true, true) => &[Less],
                (true, false) => &[Less, Equal],
                (false, true) => &[Equal, Greater],
                (false, false) => &[Greater],
            };
            clauses.compare(&first, orders, &end);
        }
        if record.notes.iter().any(|note| matches!(note, Note::Chose(..))) {
            for (part, phrase) in alternatives::choices(legend, &record, &self.when(edge)) {
                clauses.deciders.choices.insert(part);
                clauses.condition.add_phrase(phrase);
            }
        }
        clauses.condition.worded(legend)
    }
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
        match fixed.and_then(|(left, right)| Gap::new(self.legend, left, orders, right)) {
            Some(gap) => self.condition.add_gap(gap),
            None => self.condition.add_order(&left.1, orders, &right.1),
        }
    }
}
