//! The stretches of time in which a violation can begin, and whether one must.

use std::collections::{BTreeMap, BTreeSet};

use easy_ext::ext;
use ffdevs_intervals::{Interval, Seconds};
use foldhash::{HashMap, HashMapExt, HashSet};
use petgraph::Direction::Incoming;
use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;

use super::condition::Condition;
use super::origin::Origin;
use super::sweep::{Exceeded, sweep_episodes, sweep_zones};
use super::ways::{Deciders, Ways};
use crate::base::{Json, Legend, Limit, Note, RowId, words};
use crate::graph::{Graph, Store};

/// The most conditions of one episode that are put in words.
const MOST_CONDITIONS: usize = 3;

/// A stretch of time in which a violation can begin.
#[derive(Clone, Debug)]
pub struct Episode {
    time: Interval,
    is_certain: bool,
    /// The rows behind its beginning, and behind its end.
    rows: [CausingRows; 2],
    conditions: Vec<Condition>,
    is_sufficient: bool,
}

/// The rows that some times are traced back to: first those of steps with a single trigger, then
/// those of ties. A tie could as well be traced to another row, so ties count only if there is
/// nothing else.
#[derive(Clone, Debug, Default)]
struct CausingRows([BTreeSet<RowId>; 2]);

impl CausingRows {
    fn add(&mut self, origin: &Origin) {
        self.0[usize::from(origin.is_tie)].extend(&origin.rows);
    }

    fn rows(&self) -> &BTreeSet<RowId> {
        &self.0[usize::from(self.0[0].is_empty())]
    }
}

impl Episode {
    /// When it can begin.
    pub fn time(&self) -> Interval {
        self.time
    }

    /// Whether one begins in that time for every choice of times.
    pub fn is_certain(&self) -> bool {
        self.is_certain
    }

    fn rows(&self) -> BTreeSet<RowId> {
        self.rows[0].rows() | self.rows[1].rows()
    }

    /// The inputs that its beginning and its end are traced back to, numbered from 1.
    pub fn inputs(&self) -> Vec<usize> {
        self.rows().into_iter().map(|row| row.index() + 1).collect()
    }

    /// For an episode that is not certain: conditions, at least one of which is met in each run
    /// that has it. There are none where they cannot be put briefly.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// Whether each run that meets one of the [conditions](Self::conditions) has the episode.
    pub fn conditions_suffice(&self) -> bool {
        self.is_sufficient
    }
}

/// What the other ffdevs crates need of an [`Episode`].
#[ext(EpisodeInternals)]
pub impl Episode {
    /// One with no rows and no conditions.
    fn new(time: Interval, is_certain: bool) -> Self {
        let (rows, conditions, is_sufficient) = Default::default();
        Self { time, is_certain, rows, conditions, is_sufficient }
    }

    /// Adds rows that its beginning, or its end, is traced back to.
    fn blame(&mut self, is_end: bool, is_tie: bool, rows: Vec<RowId>) {
        self.rows[usize::from(is_end)].0[usize::from(is_tie)].extend(rows);
    }

    /// Writes the members of its JSON object.
    fn write(&self, legend: &Legend, json: &mut Json) {
        json.key("time").interval(self.time);
        json.key("certain").plain(self.is_certain);
        json.rows(legend, &self.rows());
        json.key("only_if").objects(&self.conditions, |json, it| it.write(legend, json));
    }

    /// Its columns in a table: whether it is certain, when, the lines, and the condition.
    fn columns(&self, legend: &Legend) -> [String; 4] {
        let Interval { min, max, .. } = self.time;
        let (middle, half) = (min.midpoint(max), Seconds::ZERO.midpoint(max - min));
        let spread = if half == Seconds::ZERO { String::new() } else { format!(" ± {half} s") };
        // Fractions such as 251/60 ± 31/60 are harder to read than the ends that they come from.
        let from = match min.is_decimal() && max.is_decimal() {
            true => format!("from {}{spread}", legend.instant(middle)),
            false => format!("from {}", legend.interval(self.time)),
        };
        let lines = words::row_lines(legend, self.rows());
        let is_whole = lines.starts_with("lines ") && !lines.ends_with(" more");
        let lines = if is_whole { lines.replace(" and ", ", ") } else { lines };
        let conditions: Vec<_> = self.conditions.iter().map(Condition::to_string).collect();
        let word = match self.is_sufficient {
            _ if conditions.is_empty() => "",
            true => "if ",
            false => "only if ",
        };
        let certainty = if self.is_certain { "certain" } else { "possible" };
        [certainty.to_owned(), from, lines, format!("{word}{}", conditions.join(", or if "))]
    }
}

