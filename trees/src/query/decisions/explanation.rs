//! Each point where a graph branches, and the measurements that decide it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;

use easy_ext::ext;
use ffdevs_intervals::{Duration, Interval};
use indexmap::IndexMap;
use petgraph::graph::EdgeIndex;

use super::condition::Condition;
use super::outcomes::{MET, OutcomeTable, Outcomes, UNKNOWN, VIOLATED};
use super::sweep::{Exceeded, Visit, sweep};
use super::ways::{Deciders, Ways};
use crate::base::{Ending, Json, Legend, Limit, Line, PartId, RowId, words};
use crate::graph::{Graph, Store};

/// The most ways of one point that are put in words, and the most points and measurements in a summary.
const MOST_WAYS: usize = 12;
const FIRST_POINTS: usize = 12;
const FIRST_MEASUREMENTS: usize = 5;

/// Why there is more than one outcome. It displays as a summary, and with `{:#}` in full.
#[derive(Clone, Debug)]
pub struct Explanation {
    legend: Arc<Legend>,
    claim: Option<String>,
    /// The outcomes that the claim can have from the start, as the bits of [`Outcomes`].
    outcomes: u8,
    points: Vec<BranchPoint>,
}

/// A point from which runs go on in different ways.
#[derive(Clone, Debug)]
pub struct BranchPoint {
    time: Interval,
    deciders: Deciders,
    alternatives: Vec<Alternative>,
    /// The number of alternatives that are left out.
    more: usize,
}

/// One way in which runs go on from a [`BranchPoint`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Alternative {
    condition: Condition,
    /// The new states and the outputs or, with a claim, what becomes of it.
    outcome: String,
    possible: Outcomes,
}

impl BranchPoint {
    /// When the steps that differ can be.
    pub fn time(&self) -> Interval {
        self.time
    }

    /// The uncertain inputs that decide it, numbered from 1. Of a long sum, it has the latest.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = usize> + '_ {
        self.deciders.inputs().into_iter().map(|row| row.index() + 1)
    }

    /// The ways on. Of very many, only the first are given.
    pub fn alternatives(&self) -> &[Alternative] {
        &self.alternatives
    }
}

impl Alternative {
    /// What is so for exactly those runs that come to the point and go this way.
    pub fn condition(&self) -> &Condition {
        &self.condition
    }

    /// With a claim, whether all runs that go this way violate it, or none does, if either is so.
    pub fn violates(&self) -> Option<bool> {
        matches!(self.possible.bits, VIOLATED | MET).then_some(self.possible.bits == VIOLATED)
    }
}

impl Graph {
    fn find_points(
        &self,
        table: Option<&OutcomeTable<'_>>,
        exceeded: Exceeded<'_>,
        found: &mut Vec<BranchPoint>,
    ) -> Result<(), Limit> {
        let store = &self.store;
        let mut points = IndexMap::<Vec<Alternative>, BranchPoint>::new();
        let swept = sweep(store, exceeded, |visit| {
            let is_cut = |edge| matches!(store.ending(edge), Some(Ending::Cut(_)));
            let mut edges: Vec<_> = visit.edges.iter().copied().filter(|&it| !is_cut(it)).collect();
            let matters = match &table {
                Some(table) => edges.iter().any(|&edge| table.after(edge) != table.after(edges[0])),
                None => edges.len() > 1 && self.is_branch_point(&visit),
            };
            if !matters {
                return;
            }
            if let Some(table) = &table {
                edges.sort_by_key(|&edge| table.after(edge).bits != VIOLATED);
            }
            let times = edges.iter().map(|&edge| visit.time(edge));
            let time = times.reduce(Interval::hull).expect("it has edges");
            for history in visit.histories {
                let (onward, mut deciders) = (Ways::new(&visit, history), Deciders::default());
                let mut ways = edges.iter().map(|&edge| {
                    let possible = table.map(|it| it.after(edge)).unwrap_or_default();
                    Alternative {
                        condition: onward.condition(edge, &mut deciders),
                        outcome: outcome(store, edge, time, possible.bits),
                        possible,
                    }
                });
                let alternatives = merged(&store.legend, ways.by_ref().take(4 * MOST_WAYS));
                let more = ways.len() + alternatives.len().saturating_sub(MOST_WAYS);
                let alternatives: Vec<_> = alternatives.into_iter().take(MOST_WAYS).collect();
                let point = BranchPoint {
                    time,
                    deciders: Deciders::default(),
                    alternatives: alternatives.clone(),
                    more,
                };
                let point = points.entry(alternatives).or_insert(point);
                point.time = point.time.hull(time);
                point.deciders.extend(&deciders);
            }
        });
        found.extend(points.into_values());
        found.sort_by_key(|point| point.time.min);
        swept.map(drop)
    }

