//! Groups of parts that nothing ties to one another, and which can be explored apart.
//!
//! A wire ties two parts, and so do rows of one source or of one uncertain clock, and a measured
//! parameter of a model that holds both. The runs of the model are then all the ways to take one run
//! of each group. One thing passes between groups: a failure in one ends the run of all. So every
//! group is explored, and where one fails, the whole model is.

use std::time::Instant;

use ffdevs_trees::internal::{Legend, PartId, RowId};
use ffdevs_trees::{Limit, Witness};
use petgraph::unionfind::UnionFind;

use crate::monitor::Monitor;
use crate::questions::explorer::Explorer;
use crate::questions::extent::Extent;
use crate::questions::survey::{Question, Survey};
use crate::scenario::Plan;

/// Each search starts all parts, so groups are put together until that costs no more than this.
const MOST_STARTS: usize = 200_000;

pub(crate) struct Groups {
    of_part: Vec<usize>,
    /// The group of each measured parameter that some part can use.
    of_parameter: Vec<Option<usize>>,
    /// Each group's rows, clock by clock.
    rows_by_clock: Vec<Vec<Vec<RowId>>>,
}

impl Groups {
    /// The groups, if there are several. The parts of each of `bundles` are kept together.
    pub(crate) fn find(plan: &Plan<'_>, bundles: &[Vec<PartId>]) -> Option<Self> {
        let (legend, parts) = (&*plan.legend, plan.legend.parts.len());
        if parts < 2 || plan.tied.is_some() {
            return None;
        }
        // The parts come first, then the model's input ports, then the clocks.
        let port_place = |port: u32| parts + port as usize;
        let clock_place = |clock: u32| parts + legend.inputs.len() + clock as usize;
        let mut sets = UnionFind::new(clock_place(legend.clocks.len() as u32));
        let mut has_rows = vec![false; legend.inputs.len()];
        for row in &legend.rows {
            has_rows[row.port as usize] = true;
            let previous =
                row.previous.map(|previous| port_place(legend.rows[previous.index()].port));
            for other in previous.into_iter().chain(row.clock.map(clock_place)) {
                sets.union(port_place(row.port), other);
            }
        }
        for (sender, port, routes) in plan.wiring.senders() {
            let place = sender
                .map(PartId::index)
                .or_else(|| has_rows[port as usize].then(|| port_place(port)));
            for (place, receiver) in routes.iter().filter_map(|route| place.zip(route.part)) {
                sets.union(place, receiver.index());
            }
        }
        let users = Vec::from_iter(legend.parameters.iter().map(|(name, _)| users(legend, name)));
        for pair in bundles.iter().chain(&users).flat_map(|bundle| bundle.windows(2)) {
            sets.union(pair[0].index(), pair[1].index());
        }

        let (roots, most) =
            (sets.into_labeling(), (MOST_STARTS / (parts + plan.rows_by_clock.len())).max(2));
        let (mut numbers, mut count) = (vec![None; roots.len()], 0);
        let mut number = |root: usize| {
            *numbers[root].get_or_insert_with(|| {
                count += 1;
                (count - 1) % most
            })
        };
        let of_part = Vec::from_iter(roots[..parts].iter().map(|&root| number(root)));
        if count < 2 {
            return None;
        }
        let mut rows_by_clock = vec![vec![Vec::new(); plan.rows_by_clock.len()]; count.min(most)];
        for (clock, rows) in plan.rows_by_clock.iter().enumerate() {
            for &row in rows {
                if let Some(group) = numbers[roots[port_place(legend.rows[row.index()].port)]] {
                    rows_by_clock[group][clock].push(row);
                }
            }
        }
        let of_parameter = users.iter().map(|it| Some(of_part[it.first()?.index()])).collect();
        Some(Self { of_part, of_parameter, rows_by_clock })
    }

