//! The trajectories one by one, each with its tightest times and a witness.

use ffdevs_intervals::Interval;
use ffdevs_intervals::internal::Polyhedron;
use petgraph::graph::EdgeIndex;

use super::solve;
use super::trajectory::{Event, Trajectory};
use crate::graph::{Group, Store, Subset};

/// The most paths of an enclosure in which to look for a trajectory's times.
const MOST_PATHS: usize = 32;

/// One level of a depth-first walk of the tree.
pub(crate) struct Level {
    subset: Subset,
    /// The groups that are still to be walked, in reverse. The last is the one on the current path.
    groups: Vec<Group>,
}

impl Level {
    /// A level with one way on. It leaves `subset` where that way leads.
    pub(crate) fn advance(store: &Store, subset: &mut Subset, group: Group) -> Self {
        let (_, next) = subset.follow(store, &group);
        Self { subset: std::mem::replace(subset, next), groups: vec![group] }
    }

    fn group(&self) -> &Group {
        self.groups.last().expect("a level that is done with is dropped")
    }
}

/// Walks the tree. It holds one path at a time.
pub(crate) struct Walk<'a> {
    store: &'a Store,
    levels: Vec<Level>,
}

impl<'a> Walk<'a> {
    pub(crate) fn new(store: &'a Store) -> Self {
        let mut walk = Self { store, levels: Vec::new() };
        walk.enter(Subset::source());
        walk
    }

    fn enter(&mut self, subset: Subset) {
        let mut groups = subset.groups(self.store);
        groups.reverse();
        self.levels.push(Level { subset, groups });
    }
}

impl Iterator for Walk<'_> {
    type Item = Trajectory;

    fn next(&mut self) -> Option<Trajectory> {
        loop {
            let level = self.levels.last_mut()?;
            let Some(group) = level.groups.last() else {
                self.levels.pop();
                self.levels.last_mut()?.groups.pop();
                continue;
            };
            if self.store.ending(group[0]).is_some() {
                let found = trajectory(self.store, &self.levels);
                self.levels.last_mut()?.groups.pop();
                return Some(found);
            }
            let (_, next) = level.subset.follow(self.store, group);
            self.enter(next);
        }
    }
}

/// The trajectory of one path from the source to an ending.
pub(crate) fn along(store: &Store, path: &[EdgeIndex]) -> Trajectory {
    let mut subset = Subset::source();
    let levels =
        path.iter().map(|&edge| Level::advance(store, &mut subset, Group::from_elem(edge, 1)));
    trajectory(store, &levels.collect::<Vec<_>>())
}

pub(crate) fn trajectory(store: &Store, levels: &[Level]) -> Trajectory {
    let path = nth_path(store, levels, 0).expect("a path has these labels");
    let records_of = |path: &[_]| Vec::from_iter(path.iter().map(|&edge| store.record(edge)));
    let records = records_of(&path);
    let is_run = store.legend.domain.paths_are_runs();
    let times = if is_run { tightest_times(store, levels) } else { forward_times(store, levels) };
    // In an enclosure one path with these labels may be impossible, and another not.
    let mut others =
        (1..MOST_PATHS).map_while(|it| nth_path(store, levels, it)).map(|it| records_of(&it));
    let solved = solve::witness(&store.legend, &records);
    let (witness, moments) =
        solved.or_else(|| others.find_map(|path| solve::witness(&store.legend, &path))).unzip();
    assert!(!is_run || store.is_loaded || witness.is_some(), "the path can happen");
    let moments = moments.unwrap_or_else(|| times.iter().map(|time| time.min).collect());
    let events = records.iter().zip(times).zip(moments);
    let mut events: Vec<_> = events
        .map(|((record, time), moment)| Event {
            time,
            moment,
            rows: record.rows.to_vec(),
            effect: record.effect.clone().into(),
        })
        .collect();
    let ending = store.ending(path[path.len() - 1]).expect("the path ends").clone();
    let last = events.pop().expect("the path has an edge");
    // An edge into a union (see `Builder::join`) has no trigger, and is no step. The start has none
    // either, but stays.
    let mut indices = 0..;
    events.retain(|event| {
        indices.next() == Some(0) || !(event.rows.is_empty() && event.effect.timeouts.is_empty())
    });
    let trajectory = Trajectory::new(store.legend.clone(), events, last, ending, witness);
    if is_run && !trajectory.is_excerpt() { trajectory } else { trajectory.unconfirmed() }
}

/// One of the paths that have these labels. Under the exact method each can happen, because every
/// edge into a node reaches the whole of its zone.
fn nth_path(store: &Store, levels: &[Level], mut number: usize) -> Option<Vec<EdgeIndex>> {
    let mut wanted = None;
    let backwards = levels.iter().rev().map(|level| {
        let mut ways = level.group().iter().filter(|&&edge| store.target(edge) == wanted);
        let count = ways.clone().count();
        let edge = *ways.nth(number % count).expect("a path leads here");
        number /= count;
        wanted = Some(store.origin(edge));
        edge
    });
    let mut path: Vec<_> = backwards.collect();
    path.reverse();
    (number == 0).then_some(path)
}

/// When each step can happen, given those before it. It is all that the interval method knows.
fn forward_times(store: &Store, levels: &[Level]) -> Vec<Interval> {
    levels.iter().map(|level| level.subset.follow(store, level.group()).0).collect()
}

/// When each step can happen, given all the others: a pass from the ending back to the source.
fn tightest_times(store: &Store, levels: &[Level]) -> Vec<Interval> {
    let mut times = Vec::with_capacity(levels.len());
    // For each member of the next subset, the parts of its zone from which the rest can follow.
    let mut onward: Vec<Vec<Polyhedron>> = Vec::new();
    for (depth, level) in levels.iter().enumerate().rev() {
        let mut here = vec![Vec::new(); level.subset.0.len()];
        let mut time: Option<Interval> = None;
        for &edge in level.group() {
            let (timing, (member, step)) =
                (store.timing(edge), level.subset.step_times(store, edge));
            let mut keep = |mut zone: Polyhedron| {
                let interval = zone.interval(timing.time);
                time = Some(time.map_or(interval, |time| time.hull(interval)));
                zone.truncate(level.subset.0[member].1.size());
                add_unless_included(&mut here[member], zone);
            };
            let Some(target) = store.target(edge) else {
                keep(step);
                continue;
            };
            for rest in
                &onward[levels[depth + 1].subset.position(target).expect("the edge leads there")]
            {
                let mut zone = step.clone();
                if zone.constrain_projection(timing.kept, rest) {
                    keep(zone);
                }
            }
        }
        times.push(time.expect("the trajectory can happen"));
        onward = here;
    }
    times.reverse();
    times
}

fn add_unless_included(zones: &mut Vec<Polyhedron>, zone: Polyhedron) {
    if !zones.iter().any(|other| other.includes(&zone)) {
        zones.retain(|other| !zone.includes(other));
        zones.push(zone);
    }
}
