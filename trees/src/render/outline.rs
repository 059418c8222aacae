//! As much of a graph as a person can read: runs of unbranched steps, earliest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ffdevs_intervals::{Interval, Seconds};
use foldhash::{HashMap, HashMapExt, HashSet};
use petgraph::graph::EdgeIndex;

use super::focus::Focus;
use super::projection::Sight;
use crate::base::{Ending, Line, RowId, words};
use crate::graph::{Count, Graph, Group, Members, Place, Store};
use crate::query::Alternatives;

/// The most edges that are looked at to see past hidden steps, once the first step is found.
const MOST_WORK: usize = 2_000_000;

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
    stops: Vec<Stop>,
}

/// What an outline is to bring out.
#[derive(Default)]
pub(crate) struct Emphasis {
    pub(crate) focus: Focus,
    /// The edges of one path, which is followed before all else.
    pub(crate) marked: HashSet<EdgeIndex>,
}

/// Steps with no branch and no merge between them.
#[derive(Default)]
pub(crate) struct Run {
    pub(crate) lines: Vec<Line>,
    /// The runs that can follow, each with its condition where there is a choice.
    pub(crate) next: Vec<(Option<String>, usize)>,
    pub(crate) end: Option<End>,
    /// The number of trajectories that go on from here, and are left out. A focus tells several
    /// trajectories as one, so with a focus it is zero.
    pub(crate) folded: Option<Count>,
    /// Whether the marked path takes it.
    pub(crate) is_marked: bool,
    /// The rows that take part in the choice before it, and those of its steps.
    pub(crate) rows: Vec<RowId>,
    /// When its steps can be.
    pub(crate) time: Option<Interval>,
    /// The stop and the group of its last step or its ending.
    last: Option<(usize, usize)>,
    /// The earliest time of the choice that it ends in.
    pub(crate) choice: Option<Seconds>,
}

pub(crate) enum End {
    Horizon,
    Settled,
    /// A failure or a limit, in words.
    Early(String),
}

/// A place that the outline has reached.
struct Stop {
    place: Place,
    groups: Vec<Group>,
    /// What a focus lets be seen from it.
    sight: Option<Sight>,
    /// For each group that is shown: its time, and the stop that it leads to.
    shown: Vec<Option<(Interval, Option<usize>)>>,
    /// The group that the marked path takes.
    marked: Option<usize>,
    /// The stop and the group that first led here.
    parent: Option<(usize, usize)>,
    ways_in: usize,
}

/// The steps that lead to a stop, latest first, as far back as there is one way and all of it is seen.
fn past(stops: &[Stop], mut at: usize) -> impl Iterator<Item = &Group> {
    std::iter::from_fn(move || {
        let group;
        (at, group) = stops[at].parent.filter(|_| stops[at].ways_in == 1)?;
        stops[at].is_direct().then(|| &stops[at].groups[group])
    })
}

impl Stop {
    /// Whether its groups are the place's own alternatives.
    fn is_direct(&self) -> bool {
        self.sight.as_ref().is_none_or(|sight| sight.is_direct)
    }

    fn follow(&self, store: &Store, group: usize) -> (Interval, Place) {
        match &self.sight {
            Some(sight) => sight.leads[group].clone(),
            None => self.place.follow(store, &self.groups[group]),
        }
    }
}

impl Outline {
    /// Unfolds the graph into a tree or, with `merge`, shows each place once.
    pub(crate) fn new(graph: &Graph, emphasis: &Emphasis, merge: bool, budget: Budget) -> Self {
        let (stops, queue, is_whole) = (Vec::new(), BinaryHeap::new(), true);
        let mut reach =
            Reach { store: &graph.store, emphasis, budget, stops, queue, is_whole, work: 0 };
        reach.run(merge);
        let Reach { stops, is_whole, .. } = reach;
        let mut writer = Writer {
            graph,
            focus: &emphasis.focus,
            stops: &stops,
            runs: vec![Run { is_marked: stops[0].marked.is_some(), ..Run::default() }],
            joins: HashMap::new(),
            open: vec![(0, 0)],
        };
        while let Some((run, stop)) = writer.open.pop() {
            writer.continue_run(run, stop);
        }
        Self { runs: writer.runs, is_whole, stops }
    }

