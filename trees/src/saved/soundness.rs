//! What the rest of this crate takes for granted of a graph, checked for one that is from a file.
//!
//! What is true or false only of a whole path, such as that it leaves room for the rows that it
//! does not take, is not checked here. A path that fails in that has no witness.

use ffdevs_intervals::internal::{Bound, Point, Polyhedron, Sign, Weight};
use foldhash::HashMap;
use petgraph::graph::EdgeIndex;

use super::budget::Budget;
use crate::base::{Effect, Legend, Measurement, Note, PartId, Ties, Unknown};
use crate::graph::Store;

/// What is wrong, as a clause.
pub(super) type Flaw = String;

pub(super) fn require(holds: bool, flaw: &str) -> Result<(), Flaw> {
    if holds { Ok(()) } else { Err(flaw.into()) }
}

/// Checks a graph whose file has so many bytes.
pub(super) fn check(store: &Store, bytes: usize) -> Result<(), Flaw> {
    let legend = &*store.legend;
    rows(legend)?;
    legend.ties.iter().try_for_each(|it| ties(legend, it))?;
    store.effects.iter().try_for_each(|it| effect(legend, it))?;
    let parts = store.notes.iter().flatten().filter_map(|note| named_by(note).0);
    known_parts(legend, parts)?;
    store.notes.iter().flatten().try_for_each(|it| measurement(legend, it))?;
    for edge in 0..store.edges.len() {
        let links = store.edges.links(edge);
        let is_known = (links.effect as usize) < store.effects.len()
            && (links.notes as usize) < store.notes.len()
            && links.ending as usize <= store.endings.len()
            && store.edges.rows(edge).iter().all(|row| row.index() < legend.rows.len());
        require(is_known, "an edge names a row, a label or an ending that is not there")?;
    }
    zones(store, Budget::for_file(bytes))
}

fn rows(legend: &Legend) -> Result<(), Flaw> {
    legend.rows.iter().enumerate().try_for_each(|(index, row)| {
        let is_known = (row.port as usize) < legend.inputs.len()
            && row.clock.is_none_or(|clock| (clock as usize) < legend.clocks.len())
            && row.previous.is_none_or(|previous| previous.index() < index);
        require(is_known, "a row names a port, a clock or an earlier row that is not there")?;
        require(row.earliest <= row.latest, "a row's bounds are reversed")
    })
}

fn ties(legend: &Legend, system: &Ties) -> Result<(), Flaw> {
    let Ties { unknowns, ties } = system;
    let (mut rows, mut clocks) = (Vec::new(), Vec::new());
    let mut is_matched = matches!(unknowns.first(), Some(Unknown::Origin));
    for (index, unknown) in unknowns.iter().enumerate().skip(1) {
        match *unknown {
            Unknown::Origin => is_matched = false,
            Unknown::Offset(clock) => clocks.push(clock as usize),
            Unknown::Drifted(row) => is_matched &= row.index() < legend.rows.len(),
            Unknown::Time { row, offset, .. } => {
                rows.push(row.index());
                is_matched &= (offset as usize) < index;
            }
        }
    }
    for (mut named, count) in [(rows, legend.rows.len()), (clocks, legend.clocks.len())] {
        named.sort_unstable();
        is_matched &= named.into_iter().eq(0..count);
    }
    is_matched &= ties.iter().all(|tie| (tie.0.max(tie.1) as usize) < unknowns.len());
    require(is_matched, "the ties do not match the rows and the clocks")?;
    let all = system.eliminate().map_err(|_| "the ties between rows cannot be solved")?;
    let is_bounded = all.iter().skip(1).all(|neighbours| {
        neighbours.iter().any(|it| it.above != Bound::NONE)
            && neighbours.iter().any(|it| it.below != Bound::NONE)
    });
    require(is_bounded, "a tied time has no bound")
}

fn known_parts(legend: &Legend, mut parts: impl Iterator<Item = PartId>) -> Result<(), Flaw> {
    require(
        parts.all(|part| part.index() < legend.parts.len()),
        "a step names a part that is not there",
    )
}

fn effect(legend: &Legend, Effect { timeouts, states, outputs }: &Effect) -> Result<(), Flaw> {
    known_parts(legend, timeouts.iter().copied().chain(states.iter().map(|(part, _)| *part)))?;
    let is_known = outputs.iter().all(|(port, _)| (*port as usize) < legend.outputs.len());
    require(is_known, "a step names a port that is not there")
}

/// Checks that what a note calls a measurement is one.
fn measurement(legend: &Legend, note: &Note) -> Result<(), Flaw> {
    let value = match *note {
        Note::Measured(row, _) => legend.rows.get(row.index()).map(|row| &row.value),
        Note::Parameter(place, _) => legend.parameters.get(place as usize).map(|it| &it.1),
        _ => return Ok(()),
    };
    require(
        value.and_then(Measurement::of).is_some(),
        "a step names a measurement that is not there",
    )
}

