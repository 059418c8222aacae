//! Writes what the graph says of one key's rows in the terms of that key's scenario. It leaves out
//! the bounds that the scenario has anyway, so that most keys get none.

use ffdevs_engine::Duration;
use ffdevs_engine::internal::{Gap, Narrowing, Quantity};
use foldhash::HashMap;

use super::graph::{Graph, RowNodes};
use super::paths::PathFinder;
use super::{Limit, Node, WholeLog};

/// A node of the key that is no hub: a row's time, or a drifted offset.
struct Own {
    node: Node,
    quantity: Quantity,
    row: usize,
    /// The node that the scenario bounds it against, and its limits against that one.
    parent: Node,
    limits: [Limit; 2],
}

struct Projection<'a> {
    log: &'a WholeLog<'a>,
    graph: &'a Graph,
    /// In order of node.
    own: Vec<Own>,
    /// The key's time 0.
    origin: i128,
    narrowing: &'a mut Narrowing,
}

/// Fills `narrowing` for the key that has these rows, and returns whether no bound is missing.
pub(super) fn project(
    log: &WholeLog<'_>,
    rows: &[usize],
    graph: &Graph,
    finder: &mut PathFinder,
    narrowing: &mut Narrowing,
) -> bool {
    let (mut own, mut hubs) = (Vec::new(), vec![0]);
    for (input, &row) in rows.iter().enumerate() {
        let RowNodes { time, offset } = graph.rows[&row];
        let hub = log.clock(row).map_or(0, |clock| clock + 1);
        hubs.extend((!hubs.contains(&hub)).then_some(hub));
        let (quantity, limits) = (Quantity::Time(input), log.limits(row));
        own.push(Own { node: time, quantity, row, parent: offset, limits });
        if offset != hub {
            let limits = [Limit::new(log.drifted(row), false); 2];
            own.push(Own {
                node: offset,
                quantity: Quantity::OffsetAt(input),
                row,
                parent: hub,
                limits,
            });
        }
    }
    own.sort_by_key(|own| own.node);
    own.dedup_by_key(|own| own.node);
    let mut projection = Projection { log, graph, own, origin: log.origin(rows[0]), narrowing };
    projection.add_other_clocks(&mut hubs);
    projection.bound_hubs(&hubs);
    projection.bound_against_hubs(&hubs);
    projection.is_one_chain(rows) || projection.bound_pairs(finder)
}

