//! Which states the parts can be in: at the horizon, and at every time.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use ffdevs_intervals::{Interval, Seconds};
use ffdevs_trees::internal::{Json, Legend, PartId};
use ffdevs_trees::{State, Value};
use foldhash::{HashMap, HashSet};

use super::explorer::{Backend, Explorer};
use super::extent::Extent;
use super::ranges::gathered;
use super::survey::Question;
use crate::monitor::{AllStates, Child, Configurations, FinalStates, Numbering};
use crate::scenario::{Plan, ScenarioError};
use crate::step::Finding;

/// With no more parts than this, a node of a timeline's search reports each part's state.
const FEW_PARTS: usize = 16;

/// The answer of [`Explorer::final_states`]. It displays as a line for each part.
#[derive(Clone, Debug)]
pub struct States {
    legend: Arc<Legend>,
    states: Vec<Vec<State>>,
    extent: Extent,
}

impl Question for Vec<HashSet<State>> {
    fn finding(&mut self, finding: Finding) {
        if let Finding::Holds(part, state, _) = finding {
            self[part.index()].insert(state);
        }
    }

    fn shows_values(&self) -> bool {
        true
    }

    fn knows(&self, finding: &Finding) -> bool {
        matches!(finding, Finding::Holds(part, state, _) if self[part.index()].contains(state))
    }
}

/// The answer of [`Explorer::timeline`]. It displays as a line for each spell of each part.
#[derive(Clone, Debug)]
pub struct Timeline {
    pub(super) legend: Arc<Legend>,
    spells: Vec<Vec<Spell>>,
    /// For each output port, each value and the times at which it can be sent, in no order.
    pub(super) sent: Vec<Vec<(Value, Vec<Interval>)>>,
    extent: Extent,
}

/// A stretch of time, and the states that a part can be in at each time of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spell {
    /// The stretch.
    pub time: Interval,
    /// The names of the states, in order. With one, the state is certain.
    pub states: Vec<String>,
}

/// The times at which something can be so.
#[derive(Clone, Default)]
pub(super) struct Times {
    intervals: Vec<Interval>,
    /// How many there were when they were last joined.
    disjoint: usize,
}

impl Times {
    /// Its intervals, in order, and joined where they touch.
    pub(super) fn joined(self) -> Vec<Interval> {
        Interval::union(self.intervals)
    }

    pub(super) fn add(&mut self, time: Interval) {
        // Times mostly come in order, so that one often goes on where the last one stops.
        if let Some(last) = self.intervals.last_mut()
            && last.min < time.min
            && (time.min, time.min_open) <= (last.max, !last.max_open)
        {
            *last = last.hull(time);
            return;
        }
        self.intervals.push(time);
        if self.intervals.len() > 2 * self.disjoint + 16 {
            self.intervals = Interval::union(self.intervals.drain(..));
            self.disjoint = self.intervals.len();
        }
    }
}

/// For each name of one part's states, when it can hold.
type TimesByName = BTreeMap<String, Times>;

#[derive(Clone)]
struct Sightings {
    parts: Vec<TimesByName>,
    /// For each output port, when each value can leave by it.
    ports: Vec<HashMap<Value, Times>>,
    /// For each place in the table of configurations, when all of its states can hold.
    configurations: Vec<Times>,
}

impl Sightings {
    fn holds(&mut self, part: PartId, name: &str, time: Interval) {
        let by_name = &mut self.parts[part.index()];
        match by_name.get_mut(name) {
            Some(times) => times.add(time),
            None => by_name.entry(name.to_owned()).or_default().add(time),
        }
    }

    /// Hands the times of each configuration down its tree, to the parts. A subtree that many
    /// configurations share is visited once, after all of them.
    fn hand_down(&mut self, table: &Configurations) {
        while let Some(times) = self.configurations.pop().map(Times::joined) {
            for child in table.children(self.configurations.len()) {
                times.iter().for_each(|&time| match child {
                    Child::Subtree(place) => self.configurations[place].add(time),
                    Child::State(part, name) => self.holds(part, name, time),
                });
            }
        }
    }
}

impl Question for Sightings {
    fn shows_values(&self) -> bool {
        true
    }

    fn finding(&mut self, finding: Finding) {
        match finding {
            Finding::Holds(part, state, time) => self.holds(part, state.name(), time),
            Finding::AllHold(place, time) => {
                if place >= self.configurations.len() {
                    self.configurations.resize_with(place + 1, Times::default);
                }
                self.configurations[place].add(time);
            }
            Finding::Sent(port, value, time) => {
                self.ports[port as usize].entry(value).or_default().add(time);
            }
            _ => {}
        }
    }
}

