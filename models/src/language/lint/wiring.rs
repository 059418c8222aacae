//! What the routes between parts show: loose ports, cycles, and outputs that are sent twice.

use std::collections::{BTreeMap, BTreeSet};

use ffdevs_engine::Model;
use ffdevs_engine::internal::ModelInternals;
use ffdevs_logs::internal::quoted;

use super::cycles::{self, Cycle, Edge};
use super::report::{Finding, Level, listed};
use crate::language::instantiate::declaration;
use crate::language::program::{Definition, Program};

/// What the wiring needs to know of a part. Those with equal parameters share one.
pub(super) struct Behaviour<'a> {
    pub(super) definition: &'a Definition<'a>,
    pub(super) program: &'a Program,
    pub(super) relays: Vec<Edge>,
    pub(super) repeats: BTreeSet<[usize; 3]>,
}

/// What a route to a port starts from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Feed {
    Nothing,
    Rows,
    Part,
}

pub(super) struct Wiring<'a> {
    definitions: &'a [Definition<'a>],
    model: &'a Model,
    parts: &'a [&'a Behaviour<'a>],
    paths: Vec<String>,
    /// For each part's input ports, and last for the model's output ports.
    feeds: Vec<Vec<Feed>>,
}

impl<'a> Wiring<'a> {
    pub(super) fn new(
        definitions: &'a [Definition<'a>],
        model: &'a Model,
        parts: &'a [&'a Behaviour<'a>],
    ) -> Self {
        let counts = parts.iter().map(|part| part.definition.interface.inputs.iter().count());
        let counts = counts.chain([model.outputs().len()]);
        let mut feeds: Vec<_> = counts.map(|count| vec![Feed::Nothing; count]).collect();
        let own = (0..model.inputs().len()).map(|port| (None, port, Feed::Rows));
        let outputs = parts.iter().enumerate().flat_map(|(place, part)| {
            (0..part.program.outputs.len()).map(move |port| (Some(place), port, Feed::Part))
        });
        for (sender, port, feed) in own.chain(outputs) {
            for (receiver, port) in model.routes(sender, port) {
                let known = &mut feeds[receiver.unwrap_or(parts.len())][port];
                *known = feed.max(*known);
            }
        }
        Self { definitions, model, parts, paths: model.parts().collect(), feeds }
    }

    pub(super) fn report(&self, findings: &mut Vec<Finding>) {
        self.own_ports(findings);
        self.ports_of_parts(findings);
        self.cycles(findings);
        self.repeats(findings);
    }

    fn own_ports(&self, findings: &mut Vec<Finding>) {
        let Definition { source, interface, .. } = &self.definitions[self.definitions.len() - 1];
        let inputs =
            (0..self.model.inputs().len()).filter(|it| self.model.routes(None, *it).len() == 0);
        let inputs = inputs.map(|port| (interface.inputs.at(port), true));
        let feeds = self.feeds[self.parts.len()].iter().enumerate();
        let outputs = feeds.filter(|(_, feed)| **feed == Feed::Nothing);
        for (port, is_input) in
            inputs.chain(outputs.map(|(port, _)| (interface.outputs.at(port), false)))
        {
            let message = loose(port.text, &quoted(interface.name.text), is_input, !is_input);
            findings.push(Finding::warning((source, port.span), "unwired-port", message));
        }
    }

    /// Reports the unwired ports of parts. The parts of one array share a finding.
    fn ports_of_parts(&self, findings: &mut Vec<Finding>) {
        let mut groups = BTreeMap::<_, Vec<&String>>::new();
        for (place, (part, path)) in self.parts.iter().zip(&self.paths).enumerate() {
            let interface = &part.definition.interface;
            let inputs = interface.inputs.iter().zip(&self.feeds[place]);
            let inputs = inputs.filter(|(_, feed)| **feed == Feed::Nothing);
            let outputs = interface.outputs.iter().enumerate();
            let outputs =
                outputs.filter(|(port, _)| self.model.routes(Some(place), *port).len() == 0);
            for port in inputs.map(|(it, _)| (it, true)).chain(outputs.map(|(_, it)| (it, false))) {
                let (source, span) = declaration(self.definitions, path);
                groups.entry((&source.name, span.start, port)).or_default().push(path);
            }
        }
        for ((.., (port, is_input)), paths) in groups {
            let message = loose(port, &listed(paths.iter()), is_input, is_input);
            let place = declaration(self.definitions, paths[0]);
            findings.push(Finding::warning(place, "unwired-port", message));
        }
    }

    fn cycles(&self, findings: &mut Vec<Finding>) {
        // A node is an input port of a part. `firsts` has the node of each part's first port.
        let mut firsts = vec![0];
        for ports in &self.feeds[..self.parts.len()] {
            firsts.push(firsts[firsts.len() - 1] + ports.len());
        }
        let mut edges = Vec::new();
        for (place, part) in self.parts.iter().enumerate() {
            for &(input, output, is_sure) in &part.relays {
                let onward = self.model.routes(Some(place), output);
                let onward = onward.filter_map(|(receiver, port)| Some(firsts[receiver?] + port));
                edges.extend(onward.map(|to| (firsts[place] + input, to, is_sure)));
            }
        }
        let owner = |node| firsts.partition_point(|first| *first <= node) - 1;
        for Cycle { members, is_sure } in cycles::among(&edges, owner) {
            let paths: Vec<_> = members.iter().map(|part| &self.paths[*part]).collect();
            let (level, unless) = Level::of_cycle(is_sure, ", unless a state or a guard ends it");
            let programs = members.iter().map(|part| self.parts[*part].program);
            let costs = programs.map(|it| cycles::cost_proviso(it, it.states.iter())).max();
            let costs = costs.unwrap_or_default();
            let message = format!(
                "a message can go round {} while no time passes{unless}{costs}",
                listed(paths.iter())
            );
            let place = declaration(self.definitions, paths[0]);
            findings.push(Finding::new(place, level, "zero-time-loop", message));
        }
    }

    fn repeats(&self, findings: &mut Vec<Finding>) {
        for (part, feeds) in self.parts.iter().zip(&self.feeds) {
            let Definition { source, interface, .. } = part.definition;
            for &[state, input, output] in &part.repeats {
                let state = &part.program.states[state];
                // `after more than` is never due in a step that has a row.
                let yields = state.timeout.as_ref().is_some_and(|timeout| timeout.yields);
                if feeds[input] >= if yields { Feed::Part } else { Feed::Rows } {
                    let message = format!(
                        "{} can be sent twice: under `external_only`, a message at {} just as {} \
                         times out leaves the timer due",
                        quoted(&part.program.outputs[output]),
                        quoted(interface.inputs.at(input).text),
                        quoted(&state.name),
                    );
                    let place = (*source, state.span);
                    findings.push(Finding::warning(place, "sent-twice", message));
                }
            }
        }
    }
}

fn loose(port: &str, owners: &str, is_input: bool, receives: bool) -> String {
    let port =
        format!("the {} {} of {owners}", if is_input { "input" } else { "output" }, quoted(port));
    if receives { format!("nothing is wired to {port}") } else { format!("{port} leads nowhere") }
}
