//! Watches a branch for the user's question. What it remembers is part of the node, so that
//! merging never confuses two branches that the question tells apart.

use ffdevs_intervals::Interval;
use ffdevs_intervals::internal::Point;
use ffdevs_trees::Ending;
use ffdevs_trees::internal::{Note, PartId};

use super::bound::Judge;
use crate::model::Atomic;
use crate::scenario::Plan;
use crate::step::{Finding, Network, Sequel};
use crate::time::{Chooser, Timeline};

/// What to look for.
#[derive(Clone, Copy)]
pub(crate) enum Goal<'a> {
    /// Nothing but the steps.
    Trajectories,
    /// The first instant that hits. The branch ends there, as [`Ending::Settled`].
    FirstHit(&'a Judge<'a>),
    /// Where each run of hits begins and ceases, as notes on the edges.
    Episodes(&'a Judge<'a>),
    /// When a property with no events can hit, and when it can miss.
    HitTimes(&'a Judge<'a>),
    /// The parts' states at the horizon.
    FinalStates,
    /// The parts' states at all times.
    AllStates,
    /// The delays from the spy's event [`Goal::FROM`] to the next of its event [`Goal::TO`].
    Delays,
}

impl Goal<'_> {
    /// The parts that its property reads.
    pub(crate) fn parts(&self) -> &[PartId] {
        match self {
            Self::FirstHit(judge) | Self::Episodes(judge) | Self::HitTimes(judge) => &judge.parts,
            _ => &[],
        }
    }

    /// It comes first, so that one occurrence of both ends a delay before it starts the next.
    pub(crate) const TO: usize = 0;
    pub(crate) const FROM: usize = 1;
}

/// The places in the timeline's memory, for a property.
const LATCHED: usize = 0;
const TRUTH: usize = 1;
const IN_EPISODE: usize = 2;

/// The values of [`TRUTH`]: what would be found if the instant ended now.
const MISS: i64 = 0;
const HIT: i64 = 1;
const FAULT: i64 = 2;
const OPEN: i64 = 3;

pub(crate) struct Observer<'a> {
    plan: &'a Plan<'a>,
    goal: Goal<'a>,
}

impl<'a> Observer<'a> {
    pub(crate) fn new(plan: &'a Plan<'a>, goal: Goal<'a>, timeline: &mut Timeline) -> Self {
        if let Goal::FirstHit(_) | Goal::Episodes(_) = goal {
            timeline.memory = vec![0, MISS, 0];
        }
        Self { plan, goal }
    }

    /// Whether it matters if the last step's instant is over.
    pub(crate) fn needs_instant(&self, timeline: &Timeline) -> bool {
        let memory = &timeline.memory;
        matches!(self.goal, Goal::FirstHit(_) | Goal::Episodes(_))
            && (memory[LATCHED] != 0 || memory[TRUTH] != memory[IN_EPISODE])
    }

    /// Whether it needs to know no more of a branch once the property's truth cannot change.
    pub(crate) fn ends_at_first_hit(&self) -> bool {
        matches!(self.goal, Goal::FirstHit(_))
    }

    /// Looks at a node, before its next step is selected. It may end the branch. Past the horizon,
    /// `plan` is that of the look ahead.
    pub(crate) fn before_step<P: ?Sized + Atomic>(
        &self,
        plan: &Plan<'_>,
        network: &Network<P>,
        timeline: &mut Timeline,
        chooser: &mut impl Chooser,
    ) -> Option<Ending> {
        match self.goal {
            Goal::FirstHit(judge) | Goal::Episodes(judge) => {
                self.judge(judge, network, timeline, chooser)
            }
            Goal::HitTimes(judge) if chooser.is_first() => {
                let dwell = timeline.dwell(plan)?;
                let found = judge
                    .hits(network, 0)
                    .map(|hits| timeline.trace.findings.push(Finding::Hits(hits, dwell)));
                found.err().map(|cause| Ending::Failed(judge.failure(&self.plan.legend, &cause)))
            }
            Goal::AllStates if chooser.is_first() => {
                let dwell = timeline.dwell(plan)?;
                report_states(self.plan, network, timeline, dwell);
                None
            }
            _ => None,
        }
    }

