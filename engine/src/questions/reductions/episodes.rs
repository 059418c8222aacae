//! Finds a property's episodes where the graph of all trajectories is too large.
//!
//! One search finds the stretches in which a violation can begin. In a second, each node knows
//! whether its runs have begun one in the current stretch, which shows the stretches that can be
//! avoided. Both join their nodes, and take crowded rows one at a time. They give no conditions.
//!
//! Where rows stand for each other (see `serial.rs`), the first search is wide and the second narrow.
//! The narrow one must bear out all the times, and a wide one each stretch that it could not avoid.
//! If they do not, a narrow search with more ties is tried.

use ffdevs_intervals::Interval;
use ffdevs_trees::Episode;
use ffdevs_trees::internal::{EpisodeInternals, Legend, RowId};
use foldhash::HashSet;

use super::serial::in_lanes;
use crate::monitor::{BoundProperty, EpisodeMonitor, Sought};
use crate::questions::explorer::Explorer;
use crate::questions::extent::Extent;
use crate::questions::states::Times;
use crate::questions::survey::{Question, Reduced};
use crate::scenario::{Bags, Lanes, Plan};
use crate::schedulers::Devs;
use crate::search::{Growth, Listener};
use crate::step::{Cause, Finding};

/// Stops a search for the whole graph, if that is wide and on its way to being large.
pub(crate) struct UntilTooWide<'a>(pub(crate) &'a Legend);

impl Listener for UntilTooWide<'_> {
    fn gives_up(&mut self, Growth { nodes, depth, furthest, .. }: Growth) -> bool {
        const SMALL: usize = 2_000;
        const NODES_PER_EVENT: usize = 8;
        const LARGE: f64 = 200_000.0;
        let since_start = |time: i64| time as f64 - self.0.start.as_nanos() as f64;
        let (done, whole) = (since_start(furthest.time), since_start(self.0.until.as_nanos()));
        nodes > SMALL + NODES_PER_EVENT * depth && nodes as f64 * whole >= LARGE * done
    }
}

/// What one search has found.
#[derive(Default)]
struct Gathered<'a> {
    stretches: &'a [Interval],
    times: Times,
    avoided: HashSet<usize>,
    /// A stretch, whether it is the end of its violation, a row behind that, and whether in a tie.
    causes: HashSet<(usize, bool, RowId, bool)>,
}

impl Gathered<'_> {
    fn blame(&mut self, stretch: usize, is_end: bool, cause: Cause) {
        self.causes.extend(cause.row.map(|row| (stretch, is_end, row, cause.is_tie)));
    }
}

impl Question for Gathered<'_> {
    fn finding(&mut self, finding: Finding) {
        match finding {
            Finding::Began(time, cause) => {
                self.times.add(time);
                let start = |it: &Interval| (it.min, it.min_open);
                let after = self.stretches.partition_point(|it| start(it) <= start(&time));
                after.checked_sub(1).into_iter().for_each(|it| self.blame(it, false, cause));
            }
            Finding::Ceased(stretch, cause) => self.blame(stretch, true, cause),
            Finding::Avoided(stretch) => drop(self.avoided.insert(stretch)),
            _ => {}
        }
    }
}

impl Explorer<'_> {
    /// The episodes, as far as the limits let them be found. `None` if only the graph can say.
    pub(crate) fn survey_episodes(
        &self,
        plan: &Plan<'_>,
        property: &BoundProperty<'_>,
    ) -> Option<(Vec<Episode>, Extent)> {
        let lanes = self.lanes(plan, &EpisodeMonitor::new(property.clone(), Sought::Times));
        let is_blurred = lanes.as_ref().is_some_and(Lanes::blur_ties);
        let with = |bags| {
            let lanes = lanes.clone().map(|it| if is_blurred { Lanes { bags, ..it } } else { it });
            Plan {
                notes_timers: true,
                ..lanes.map_or_else(|| plan.clone(), |it| in_lanes(plan, it))
            }
        };
        let wide = &with(Bags::InAnyOrder);

        let mut extent = Extent::default();
        let mut search = |plan: &Plan<'_>, sought: Sought<'_>, found: &mut Gathered<'_>| {
            let monitor = EpisodeMonitor::new(property.clone(), sought);
            let devs = || Devs::new(plan, &monitor).for_unions(self.unions);
            let own = self.pass(plan, &devs, &mut Reduced::new(found), 0).0.extent;
            (extent.nodes, extent.limit) = (extent.nodes + own.nodes, extent.limit.or(own.limit));
            (!own.has_failed).then_some(own.is_complete())
        };
        let mut first = Gathered::default();
        let is_complete = search(wide, Sought::Times, &mut first)?;
        let stretches = first.times.joined();
        if !is_complete {
            let real = stretches.into_iter().filter(|_| !is_blurred);
            return Some((real.map(|time| Episode::new(time, false)).collect(), extent));
        }

        let narrow = [Bags::WhereTiesMatter, Bags::InFileOrder];
        for bags in &narrow[..if is_blurred { 2 } else { 1 }] {
            let mut found = Gathered { stretches: &stretches, ..Gathered::default() };
            let mut is_complete = search(&with(*bags), Sought::Causes(&stretches), &mut found)?;
            let real = if is_blurred { found.times.joined() } else { stretches.clone() };
            if real != stretches && is_complete {
                continue;
            } else if real != stretches {
                return Some((
                    real.into_iter().map(|it| Episode::new(it, false)).collect(),
                    extent,
                ));
            }
            let is_forced = |place: &usize| !found.avoided.contains(place);
            let forced: Vec<_> = (0..real.len()).filter(is_forced).map(|it| real[it]).collect();
            let mut last = Gathered::default();
            if is_blurred && is_complete && !forced.is_empty() {
                is_complete = search(wide, Sought::Certainty(&forced), &mut last)?;
            }
            if !last.avoided.is_empty() && is_complete {
                continue;
            }
            let episode = |(place, time)| Episode::new(time, is_complete && is_forced(&place));
            let mut episodes: Vec<_> = real.iter().copied().enumerate().map(episode).collect();
            for (stretch, is_end, row, is_tie) in found.causes {
                let peers = lanes.as_ref().map_or(vec![row], |it| it.stand_ins(&plan.legend, row));
                episodes[stretch].blame(is_end, is_tie, peers);
            }
            return Some((episodes, extent));
        }
        None
    }
}
