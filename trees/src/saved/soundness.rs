//! What the rest of this crate takes for granted of a graph, checked for one that is from a file.
//!
//! What is true or false only of a whole path, such as that it leaves room for the rows that it
//! does not take, is not checked here. A path that fails in that has no witness.

use ffdevs_intervals::internal::{Bound, Point, Polyhedron, Weight};
use foldhash::HashMap;
use petgraph::graph::EdgeIndex;

use crate::base::{Effect, Legend, Note, PartId, Record, Ties, Unknown};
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
    for edge in 0..store.edges.len() {
        let links = store.edges.links(edge);
        let is_known = (links.effect as usize) < store.effects.len()
            && (links.notes as usize) < store.notes.len()
            && links.ending as usize <= store.endings.len()
            && store.edges.rows(edge).iter().all(|row| row.index() < legend.rows.len());
        require(is_known, "an edge names a row, a label or an ending that is not there")?;
    }
    zones(store, ZoneBudget::for_file(bytes))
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

/// A few bytes can ask for a zone of any size, so the cost of zones is held in proportion to the file.
struct ZoneBudget {
    /// The cells that may yet be held at once.
    cells: u128,
    /// The cells that may yet be looked at.
    work: u128,
}

impl ZoneBudget {
    fn for_file(bytes: usize) -> Self {
        Self { cells: (1 << 24) + 128 * bytes as u128, work: (1 << 30) + (1 << 14) * bytes as u128 }
    }

    /// Pays for a step on so many variables.
    fn spend(&mut self, variables: usize, record: &Record<'_>) -> Result<(), Flaw> {
        let timing = record.timing;
        let cells = (variables.max(timing.kept.len() + 1) as u128).pow(2);
        require(cells <= self.cells, TOO_LARGE)?;
        let passes = 2 + timing.fresh as u128 + timing.constraints.len() as u128;
        self.work =
            self.work.checked_sub(cells * passes + record.notes.len() as u128).ok_or(TOO_LARGE)?;
        Ok(())
    }
}

const TOO_LARGE: &str = "too many times are uncertain at once for a saved run";

/// Works out every zone, a node after all those that lead to it.
fn zones(store: &Store, mut budget: ZoneBudget) -> Result<(), Flaw> {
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
            match waiting.remove(&target) {
                Some(known) => require(next == known, "two edges disagree on a node's times")?,
                None => budget.cells = budget.cells.saturating_sub(next.zone.cells().len() as u128),
            }
            ways_in[target.index()] -= 1;
            if ways_in[target.index()] == 0 {
                ready.push((target, next));
            } else {
                waiting.insert(target, next);
            }
        }
        budget.cells += zone.zone.cells().len() as u128;
    }
    require(visited == store.nodes() + 1, "it has a cycle, or a node that nothing leads to")
}

/// The zone that an edge leads to.
fn follow(
    store: &Store,
    edge: EdgeIndex,
    source: &Polyhedron,
    budget: &mut ZoneBudget,
) -> Result<Polyhedron, Flaw> {
    let record = store.record(edge);
    let timing = record.timing;
    let variables = source.size().saturating_add(timing.fresh as usize);
    budget.spend(variables, &record)?;

    let noted = record.notes.iter().flat_map(|note| named_by(note).1).flatten();
    let points = noted.chain([timing.time]).chain(timing.kept.iter().copied());
    let constrained = timing.constraints.iter().flat_map(|it| [it.left, it.right]);
    let is_known = points.map(|it| it.variable).chain(constrained).all(|it| it.index() < variables);
    require(is_known, "a step names a variable that is not there")?;

    let (step, is_possible) = timing.apply(source);
    require(is_possible, "a step's constraints cannot be met")?;

    // Past this range, the arithmetic of zones is not exact.
    const OUT_OF_RANGE: &str = "a time has no bound within 146 years";
    let in_range = |nanos: i64| (-Bound::RANGE..=Bound::RANGE).contains(&nanos);
    let is_bounded =
        |zone: &Polyhedron| zone.zone.cells().iter().all(|bound| in_range(bound.nanos()));
    let mut offsets = timing.kept.iter().chain([&timing.time]).map(|point| point.offset);
    require(is_bounded(&step) && offsets.all(in_range), OUT_OF_RANGE)?;
    let next = store.target_times(edge, &step);
    require(is_bounded(&next), OUT_OF_RANGE)?;
    Ok(next)
}
