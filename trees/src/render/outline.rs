//! As much of a graph as a person can read, earliest first, cut into segments of unbranched steps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ffdevs_intervals::{Interval, Seconds};
use foldhash::{HashMap, HashMapExt, HashSet};
use petgraph::graph::EdgeIndex;

use super::focus::Focus;
use super::projection::Projection;
use crate::base::{Ending, Line, RowId, words};
use crate::graph::{Count, Graph, Group, NodeSet, Store, Subset};
use crate::query::{Alternatives, NodeVariables, Variables};

/// The most edges that are looked at to see past hidden steps, once the first step is found.
const MOST_WORK: usize = 2_000_000;

/// How much an outline may hold.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub(crate) steps: usize,
    /// Steps that are one of several alternatives.
    pub(crate) branches: usize,
    /// The alternatives of one subset.
    pub(crate) ways: usize,
}

/// The first segment starts the model. A segment comes after the one that first leads to it.
pub(crate) struct Outline {
    pub(crate) segments: Vec<Segment>,
    /// Whether nothing is left out.
    pub(crate) is_whole: bool,
    nodes: Vec<OutlineNode>,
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
pub(crate) struct Segment {
    pub(crate) lines: Vec<Line>,
    /// The segments that can follow, each with its condition where there is a choice.
    pub(crate) next: Vec<(Option<String>, usize)>,
    pub(crate) end: Option<End>,
    /// The number of trajectories that go on from here, and are left out. A focus shows several
    /// trajectories as one and so cannot count them: with a focus it is zero.
    pub(crate) folded: Option<Count>,
    /// Whether the marked path takes it.
    pub(crate) is_marked: bool,
    /// The rows that take part in the choice before it, and those of its steps.
    pub(crate) rows: Vec<RowId>,
    /// When its steps can be.
    pub(crate) time: Option<Interval>,
    /// The node and the group of its last step or its ending.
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

/// A subset that the outline has reached.
struct OutlineNode {
    subset: Subset,
    groups: Vec<Group>,
    /// Its steps as the focus shows them, where there is a focus.
    projection: Option<Projection>,
    /// For each group that is shown: its time, and the node that it leads to.
    shown: Vec<Option<(Interval, Option<usize>)>>,
    /// The group that the marked path takes.
    marked: Option<usize>,
    /// The node and the group that first led here.
    parent: Option<(usize, usize)>,
    ways_in: usize,
    variables: NodeVariables,
}

/// The steps that lead to a node, latest first, as far back as there is one way and all of it is seen.
fn past(nodes: &[OutlineNode], mut at: usize) -> impl Iterator<Item = (&Group, &NodeVariables)> {
    std::iter::from_fn(move || {
        let group;
        (at, group) = nodes[at].parent.filter(|_| nodes[at].ways_in == 1)?;
        nodes[at].is_direct().then(|| (&nodes[at].groups[group], &nodes[at].variables))
    })
}

/// Gives each node's variables what they stand for by all the ways to it that are shown.
fn trace_variables(store: &Store, nodes: &mut [OutlineNode]) {
    let mut ways_in = Vec::from_iter(nodes.iter().map(|node| node.ways_in));
    nodes[0].variables.insert(Store::source(), Variables::untraced(1));
    let mut ready = vec![0];
    while let Some(from) = ready.pop() {
        for group in 0..nodes[from].groups.len() {
            let Some((_, Some(to))) = nodes[from].shown[group] else { continue };
            for edge in nodes[from].groups[group].clone() {
                let Some(target) = store.target(edge) else { continue };
                let (legend, record) = (&*store.legend, store.record(edge));
                // Hidden steps may lead to the edge by ways that are not known.
                let source = nodes[from].variables.get(&store.origin(edge));
                let next = match source.filter(|_| nodes[from].is_direct()) {
                    Some(source) => source.in_step(legend, &record).kept(legend, record.timing),
                    None => Variables::untraced(record.timing.kept.len() + 1),
                };
                nodes[to].variables.entry(target).and_modify(|it| it.merge(&next)).or_insert(next);
            }
            ways_in[to] -= 1;
            ready.extend((ways_in[to] == 0).then_some(to));
        }
    }
}

impl OutlineNode {
    /// Whether its groups are the subset's own alternatives.
    fn is_direct(&self) -> bool {
        self.projection.as_ref().is_none_or(|projection| projection.is_direct)
    }