    /// Whether a node's edges lead to different trajectories. Edges with one label do so only if
    /// their targets go on differently.
    fn is_branch_point(&self, visit: &Visit<'_>) -> bool {
        let [group] = &self.store.groups([visit.node])[..] else { return true };
        let targets = self.store.targets(group);
        targets.iter().any(|&target| self.counts.from(&[target]) != self.counts.from(&targets))
    }
}

/// What the other ffdevs crates need of a [`Graph`].
#[ext(GraphExplanation)]
pub impl Graph {
    /// Its branch points or, given a claim and how runs end that violate it, those that bear on it.
    /// Once a limit is `exceeded`, it gives that limit and the points so far.
    fn explanation(
        &self,
        claim: Option<(String, &Ending)>,
        exceeded: &dyn Fn() -> Option<Limit>,
    ) -> (Explanation, Option<Limit>) {
        let (claim, violating) = claim.unzip();
        let legend = self.store.legend.clone();
        let mut answer = Explanation { legend, claim, outcomes: UNKNOWN, points: Vec::new() };
        let table = violating.map(|ending| OutcomeTable::new(&self.store, ending, exceeded));
        let limit = table.transpose().and_then(|table| {
            let swept = self.find_points(table.as_ref(), exceeded, &mut answer.points);
            answer.outcomes = table.map_or(0, |table| table.at_start());
            swept
        });
        (answer, limit.err())
    }
}

fn outcome(store: &Store, edge: EdgeIndex, time: Interval, outcomes: u8) -> String {
    let (legend, record) = (&store.legend, store.record(edge));
    match (outcomes, store.ending(edge)) {
        (VIOLATED, _) => "it is violated".to_owned(),
        (MET, _) => "it holds".to_owned(),
        (1.., _) if outcomes & UNKNOWN == 0 => {
            format!("it is still open, with {}", outcome(store, edge, time, 0))
        }
        (1.., _) => "it is not known".to_owned(),
        (_, Some(Ending::Failed(failure))) => words::printable(&format!("a failure in {failure}")),
        (_, Some(_)) => "nothing more happens".to_owned(),
        (_, None) => {
            let line = Line::new(legend, time, record.rows, record.effect);
            format!("{}  {}", line.states, line.outputs).trim().to_owned()
        }
    }
}

/// With a claim, joins the ways that have the same outcomes, where one condition can cover both.
fn merged(legend: &Legend, ways: impl Iterator<Item = Alternative>) -> Vec<Alternative> {
    let mut merged: Vec<Alternative> = Vec::new();
    for way in ways {
        let mut alike = merged
            .iter_mut()
            .filter(|known| way.possible.bits != 0 && known.possible == way.possible);
        match alike.find_map(|known| Some((known.condition.or(&way.condition, legend)?, known))) {
            Some((either, known)) => known.condition = either,
            None => merged.push(way),
        }
    }
    merged
}

/// Something that could be known better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Measurement {
    Clock(u32),
    Row(RowId),
    Delay(PartId),
    Value(RowId),
    Parameter(u32),
}

impl Deciders {
    /// The rows whose times or values take part.
    fn inputs(&self) -> BTreeSet<RowId> {
        &self.rows | &self.values
    }

