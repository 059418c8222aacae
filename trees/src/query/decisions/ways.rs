//! What must be so for a node to go one way and not another, and what that hangs on.

use std::cmp::Ordering;
use std::cmp::Ordering::{Equal, Greater, Less};
use std::collections::{BTreeMap, BTreeSet};

use ffdevs_intervals::Duration;
use ffdevs_intervals::internal::Rational;
use indexmap::IndexSet;
use petgraph::graph::EdgeIndex;

use super::condition::{Condition, Gap, Orders};
use super::origin::{History, Origin, Turn};
use super::sweep::Visit;
use super::traced::{Source, Traced};
use super::variables::Variables;
use crate::base::{Ending, Legend, Note, PartId, Record, RowId, Trigger, abridge};
use crate::query::alternatives;

/// The uncertain things that a condition hangs on.
#[derive(Clone, Debug, Default)]
pub(super) struct Deciders {
    pub(super) rows: BTreeSet<RowId>,
    pub(super) clocks: BTreeSet<u32>,
    pub(super) delays: BTreeSet<PartId>,
    pub(super) choices: BTreeSet<PartId>,
    /// The rows whose measured values take part, and the measured parameters.
    pub(super) values: BTreeSet<RowId>,
    pub(super) parameters: BTreeSet<u32>,
    /// Whether there may be more: of a long sum, only the latest terms are kept.
    pub(super) has_more: bool,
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

    fn add_traced(&mut self, legend: &Legend, traced: &Traced) {
        let influences = traced.influences();
        self.delays.extend(influences.delays);
        self.has_more |= influences.has_more;
        // A clock's offset cancels where the weights of its rows add up to 0.
        let cancels = |clock| {
            let Traced::Known(linear) = traced else { return false };
            let is_own = |it| matches!(it, Source::Time(row) if legend.rows[row.index()].clock == Some(clock));
            let own = linear.terms().filter(|(source, _)| is_own(*source));
            own.fold(Rational::ZERO, |sum, (_, weight)| &sum + weight).is_zero()
        };
        let matters = |&index: &u32| {
            let clock = &legend.clocks[index as usize];
            clock.drifts || (clock.least < clock.most && !cancels(index))
        };
        for source in influences.sources {
            match source {
                Source::Time(id) => {
                    let row = &legend.rows[id.index()];
                    self.rows.extend((row.earliest < row.latest).then_some(id));
                    self.clocks.extend(row.clock.filter(matters));
                }
                Source::Value(row) => self.values.extend([row]),
                Source::Parameter(place) => self.parameters.extend([place]),
            }
        }
    }

    pub(super) fn extend(&mut self, other: &Self) {
        self.rows.extend(&other.rows);
        self.clocks.extend(&other.clocks);
        self.delays.extend(&other.delays);
        self.choices.extend(&other.choices);
        self.values.extend(&other.values);
        self.parameters.extend(&other.parameters);
        self.has_more |= other.has_more;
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
        if let Some(variables) = &self.history.variables {
            clauses.weigh(&record, &variables.in_step(legend, &record), || self.when(edge));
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
    /// Adds the answers to a step's comparisons of amounts. `when` says which step it is.
    fn weigh(&mut self, record: &Record<'_>, variables: &Variables, when: impl Fn() -> String) {
        let mut untraced = BTreeMap::<Option<PartId>, Vec<String>>::new();
        for note in record.notes {
            let Note::Weighed(part, place) = *note else { continue };
            let answer = &record.timing.sums[place as usize];
            let traced = variables.form(&answer.form);
            self.deciders.add_traced(self.legend, &traced);
            if let Traced::Known(linear) = traced {
                self.condition.add_linear(self.legend, &linear, Orders::of_sign(answer.sign));
            } else {
                // The two answers to one comparison have opposite forms.
                let is_first = answer.form.terms().last().is_some_and(|it| it.1.sign().is_gt());
                untraced.entry(part).or_default().push(format!("way {}", 2 - u8::from(is_first)));
            }
        }
        for (part, ways) in untraced {
            let ways = abridge(ways).join(", then ");
            self.condition.add_untraced(match part {
                Some(part) => {
                    let state = record.effect.states.iter().find(|(changed, _)| *changed == part);
                    let to = state.map(|it| format!(" (to {})", it.1.name())).unwrap_or_default();
                    let name = &self.legend.parts[part.index()];
                    format!("the amounts that {name} compares send it its {ways}{to}{}", when())
                }
                None => format!("the amounts that the claim compares send it its {ways}"),
            });
        }
    }

    fn compare(&mut self, left: &Named, orders: &[Ordering], right: &Named) {
        let (orders, fixed) = (Orders::of(orders), left.0.fixed.zip(right.0.fixed));
        if fixed.is_some_and(|(left, right)| left.0 == right.0) {
            return;
        }
        if left.0.computed.is_some() || right.0.computed.is_some() {
            let [ours, theirs] = [left, right].map(|(origin, _)| origin.traced(self.legend));
            let difference =
                ours.as_ref().zip(theirs.as_ref()).map(|(a, b)| a.plus(b, &(-1).into()));
            if let Some(known @ Traced::Known(linear)) = &difference {
                self.deciders.add_traced(self.legend, known);
                return self.condition.add_linear(self.legend, linear, orders);
            }
            ours.iter().chain(&theirs).for_each(|it| self.deciders.add_traced(self.legend, it));
        }
        self.deciders.add(self.legend, &left.0, &right.0);
        match fixed.and_then(|(left, right)| Gap::new(self.legend, left, orders, right)) {
            Some(gap) => self.condition.add_gap(gap),
            None => self.condition.add_order(&left.1, orders, &right.1),
        }
    }
}
