//! Cuts a long graph into *legs*, so that the groups share the work on each.
//!
//! A leg runs from one *gate* to the next. A gate is a node that every trajectory passes, and that
//! the labels so far identify. So a trajectory is any way through each leg in turn, and then through
//! the *tail*, which follows the last gate. A leg can send only a few different *words*. Their counts
//! and times are worked out once, however many groups have them, and at whatever place.

use std::collections::BTreeSet;

use ffdevs_intervals::Interval;
use petgraph::graph::NodeIndex;

use super::grouper::{Feasible, Grouper, widen};
use super::paths::MessageId;
use super::sequences::{Sequence, Sequences, Visit};
use super::{Exceeded, Limit};
use crate::graph::{Count, NodeSet, Store};

/// A leg ends at the first gate after so many nodes, or after fewer in a small graph.
const USUAL_NODES: usize = 128;

/// The tail begins where a leg would have more sets of nodes than this, or more words than the next.
const MOST_NODES: usize = 4096;
const MOST_WORDS: usize = 64;

/// The gates, from the source on.
fn gates(grouper: &Grouper<'_>, exceeded: Exceeded<'_>) -> Result<Vec<NodeIndex>, Limit> {
    let store = grouper.store;
    let usual = (store.nodes().isqrt() / 2).clamp(1, USUAL_NODES);
    let (mut gates, mut passed) = (vec![Store::source()], 0);
    // The sets of nodes that labels lead to, by their least rank.
    let mut waiting = BTreeSet::from([(0, NodeSet::from_elem(Store::source(), 1))]);
    while let Some((_, members)) = waiting.pop_first().filter(|_| passed < MOST_NODES) {
        exceeded()?;
        if waiting.is_empty() && members.len() == 1 && passed >= usual {
            gates.push(members[0]);
            passed = 0;
        }
        passed += 1;
        for group in store.groups(members) {
            let targets = store.targets(&group);
            // A trajectory that ends here passes no later node.
            let Some(rank) = grouper.least_rank(&targets) else { return Ok(gates) };
            waiting.insert((rank, targets));
        }
    }
    Ok(gates)
}

/// A sequence of outputs that a leg can send.
struct Word {
    messages: Vec<MessageId>,
    visits: Vec<Visit>,
    /// The ways through the leg that send it.
    count: Count,
    /// Its passage to each region of the next gate, for those that have been asked for.
    passages: Vec<Option<Passage>>,
}

/// The runs that send a word, and then are in one region of the next gate's zone.
struct Passage {
    /// The region of the leg's own gate that they start in, if there are any such runs.
    region: Option<usize>,
    /// When they send each output.
    times: Vec<Interval>,
}

impl Passage {
    /// Widens the times of a sequence that has the word at each of these places, which are in order.
    ///
    /// Along a word neither bound falls. So where its copies overlap, the lower bound comes from the
    /// last that has begun and the upper from the first that has not ended, and the rest add nothing.
    fn widen(&self, places: &[usize], times: &mut [Option<Interval>]) {
        let length = self.times.len();
        for (index, &place) in places.iter().enumerate() {
            let before_next = places.get(index + 1).map_or(length, |next| length.min(next - place));
            let in_previous =
                places[..index].last().map_or(0, |it| length.saturating_sub(place - it));
            for output in (0..before_next).chain(before_next.max(in_previous)..length) {
                widen(&mut times[place + output], self.times[output]);
            }
        }
    }
}

struct Gate {
    node: NodeIndex,
    /// The words of the leg that starts here. The last gate has none.
    words: Vec<Word>,
    regions: Regions,
}

/// The different parts of a gate's zone from which the rest of some sequence can follow.
#[derive(Default)]
struct Regions(Vec<Feasible>);

impl Regions {
    fn number(&mut self, region: Feasible) -> usize {
        self.0.iter().position(|known| *known == region).unwrap_or_else(|| {
            self.0.push(region);
            self.0.len() - 1
        })
    }