    fn measurements(&self) -> impl Iterator<Item = Measurement> + '_ {
        let rows = self.rows.iter().copied().map(Measurement::Row);
        let clocks = self.clocks.iter().copied().map(Measurement::Clock);
        let delays = self.delays.iter().copied().map(Measurement::Delay);
        let values = self.values.iter().copied().map(Measurement::Value);
        let parameters = self.parameters.iter().copied().map(Measurement::Parameter);
        rows.chain(clocks).chain(delays).chain(values).chain(parameters)
    }
}

impl Explanation {
    /// That of a claim which holds in every run, or in none. It has no points.
    pub fn of_agreed(legend: Arc<Legend>, claim: String, holds: bool) -> Self {
        let outcomes = if holds { MET } else { VIOLATED };
        Self { legend, claim: Some(claim), outcomes, points: Vec::new() }
    }

    /// The points, in order of time.
    pub fn branch_points(&self) -> &[BranchPoint] {
        &self.points
    }

    fn name(&self, measurement: Measurement) -> String {
        words::printable(&match measurement {
            Measurement::Row(row) => self.legend.row_name(row),
            Measurement::Value(row) => format!("the value on {}", self.legend.row_name(row)),
            Measurement::Parameter(place) => {
                format!("the parameter {}", self.legend.parameters[place as usize].0)
            }
            Measurement::Clock(clock) => {
                format!("the offset of {}", self.legend.clocks[clock as usize].name)
            }
            Measurement::Delay(part) => {
                format!("the delays of {}", self.legend.parts[part.index()])
            }
        })
    }

    /// `line 3, the offset of gate and a free choice of Coin`.
    fn names(&self, deciders: &Deciders) -> String {
        let choice =
            |part: &PartId| format!("a free choice of {}", self.legend.parts[part.index()]);
        let measurements = deciders.measurements().map(|measurement| self.name(measurement));
        let names = Vec::from_iter(measurements.chain(deciders.choices.iter().map(choice)));
        match (deciders.has_more, names.len()) {
            (false, _) => words::list(names),
            (true, 0) => "the measurements so far".to_owned(),
            (true, count) => {
                format!(
                    "{} and other measurements so far",
                    names[count.saturating_sub(3)..].join(", ")
                )
            }
        }
    }

    fn width(&self, measurement: Measurement) -> Duration {
        match measurement {
            Measurement::Row(row) => {
                self.legend.rows[row.index()].latest - self.legend.rows[row.index()].earliest
            }
            Measurement::Clock(clock) => {
                self.legend.clocks[clock as usize].most - self.legend.clocks[clock as usize].least
            }
            Measurement::Delay(_) | Measurement::Value(_) | Measurement::Parameter(_) => {
                Duration::ZERO
            }
        }
    }

    /// Each measurement, with the number of points that it decides. Those that decide most come
    /// first, and among equals the most uncertain.
    fn ranking(&self) -> Vec<(Measurement, usize)> {
        let mut counts = BTreeMap::new();
        for measurement in self.points.iter().flat_map(|point| point.deciders.measurements()) {
            *counts.entry(measurement).or_insert(0) += 1;
        }
        let mut ranking = Vec::from_iter(counts);
        ranking.sort_by_key(|&(measurement, count)| Reverse((count, self.width(measurement))));
        ranking
    }

    /// The ranking in words: `line 8 (now ± 1 s) takes part in 1 of 3`.
    fn ranked(&self) -> impl Iterator<Item = String> {
        self.ranking().into_iter().map(|(measurement, count)| {
            let half = Duration::from_nanos((self.width(measurement).as_nanos() + 1) / 2);
            let now =
                if half > Duration::ZERO { format!(" (now ± {half})") } else { String::new() };
            format!(
                "{}{now} takes part in {count} of {}",
                self.name(measurement),
                self.points.len()
            )
        })
    }

    /// The measurements that a summary says to improve first.
    pub fn to_improve(&self) -> impl Iterator<Item = String> {
        self.ranked().take(FIRST_MEASUREMENTS)
    }

