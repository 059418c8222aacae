//! Observes a branch for the user's question. What it remembers is part of the node, so that
//! merging never confuses two branches that the question tells apart.

use ffdevs_intervals::Interval;
use ffdevs_intervals::internal::Point;
use ffdevs_trees::Ending;
use ffdevs_trees::internal::{Note, PartId};

use super::bound::BoundProperty;
use crate::model::Atomic;
use crate::scenario::Plan;
use crate::step::{Continuation, Finding, Network};
use crate::time::{Chooser, TimeState};

/// What to look for.
#[derive(Clone, Copy)]
pub(crate) enum Goal<'a> {
    /// Nothing but the steps.
    Trajectories,
    /// The first instant that hits. The branch ends there, as [`Ending::Settled`].
    FirstHit(&'a BoundProperty<'a>),
    /// Where each run of hits begins and ceases, as notes on the edges.
    Episodes(&'a BoundProperty<'a>),
    /// When a property with no events can hit, and when it can miss.
    HitTimes(&'a BoundProperty<'a>),
    /// The parts' states at the horizon.
    FinalStates,
    /// The parts' states at all times.
    AllStates,
    /// The delays from each occurrence of the matcher's event [`Goal::FROM`] to the next of
    /// [`Goal::TO`].
    Delays,
}

impl Goal<'_> {
    /// The parts that its property reads.
    pub(crate) fn parts(&self) -> &[PartId] {
        match self {
            Self::FirstHit(property) | Self::Episodes(property) | Self::HitTimes(property) => {
                &property.parts
            }
            _ => &[],
        }
    }

    /// The places of a delay's two events in the matcher. `TO` is first, so that something which is
    /// both events ends one delay before it starts the next.
    pub(crate) const TO: usize = 0;
    pub(crate) const FROM: usize = 1;
}

/// For a property, the time state's memory holds: the events of this instant as bits, the truth
/// after the last step, and whether an episode of hits is going on.
const LATCHED: usize = 0;
const TRUTH: usize = 1;
const IN_EPISODE: usize = 2;

/// The values of [`TRUTH`]: what would be found if the instant ended now. With `FAULT` the property
/// cannot be judged, and with `OPEN` intervals allow both answers.
const MISS: i64 = 0;
const HIT: i64 = 1;
const FAULT: i64 = 2;
const OPEN: i64 = 3;

pub(crate) struct Observer<'a> {
    plan: &'a Plan<'a>,
    goal: Goal<'a>,
}

impl<'a> Observer<'a> {
    pub(crate) fn new(plan: &'a Plan<'a>, goal: Goal<'a>, time_state: &mut TimeState) -> Self {
        if let Goal::FirstHit(_) | Goal::Episodes(_) = goal {
            time_state.memory = vec![0, MISS, 0];
        }
        Self { plan, goal }
    }

    /// Whether the observer has something to do once the current instant is over. Only then is it
    /// worth branching on whether it is.
    pub(crate) fn needs_instant(&self, time_state: &TimeState) -> bool {
        let memory = &time_state.memory;
        matches!(self.goal, Goal::FirstHit(_) | Goal::Episodes(_))
            && (memory[LATCHED] != 0 || memory[TRUTH] != memory[IN_EPISODE])
    }

    /// Whether a branch ends at its first hit, and so is of no interest once no hit can come.
    pub(crate) fn ends_at_first_hit(&self) -> bool {
        matches!(self.goal, Goal::FirstHit(_))
    }

    /// Looks at a node, before its next step is selected. It may end the branch. Past the horizon,
    /// `plan` is that of the look ahead.
    pub(crate) fn before_step<P: ?Sized + Atomic>(
        &self,
        plan: &Plan<'_>,
        network: &Network<P>,
        time_state: &mut TimeState,
        chooser: &mut impl Chooser,
    ) -> Option<Ending> {
        match self.goal {
            Goal::FirstHit(property) | Goal::Episodes(property) => {
                self.end_instant(property, network, time_state, chooser)
            }
            Goal::HitTimes(property) if chooser.is_first() => {
                let dwell = time_state.dwell(plan)?;
                let judged = property.judge(&self.plan.legend, network, 0);
                time_state
                    .current
                    .findings
                    .extend(judged.iter().map(|&hits| Finding::Hits(hits, dwell)));
                judged.err().map(Ending::Failed)
            }
            Goal::AllStates if chooser.is_first() => {
                let dwell = time_state.dwell(plan)?;
                report_states(self.plan, network, time_state, dwell);
                None
            }
            _ => None,
        }
    }

