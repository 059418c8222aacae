//! A scenario's ties as a graph whose edges say where they come from, so that those of one kind can
//! be loosened or left out.

use std::cell::Cell;

use ffdevs_trees::internal::{Legend, RowId, Tie, Unknown};

use crate::scenario::differences::{Edges, Limit, Node};
use crate::scenario::{Scenario, ScenarioError, ties};

/// The graph took too many steps to solve.
pub(crate) struct TooLarge;

/// Where a bound comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// The offset of the clock at this index.
    Offset(usize),
    /// The change of an offset over so many logged nanoseconds.
    Drift(u64),
    /// A row's own interval.
    Row,
    /// The order of two rows.
    Link,
}

/// A bound on `from − to`.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) from: Node,
    pub(super) to: Node,
    pub(super) limit: Limit,
    pub(super) role: Role,
}

/// For each step around a cycle, the edges between its two nodes.
pub(super) struct Cycle(pub(super) Vec<Vec<Edge>>);

impl Cycle {
    /// Its length if the edges have these limits. It is no cycle any more if a step has no edge left.
    pub(super) fn length(&self, limit: impl Fn(&Edge) -> Option<Limit>) -> Option<Limit> {
        let mut steps = self.0.iter().map(|edges| edges.iter().filter_map(&limit).min());
        steps.try_fold(Limit::ZERO, |sum, step| Some(sum + step?))
    }

    pub(super) fn has_offset(&self) -> bool {
        self.0.iter().flatten().any(|edge| matches!(edge.role, Role::Offset(_)))
    }
}

pub(super) struct Graph {
    unknowns: Vec<Unknown>,
    /// The number of nodes that stand first: time 0, and the clocks' offsets. Each row hangs on one.
    hubs: usize,
    edges: Vec<Edge>,
    /// The steps that all searches of it have taken.
    steps: Cell<usize>,
}

impl Graph {
    pub(super) fn new(legend: &Legend, scenario: &Scenario) -> Result<Self, ScenarioError> {
        let mut system = ties::as_given(legend, scenario)?;
        let anchors: Vec<_> = ties::own_bounds(&mut system).iter().map(|it| it[0].0).collect();
        let logged = |row: RowId| {
            let row = &legend.rows[row.index()];
            (
                row.clock.map(|it| it as usize),
                row.earliest.as_nanos().midpoint(row.latest.as_nanos()),
            )
        };
        // The rows of a clock stand in order of logged time, each after its drifted offset.
        let mut lasts = vec![0; legend.clocks.len()];
        let roles =
            system.unknowns[1..].iter().zip(anchors).map(|(unknown, anchor)| match *unknown {
                Unknown::Origin => unreachable!("the origin is the first unknown"),
                Unknown::Offset(clock) => Role::Offset(clock as usize),
                Unknown::Drifted(row) => {
                    let (clock, time) = logged(row);
                    Role::Drift(clock.map_or(0, |clock| time.abs_diff(lasts[clock])))
                }
                Unknown::Time { row, offset, .. } => {
                    let (clock, time) = logged(row);
                    clock.into_iter().for_each(|clock| lasts[clock] = time);
                    // A twin is bounded against its twin.
                    if anchor == offset { Role::Row } else { Role::Link }
                }
            });
        let roles = roles.flat_map(|role| [role; 2]).chain(std::iter::repeat(Role::Link));
        let edges = system.ties.iter().zip(roles).map(|(&Tie(from, to, bound), role)| {
            let limit = Limit::new(bound.nanos().into(), bound.is_strict());
            Edge { from: from as Node, to: to as Node, limit, role }
        });
        let (edges, hubs) = (edges.collect(), legend.clocks.len() + 1);
        Ok(Self { unknowns: system.unknowns, hubs, edges, steps: Cell::new(0) })
    }

    /// The row whose time a node is.
    pub(super) fn row(&self, node: Node) -> Option<RowId> {
        if let Unknown::Time { row, .. } = self.unknowns[node] { Some(row) } else { None }
    }

