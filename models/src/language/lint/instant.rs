//! The most messages that a port can send in one instant: Theorem 1 of SynDEVS.
//!
//! The theorem takes the longest chain of zero-time states. Here the timeout that enters the chain
//! counts too, since it sends at the same instant, and so does each message of a rule.

use ffdevs_engine::Confluent;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::reach::{Reach, Timing, Transition};
use crate::language::program::Rule;

/// The steps of an instant that may bring messages.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum InputSteps {
    Any,
    First,
}

/// Where a part is within an instant. The flags say whether its timer can be due in it.
#[derive(Clone, Copy)]
enum Phase {
    /// Before a step that may bring messages.
    Open(bool),
    /// Before a step that brings none.
    Closed(bool),
    InBag(bool),
    /// In the bag of `external_first`, which a silent timeout follows.
    BeforeTimeout,
    /// The timeout's messages have gone, and a `confluent on` rule follows.
    BeforeRule,
}

const PHASES: usize = 8;

fn node(situation: usize, phase: Phase) -> NodeIndex {
    let offset = match phase {
        Phase::Open(is_due) => usize::from(is_due),
        Phase::Closed(is_due) => 2 + usize::from(is_due),
        Phase::InBag(is_due) => 4 + usize::from(is_due),
        Phase::BeforeTimeout => 6,
        Phase::BeforeRule => 7,
    };
    NodeIndex::new(situation * PHASES + offset)
}

/// For each output port, the most messages in one instant, or `None` if a zero-time cycle sends
/// from it.
pub(super) fn bounds(reach: &Reach<'_>, input_steps: InputSteps) -> Vec<Option<u64>> {
    let graph = steps(reach, input_steps);
    // Each component comes after all that it leads to.
    let components = kosaraju_scc(&graph);
    let mut component_of = vec![0; graph.node_count()];
    for (place, nodes) in components.iter().enumerate() {
        nodes.iter().for_each(|node| component_of[node.index()] = place);
    }
    let first = if reach.inputs > 0 { Phase::Open(true) } else { Phase::Closed(true) };
    let bound = |port| {
        let mut most: Vec<Option<u64>> = Vec::with_capacity(components.len());
        for nodes in &components {
            let mut edges = nodes.iter().flat_map(|node| graph.edges(*node));
            most.push(edges.try_fold(0, |longest, edge| {
                let sends = edge.weight().iter().flat_map(|rule| rule.sends());
                let sent = sends.filter(|sent| *sent == port).count() as u64;
                match most.get(component_of[edge.target().index()]) {
                    Some(onward) => Some(longest.max(sent + (*onward)?)),
                    None => (sent == 0).then_some(longest),
                }
            }));
        }
        // An instant starts where the last one ended, or in the first state.
        let starts = reach.situations.iter().enumerate();
        let starts = starts.filter(|(place, situation)| {
            *place == 0 || !situation.never_lasts() || reach.timing == Timing::Waiting
        });
        let mut starts = starts.map(|(place, _)| node(place, first));
        starts.try_fold(0, |longest, start| Some(most[component_of[start.index()]]?.max(longest)))
    };
    (0..reach.program.outputs.len()).map(bound).collect()
}

/// What can follow what without time passing. An edge has the rule whose messages it sends.
fn steps<'a>(reach: &Reach<'a>, input_steps: InputSteps) -> DiGraph<(), Option<&'a Rule>> {
    use Phase::{BeforeRule, BeforeTimeout, Closed, InBag, Open};
    let mut graph = DiGraph::new();
    for _ in 0..reach.situations.len() * PHASES {
        graph.add_node(());
    }
    let next = if input_steps == InputSteps::Any { Open } else { Closed };
    let due_after = |step: &Transition<'_>| {
        let entered = &reach.situations[step.to];
        entered.delay.is_none() || entered.need_not_last()
    };
    for (here, situation) in reach.situations.iter().enumerate() {
        let mut edge = |from, to, phase, rule| {
            graph.add_edge(node(here, from), node(to, phase), rule);
        };
        for step in situation.timeouts() {
            let (rule, is_due) = (Some(step.rule), due_after(step));
            edge(Closed(true), step.to, Closed(is_due), rule);
            edge(Open(true), step.to, next(is_due), rule);
            edge(BeforeTimeout, step.to, next(is_due), None);
            edge(Open(true), here, BeforeRule, rule);
            match reach.program.confluent {
                Confluent::InternalFirst => edge(Open(true), step.to, InBag(is_due), rule),
                Confluent::ExternalFirst => edge(Open(true), here, BeforeTimeout, rule),
                Confluent::ExternalOnly => edge(Open(true), here, InBag(true), rule),
                _ => {}
            }
        }
        for step in situation.confluent_rules() {
            edge(BeforeRule, step.to, InBag(due_after(step)), Some(step.rule));
        }
        edge(BeforeTimeout, here, next(false), None);
        for is_due in [false, true] {
            edge(Open(is_due), here, InBag(is_due), None);
            edge(InBag(is_due), here, next(is_due), None);
        }
        for step in situation.reactions() {
            edge(BeforeTimeout, step.to, BeforeTimeout, None);
            for was_due in [false, true] {
                let is_due = if step.rule.target.is_some() { due_after(step) } else { was_due };
                edge(InBag(was_due), step.to, InBag(is_due), Some(step.rule));
            }
        }
    }
    graph
}