impl Projection<'_> {
    /// The tightest bound on `node − hub` if `side` is 0, and on `hub − node` if it is 1.
    fn distance(&self, node: Node, hub: Node, side: usize) -> Limit {
        if side == 0 { self.graph.distance(node, hub) } else { self.graph.distance(hub, node) }
    }

    /// Adds each other clock through which a bound leads from one of the key's rows to another.
    fn add_other_clocks(&mut self, hubs: &mut Vec<Node>) {
        let (graph, own_hubs) = (self.graph, hubs.clone());
        let is_shortcut = |from, to| {
            graph.distance(from, to).is_tighter_than(graph.through(
                from,
                own_hubs.iter().copied(),
                to,
            ))
        };
        for hub in (1..graph.hubs).filter(|hub| !own_hubs.contains(hub)) {
            if self.own.iter().any(|own| is_shortcut(own.node, hub))
                && self.own.iter().any(|own| is_shortcut(hub, own.node))
            {
                let clock = &self.log.clocks[hub - 1];
                self.narrowing.clocks.push((clock.name.clone(), clock.offset.unwrap_or_default()));
                hubs.push(hub);
            }
        }
    }

    /// Bounds each offset, and the difference of each two.
    fn bound_hubs(&mut self, hubs: &[Node]) {
        for (from, to) in hubs.iter().flat_map(|&from| hubs.iter().map(move |&to| (from, to))) {
            let known = match (from, to) {
                _ if from == to => continue,
                (_, 0) => Limit::new(self.log.clocks[from - 1].most(), false),
                (0, _) => Limit::new(-self.log.clocks[to - 1].least(), false),
                _ => self.graph.through(from, [0].into_iter(), to),
            };
            if self.graph.distance(from, to).is_tighter_than(known) {
                self.add_gap([from, to], self.graph.distance(from, to));
            }
        }
    }

    fn bound_against_hubs(&mut self, hubs: &[Node]) {
        for place in 0..self.own.len() {
            let Own { node, row, parent, mut limits, .. } = self.own[place];
            if parent < self.graph.hubs {
                let tightest = [0, 1].map(|side| self.distance(node, parent, side));
                let sides = (0..2).filter(|&side| tightest[side].is_tighter_than(limits[side]));
                let sides: Vec<_> = sides.collect();
                match self.own[place].quantity {
                    Quantity::Time(input) if !sides.is_empty() => {
                        self.narrowing.windows.push(self.log.window(row, input, tightest));
                    }
                    _ => sides.into_iter().for_each(|side| self.bound(node, parent, side)),
                }
                limits = tightest;
            }
            for (&hub, side) in hubs.iter().flat_map(|hub| [(hub, 0), (hub, 1)]) {
                let known = limits[side] + self.distance(parent, hub, side);
                if self.distance(node, hub, side).is_tighter_than(known) {
                    self.bound(node, hub, side);
                }
            }
        }
        self.narrowing.windows.sort_by_key(|window| window.input);
    }

    fn bound(&mut self, node: Node, hub: Node, side: usize) {
        let nodes = if side == 0 { [node, hub] } else { [hub, node] };
        self.add_gap(nodes, self.distance(node, hub, side));
    }

    /// Whether the order of all the rows is fixed already, so that no path can add to it.
    fn is_one_chain(&self, rows: &[usize]) -> bool {
        let in_one_source = rows.windows(2).all(|pair| self.follows(pair[0], pair[1]));
        let is_plain = !self.graph.has_backward_links && self.log.drifted.is_empty();
        self.own.len() == 1 || (in_one_source && is_plain)
    }

    /// Whether the second row follows the first in one source.
    fn follows(&self, first: usize, second: usize) -> bool {
        let [one, other] = [first, second].map(|row| &self.log.rows[row]);
        first < second && one.source.is_some() && one.source == other.source
    }

    fn bound_pairs(&mut self, finder: &mut PathFinder) -> bool {
        let (mut found, mut is_exact) = (Vec::new(), true);
        let places: HashMap<_, _> = self.own.iter().map(|own| (own.node, own)).collect();
        for from in &self.own {
            let is_own = |node| places.contains_key(&node);
            is_exact &= finder.search(self.graph, from.node, is_own, |to, limit| {
                if limit.is_tighter_than(self.known(from, places[&to])) {
                    found.push(([from.node, to], limit));
                }
            });
        }
        found.into_iter().for_each(|(nodes, limit)| self.add_gap(nodes, limit));
        is_exact
    }

    /// The bound on `from − to` that the key's own order or drift gives.
    fn known(&self, from: &Own, to: &Own) -> Limit {
        match (&from.quantity, &to.quantity) {
            (Quantity::Time(_), Quantity::Time(_)) if self.follows(from.row, to.row) => Limit::ZERO,
            (Quantity::OffsetAt(_), Quantity::OffsetAt(_)) if from.parent == to.parent => {
                Limit::new((self.log.drifted(from.row) - self.log.drifted(to.row)).abs(), false)
            }
            _ => Limit::NONE,
        }
    }

    fn add_gap(&mut self, nodes: [Node; 2], limit: Limit) {
        let between =
            nodes.map(|node| match self.own.binary_search_by_key(&node, |own| own.node) {
                Ok(place) => self.own[place].quantity.clone(),
                Err(_) if node == 0 => Quantity::Zero,
                Err(_) => Quantity::Offset(self.log.clocks[node - 1].name.clone()),
            });
        // The key's times count from its own origin.
        let shift = |it: &Quantity| if matches!(it, Quantity::Time(_)) { self.origin } else { 0 };
        // A bound that does not fit is between times that the engine refuses anyway.
        if let Ok(nanos) = (limit.nanos() - shift(&between[0]) + shift(&between[1])).try_into() {
            let (most, is_strict) = (Duration::from_nanos(nanos), limit.is_strict());
            self.narrowing.gaps.push(Gap { between, most, is_strict });
        }
    }
}