    fn search(
        &self,
        edges: impl Iterator<Item = (Node, Node, Limit)>,
        sources: std::ops::Range<Node>,
    ) -> Result<Result<Vec<Limit>, Vec<Node>>, TooLarge> {
        let edges = Edges::new(self.unknowns.len(), Vec::from_iter(edges).iter().copied());
        let mut steps = self.steps.get();
        let found = edges.distances(sources, &mut steps);
        self.steps.set(steps);
        found.transpose().ok_or(TooLarge)
    }

    /// The distance from `hub` to each node, and that from each node to it. No cycle is negative.
    pub(super) fn distances(
        &self,
        hub: Node,
        limit: impl Fn(&Edge) -> Option<Limit>,
    ) -> Result<[Vec<Limit>; 2], TooLarge> {
        let forward = self.edges.iter().filter_map(|it| Some((it.from, it.to, limit(it)?)));
        let backward = forward.clone().map(|(from, to, limit)| (to, from, limit));
        let both = [self.search(forward, hub..hub + 1)?, self.search(backward, hub..hub + 1)?];
        Ok(both.map(|found| found.expect("no cycle is negative")))
    }

    /// A cycle that is negative where the edges have these limits, if there is one.
    pub(super) fn cycle(
        &self,
        limit: impl Fn(&Edge) -> Option<Limit>,
    ) -> Result<Option<Cycle>, TooLarge> {
        let edges = self.edges.iter().filter_map(|it| Some((it.from, it.to, limit(it)?)));
        let Err(mut nodes) = self.search(edges, 0..self.hubs)? else { return Ok(None) };
        nodes.reverse();
        let (mut places, mut steps) = (vec![None; self.unknowns.len()], vec![vec![]; nodes.len()]);
        nodes.iter().enumerate().for_each(|(place, &node)| places[node] = Some(place));
        for edge in &self.edges {
            if let Some(place) = places[edge.from]
                && nodes[(place + 1) % nodes.len()] == edge.to
            {
                steps[place].push(*edge);
            }
        }
        Ok(Some(Cycle(steps)))
    }

    /// The least amount from 1 to `most` at which no cycle is negative, if there is one. The limits
    /// do not fall as the amount grows, and `known` is a cycle to start from.
    ///
    /// What one cycle needs is a lower bound, and quick to find. To try that amount gives the answer
    /// or a cycle that needs more, and a few such tries are mostly enough. Later every other try
    /// doubles the amount or halves its range, so that their number is bounded.
    pub(super) fn least(
        &self,
        known: Option<&Cycle>,
        most: i64,
        limit: impl Fn(&Edge, i64) -> Option<Limit>,
    ) -> Result<Option<i64>, TooLarge> {
        const PLAIN_TRIES: usize = 6;
        let need = |cycle: &Cycle, mut low: i64| {
            let fits = |it| cycle.length(|edge| limit(edge, it)).is_none_or(|it| it >= Limit::ZERO);
            let mut high = fits(most).then_some(most)?;
            while low < high {
                let middle = low.midpoint(high);
                (low, high) = if fits(middle) { (low, middle) } else { (middle + 1, high) };
            }
            Some(high)
        };
        let (mut needed, mut enough) = (known.map_or(Some(1), |cycle| need(cycle, 1)), None);
        let mut tries = 0;
        while let Some(low) = needed.filter(|_| needed != enough) {
            tries += 1;
            let amount = match enough {
                _ if tries <= PLAIN_TRIES || tries % 2 == 0 => low,
                Some(high) => low.midpoint(high),
                None => low.saturating_mul(2).min(most),
            };
            match self.cycle(|edge| limit(edge, amount))? {
                Some(cycle) => needed = need(&cycle, amount),
                None => enough = Some(amount),
            }
        }
        Ok(needed)
    }
}