    /// How many runs must stand side by side: the loose ends, or the alternatives of one place.
    pub(crate) fn breadth(&self) -> usize {
        let ends = self.runs.iter().filter(|run| run.next.is_empty() || run.folded.is_some());
        self.runs.iter().map(|run| run.next.len()).fold(ends.count(), usize::max)
    }

    /// A path from the source to the last step of a run, hidden steps included.
    pub(crate) fn path(&self, store: &Store, run: &Run) -> Vec<EdgeIndex> {
        let (mut path, mut wanted, mut at) = (Vec::new(), None, run.last);
        while let Some((stop, group)) = at {
            let stop = &self.stops[stop];
            let mut edges = stop.groups[group].iter();
            let edge = edges.find(|&&edge| wanted.is_none() || store.target(edge) == wanted);
            let before =
                |&edge: &EdgeIndex| stop.sight.as_ref()?.passed.get(&store.origin(edge)).copied();
            path.extend(std::iter::successors(edge.copied(), before));
            (wanted, at) = (path.last().map(|&edge| store.origin(edge)), stop.parent);
        }
        path.reverse();
        path
    }
}

/// Follows the marked path, and then steps in order of their earliest times, until the budget is spent.
struct Reach<'a> {
    store: &'a Store,
    emphasis: &'a Emphasis,
    budget: Budget,
    stops: Vec<Stop>,
    /// Whether it is off the marked path, its earliest time, its stop and its group.
    queue: BinaryHeap<Reverse<(bool, Seconds, usize, usize)>>,
    /// Whether all within the focus is shown.
    is_whole: bool,
    work: usize,
}

impl Reach<'_> {
    fn run(&mut self, merge: bool) {
        let mut known = HashMap::<Members, usize>::new();
        self.arrive(Place::source(), None);
        self.work = 0;
        while let Some(Reverse((_, _, from, index))) = self.queue.pop() {
            let (stop, budget) = (&self.stops[from], self.budget);
            let branches = budget.branches.checked_sub(usize::from(stop.groups.len() > 1));
            let left = budget.steps.checked_sub(1).zip(branches).filter(|_| self.work < MOST_WORK);
            let Some((steps, branches)) = left else {
                self.is_whole = false;
                break;
            };
            self.budget = Budget { steps, branches, ..budget };
            let ((time, next), members) =
                (stop.follow(self.store, index), self.store.targets(&stop.groups[index]));
            let parent = Some((from, index));
            let to = match members.is_empty() {
                true => None,
                false if merge => {
                    Some(*known.entry(members).or_insert_with(|| self.arrive(next, parent)))
                }
                false => Some(self.arrive(next, parent)),
            };
            if let Some(to) = to {
                self.stops[to].ways_in += 1;
            }
            self.stops[from].shown[index] = Some((time, to));
        }
    }

    fn arrive(&mut self, place: Place, parent: Option<(usize, usize)>) -> usize {
        let (store, Emphasis { focus, marked }) = (self.store, self.emphasis);
        let mut sight = (!focus.is_everything()).then(|| focus.look(store, &place));
        self.work += sight.as_ref().map_or(0, |sight| sight.work);
        let groups = match &mut sight {
            Some(sight) => std::mem::take(&mut sight.groups),
            None => place.groups(store),
        };
        let is_marked = parent.is_none_or(|(stop, group)| self.stops[stop].marked == Some(group));
        let marked = groups
            .iter()
            .position(|group| is_marked && group.iter().any(|edge| marked.contains(edge)));
        let shown = vec![None; groups.len()];
        let mut stop = Stop { place, groups, sight, shown, marked, parent, ways_in: 0 };
        for index in 0..stop.groups.len() {
            if index >= self.budget.ways && marked != Some(index) {
                self.is_whole = false;
                continue;
            }
            let (time, _) = stop.follow(store, index);
            if stop.groups.len() == 1 && store.ending(stop.groups[0][0]).is_some() {
                stop.shown[index] = Some((time, None));
            } else if focus.to.is_none_or(|to| time.min <= to) {
                let entry = (marked != Some(index), time.min, self.stops.len(), index);
                self.queue.push(Reverse(entry));
            }
        }
        self.stops.push(stop);
        self.stops.len() - 1
    }
}