/// Finds out whether every run takes one of some edges. It walks back from those edges, and stops
/// as soon as it knows.
struct Certainty<'a> {
    store: &'a Store,
    order: Vec<NodeIndex>,
    indices: Vec<usize>,
    /// For each index in `order`, the number of edges that leave an earlier node and do not arrive
    /// at one. Every run takes exactly one of them.
    crossing: Vec<usize>,
}

impl<'a> Certainty<'a> {
    fn new(store: &'a Store, order: Vec<NodeIndex>) -> Self {
        let mut certainty = Self {
            store,
            indices: vec![0; store.shape.node_count()],
            crossing: vec![0],
            order: Vec::new(),
        };
        for (index, &node) in order.iter().enumerate() {
            certainty.indices[node.index()] = index;
            certainty.crossing.push(
                certainty.crossing[index] + store.shape.edges(node).count()
                    - certainty.ways_in(node).count(),
            );
        }
        Self { order, ..certainty }
    }

    fn ways_in(&self, node: NodeIndex) -> impl Iterator<Item = EdgeIndex> + '_ {
        self.store
            .shape
            .edges_directed(node, Incoming)
            .map(|edge| edge.id())
            .filter(|&edge| self.store.target(edge).is_some())
    }

    /// `None` if every run takes one of `edges`. Otherwise the edges by which a run that might
    /// have avoided them no longer can.
    fn commitments(&self, edges: &[EdgeIndex]) -> Option<Vec<EdgeIndex>> {
        // An edge is sure if a run that takes it must take one of `edges`. `sure` has those that
        // leave the nodes not yet looked at, and `crossing` those of them that lead to a node that
        // has been.
        let mut sure = BTreeMap::<usize, HashSet<EdgeIndex>>::new();
        let place_of = |edge| self.indices[self.store.origin(edge).index()];
        edges.iter().for_each(|&edge| sure.entry(place_of(edge)).or_default().extend([edge]));
        let (mut commitments, mut crossing) = (Vec::new(), HashSet::default());
        while let Some((index, out)) = sure.pop_last() {
            let node = self.order[index];
            for edge in &out {
                crossing.remove(edge);
            }
            if out.len() < self.store.shape.edges(node).count() {
                commitments.extend(out);
                continue;
            }
            for edge in self.ways_in(node) {
                sure.entry(place_of(edge)).or_default().insert(edge);
                crossing.insert(edge);
            }
            if crossing.len() == self.crossing[index] {
                return None;
            }
        }
        Some(commitments)
    }
}