    fn judge<P: ?Sized + Atomic>(
        &self,
        judge: &Judge<'_>,
        network: &Network<P>,
        timeline: &mut Timeline,
        chooser: &mut impl Chooser,
    ) -> Option<Ending> {
        let (latched, truth, in_episode) =
            (timeline.memory[LATCHED] as u64, timeline.memory[TRUTH], timeline.memory[IN_EPISODE]);
        if !self.needs_instant(timeline) || !timeline.close_instant(chooser) {
            return None;
        }
        let truth = match truth {
            OPEN if !self.plan.legend.encloses => FAULT,
            OPEN => chooser.choose().into(),
            known => known,
        };
        if truth == FAULT {
            let cause = judge.hits(network, latched).err().unwrap_or_default();
            return Some(Ending::Failed(judge.failure(&self.plan.legend, &cause)));
        }
        if truth == HIT && matches!(self.goal, Goal::FirstHit(_)) {
            return Some(Ending::Settled);
        }
        // An event takes no time, so a hit that rests on one does not outlast its instant.
        let afterwards = if latched == 0 { truth } else { truth_of(judge, network, 0) };
        if truth == MISS && afterwards != MISS {
            if !timeline.is_past_horizon {
                timeline.trace.findings.push(Finding::HitsBetweenInstants);
            } else if !self.plan.is_muted.is_empty() {
                timeline.trace.findings.push(Finding::Later(Sequel::Unsettled));
            }
        }
        let (now, goes_on) = (timeline.now(), truth == HIT && afterwards == HIT);
        let notes = &mut timeline.trace.notes;
        notes.extend((truth == HIT && in_episode != HIT).then_some(Note::Began(now)));
        notes
            .extend(((truth == HIT || in_episode == HIT) && !goes_on).then_some(Note::Ceased(now)));
        timeline.memory.copy_from_slice(&[0, afterwards, goes_on.into()]);
        None
    }

    /// Looks at the step whose transitions have just run, or at the start.
    pub(crate) fn after_step<P: ?Sized + Atomic>(
        &self,
        network: &Network<P>,
        timeline: &mut Timeline,
    ) {
        match self.goal {
            Goal::FirstHit(judge) | Goal::Episodes(judge) => {
                let latched = Judge::latch(network, timeline.memory[LATCHED] as u64);
                let is_touched = |part| network.touched.binary_search(part).is_ok();
                if network.is_starting
                    || !network.seen.is_empty()
                    || judge.parts.iter().any(is_touched)
                {
                    timeline.memory[TRUTH] = truth_of(judge, network, latched);
                }
                timeline.memory[LATCHED] = latched as i64;
            }
            Goal::AllStates if !network.effect.outputs.is_empty() => {
                let time = timeline.since(Point::exact(0));
                let outputs = network.effect.outputs.iter().cloned();
                let sent = outputs.map(|(port, value)| Finding::Sent(port, value, time));
                timeline.trace.findings.extend(sent);
            }
            // The marks are the first and the last event that still wait for an answer.
            Goal::Delays => {
                for &event in &network.seen {
                    if event == Goal::FROM {
                        let time = timeline.trace.timing().time;
                        timeline.marks.truncate(1);
                        timeline.marks.resize(2, time);
                    } else {
                        report_waits(timeline, Finding::Delay);
                        timeline.marks.clear();
                    }
                }
            }
            _ => {}
        }
    }

    /// Looks at a branch that has reached the horizon.
    pub(crate) fn at_end<P: ?Sized + Atomic>(&self, network: &Network<P>, timeline: &mut Timeline) {
        let until = self.plan.legend.until;
        match self.goal {
            Goal::FinalStates => {
                report_states(self.plan, network, timeline, Interval::closed(until, until))
            }
            Goal::Delays => report_waits(timeline, Finding::Unanswered),
            _ => {}
        }
    }
}

fn truth_of<P: ?Sized + Atomic>(judge: &Judge<'_>, network: &Network<P>, latched: u64) -> i64 {
    judge.may_hit(network, latched).map_or(FAULT, |hits| hits.map_or(OPEN, i64::from))
}

fn report_states<P: ?Sized + Atomic>(
    plan: &Plan<'_>,
    network: &Network<P>,
    timeline: &mut Timeline,
    time: Interval,
) {
    let parts = (0..network.parts.len()).map(PartId::new).filter(|&part| !plan.mutes(part));
    let states = parts.map(|part| Finding::Holds(part, network.parts[part.index()].state(), time));
    timeline.trace.findings.extend(states);
}

fn report_waits(timeline: &mut Timeline, finding: fn(Interval) -> Finding) {
    let waits = timeline.marks.iter().map(|&mark| timeline.since(mark)).reduce(Interval::hull);
    timeline.trace.findings.extend(waits.map(finding));
}