    fn follow(&self, store: &Store, group: usize) -> (Interval, Subset) {
        match &self.projection {
            Some(projection) => projection.leads[group].clone(),
            None => self.subset.follow(store, &self.groups[group]),
        }
    }
}

impl Outline {
    /// Unfolds the graph into a tree or, with `merge`, shows each subset once.
    pub(crate) fn new(graph: &Graph, emphasis: &Emphasis, merge: bool, budget: Budget) -> Self {
        let (nodes, queue, is_whole) = (Vec::new(), BinaryHeap::new(), true);
        let mut expander =
            Expander { store: &graph.store, emphasis, budget, nodes, queue, is_whole, work: 0 };
        expander.expand(merge);
        let Expander { mut nodes, is_whole, .. } = expander;
        if Variables::are_needed(&graph.store) {
            trace_variables(&graph.store, &mut nodes);
        }
        let mut writer = Writer {
            graph,
            focus: &emphasis.focus,
            nodes: &nodes,
            segments: vec![Segment { is_marked: nodes[0].marked.is_some(), ..Segment::default() }],
            joins: HashMap::new(),
            open: vec![(0, 0)],
        };
        while let Some((segment, node)) = writer.open.pop() {
            writer.continue_segment(segment, node);
        }
        Self { segments: writer.segments, is_whole, nodes }
    }

    /// How many segments must stand side by side: the loose ends, or the alternatives of one subset.
    pub(crate) fn breadth(&self) -> usize {
        let ends = self
            .segments
            .iter()
            .filter(|segment| segment.next.is_empty() || segment.folded.is_some());
        self.segments.iter().map(|segment| segment.next.len()).fold(ends.count(), usize::max)
    }

    /// A path from the source to the last step of a segment, hidden steps included.
    pub(crate) fn path(&self, store: &Store, segment: &Segment) -> Vec<EdgeIndex> {
        let (mut path, mut wanted, mut at) = (Vec::new(), None, segment.last);
        while let Some((node, group)) = at {
            let node = &self.nodes[node];
            let mut edges = node.groups[group].iter();
            let edge = edges.find(|&&edge| wanted.is_none() || store.target(edge) == wanted);
            let before = |&edge: &EdgeIndex| {
                node.projection.as_ref()?.hidden.get(&store.origin(edge)).copied()
            };
            path.extend(std::iter::successors(edge.copied(), before));
            (wanted, at) = (path.last().map(|&edge| store.origin(edge)), node.parent);
        }
        path.reverse();
        path
    }
}

/// Follows the marked path, and then steps in order of their earliest times, until the budget is spent.
struct Expander<'a> {
    store: &'a Store,
    emphasis: &'a Emphasis,
    budget: Budget,
    nodes: Vec<OutlineNode>,
    /// The steps still to be shown. Each has whether it is off the marked path, its earliest time,
    /// its node and its group.
    queue: BinaryHeap<Reverse<(bool, Seconds, usize, usize)>>,
    /// Whether all within the focus is shown.
    is_whole: bool,
    work: usize,
}

impl Expander<'_> {
    fn expand(&mut self, merge: bool) {
        let mut known = HashMap::<NodeSet, usize>::new();
        self.arrive(Subset::source(), None);
        self.work = 0;
        while let Some(Reverse((_, _, from, index))) = self.queue.pop() {
            let (node, budget) = (&self.nodes[from], self.budget);
            let branches = budget.branches.checked_sub(usize::from(node.groups.len() > 1));
            let left = budget.steps.checked_sub(1).zip(branches).filter(|_| self.work < MOST_WORK);
            let Some((steps, branches)) = left else {
                self.is_whole = false;
                break;
            };
            self.budget = Budget { steps, branches, ..budget };
            let ((time, next), members) =
                (node.follow(self.store, index), self.store.targets(&node.groups[index]));
            let parent = Some((from, index));
            let to = match members.is_empty() {
                true => None,
                false if merge => {
                    Some(*known.entry(members).or_insert_with(|| self.arrive(next, parent)))
                }
                false => Some(self.arrive(next, parent)),
            };
            if let Some(to) = to {
                self.nodes[to].ways_in += 1;
            }
            self.nodes[from].shown[index] = Some((time, to));
        }
    }