/// What the other ffdevs crates need of a [`Graph`].
#[ext(GraphEpisodes)]
pub impl Graph {
    /// The episodes of a graph whose edges say where violations begin and cease. Once a limit
    /// is `exceeded`, it gives that limit, and the episodes so far with what is known of them.
    fn episodes(&self, exceeded: &dyn Fn() -> Option<Limit>) -> (Vec<Episode>, Option<Limit>) {
        let store = &self.store;
        let mut beginnings = Vec::new();
        let order = sweep_zones(store, exceeded, |visit| {
            for &edge in visit.edges {
                let began = store.record(edge).notes.iter().filter_map(|note| {
                    if let Note::Began(time) = note { Some(*time) } else { None }
                });
                beginnings.extend(began.map(|time| (edge, visit.step_times(edge).interval(time))));
            }
        });
        let stretches = Interval::union(beginnings.iter().map(|(_, time)| *time));
        let (mut edges, mut begun) = (vec![Vec::new(); stretches.len()], HashMap::new());
        for (edge, time) in beginnings {
            let stretch = stretches.partition_point(|stretch| {
                (stretch.min, stretch.min_open) <= (time.min, time.min_open)
            }) - 1;
            edges[stretch].push(edge);
            begun.insert(edge, stretch);
        }

        let mut episodes: Vec<_> =
            stretches.into_iter().map(|it| Episode::new(it, false)).collect();
        let traced = order.and_then(|order| {
            let certainty = Certainty::new(store, order);
            let mut committing = HashMap::<EdgeIndex, Vec<usize>>::new();
            for (index, (episode, edges)) in episodes.iter_mut().zip(edges).enumerate() {
                exceeded().map_or(Ok(()), Err)?;
                let Some(commitments) = certainty.commitments(&edges) else {
                    episode.is_certain = true;
                    continue;
                };
                commitments
                    .iter()
                    .for_each(|&edge| committing.entry(edge).or_default().push(index));
                let nodes: BTreeSet<_> =
                    commitments.iter().map(|&edge| store.origin(edge)).collect();
                let choices: Vec<_> =
                    nodes.into_iter().flat_map(|node| store.edges_from(node)).collect();
                episode.is_sufficient = certainty.commitments(&choices).is_none();
            }
            trace(store, exceeded, &begun, &committing, &mut episodes)
        });
        if traced.is_err() {
            episodes.iter_mut().for_each(|episode| episode.is_sufficient = false);
        }
        (episodes, traced.err())
    }
}

/// Gives each episode its rows and its conditions.
fn trace(
    store: &Store,
    exceeded: Exceeded<'_>,
    begun: &HashMap<EdgeIndex, usize>,
    committing: &HashMap<EdgeIndex, Vec<usize>>,
    episodes: &mut [Episode],
) -> Result<(), Limit> {
    // For each episode, the conditions at each point where runs commit to it.
    let mut points = vec![Vec::<Vec<Condition>>::new(); episodes.len()];
    sweep_episodes(store, exceeded, begun, |visit| {
        for history in visit.histories {
            let (mut onward, mut here) = (None, BTreeMap::<usize, Vec<Condition>>::new());
            for &edge in visit.edges {
                if let Some(&episode) = begun.get(&edge) {
                    episodes[episode].rows[0].add(&history.now);
                }
                if store.record(edge).notes.iter().any(|note| matches!(note, Note::Ceased(_))) {
                    for &episode in &history.episodes {
                        episodes[episode].rows[1].add(&history.now);
                    }
                }
                let has_room = |&&episode: &&usize| points[episode].len() <= 4 * MOST_CONDITIONS;
                for &episode in committing.get(&edge).into_iter().flatten().filter(has_room) {
                    let condition = onward
                        .get_or_insert_with(|| Ways::new(&visit, history))
                        .condition(edge, &mut Deciders::default());
                    either(&store.legend, here.entry(episode).or_default(), condition);
                }
            }
            for (episode, conditions) in here {
                if !points[episode].contains(&conditions) {
                    points[episode].push(conditions);
                }
            }
        }
    })?;
    for (episode, points) in episodes.iter_mut().zip(points) {
        let is_whole = points.len() <= 4 * MOST_CONDITIONS;
        episode.is_sufficient &= points.len() == 1;
        for condition in points.into_iter().flatten() {
            either(&store.legend, &mut episode.conditions, condition);
        }
        if !is_whole
            || episode.conditions.len() > MOST_CONDITIONS
            || !episode.conditions.iter().all(Condition::is_telling)
        {
            episode.conditions.clear();
            episode.is_sufficient = false;
        }
    }
    Ok(())
}

/// Adds a condition to a disjunction, and joins it with those that it can be joined with.
fn either(legend: &Legend, conditions: &mut Vec<Condition>, mut new: Condition) {
    while let Some((index, joined)) = conditions
        .iter()
        .enumerate()
        .find_map(|(index, known)| Some((index, known.or(&new, legend)?)))
    {
        conditions.remove(index);
        new = joined;
    }
    conditions.push(new);
}
