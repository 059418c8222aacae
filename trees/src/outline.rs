//! As much of a graph as a person can read: runs of unbranched steps, earliest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ffdevs_intervals::{Interval, Seconds};
use foldhash::{HashMap, HashMapExt};

use crate::store::{Group, Members};
use crate::unfold::Place;
use crate::words::{self, Alternatives, Line};
use crate::{Count, Graph};

/// How much an outline may hold.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub(crate) steps: usize,
    /// Steps that are one of several alternatives.
    pub(crate) branches: usize,
    /// The alternatives of one place.
    pub(crate) ways: usize,
}

/// The first run starts the model. A run comes after the one that first leads to it.
pub(crate) struct Outline {
    pub(crate) runs: Vec<Run>,
    /// Whether nothing is left out.
    pub(crate) is_whole: bool,
}

/// Steps with no branch and no merge between them.
#[derive(Default)]
pub(crate) struct Run {
    pub(crate) lines: Vec<Line>,
    /// The runs that can follow, each with its condition where there is a choice.
    pub(crate) next: Vec<(Option<String>, usize)>,
    pub(crate) end: Option<End>,
    /// The number of trajectories that go on from here, and are left out.
    pub(crate) folded: Option<Count>,
    /// The earliest time of the choice that it ends in.
    pub(crate) choice: Option<Seconds>,
}

pub(crate) enum End {
    Horizon,
    /// A failure or a limit, in words.
    Early(String),
}

/// A place that the outline has reached.
struct Stop {
    place: Place,
    groups: Vec<Group>,
    /// For each group that is shown: its time, and the stop that it leads to.
    shown: Vec<Option<(Interval, Option<usize>)>>,
    ways_in: usize,
}

impl Outline {
    /// Unfolds the graph into a tree or, with `merge`, shows each place once.
    pub(crate) fn new(graph: &Graph, merge: bool, budget: Budget) -> Self {
        let stops = reach(graph, merge, budget);
        let is_whole = stops.iter().all(|stop| stop.shown.iter().all(Option::is_some));
        let mut writer = Writer {
            graph,
            stops: &stops,
            runs: vec![Run::default()],
            joins: HashMap::new(),
            open: vec![(0, 0)],
        };
        while let Some((run, stop)) = writer.open.pop() {
            writer.continue_run(run, stop);
        }
        Self { runs: writer.runs, is_whole }
    }

    /// How many runs must stand side by side: the loose ends, or the alternatives of one place.
    pub(crate) fn breadth(&self) -> usize {
        let ends = self.runs.iter().filter(|run| run.next.is_empty() || run.folded.is_some());
        self.runs.iter().map(|run| run.next.len()).fold(ends.count(), usize::max)
    }
}

/// Follows steps in order of their earliest times, until the budget is spent.
fn reach(graph: &Graph, merge: bool, mut budget: Budget) -> Vec<Stop> {
    let store = &graph.store;
    let (mut stops, mut known) = (Vec::<Stop>::new(), HashMap::<Members, usize>::new());
    let (mut queue, ways) = (BinaryHeap::new(), budget.ways);
    let arrive = |place: Place, stops: &mut Vec<Stop>, queue: &mut BinaryHeap<_>| {
        let groups = place.groups(store);
        let mut shown = vec![None; groups.len()];
        for (index, group) in groups.iter().enumerate().take(ways) {
            let (time, _) = place.follow(store, group);
            if groups.len() == 1 && store.ending(group[0]).is_some() {
                shown[index] = Some((time, None));
            } else {
                queue.push(Reverse((time.min, stops.len(), index)));
            }
        }
        stops.push(Stop { place, groups, shown, ways_in: 0 });
        stops.len() - 1
    };
    arrive(Place::source(), &mut stops, &mut queue);
    while let Some(Reverse((_, from, index))) = queue.pop() {
        let Stop { place, groups, .. } = &stops[from];
        let branches = budget.branches.checked_sub(usize::from(groups.len() > 1));
        let Some((steps, branches)) = budget.steps.checked_sub(1).zip(branches) else { break };
        budget = Budget { steps, branches, ways };
        let ((time, next), members) =
            (place.follow(store, &groups[index]), store.targets(&groups[index]));
        let to = match members.is_empty() {
            true => None,
            false if merge => {
                Some(*known.entry(members).or_insert_with(|| arrive(next, &mut stops, &mut queue)))
            }
            false => Some(arrive(next, &mut stops, &mut queue)),
        };
        if let Some(to) = to {
            stops[to].ways_in += 1;
        }
        stops[from].shown[index] = Some((time, to));
    }
    stops
}

struct Writer<'a> {
    graph: &'a Graph,
    stops: &'a [Stop],
    runs: Vec<Run>,
    /// The run that starts at each stop with several ways in.
    joins: HashMap<usize, usize>,
    /// Runs to be continued, and from which stop.
    open: Vec<(usize, usize)>,
}

impl Writer<'_> {
    fn continue_run(&mut self, run: usize, stop: usize) {
        let (store, stop) = (&self.graph.store, &self.stops[stop]);
        let alternatives = (stop.groups.len() > 1).then(|| Alternatives::new(store, &stop.groups));
        for (group, shown) in stop.groups.iter().zip(&stop.shown) {
            let Some((time, to)) = *shown else {
                let folded = self.runs[run].folded.get_or_insert_default();
                *folded = *folded + self.graph.counts.from(&store.targets(group));
                continue;
            };
            let mut branch = run;
            if let Some(alternatives) = &alternatives {
                branch = self.start_run();
                let run = &mut self.runs[run];
                run.next.push((Some(alternatives.condition(group)), branch));
                run.choice = Some(run.choice.map_or(time.min, |choice| choice.min(time.min)));
            }
            self.write(branch, group, time, to);
        }
    }

    fn start_run(&mut self) -> usize {
        self.runs.push(Run::default());
        self.runs.len() - 1
    }

    fn write(&mut self, run: usize, group: &Group, time: Interval, to: Option<usize>) {
        let store = &self.graph.store;
        let record = store.record(group[0]);
        let Some(to) = to else {
            let ending = store.ending(group[0]).expect("it leads nowhere");
            let early = words::ending(
                &store.legend,
                ending,
                time,
                record.rows,
                record.effect,
                !store.legend.encloses,
            );
            self.runs[run].end = Some(early.map_or(End::Horizon, End::Early));
            return;
        };
        self.runs[run].lines.push(Line::new(&store.legend, time, record.rows, record.effect));
        if self.stops[to].ways_in == 1 {
            return self.open.push((run, to));
        }
        if !self.joins.contains_key(&to) {
            let join = self.start_run();
            self.joins.insert(to, join);
            self.open.push((join, to));
        }
        self.runs[run].next.push((None, self.joins[&to]));
    }
}