    /// The plan of the one group that holds all these parts, if there are other groups.
    pub(crate) fn around<'a>(plan: &Plan<'a>, parts: &[PartId]) -> Option<Plan<'a>> {
        let groups = Self::find(plan, &[parts.to_vec()])?;
        Some(groups.plan(plan, groups.of(*parts.first()?)))
    }

    pub(crate) fn len(&self) -> usize {
        self.rows_by_clock.len()
    }

    pub(super) fn of(&self, part: PartId) -> usize {
        self.of_part[part.index()]
    }

    /// The plan in which only this group has rows and timers.
    pub(super) fn plan<'a>(&self, whole: &Plan<'a>, group: usize) -> Plan<'a> {
        let is_muted = self.of_part.iter().map(|&other| other != group).collect();
        Plan { is_muted, rows_by_clock: self.rows_by_clock[group][..].into(), ..whole.clone() }
    }

    /// Takes over what a witness of one group says about that group.
    pub(super) fn adopt(
        &self,
        plan: &Plan<'_>,
        group: usize,
        theirs: &Witness,
        ours: &mut Witness,
    ) {
        // Each witness has some value for every measurement, which will do for the other groups.
        if ours.values.is_empty() && ours.parameters.is_empty() {
            (ours.values, ours.parameters) = (theirs.values.clone(), theirs.parameters.clone());
        }
        for row in self.rows_by_clock[group].iter().flatten() {
            ours.inputs[row.index()] = theirs.inputs[row.index()];
            let value = theirs.values.get_key_value(&(row.index() + 1));
            ours.values.extend(value.map(|(number, value)| (*number, value.clone())));
        }
        let parameters = theirs.parameters.iter().zip(&self.of_parameter);
        for ((name, value), _) in parameters.filter(|(_, owner)| **owner == Some(group)) {
            ours.parameters.insert(name.clone(), value.clone());
        }
        let clocks = plan.legend.clocks.iter().zip(&self.rows_by_clock[group][1..]);
        for (clock, _) in clocks.filter(|(_, rows)| !rows.is_empty()) {
            ours.offsets.insert(clock.name.clone(), theirs.offsets[&clock.name]);
        }
        ours.delays.extend(theirs.delays.clone());
        ours.choices.extend(theirs.choices.clone());
    }
}

/// The parts that a measured parameter can reach: those in the model that has it. Its name is that
/// model's path, and then its own.
fn users(legend: &Legend, parameter: &str) -> Vec<PartId> {
    let owner = parameter.rsplit_once('.').map(|(path, _)| path);
    let is_inside = |path: &str| {
        owner.is_none_or(|it| {
            path.strip_prefix(it).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        })
    };
    (0..legend.parts.len())
        .filter(|&part| is_inside(&legend.parts[part]))
        .map(PartId::new)
        .collect()
}

/// Several searches that share one explorer's limits.
pub(super) struct GroupSearches<'a, 'e> {
    explorer: &'a Explorer<'e>,
    started: Instant,
    pub(super) extent: Extent,
}

impl<'a, 'e> GroupSearches<'a, 'e> {
    pub(super) fn new(explorer: &'a Explorer<'e>) -> Self {
        Self { explorer, started: Instant::now(), extent: Extent::default() }
    }

    /// `None` if a branch failed. Once a limit has been reached, a search finds nothing.
    pub(super) fn observe(
        &mut self,
        plan: &Plan<'_>,
        monitor: &dyn Monitor,
        question: &mut dyn Question,
    ) -> Option<Survey> {
        let mut explorer = self.explorer.clone();
        let limits = &mut explorer.limits;
        limits.timeout =
            limits.timeout.map(|timeout| timeout.saturating_sub(self.started.elapsed()));
        limits.nodes = limits.nodes.saturating_sub(self.extent.nodes);
        if limits.nodes == 0 {
            self.extent.limit.get_or_insert(Limit::Nodes);
        }
        if self.extent.limit.is_some() {
            return Some(Survey::default());
        }
        let survey = explorer.observe(plan, monitor, question);
        self.extent =
            Extent { nodes: self.extent.nodes + survey.extent.nodes, ..survey.extent.clone() };
        (!survey.extent.has_failed).then_some(survey)
    }
}

impl Explorer<'_> {
    /// Whether groups may be explored apart. The interval method is the published one, and takes no
    /// short cuts.
    pub(crate) fn can_split(&self, plan: &Plan<'_>) -> bool {
        let has_known_users = plan.legend.parameters.is_empty() || self.model.measured.are_by_path;
        let are_apart = has_known_users && !plan.wiring.shares_memory;
        self.reduces && plan.legend.domain.paths_are_runs() && are_apart
    }

    /// Whether the other reductions apply. They take two rows or parts that are written alike for
    /// the same, which two measurements are not.
    pub(crate) fn can_reduce(&self, plan: &Plan<'_>) -> bool {
        self.can_split(plan) && !plan.has_measurements
    }

    /// Asks about the parts' states, a group at a time where that can be done.
    pub(crate) fn observe_apart<Q: Question + Clone>(
        &self,
        plan: &Plan<'_>,
        monitor: &dyn Monitor,
        question: &mut Q,
    ) -> Extent {
        let apart =
            self.can_split(plan).then(|| Groups::find(plan, &[])).flatten().and_then(|groups| {
                let (mut searches, mut answered) = (GroupSearches::new(self), question.clone());
                for group in 0..groups.len() {
                    searches.observe(&groups.plan(plan, group), monitor, &mut answered)?;
                }
                *question = answered;
                Some(searches.extent)
            });
        apart.unwrap_or_else(|| self.observe(plan, monitor, question).extent)
    }
}
