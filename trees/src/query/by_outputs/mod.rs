//! The trajectories, grouped by what leaves the model.

mod grouper;
mod legs;
mod paths;
mod sequences;

use std::fmt;
use std::sync::Arc;

use easy_ext::ext;
use ffdevs_intervals::Interval;

use self::grouper::Grouper;
use self::legs::Legs;
use self::paths::Paths;
use self::sequences::Sequences;
use super::trajectory::Trajectory;
use crate::base::{Json, Legend, Limit, Value, words};
use crate::graph::{Count, Graph, GraphInternals, Store};

/// Text shows so many outputs of a group.
const MOST_SHOWN: usize = 20;

/// Looking at the limits costs more than a small piece of work, so it is done once for so many.
const PIECES_PER_LOOK: u64 = 64;

/// It is called before each piece of work, and fails once a limit has been passed.
type Exceeded<'a> = &'a mut dyn FnMut() -> Result<(), Limit>;

/// The trajectories of a graph, grouped by their sequence of outputs.
#[derive(Clone, Debug)]
pub struct ByOutputs {
    legend: Arc<Legend>,
    headline: String,
    count: Count,
    nodes: usize,
    groups: Vec<OutputGroup>,
    has_more: bool,
    limit: Option<Limit>,
    failures: Vec<Trajectory>,
}

/// The trajectories that have one sequence of outputs, however those are shared among steps.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutputGroup {
    /// How many they are.
    pub count: Count,
    /// The outputs, in order.
    pub outputs: Vec<Output>,
    /// Whether they reach the horizon. Those that fail or are cut short have groups of their own.
    pub is_complete: bool,
}

/// One output of an [`OutputGroup`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// The model's port.
    pub port: String,
    /// What it carries.
    pub value: Value,
    /// The tightest interval for its time, given the whole sequence. The true set may have holes.
    pub time: Interval,
}

/// What the other ffdevs crates need of a [`Graph`].
#[ext(GraphGroups)]
pub impl Graph {
    /// The first `most` groups, or as many as there are before a limit is `exceeded`.
    fn by_outputs(&self, most: usize, exceeded: &mut dyn FnMut() -> Option<Limit>) -> ByOutputs {
        let (mut groups, mut pieces) = (Vec::new(), 0);
        let found = find_groups(&self.store, most, &mut groups, &mut || {
            pieces += 1;
            (pieces % PIECES_PER_LOOK == 1).then(&mut *exceeded).flatten().map_or(Ok(()), Err)
        });
        ByOutputs {
            legend: self.store.legend.clone(),
            headline: self.headline(),
            count: self.count(),
            nodes: self.nodes(),
            groups,
            has_more: found != Ok(false),
            limit: self.limit().or(found.err()),
            failures: self.failures().collect(),
        }
    }
}

/// Adds up to `most` groups, and says whether there are more.
fn find_groups(
    store: &Store,
    most: usize,
    groups: &mut Vec<OutputGroup>,
    exceeded: Exceeded<'_>,
) -> Result<bool, Limit> {
    let paths = Paths::new(store);
    let (mut sequences, grouper) = (Sequences::new(&paths), Grouper::new(store, &paths));
    let mut legs = Legs::new(&grouper, &mut sequences, exceeded)?;
    while let Some(sequence) = sequences.next(exceeded)? {
        if groups.len() == most {
            return Ok(true);
        }
        let (count, times) = legs.group(sequence, exceeded)?;
        let outputs = sequence.messages.iter().zip(times).map(|(&message, time)| {
            let (port, value) = paths.messages[message as usize];
            let port = store.legend.outputs[*port as usize].clone();
            Output { port, value: value.clone(), time: time.expect("the sequence can happen") }
        });
        let is_complete = sequence.is_complete;
        groups.push(OutputGroup { count, outputs: outputs.collect(), is_complete });
    }
    Ok(false)
}

impl ByOutputs {
    /// The number of all trajectories. Unless there are more groups, it is the sum of their counts.
    pub fn count(&self) -> Count {
        self.count
    }

    /// The groups, in an order that is the same in every run. Those that start alike stand together.
    pub fn groups(&self) -> &[OutputGroup] {
        &self.groups
    }

    /// Whether some groups were left out.
    pub fn has_more(&self) -> bool {
        self.has_more
    }

    /// The limit that ended the exploration or the grouping early, if one did.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// For each different failure, a shortest trajectory that ends in it.
    pub fn failures(&self) -> &[Trajectory] {
        &self.failures
    }

    /// Whether it has all the groups, and every branch was followed to the horizon.
    pub fn is_complete(&self) -> bool {
        !self.has_more && self.limit.is_none() && self.failures.is_empty()
    }

    /// One line of JSON, as `ffdevs explore --by outputs --json` prints it.
    pub fn to_json(&self) -> String {
        let output = |json: &mut Json, output: &Output| {
            json.message((&output.port, &output.value));
            json.key("time").interval(output.time);
        };
        let group = |json: &mut Json, group: &OutputGroup| {
            json.key("trajectories").text(&group.count.to_string());
            json.key("outputs").objects(&group.outputs, output);
            json.key("complete").plain(group.is_complete);
        };
        Json::line(|json| {
            json.key("trajectories").text(&self.count.to_string());
            json.key("groups").objects(&self.groups, group);
            json.key("more_groups").plain(self.has_more);
            json.key("nodes").plain(self.nodes);
            json.key("complete").plain(self.is_complete());
            json.shortfall(self.limit, self.failures.iter().cloned());
        })
    }

    /// Writes the outputs of one group. Of a long sequence, it shows the part where it first
    /// differs from the group before it (for the first group, from the second).
    fn write_outputs(&self, index: usize, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let outputs = &self.groups[index].outputs;
        let neighbour = self.groups.get(index.checked_sub(1).unwrap_or(1));
        let pairs = neighbour.into_iter().flat_map(|other| other.outputs.iter().zip(outputs));
        let shared =
            pairs.take_while(|(one, other)| one.port == other.port && one.value == other.value);
        let first = shared.count().saturating_sub(2).min(outputs.len().saturating_sub(MOST_SHOWN));
        let shown = &outputs[first..outputs.len().min(first + MOST_SHOWN)];
        let times: Vec<_> = shown.iter().map(|output| self.legend.interval(output.time)).collect();
        let width = times.iter().map(String::len).max().unwrap_or(0);
        if first > 0 {
            writeln!(out, "  … {first} earlier")?;
        }
        for (time, Output { port, value, .. }) in times.iter().zip(shown) {
            writeln!(out, "  {time:width$}  {}", words::printable(&format!("{port} ! {value}")))?;
        }
        match outputs.len() - first - shown.len() {
            0 if outputs.is_empty() => writeln!(out, "  no output"),
            0 => Ok(()),
            later => writeln!(out, "  … {later} later"),
        }
    }
}

impl fmt::Display for ByOutputs {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}", self.headline)?;
        let count = self.groups.len();
        let noun = if count == 1 { "sequence" } else { "sequences" };
        if self.has_more {
            writeln!(out, "INCOMPLETE: only the first {count} {noun} of outputs; there are more")?;
        } else {
            writeln!(out, "{count} {noun} of outputs")?;
        }
        self.groups.iter().enumerate().try_for_each(|(index, group)| {
            writeln!(out, "\nSequence {}: {}", index + 1, group.count.in_words())?;
            self.write_outputs(index, out)?;
            if group.is_complete {
                Ok(())
            } else {
                writeln!(out, "  ✗ then a failure or a limit")
            }
        })
    }
}