    fn arrive(&mut self, subset: Subset, parent: Option<(usize, usize)>) -> usize {
        let (store, Emphasis { focus, marked }) = (self.store, self.emphasis);
        let mut projection = (!focus.is_everything()).then(|| focus.project(store, &subset));
        self.work += projection.as_ref().map_or(0, |projection| projection.work);
        let groups = match &mut projection {
            Some(projection) => std::mem::take(&mut projection.groups),
            None => subset.groups(store),
        };
        let is_marked = parent.is_none_or(|(node, group)| self.nodes[node].marked == Some(group));
        let marked = groups
            .iter()
            .position(|group| is_marked && group.iter().any(|edge| marked.contains(edge)));
        let shown = vec![None; groups.len()];
        let mut node = OutlineNode {
            subset,
            groups,
            projection,
            shown,
            marked,
            parent,
            ways_in: 0,
            variables: NodeVariables::new(),
        };
        for index in 0..node.groups.len() {
            if index >= self.budget.ways && marked != Some(index) {
                self.is_whole = false;
                continue;
            }
            let (time, _) = node.follow(store, index);
            if node.groups.len() == 1 && store.ending(node.groups[0][0]).is_some() {
                node.shown[index] = Some((time, None));
            } else if focus.to.is_none_or(|to| time.min <= to) {
                let entry = (marked != Some(index), time.min, self.nodes.len(), index);
                self.queue.push(Reverse(entry));
            }
        }
        self.nodes.push(node);
        self.nodes.len() - 1
    }
}

struct Writer<'a> {
    graph: &'a Graph,
    focus: &'a Focus,
    nodes: &'a [OutlineNode],
    segments: Vec<Segment>,
    /// The segment that starts at each node with several ways in.
    joins: HashMap<usize, usize>,
    /// Segments to be continued, and from which node.
    open: Vec<(usize, usize)>,
}

impl Writer<'_> {
    fn continue_segment(&mut self, segment: usize, at: usize) {
        /// The most alternatives whose rows are given with each of the others.
        const MOST_RIVALS: usize = 16;

        let (store, node) = (&self.graph.store, &self.nodes[at]);
        let is_choice = node.groups.len() > 1;
        let is_direct = node.is_direct();
        let alternatives = (is_choice && is_direct)
            .then(|| Alternatives::new(store, &node.groups, &node.variables));
        for (index, (group, shown)) in node.groups.iter().zip(&node.shown).enumerate() {
            let Some((time, to)) = *shown else {
                let folded = self.segments[segment].folded.get_or_insert_default();
                if self.focus.is_everything() {
                    *folded = *folded + self.graph.counts.from(&store.targets(group));
                }
                continue;
            };
            let mut branch = segment;
            if is_choice {
                branch = self.start_segment(node.marked == Some(index));
                let rivals = node.groups.iter().take(if is_direct { MOST_RIVALS } else { 0 });
                self.segments[branch]
                    .rows
                    .extend(rivals.flat_map(|group| store.record(group[0]).rows));
                let condition = alternatives
                    .as_ref()
                    .map(|all| all.condition(group, time, past(self.nodes, at)));
                let segment = &mut self.segments[segment];
                segment.next.push((condition, branch));
                segment.choice =
                    Some(segment.choice.map_or(time.min, |choice| choice.min(time.min)));
            }
            self.segments[branch].last = Some((at, index));
            self.write(branch, group, time, to);
        }
    }

    fn start_segment(&mut self, is_marked: bool) -> usize {
        self.segments.push(Segment { is_marked, ..Segment::default() });
        self.segments.len() - 1
    }

    fn write(&mut self, segment: usize, group: &Group, time: Interval, to: Option<usize>) {
        let store = &self.graph.store;
        let (record, this) = (store.record(group[0]), &mut self.segments[segment]);
        this.time = Some(this.time.map_or(time, |before| before.hull(time)));
        let Some(to) = to else {
            let ending = store.ending(group[0]).expect("it leads nowhere");
            let early = words::ending(
                &store.legend,
                ending,
                time,
                record.rows,
                record.effect,
                store.legend.domain.paths_are_runs(),
            );
            let plain = if *ending == Ending::Settled { End::Settled } else { End::Horizon };
            this.end = Some(early.map_or(plain, End::Early));
            return;
        };
        // A focus can put steps with different rows in one group. No rows are shown then.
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
        if self.nodes[to].ways_in == 1 {
            return self.open.push((segment, to));
        }
        if !self.joins.contains_key(&to) {
            let join = self.start_segment(self.nodes[to].marked.is_some());
            self.joins.insert(to, join);
            self.open.push((join, to));
        }
        self.segments[segment].next.push((None, self.joins[&to]));
    }
}