    fn union(&mut self, one: usize, other: usize) -> usize {
        match (&self.0[one], &self.0[other]) {
            _ if one == other => one,
            (Feasible::Whole, _) => one,
            (_, Feasible::Whole) => other,
            (Feasible::Pieces(ours), Feasible::Pieces(theirs)) => {
                self.number(Feasible::joined([&ours[..], theirs].concat()))
            }
        }
    }
}

/// A sequence can go on from a gate after `sent` outputs, from this region of its zone.
struct Onward {
    sent: usize,
    region: usize,
}

/// A word leads from one gate to the next, with so many outputs before it and after it.
struct Link {
    before: usize,
    after: usize,
    count: Count,
}

pub(super) struct Legs<'a> {
    grouper: &'a Grouper<'a>,
    gates: Vec<Gate>,
    /// For each node before the tail, its place among the gates if it is one.
    places: Vec<Option<u32>>,
    /// For each gate, the lengths of the current sequence's prefixes that reach it, in order.
    arrivals: Vec<Vec<u32>>,
    /// For each leg, the current sequence's links.
    links: Vec<Vec<Link>>,
}

impl<'a> Legs<'a> {
    /// Finds the legs, and leaves `sequences` ready to walk the whole graph.
    pub(super) fn new(
        grouper: &'a Grouper<'a>,
        sequences: &mut Sequences<'_>,
        exceeded: Exceeded<'_>,
    ) -> Result<Self, Limit> {
        let (nodes, mut gates) = (gates(grouper, exceeded)?, Vec::new());
        for (place, &node) in nodes.iter().enumerate() {
            let words = match nodes.get(place + 1) {
                Some(&next) => words(grouper, sequences, [node, next], exceeded)?,
                None => Vec::new(),
            };
            let is_last = words.is_empty();
            gates.push(Gate { node, words, regions: Regions::default() });
            if is_last {
                break;
            }
        }
        let mut places = vec![None; sequences.is_listed.len()];
        (0..)
            .zip(&gates[..gates.len() - 1])
            .for_each(|(at, it)| places[it.node.index()] = Some(at));
        let tail = grouper.rank(gates[gates.len() - 1].node);
        for (node, is_listed) in sequences.is_listed.iter_mut().enumerate() {
            *is_listed = places[node].is_some() || grouper.rank(NodeIndex::new(node)) >= tail;
        }
        sequences.start(Store::source(), None);
        let (arrivals, links) = gates[1..].iter().map(|_| Default::default()).unzip();
        Ok(Self { grouper, gates, places, arrivals, links })
    }

    /// The number of trajectories that send a sequence, and when each of its outputs can be sent.
    pub(super) fn group(
        &mut self,
        sequence: Sequence<'_>,
        exceeded: Exceeded<'_>,
    ) -> Result<(Count, Vec<Option<Interval>>), Limit> {
        self.arrivals.iter_mut().for_each(Vec::clear);
        let mut visits = Vec::new();
        for &(node, sent) in sequence.visits {
            match self.places[node.index()] {
                Some(gate) => self.arrivals[gate as usize].push(sent),
                None => visits.push((node, sent)),
            }
        }
        let (tail, length) = (Sequence { visits: &visits, ..sequence }, sequence.messages.len());
        let mut times = vec![None; length];
        let feasible = self.grouper.times(tail, None, &mut times, exceeded)?;
        let last = self.gates.last_mut().expect("the source is a gate");
        let last_node = last.node;
        let onward = visits.iter().filter(|(node, _)| *node == last_node).filter_map(|visit| {
            let region = last.regions.number(feasible.get(visit)?.clone());
            Some(Onward { sent: visit.1 as usize, region })
        });
        let mut onward: Vec<_> = onward.collect();
        for leg in (0..self.links.len()).rev() {
            exceeded()?;
            onward = self.cross(leg, sequence.messages, &onward, &mut times, exceeded)?;
        }
        let count =
            self.grouper.count(tail, (last_node, &self.ways()), None, &feasible, exceeded)?;
        Ok((count, times))
    }

