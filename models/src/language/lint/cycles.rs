//! Ways in which a model can go on while time need not pass.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::reach::Reach;
use crate::language::program::{Program, State};

/// An edge of a graph: from, to, and whether it is sure, which means that no guard of unknown truth
/// can block it.
pub(super) type Edge = (usize, usize, bool);

pub(super) struct Cycle {
    pub(super) members: BTreeSet<usize>,
    /// It is made of sure edges alone.
    pub(super) is_sure: bool,
}

/// The cycles of sure edges, and then the other cycles that share no node with those. `owner` maps
/// a node to the state or part to report.
pub(super) fn among(edges: &[Edge], owner: impl Fn(usize) -> usize) -> Vec<Cycle> {
    let (mut cycles, mut seen) = (Vec::new(), BTreeSet::new());
    for is_sure in [true, false] {
        let edges = edges.iter().filter(|(.., sure)| *sure || !is_sure);
        let graph = DiGraph::<(), (), usize>::from_edges(edges.map(|(from, to, _)| (*from, *to)));
        for nodes in kosaraju_scc(&graph) {
            let is_cycle = nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]);
            if is_cycle && nodes.iter().all(|node| !seen.contains(node)) {
                let members = nodes.iter().map(|node| owner(node.index())).collect();
                cycles.push(Cycle { members, is_sure });
                seen.extend(nodes);
            }
        }
    }
    cycles
}

/// The end of a finding about a cycle through these states, if `rt` may charge for their tasks.
pub(super) fn cost_proviso<'a>(
    program: &Program,
    mut states: impl Iterator<Item = &'a State>,
) -> &'static str {
    let has_costs = !program.costs.is_empty() || states.any(|state| !state.costs.is_empty());
    if has_costs { " (under `rt`, its costs may make time pass)" } else { "" }
}

/// The timeouts that need no time.
fn instant_timeouts(reach: &Reach<'_>) -> Vec<Edge> {
    let situations = reach.situations.iter().enumerate().filter(|(_, it)| it.need_not_last());
    let edges = situations
        .flat_map(|(here, it)| it.timeouts().map(move |step| (here, step.to, step.is_sure)));
    edges.collect()
}

/// Cycles of a part's own timeouts, as sets of states.
pub(super) fn within(reach: &Reach<'_>) -> Vec<Cycle> {
    among(&instant_timeouts(reach), |situation| reach.situations[situation].state)
}

/// An edge from an input port to an output port, wherever a message at the input can make the
/// output send in the same instant. The edge is sure if that happens in every state that lasts.
pub(super) fn relays(reach: &Reach<'_>) -> Vec<Edge> {
    let mut earlier = vec![Vec::new(); reach.situations.len()];
    for (from, to, is_sure) in instant_timeouts(reach) {
        earlier[to].push((from, is_sure));
    }
    let lasting = reach.situations.iter().filter(|it| !it.never_lasts()).count();
    let mut relays = Vec::new();
    for output in 0..reach.program.outputs.len() {
        let [may_send, must_send] =
            [false, true].map(|sure| sending(reach, &earlier, output, sure));
        let (mut possible, mut sure) = (BTreeSet::new(), vec![BTreeSet::new(); reach.inputs]);
        for (here, situation) in reach.situations.iter().enumerate() {
            for step in &situation.transitions {
                let (Some(input), Some(_)) = (step.port, step.rule.target) else { continue };
                let sends = step.rule.sends().any(|port| port == output);
                if sends || may_send[step.to] {
                    possible.insert(input);
                }
                if (sends || must_send[step.to]) && step.is_sure && !situation.never_lasts() {
                    sure[input].insert(here);
                }
            }
        }
        relays.extend(possible.into_iter().map(|it| (it, output, sure[it].len() == lasting)));
    }
    relays
}

/// For each situation, whether entering it can lead to a message from `output` at once.
fn sending(
    reach: &Reach<'_>,
    earlier: &[Vec<(usize, bool)>],
    output: usize,
    only_sure: bool,
) -> Vec<bool> {
    let sends_itself = reach.situations.iter().map(|situation| {
        let mut steps = situation.timeouts().filter(|step| step.is_sure || !only_sure);
        situation.need_not_last() && steps.any(|step| step.rule.sends().any(|port| port == output))
    });
    let mut sends: Vec<bool> = sends_itself.collect();
    let mut waiting: Vec<usize> = (0..sends.len()).filter(|place| sends[*place]).collect();
    while let Some(place) = waiting.pop() {
        for &(from, is_sure) in &earlier[place] {
            if (is_sure || !only_sure) && !std::mem::replace(&mut sends[from], true) {
                waiting.push(from);
            }
        }
    }
    sends
}