/// The part and the times in a note.
fn named_by(note: &Note) -> (Option<PartId>, [Option<Point>; 2]) {
    match *note {
        Note::Expired(part)
        | Note::Drew(part, _)
        | Note::Chose(part, _)
        | Note::ClockStarted(part, _)
        | Note::Restarted { part, .. }
        | Note::Compared { part, .. } => (Some(part), [None; 2]),
        Note::DrewAt(part, time, _) | Note::ExpiredBy(part, time) => {
            (Some(part), [Some(time), None])
        }
        Note::Ran(part, start, finish) => (Some(part), [Some(start), Some(finish)]),
        Note::Began(time) | Note::Ceased(time) => (None, [Some(time), None]),
        Note::Lasts(part, time) | Note::Computed(part, time) => (Some(part), [Some(time), None]),
        Note::Weighed(part, _) => (part, [None; 2]),
        Note::Measured(_, variable) | Note::Parameter(_, variable) => {
            (None, [Some(Point { variable, offset: 0 }), None])
        }
        Note::Closed | Note::ClockStopped => (None, [None; 2]),
    }
}

/// Works out every zone, a node after all those that lead to it.
fn zones(store: &Store, mut budget: Budget) -> Result<(), Flaw> {
    let mut ways_in = store.in_degrees();
    require(ways_in[Store::source().index()] == 0, "an edge leads back to the start")?;
    let (mut ready, mut waiting) =
        (vec![(Store::source(), Polyhedron::default())], HashMap::default());
    let (mut edges, mut visited) = (Vec::new(), 0);
    while let Some((node, zone)) = ready.pop() {
        visited += 1;
        store.push_edges(node, &mut edges);
        require(!edges.is_empty(), "a branch has no ending")?;
        for edge in edges.drain(..) {
            let next = follow(store, edge, &zone, &mut budget)?;
            let Some(target) = store.target(edge) else { continue };
            if let Some(known) = waiting.remove(&target) {
                let agree = are_same(&next, &known, &mut budget)?;
                require(agree, "two edges disagree on a node's times")?;
                budget.release(&known);
            }
            budget.hold(&next);
            ways_in[target.index()] -= 1;
            if ways_in[target.index()] == 0 {
                ready.push((target, next));
            } else {
                waiting.insert(target, next);
            }
        }
        budget.release(&zone);
    }
    require(visited == store.nodes() + 1, "it has a cycle, or a node that nothing leads to")
}

/// Whether two polyhedra are one set. With sums, that can be written in several ways.
fn are_same(one: &Polyhedron, other: &Polyhedron, budget: &mut Budget) -> Result<bool, Flaw> {
    if one.size() != other.size() || (one.is_zone() && other.is_zone()) || one == other {
        return Ok(one == other);
    }
    budget.solve(one.sums().iter().chain(other.sums()), one.size().pow(2))?;
    Ok(one.includes(other) && other.includes(one))
}

/// The zone that an edge leads to.
fn follow(
    store: &Store,
    edge: EdgeIndex,
    source: &Polyhedron,
    budget: &mut Budget,
) -> Result<Polyhedron, Flaw> {
    let record = store.record(edge);
    let timing = record.timing;
    let variables = source.size().saturating_add(timing.fresh as usize);
    budget.spend(variables, &record)?;

    let noted = record.notes.iter().flat_map(|note| named_by(note).1).flatten();
    let points = noted.chain([timing.time]).chain(timing.kept.iter().copied());
    let constrained = timing.constraints.iter().flat_map(|it| [it.left, it.right]);
    let constrained = constrained.chain(timing.sums.iter().flat_map(|it| it.form.variables()));
    let is_known = points.map(|it| it.variable).chain(constrained).all(|it| it.index() < variables);
    require(is_known, "a step names a variable that is not there")?;

    let is_answer =
        |place: u32| timing.sums.get(place as usize).is_some_and(|it| it.sign != Sign::Zero);
    let lacks_answer = |note: &Note| matches!(*note, Note::Weighed(_, place) if !is_answer(place));
    require(!record.notes.iter().any(lacks_answer), "a step names a comparison that is not there")?;

    const IMPOSSIBLE: &str = "a step's constraints cannot be met";
    budget.solve(source.sums().iter().chain(timing.sums), 0)?;
    let (mut step, is_possible) = timing.apply(source);
    require(is_possible, IMPOSSIBLE)?;

    // Past this range, the arithmetic of zones is not exact.
    const OUT_OF_RANGE: &str = "a time has no bound within 146 years";
    let in_range = |nanos: i64| (-Bound::RANGE..=Bound::RANGE).contains(&nanos);
    let is_bounded =
        |zone: &Polyhedron| zone.zone.cells().iter().all(|bound| in_range(bound.nanos()));
    let mut offsets = timing.kept.iter().chain([&timing.time]).map(|point| point.offset);
    require(is_bounded(&step) && offsets.all(in_range), OUT_OF_RANGE)?;
    if !step.is_zone() {
        require(!step.is_empty(), IMPOSSIBLE)?;
        budget.eliminate(&mut step, &timing.kept.iter().map(|it| it.variable).collect())?;
        budget.solve(step.sums().iter(), 0)?;
        step.simplify(true);
    }
    let next = store.target_times(edge, &step);
    require(is_bounded(&next), OUT_OF_RANGE)?;
    Ok(next)
}