struct Writer<'a> {
    graph: &'a Graph,
    focus: &'a Focus,
    stops: &'a [Stop],
    runs: Vec<Run>,
    /// The run that starts at each stop with several ways in.
    joins: HashMap<usize, usize>,
    /// Runs to be continued, and from which stop.
    open: Vec<(usize, usize)>,
}

impl Writer<'_> {
    fn continue_run(&mut self, run: usize, at: usize) {
        /// The most alternatives whose rows are given with each of the others.
        const MOST_RIVALS: usize = 16;

        let (store, stop) = (&self.graph.store, &self.stops[at]);
        let is_choice = stop.groups.len() > 1;
        let is_direct = stop.is_direct();
        let alternatives = (is_choice && is_direct).then(|| Alternatives::new(store, &stop.groups));
        for (index, (group, shown)) in stop.groups.iter().zip(&stop.shown).enumerate() {
            let Some((time, to)) = *shown else {
                let folded = self.runs[run].folded.get_or_insert_default();
                if self.focus.is_everything() {
                    *folded = *folded + self.graph.counts.from(&store.targets(group));
                }
                continue;
            };
            let mut branch = run;
            if is_choice {
                branch = self.start_run(stop.marked == Some(index));
                let rivals = stop.groups.iter().take(if is_direct { MOST_RIVALS } else { 0 });
                self.runs[branch].rows.extend(rivals.flat_map(|group| store.record(group[0]).rows));
                let condition = alternatives
                    .as_ref()
                    .map(|all| all.condition(group, time, past(self.stops, at)));
                let run = &mut self.runs[run];
                run.next.push((condition, branch));
                run.choice = Some(run.choice.map_or(time.min, |choice| choice.min(time.min)));
            }
            self.runs[branch].last = Some((at, index));
            self.write(branch, group, time, to);
        }
    }

    fn start_run(&mut self, is_marked: bool) -> usize {
        self.runs.push(Run { is_marked, ..Run::default() });
        self.runs.len() - 1
    }

    fn write(&mut self, run: usize, group: &Group, time: Interval, to: Option<usize>) {
        let store = &self.graph.store;
        let (record, this) = (store.record(group[0]), &mut self.runs[run]);
        this.time = Some(this.time.map_or(time, |before| before.hull(time)));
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
            let plain = if *ending == Ending::Settled { End::Settled } else { End::Horizon };
            this.end = Some(early.map_or(plain, End::Early));
            return;
        };
        // Steps that are told as one can take different rows.
        let is_shared = group.iter().all(|&edge| store.record(edge).rows == record.rows);
        let (rows, effect) =
            (if is_shared { record.rows } else { &[] }, self.focus.narrow(record.effect));
        let mut line = Line::new(&store.legend, time, rows, &effect);
        if rows.is_empty()
            && effect.timeouts.is_empty()
            && store.origin(group[0]) != Store::source()
        {
            "a message".clone_into(&mut line.cause);
        }
        this.rows.extend(rows);
        this.lines.push(line);
        if self.stops[to].ways_in == 1 {
            return self.open.push((run, to));
        }
        if !self.joins.contains_key(&to) {
            let join = self.start_run(self.stops[to].marked.is_some());
            self.joins.insert(to, join);
            self.open.push((join, to));
        }
        self.runs[run].next.push((None, self.joins[&to]));
    }
}
