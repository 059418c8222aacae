//! Bounds on differences as a graph. An edge from `a` to `b` bounds `a − b`, so a path does too, and
//! a negative cycle is a contradiction.

mod limit;

use std::ops::Range;

pub use self::limit::Limit;

/// The most edges that are followed for one question.
const MOST_STEPS: usize = 1_000_000_000;

/// The number of an unknown.
pub type Node = usize;

/// For each node, its edges.
pub struct Edges {
    starts: Vec<usize>,
    edges: Vec<(Node, Limit)>,
}

impl Edges {
    /// These edges, among so many nodes.
    pub fn new(nodes: usize, all: impl Iterator<Item = (Node, Node, Limit)> + Clone) -> Self {
        let mut starts = vec![0; nodes + 1];
        all.clone().for_each(|(from, ..)| starts[from] += 1);
        // Each start is first the end of its node's edges, and moves down as they are placed.
        (1..=nodes).for_each(|node| starts[node] += starts[node - 1]);
        let mut edges = vec![(0, Limit::NONE); starts[nodes]];
        for (from, to, limit) in all {
            starts[from] -= 1;
            edges[starts[from]] = (to, limit);
        }
        Self { starts, edges }
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.starts.len() - 1
    }

    /// The edges that leave a node.
    pub fn of(&self, node: Node) -> &[(Node, Limit)] {
        &self.edges[self.starts[node]..self.starts[node + 1]]
    }

    /// The distance from the nearest of `sources` to each node, nothing once `steps` is over its
    /// limit, or else the nodes of a negative cycle, against the direction of its edges.
    ///
    /// This is Bellman and Ford's method. Nodes stand in order of time, and a path seldom turns
    /// round in time, so a few sweeps forward and back are enough.
    pub fn distances(
        &self,
        sources: Range<Node>,
        steps: &mut usize,
    ) -> Result<Option<Vec<Limit>>, Vec<Node>> {
        let count = self.nodes();
        let (mut distances, mut parents) = (vec![Limit::NONE; count], vec![None; count]);
        let mut is_due = vec![false; count];
        distances[sources.clone()].fill(Limit::ZERO);
        is_due[sources].fill(true);
        while *steps < MOST_STEPS {
            *steps += 4 * count;
            for node in (0..count).chain((0..count).rev()) {
                if !std::mem::take(&mut is_due[node]) {
                    continue;
                }
                *steps += self.of(node).len();
                for &(next, limit) in self.of(node) {
                    let distance = distances[node] + limit;
                    if distance < distances[next] {
                        (distances[next], parents[next], is_due[next]) =
                            (distance, Some(node), true);
                    }
                }
            }
            if !is_due.contains(&true) {
                return Ok(Some(distances));
            }
            if let Some(cycle) = cycle(&parents) {
                return Err(cycle);
            }
        }
        Ok(None)
    }
}

/// A cycle among the edges by which the nodes were last reached. Any such cycle is negative.
fn cycle(parents: &[Option<Node>]) -> Option<Vec<Node>> {
    let ancestors = |first| std::iter::successors(Some(first), |&node: &Node| parents[node]);
    let mut walks = vec![None; parents.len()];
    (0..parents.len()).find_map(|first| {
        let met = ancestors(first).find(|&node| {
            let is_met = walks[node].is_some();
            walks[node].get_or_insert(first);
            is_met
        });
        let met = met.filter(|&met| walks[met] == Some(first))?;
        Some(ancestors(met).skip(1).take_while(|&node| node != met).chain([met]).collect())
    })
}