    /// Goes back over a leg, from how a sequence can go on at its end to how it can at its start.
    fn cross(
        &mut self,
        leg: usize,
        messages: &[MessageId],
        onward: &[Onward],
        times: &mut [Option<Interval>],
        exceeded: Exceeded<'_>,
    ) -> Result<Vec<Onward>, Limit> {
        let [gate, next] = &mut self.gates[leg..=leg + 1] else { unreachable!("it has two ends") };
        let (arrivals, links) = (&self.arrivals[leg], &mut self.links[leg]);
        links.clear();
        let (mut found, mut places) = (Vec::new(), vec![Vec::new(); next.regions.0.len()]);
        for word in &mut gate.words {
            word.passages.resize_with(next.regions.0.len(), || None);
            for &Onward { sent: after, region } in onward {
                let Some(before) = after.checked_sub(word.messages.len()) else { continue };
                if arrivals.binary_search(&(before as u32)).is_err()
                    || messages[before..after] != word.messages
                {
                    continue;
                }
                if word.passages[region].is_none() {
                    let mut times = vec![None; word.messages.len()];
                    let stop = Some((next.node, next.regions.0[region].clone()));
                    let mut all =
                        self.grouper.times(word.sequence(), stop, &mut times, exceeded)?;
                    word.passages[region] = Some(Passage {
                        region: all.remove(&(gate.node, 0)).map(|it| gate.regions.number(it)),
                        times: times.into_iter().flatten().collect(),
                    });
                }
                if let Some(start) = word.passages[region].as_ref().and_then(|it| it.region) {
                    found.push(Onward { sent: before, region: start });
                    links.push(Link { before, after, count: word.count });
                    places[region].push(before);
                }
            }
            for (passage, places) in word.passages.iter().zip(&mut places) {
                passage.iter().for_each(|passage| passage.widen(places, times));
                places.clear();
            }
        }
        found.sort_by_key(|onward| onward.sent);
        found.dedup_by(|other, kept| {
            if other.sent == kept.sent {
                kept.region = gate.regions.union(kept.region, other.region);
            }
            other.sent == kept.sent
        });
        Ok(found)
    }

    /// For each number of outputs, the ways in which the current sequence reaches the tail with them.
    fn ways(&self) -> Vec<(usize, Count)> {
        // `counts[0]` is for `least` outputs.
        let (mut least, mut counts) = (0, vec![Count::ONE]);
        for links in &self.links {
            let afters = || links.iter().map(|link| link.after);
            let (first, last) = (afters().min().unwrap_or(0), afters().max().unwrap_or(0));
            let mut sums = vec![Count::default(); last - first + 1];
            for link in links {
                let sum = &mut sums[link.after - first];
                *sum = *sum + counts[link.before - least].times(link.count);
            }
            (least, counts) = (first, sums);
        }
        (least..).zip(counts).filter(|(_, count)| *count != Count::default()).collect()
    }
}

impl Word {
    fn sequence(&self) -> Sequence<'_> {
        Sequence { messages: &self.messages, visits: &self.visits, is_complete: true }
    }
}

/// The words between two gates, or none if they are too many.
fn words(
    grouper: &Grouper<'_>,
    sequences: &mut Sequences<'_>,
    [gate, next]: [NodeIndex; 2],
    exceeded: Exceeded<'_>,
) -> Result<Vec<Word>, Limit> {
    let mut words = Vec::new();
    sequences.start(gate, Some(next));
    while let Some(sequence) = sequences.next(exceeded)? {
        if words.len() == MOST_WORDS {
            return Ok(Vec::new());
        }
        let times = &mut vec![None; sequence.messages.len()];
        let feasible = grouper.times(sequence, Some((next, Feasible::Whole)), times, exceeded)?;
        let start = (gate, &[(0, Count::ONE)][..]);
        words.push(Word {
            messages: sequence.messages.to_vec(),
            visits: sequence.visits.to_vec(),
            count: grouper.count(sequence, start, Some(next), &feasible, exceeded)?,
            passages: Vec::new(),
        });
    }
    Ok(words)
}
