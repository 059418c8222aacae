//! The different sequences of outputs, by a walk of the tree of their prefixes.

use petgraph::graph::NodeIndex;

use super::paths::{MessageId, Paths, Target, Way};
use super::{Exceeded, Limit};

/// A node, and the number of outputs on some path to it.
pub(super) type Visit = (NodeIndex, u32);

/// One sequence, and how its trajectories end.
#[derive(Clone, Copy)]
pub(super) struct Sequence<'a> {
    pub(super) messages: &'a [MessageId],
    /// The listed nodes that paths reach with a prefix of it, the shorter prefixes first.
    pub(super) visits: &'a [Visit],
    pub(super) is_complete: bool,
}

/// What can follow a prefix.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Next {
    Message(MessageId),
    End { is_complete: bool },
}

struct Prefix {
    /// The number of visits before its own.
    visits: usize,
    /// What has not been tried yet, in reverse. A message comes with the edges that send it, each
    /// with only the outputs that it has left after that.
    untried: Vec<(Next, Vec<Way>)>,
}

/// A depth-first walk of the prefixes, which holds one sequence at a time. Every node leads to an
/// ending, so no prefix is a dead end.
pub(super) struct Sequences<'a> {
    paths: &'a Paths<'a>,
    /// Paths end here, as if at the horizon.
    stop: Option<NodeIndex>,
    /// For each node, whether a sequence lists its visits.
    pub(super) is_listed: Vec<bool>,
    messages: Vec<MessageId>,
    visits: Vec<Visit>,
    prefixes: Vec<Prefix>,
    /// The number of prefixes entered so far. It marks what the latest has come across.
    entered: u64,
    node_marks: Vec<u64>,
    /// For each message, its mark and its place among what can follow the latest prefix.
    message_marks: Vec<(u64, usize)>,
}

impl<'a> Sequences<'a> {
    /// A walk that lists every node, and has no sequence until it is started.
    pub(super) fn new(paths: &'a Paths<'a>) -> Self {
        let (stop, messages, visits, prefixes, entered) = Default::default();
        let (is_listed, node_marks) = (vec![true; paths.node_count()], vec![0; paths.node_count()]);
        let message_marks = vec![(0, 0); paths.messages.len()];
        Self {
            paths,
            stop,
            is_listed,
            messages,
            visits,
            prefixes,
            entered,
            node_marks,
            message_marks,
        }
    }

    /// Begins anew, with the paths from `first` to `stop` or else to the endings.
    pub(super) fn start(&mut self, first: NodeIndex, stop: Option<NodeIndex>) {
        self.stop = stop;
        self.messages.clear();
        self.prefixes.clear();
        self.visits = vec![(first, 0)];
        self.enter(self.paths.from(first).to_vec());
    }

    /// Follows these edges, and all after them, as far as the next output.
    fn enter(&mut self, mut pending: Vec<Way>) {
        self.entered += 1;
        let (mut untried, visits) = (Vec::<(Next, Vec<Way>)>::new(), self.visits.len());
        let mut index = 0;
        while let Some(mut way) = pending.get(index).cloned() {
            index += 1;
            if let Some(output) = way.outputs.next() {
                let message = self.paths.outputs[output as usize];
                let (mark, place) = &mut self.message_marks[message as usize];
                if std::mem::replace(mark, self.entered) != self.entered {
                    *place = untried.len();
                    untried.push((Next::Message(message), Vec::new()));
                }
                untried[*place].1.push(way);
                continue;
            }
            let is_complete = match way.target {
                Target::End { is_complete } => is_complete,
                Target::Node(node) if Some(node) == self.stop => true,
                Target::Node(node) => {
                    let mark = &mut self.node_marks[node.index()];
                    if std::mem::replace(mark, self.entered) != self.entered {
                        self.paths.from(node).iter().for_each(|way| pending.push(way.clone()));
                        if self.is_listed[node.index()] {
                            self.visits.push((node, self.messages.len() as u32));
                        }
                    }
                    continue;
                }
            };
            let end = Next::End { is_complete };
            if untried.iter().all(|(next, _)| *next != end) {
                untried.push((end, Vec::new()));
            }
        }
        untried.reverse();
        self.prefixes.push(Prefix { visits, untried });
    }

    pub(super) fn next(&mut self, exceeded: Exceeded<'_>) -> Result<Option<Sequence<'_>>, Limit> {
        while let Some(prefix) = self.prefixes.last_mut() {
            match prefix.untried.pop() {
                Some((Next::End { is_complete }, _)) => {
                    let (messages, visits) = (&self.messages, &self.visits);
                    return Ok(Some(Sequence { messages, visits, is_complete }));
                }
                Some((Next::Message(message), pending)) => {
                    exceeded()?;
                    self.messages.push(message);
                    self.enter(pending);
                }
                None => {
                    self.visits.truncate(prefix.visits);
                    self.prefixes.pop();
                    self.messages.pop();
                }
            }
        }
        Ok(None)
    }
}
