//! The bounds of a log as a graph. An edge from `a` to `b` bounds `a − b`, so a path does too.
//!
//! The first nodes are the *hubs*: time 0, and the offset of each clock. Every row hangs on a hub,
//! so most paths lead through one. The graph keeps the distance between every node and every hub.

use foldhash::HashMap;

use super::{Contradiction, Edges, Limit, Node, WholeLog};
use crate::rows::twins;
use crate::scenario::causes;

/// The most distances that are kept each way.
const MOST_DISTANCES: usize = 5_000_000;

/// A row's two nodes.
#[derive(Clone, Copy)]
pub(super) struct RowNodes {
    pub(super) time: Node,
    /// Its hub, unless its clock has drifted.
    pub(super) offset: Node,
}

pub(super) struct Graph {
    pub(super) hubs: usize,
    pub(super) edges: Edges,
    pub(super) rows: HashMap<usize, RowNodes>,
    /// For each hub, the distance to each node, and that from each node.
    from_hubs: Vec<Vec<Limit>>,
    to_hubs: Vec<Vec<Limit>>,
    /// Whether some row cannot precede one below it, which is not its twin.
    pub(super) has_backward_links: bool,
}

/// The pairs `(earlier, later)` among these rows that tightening by sources does not settle: causes,
/// twins, and neighbours on a drifting clock whose order is not sure anyway.
pub(super) fn links(
    log: &WholeLog<'_>,
    rows: &[usize],
    neighbours: &[(usize, usize)],
) -> Vec<(usize, usize)> {
    let mut links = Vec::new();
    for &row in rows.iter().filter(|&&row| !log.causes.is_empty() || log.rows[row].twin > 0) {
        links.extend(causes::of(log.causes, row).map(|cause| (cause, row)));
        let own = &log.rows[row];
        // An end that lies a known duration after its start says nothing more of other rows.
        for twin in twins(log.rows, row).filter(|&it| log.limits(it) == log.limits(row)) {
            if own.earliest < own.latest || own.clock() != log.rows[twin].clock() {
                links.extend([(twin, row), (row, twin)]);
            }
        }
    }
    links.retain(|(one, other)| rows.binary_search(one).and(rows.binary_search(other)).is_ok());
    links.extend(neighbours.iter().filter(|&&(above, below)| {
        let change = Limit::new((log.drifted(above) - log.drifted(below)).abs(), false);
        !log.is_steady(above) && log.limits(above)[0] + change + log.limits(below)[1] > Limit::ZERO
    }));
    links
}

impl Graph {
    /// The graph of these rows, or nothing if it takes too much to solve.
    pub(super) fn solve(
        log: &WholeLog<'_>,
        rows: &[usize],
        neighbours: &[(usize, usize)],
        links: &[(usize, usize)],
    ) -> Result<Option<Self>, Contradiction> {
        let hubs = log.clocks.len() + 1;
        let mut edges = Vec::new();
        let mut hang = |node, on, [above, below]: [Limit; 2]| {
            edges.extend([(node, on, above), (on, node, below)]);
        };
        for (hub, clock) in (1..).zip(log.clocks.iter()) {
            hang(hub, 0, [clock.most(), -clock.least()].map(|end| Limit::new(end, false)));
        }
        // For each hub, the node of its latest offset, and how far that can have drifted.
        let mut offsets: Vec<_> = (0..hubs).map(|hub| (hub, 0)).collect();
        let (mut nodes, mut row_of) = (HashMap::default(), vec![None; hubs]);
        for row in log.by_logged_time(rows.iter().copied()) {
            let (offset, drifted) = &mut offsets[log.clock(row).map_or(0, |clock| clock + 1)];
            if log.drifted(row) > *drifted {
                hang(row_of.len(), *offset, [Limit::new(log.drifted(row) - *drifted, false); 2]);
                (*offset, *drifted) = (row_of.len(), log.drifted(row));
                row_of.push(None);
            }
            hang(row_of.len(), *offset, log.limits(row));
            nodes.insert(row, RowNodes { time: row_of.len(), offset: *offset });
            row_of.push(Some(row));
        }
        let pairs = neighbours.iter().chain(links);
        edges.extend(
            pairs.map(|(earlier, later)| (nodes[earlier].time, nodes[later].time, Limit::ZERO)),
        );
        if hubs * row_of.len() > MOST_DISTANCES {
            return Ok(None);
        }

        let forward = Edges::new(row_of.len(), edges.iter().copied());
        let backward = Edges::new(row_of.len(), edges.iter().map(|&(from, to, it)| (to, from, it)));
        let (mut distances, mut steps) = ([Vec::new(), Vec::new()], 0);
        for hub in 0..hubs {
            for (edges, distances) in [&forward, &backward].into_iter().zip(&mut distances) {
                match edges.distances(hub..hub + 1, &mut steps) {
                    Ok(Some(found)) => distances.push(found),
                    Ok(None) => return Ok(None),
                    Err(cycle) => {
                        return Err(Contradiction(
                            cycle.iter().filter_map(|&it| row_of[it]).collect(),
                        ));
                    }
                }
            }
        }
        let [from_hubs, to_hubs] = distances;
        let has_backward_links = log.causes.iter().any(|(effect, cause)| effect < cause);
        Ok(Some(Self { hubs, edges: forward, rows: nodes, from_hubs, to_hubs, has_backward_links }))
    }

    /// The tightest bound on `from − to`. One of the two is a hub.
    pub(super) fn distance(&self, from: Node, to: Node) -> Limit {
        if to < self.hubs { self.to_hubs[to][from] } else { self.from_hubs[from][to] }
    }

    /// The tightest bound on `from − to` that leads through one of these hubs.
    pub(super) fn through(&self, from: Node, hubs: impl Iterator<Item = Node>, to: Node) -> Limit {
        hubs.map(|hub| self.distance(from, hub) + self.distance(hub, to))
            .min()
            .unwrap_or(Limit::NONE)
    }

    /// The latest true time of a row, if it is in the graph.
    pub(super) fn latest(&self, row: usize) -> Option<i128> {
        Some(self.distance(self.rows.get(&row)?.time, 0).nanos())
    }

    /// The greatest offset at a row, if it is in the graph.
    pub(super) fn most_offset(&self, row: usize) -> Option<i128> {
        Some(self.distance(self.rows.get(&row)?.offset, 0).nanos())
    }
}
