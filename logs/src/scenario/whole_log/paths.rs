//! The bounds between two nodes of one key that lead through other keys' rows, and through no hub.
//! A request that one key sends, a second passes on and the first receives is such a path.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::graph::Graph;
use super::{Limit, Node};

/// How many nodes the searches of one log may visit in all, and the least that each may.
const EFFORT: usize = 20_000_000;
const FEWEST_VISITS: usize = 200;

/// Once searches that gave up have made so many visits, most of the rest would too. Each of those
/// then looks only at the nearest nodes.
const MOST_WASTED: usize = 4_000_000;
const NEAREST: usize = 16;

/// The most bounds that are kept from one node. The engine's work grows with their square.
const MOST_FOUND: usize = 24;

/// The best path so far to one node. Of two that are as tight, the one with fewer edges is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Path {
    limit: Limit,
    edges: u32,
    /// Whether it passes no node of the key. Otherwise two shorter paths give its bound.
    is_new: bool,
}

/// Dijkstra's search, with the buffers that it reuses.
pub(super) struct PathFinder {
    most_visits: usize,
    wasted: usize,
    best: HashMap<Node, Path>,
    waiting: BinaryHeap<Reverse<(Limit, Path, Node)>>,
}

impl PathFinder {
    pub(super) fn new(graph: &Graph) -> Self {
        let most_visits = FEWEST_VISITS.max(EFFORT / graph.edges.nodes());
        Self { most_visits, wasted: 0, best: HashMap::default(), waiting: BinaryHeap::new() }
    }

    /// Gives `take` each node of the key that such a path reaches from `source`, with its bound.
    /// Returns whether those are all.
    pub(super) fn search(
        &mut self,
        graph: &Graph,
        source: Node,
        is_own: impl Fn(Node) -> bool,
        mut take: impl FnMut(Node, Limit),
    ) -> bool {
        let start = Path { limit: Limit::ZERO, edges: 0, is_new: true };
        self.best.clear();
        self.waiting.clear();
        self.best.insert(source, start);
        self.waiting.push(Reverse((Limit::ZERO, start, source)));
        let (mut new_paths, mut visits, mut found) = (1, 0, 0);
        while new_paths > 0 {
            let Reverse((_, path, node)) = self.waiting.pop().expect("a new path waits");
            new_paths -= usize::from(path.is_new);
            if self.best[&node] != path {
                continue;
            }
            let has_arrived = node != source && is_own(node);
            // A single edge between two nodes of the key is in its own scenario.
            if has_arrived && path.is_new && path.edges > 1 {
                take(node, path.limit);
                found += 1;
            }
            visits += 1;
            if visits > self.most_visits || found > MOST_FOUND {
                self.wasted += visits;
                if self.wasted > MOST_WASTED {
                    self.most_visits = NEAREST;
                }
                return false;
            }
            for &(next, limit) in graph.edges.of(node).iter().filter(|it| it.0 >= graph.hubs) {
                let (limit, is_new) = (path.limit + limit, path.is_new && !has_arrived);
                let onward = Path { limit, edges: path.edges + 1, is_new };
                if limit.is_tighter_than(graph.through(source, 0..graph.hubs, next))
                    && self.best.get(&next).is_none_or(|best| onward < *best)
                {
                    // Edges can be negative. Measured against the middle of each node's range, as
                    // here at twice the scale, none is.
                    let middle = graph.distance(next, 0).minus(graph.distance(0, next));
                    self.best.insert(next, onward);
                    self.waiting.push(Reverse((limit + limit + middle, onward, next)));
                    new_paths += usize::from(is_new);
                }
            }
        }
        true
    }
}