impl Explorer<'_> {
    /// Each part's possible states once all the steps at the horizon are over.
    pub fn final_states(&self) -> Result<States, ScenarioError> {
        let plan = self.plan_by_method()?;
        let mut found = vec![HashSet::<State>::default(); plan.legend.parts.len()];
        let extent = self.observe_apart(&plan, &FinalStates, &mut found);
        extent.accept()?;
        let in_order = |states: HashSet<State>| {
            let mut states = gathered(states);
            // The length comes first so that 9 stands before 10.
            states.sort_by_cached_key(|state| {
                (state.name().to_owned(), state.to_string().len(), state.to_string())
            });
            states
        };
        Ok(States {
            legend: plan.legend.clone(),
            states: found.into_iter().map(in_order).collect(),
            extent,
        })
    }

    /// For each part, when its state is certain and when it is one of several. Variables are left out.
    pub fn timeline(&self) -> Result<Timeline, ScenarioError> {
        let mut plan = self.plan_by_method()?;
        let rule = self.shown_rule(&mut plan)?;
        let numbering = self.numbering(&plan);
        let monitor = AllStates::new(rule, numbering.as_ref());
        let mut found = Sightings {
            parts: vec![TimesByName::new(); plan.legend.parts.len()],
            ports: vec![HashMap::default(); plan.legend.outputs.len()],
            configurations: Vec::new(),
        };
        let joined = |(value, times): (Value, Times)| (value, times.joined());
        // A rule can tie together parts that no wire does.
        let extent = match self.shown {
            Some(_) => self.observe(&plan, &monitor, &mut found).extent,
            None => self.observe_apart(&plan, &monitor, &mut found),
        };
        extent.accept()?;
        if let Some(Numbering { table, .. }) = numbering {
            found.hand_down(&table.into_inner().unwrap_or_else(PoisonError::into_inner));
        }
        Ok(Timeline {
            legend: plan.legend.clone(),
            spells: found.parts.into_iter().map(spells).collect(),
            sent: found.ports.into_iter().map(|it| it.into_iter().map(joined).collect()).collect(),
            extent,
        })
    }

    /// For a model of many parts. Forked processes could not share the table.
    fn numbering(&self, plan: &Plan<'_>) -> Option<Numbering> {
        let parts = plan.legend.parts.len();
        (parts > FEW_PARTS && self.backend == Backend::Clone && self.can_reduce(plan)).then(|| {
            // The symmetry reduction passes what it finds of one part on to that part's family, and
            // cannot look into a configuration.
            let singles = plan.find_symmetric(self.model, &[]).into_iter().flatten();
            let table = Mutex::new(Configurations::new(parts));
            Numbering { table, singles: singles.map(PartId::new).collect() }
        })
    }
}

/// Cuts time wherever a state starts or stops being possible.
fn spells(by_name: TimesByName) -> Vec<Spell> {
    // A cut lies just before its time, or with `true` just after it.
    let mut cuts = BTreeMap::<(Seconds, bool), Vec<usize>>::new();
    let mut names = Vec::new();
    for (place, (name, times)) in by_name.into_iter().enumerate() {
        names.push((name, false));
        for time in times.joined() {
            cuts.entry((time.min, time.min_open)).or_default().push(place);
            cuts.entry((time.max, !time.max_open)).or_default().push(place);
        }
    }
    let spells = cuts.iter().zip(cuts.keys().skip(1)).map(
        |((&(min, min_open), changes), &(max, max_closed))| {
            changes.iter().for_each(|&place| names[place].1 ^= true);
            let states =
                names.iter().filter(|(_, holds)| *holds).map(|(name, _)| name.clone()).collect();
            Spell { time: Interval::closed(min, max).opened(min_open, !max_closed), states }
        },
    );
    spells.filter(|spell| !spell.states.is_empty()).collect()
}

impl States {
    /// Each part's path, and its possible states.
    pub fn parts(&self) -> impl ExactSizeIterator<Item = (&str, &[State])> {
        self.legend.parts.iter().zip(&self.states).map(|(path, states)| (&**path, &**states))
    }

    /// How much of the search the answer rests on.
    pub fn extent(&self) -> &Extent {
        &self.extent
    }

    /// One line of JSON, as `ffdevs at --json` prints it.
    pub fn to_json(&self) -> String {
        Json::line(|json| {
            json.key("parts").map(self.parts(), |json, states| json.list(states, Json::state));
            self.extent.write(json);
        })
    }
}

impl fmt::Display for States {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "At {}:\n{}", self.legend.instant(self.legend.until), self.extent.warning())?;
        let width = self.legend.parts.iter().map(|path| path.chars().count()).max().unwrap_or(0);
        self.parts().try_for_each(|(path, states)| {
            let states: Vec<_> = states.iter().map(State::to_string).collect();
            writeln!(out, "  {path:width$}  {}", one_of(&states))
        })
    }
}

fn one_of(states: &[String]) -> String {
    match states {
        [] => "not reached".to_owned(),
        [state] => state.clone(),
        several => format!("one of {}", several.join(", ")),
    }
}

impl Timeline {
    /// Each part's path, and its spells in order of time.
    pub fn parts(&self) -> impl ExactSizeIterator<Item = (&str, &[Spell])> {
        self.legend.parts.iter().zip(&self.spells).map(|(path, spells)| (&**path, &**spells))
    }

    /// How much of the search the answer rests on.
    pub fn extent(&self) -> &Extent {
        &self.extent
    }

    /// One line of JSON, as `ffdevs timeline --json` prints it.
    pub fn to_json(&self) -> String {
        let spell = |json: &mut Json, spell: &Spell| {
            json.key("time").interval(spell.time);
            json.key("states").list(&spell.states, |json, name| json.text(name));
        };
        Json::line(|json| {
            json.key("parts").map(self.parts(), |json, spells| json.objects(spells, spell));
            self.extent.write(json);
        })
    }
}

impl fmt::Display for Timeline {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "Each part's possible states {}\n{}",
            self.legend.stretch(),
            self.extent.warning()
        )?;
        self.parts().try_for_each(|(path, spells)| {
            let times: Vec<_> =
                spells.iter().map(|spell| self.legend.interval(spell.time)).collect();
            let width = times.iter().map(String::len).max().unwrap_or(0);
            writeln!(out, "\n{path}")?;
            times.iter().zip(spells).try_for_each(|(time, spell)| {
                writeln!(out, "  {time:width$}  {}", one_of(&spell.states))
            })
        })
    }
}