    /// The members of its JSON.
    pub fn write(&self, json: &mut Json) {
        let part = |json: &mut Json, part: &PartId| json.text(&self.legend.parts[part.index()]);
        let clock =
            |json: &mut Json, clock: &u32| json.text(&self.legend.clocks[*clock as usize].name);
        let parameter =
            |json: &mut Json, place: &u32| json.text(&self.legend.parameters[*place as usize].0);
        json.key("branches").objects(&self.points, |json, point| {
            json.key("time").interval(point.time);
            json.rows(&self.legend, &point.deciders.inputs());
            json.key("offsets").list(&point.deciders.clocks, clock);
            json.key("delays").list(&point.deciders.delays, part);
            json.key("choices").list(&point.deciders.choices, part);
            let Deciders { values, parameters, has_more, .. } = &point.deciders;
            if !values.is_empty() {
                json.key("values").list(values.iter().map(|row| row.index() + 1), Json::plain);
            }
            if !parameters.is_empty() {
                json.key("parameters").list(parameters, parameter);
            }
            if *has_more {
                json.key("more_inputs").plain(true);
            }
            json.key("ways").objects(&point.alternatives, |json, way| {
                way.condition.write(&self.legend, json);
                json.key("outcome").text(&way.outcome);
                way.violates()
                    .into_iter()
                    .for_each(|violates| json.key("violates").plain(violates));
            });
            json.key("more_ways").plain(point.more);
        });
        json.key("improve").objects(self.ranking(), |json, (measurement, count)| {
            match measurement {
                Measurement::Row(row) => json.key("input").plain(row.index() + 1),
                Measurement::Clock(index) => clock(json.key("offset"), &index),
                Measurement::Delay(id) => part(json.key("delay"), &id),
                Measurement::Value(row) => json.key("value").plain(row.index() + 1),
                Measurement::Parameter(place) => parameter(json.key("parameter"), &place),
            }
            json.key("branches").plain(count);
        });
    }

    fn headline(&self) -> String {
        let (count, stretch) = (self.points.len(), self.legend.stretch());
        let points = if count == 1 { "1 point".to_owned() } else { format!("{count} points") };
        match (&self.claim, count, self.outcomes) {
            (None, 0, _) => format!("No branch was found {stretch}."),
            (None, ..) => format!("The outcome branches at {points} {stretch}."),
            (Some(claim), 0, VIOLATED | MET) => {
                let verb = if self.outcomes == MET { "holds" } else { "fails" };
                let always = match self.legend.has_measurements() {
                    true => "whatever the true times and values",
                    false => "however the times fall",
                };
                format!("No measurement decides `{claim}` {stretch}: it {verb}, {always}.")
            }
            (Some(claim), 0, _) => format!("No branch was found that decides `{claim}` {stretch}."),
            (Some(claim), ..) => format!("`{claim}` is decided at {points} {stretch}."),
        }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}", words::printable(&self.headline()))?;
        let (most_points, most_measurements) = if out.alternate() {
            (usize::MAX, usize::MAX)
        } else {
            (FIRST_POINTS, FIRST_MEASUREMENTS)
        };
        for point in self.points.iter().take(most_points) {
            let (time, deciders) = (self.legend.interval(point.time), self.names(&point.deciders));
            writeln!(out, "\nAt {time}, decided by {deciders}:")?;
            let widths =
                point.alternatives.iter().map(|way| way.condition.to_string().chars().count());
            let width = widths.filter(|&width| width <= 70).max().unwrap_or(0) + 3;
            for way in &point.alternatives {
                let condition = if way.condition.is_empty() {
                    "otherwise".to_owned()
                } else {
                    format!("if {}", way.condition)
                };
                writeln!(out, "  {condition:width$}  →  {}", way.outcome)?;
            }
            if point.more > 0 {
                writeln!(out, "  … and {} more ways", point.more)?;
            }
        }
        let total = self.points.len();
        if let more @ 1.. = total.saturating_sub(most_points) {
            writeln!(out, "\n… and {more} more points, which --all shows.")?;
        }
        for (index, line) in self.ranked().take(most_measurements).enumerate() {
            let title = if index == 0 { "\nImprove first:\n" } else { "" };
            writeln!(out, "{title}  {line}")?;
        }
        Ok(())
    }
}