    /// Where it matters, decides whether the last step ended its instant. If it did, this acts on
    /// the property's truth: a hit ends the branch, or begins an episode.
    fn end_instant<P: ?Sized + Atomic>(
        &self,
        property: &BoundProperty<'_>,
        network: &Network<P>,
        time_state: &mut TimeState,
        chooser: &mut impl Chooser,
    ) -> Option<Ending> {
        if !self.needs_instant(time_state) || !time_state.close_instant(chooser) {
            return None;
        }
        let (latched, in_episode) =
            (time_state.memory[LATCHED] as u64, time_state.memory[IN_EPISODE]);
        let truth = match time_state.memory[TRUTH] {
            OPEN if self.plan.legend.encloses => chooser.choose().into(),
            // A node has no room for the cause, so the property is judged again to get it.
            OPEN | FAULT => match property.judge(&self.plan.legend, network, latched) {
                Ok(hits) => hits.into(),
                Err(failure) => return Some(Ending::Failed(failure)),
            },
            known => known,
        };
        if truth == HIT && matches!(self.goal, Goal::FirstHit(_)) {
            return Some(Ending::Settled);
        }
        // An event takes no time, so a hit that rests on one does not outlast its instant.
        let afterwards = if latched == 0 { truth } else { truth_of(property, network, 0) };
        if truth == MISS && afterwards != MISS {
            if !time_state.is_past_horizon {
                time_state.current.findings.push(Finding::HitsBetweenInstants);
            } else if !self.plan.is_muted.is_empty() {
                time_state.current.findings.push(Finding::Later(Continuation::Unsettled));
            }
        }
        let (now, goes_on) = (time_state.now(), truth == HIT && afterwards == HIT);
        let notes = &mut time_state.current.notes;
        notes.extend((truth == HIT && in_episode != HIT).then_some(Note::Began(now)));
        notes
            .extend(((truth == HIT || in_episode == HIT) && !goes_on).then_some(Note::Ceased(now)));
        time_state.memory.copy_from_slice(&[0, afterwards, goes_on.into()]);
        None
    }

    /// Looks at the step whose transitions have just run, or at the start.
    pub(crate) fn after_step<P: ?Sized + Atomic>(
        &self,
        network: &Network<P>,
        time_state: &mut TimeState,
    ) {
        match self.goal {
            Goal::FirstHit(property) | Goal::Episodes(property) => {
                let latched = BoundProperty::latch(network, time_state.memory[LATCHED] as u64);
                let is_touched = |part| network.touched.binary_search(part).is_ok();
                if network.is_starting
                    || !network.seen.is_empty()
                    || property.parts.iter().any(is_touched)
                {
                    time_state.memory[TRUTH] = truth_of(property, network, latched);
                }
                time_state.memory[LATCHED] = latched as i64;
            }
            Goal::AllStates if !network.effect.outputs.is_empty() => {
                let time = time_state.since(Point::exact(0));
                let outputs = network.effect.outputs.iter().cloned();
                let sent = outputs.map(|(port, value)| Finding::Sent(port, value, time));
                time_state.current.findings.extend(sent);
            }
            // The two marks are the times of the first and the last `FROM` that no `TO` has
            // followed yet. They give the longest and the shortest delay.
            Goal::Delays => {
                for &event in &network.seen {
                    if event == Goal::FROM {
                        let time = time_state.current.timing().time;
                        time_state.marks.truncate(1);
                        time_state.marks.resize(2, time);
                    } else {
                        report_waits(time_state, Finding::Delay);
                        time_state.marks.clear();
                    }
                }
            }
            _ => {}
        }
    }

    /// Looks at a branch that has reached the horizon.
    pub(crate) fn at_end<P: ?Sized + Atomic>(
        &self,
        network: &Network<P>,
        time_state: &mut TimeState,
    ) {
        let until = self.plan.legend.until;
        match self.goal {
            Goal::FinalStates => {
                report_states(self.plan, network, time_state, Interval::closed(until, until))
            }
            Goal::Delays => report_waits(time_state, Finding::Unanswered),
            _ => {}
        }
    }
}

fn truth_of<P: ?Sized + Atomic>(
    property: &BoundProperty<'_>,
    network: &Network<P>,
    latched: u64,
) -> i64 {
    property.may_hit(network, latched).map_or(FAULT, |hits| hits.map_or(OPEN, i64::from))
}

fn report_states<P: ?Sized + Atomic>(
    plan: &Plan<'_>,
    network: &Network<P>,
    time_state: &mut TimeState,
    time: Interval,
) {
    let parts = (0..network.parts.len()).map(PartId::new).filter(|&part| !plan.mutes(part));
    let states = parts.map(|part| Finding::Holds(part, network.parts[part.index()].state(), time));
    time_state.current.findings.extend(states);
}

fn report_waits(time_state: &mut TimeState, finding: fn(Interval) -> Finding) {
    let waits = time_state.marks.iter().map(|&mark| time_state.since(mark)).reduce(Interval::hull);
    time_state.current.findings.extend(waits.map(finding));
}
