//! The scheduler of Parallel DEVS, in which transitions take no time.

use std::sync::Arc;

use ffdevs_intervals::internal::Point;
use ffdevs_trees::internal::{FailureInternals, RowId};
use ffdevs_trees::{Ending, Failure};

use super::scheduler::{Outcome, Scheduler, Show};
use super::symmetry::Symmetry;
use crate::model::Atomic;
use crate::monitor::{Alarm, LookAheadPlan, Monitor, ZoneBranch};
use crate::scenario::{Plan, Renumbering};
use crate::step::{Continuation, Finding, Network, caught};
use crate::time::{
    Chooser, CurrentStep, EncodedState, Next, Progress, Script, StateEncoder, TimeState,
};

/// Takes Parallel DEVS steps over all choices of times, and shows each to a [`Monitor`].
pub(crate) struct Devs<'a> {
    plan: &'a Plan<'a>,
    monitor: Box<dyn Monitor + 'a>,
    time_state: TimeState,
    /// Nodes will be joined into unions, so the time of the last step need not be kept.
    is_for_unions: bool,
    /// There are none to join with for now, so that would only cost a variable.
    is_alone: bool,
    symmetry: Symmetry<'a>,
    /// The plan for the steps past the horizon, if there is a look ahead.
    beyond: Option<Arc<LookAheadPlan<'a>>>,
}

impl<'a> Devs<'a> {
    pub(crate) fn new(plan: &'a Plan<'a>, monitor: &'a dyn Monitor) -> Self {
        Self {
            plan,
            monitor: monitor.duplicate(),
            time_state: TimeState::new(plan),
            is_for_unions: false,
            is_alone: false,
            symmetry: Symmetry::default(),
            beyond: LookAheadPlan::new(plan, monitor),
        }
    }

    pub(crate) fn for_unions(self, is_for_unions: bool) -> Self {
        Self { is_for_unions, ..self }
    }

    pub(crate) fn with_symmetry(self, symmetry: Symmetry<'a>) -> Self {
        Self { symmetry, ..self }
    }

    /// Runs the transitions of a step or of the start, and then ends that step.
    fn transit<P: ?Sized + Atomic, C: Chooser>(
        &mut self,
        plan: &Plan<'_>,
        network: &mut Network<P>,
        (chooser, show): (&mut C, impl Show<P>),
        transitions: impl FnOnce(&mut Network<P>, &mut TimeState, &mut C) -> Result<(), String>,
    ) -> Outcome {
        let time_state = &mut self.time_state;
        let done = network.guarded(&plan.legend, |network| {
            transitions(network, time_state, chooser)?;
            network.show_states(show);
            Ok(self.monitor.after_step(network, &mut ZoneBranch { plan, time_state, chooser }))
        });
        self.time_state.show(&mut network.effect);
        if let Some(ending) = done.unwrap_or_else(|failure| Some(Ending::Failed(failure))) {
            return Outcome::Ended(ending);
        }
        if let Some(lanes) = plan.lanes.as_deref().filter(|_| !network.is_starting) {
            let is_awaited = self.monitor.needs_instant();
            match self.time_state.settle_bag((&plan.legend, lanes), is_awaited, chooser) {
                Ok(Next::Step) => {}
                Ok(_) => return Outcome::Impossible,
                Err(cause) => {
                    return Outcome::Ended(Ending::Failed(Failure::new(Vec::new(), cause)));
                }
            }
        }
        self.set_alarm();
        self.symmetry.sort_timers(network, &mut self.time_state);
        if self.is_for_unions && !self.is_alone && !self.monitor.needs_instant() {
            self.time_state.forget_and_wait(plan);
        } else {
            self.time_state.forget(plan);
        }
        if let Some(forgets) = plan.forgets {
            self.time_state.forget_date(plan, forgets);
        }
        Outcome::Moved
    }

    fn set_alarm(&mut self) {
        let alarm = self.monitor.alarm();
        self.time_state.alarm = alarm.map(|Alarm { part, after }| (part, after.as_nanos()));
    }

    /// Takes the next step, or ends the run.
    fn advance<P: ?Sized + Atomic>(
        &mut self,
        plan: &Plan<'_>,
        network: &mut Network<P>,
        chooser: &mut impl Chooser,
        show: impl Show<P>,
    ) -> Outcome {
        network.rest();
        let next = if self.time_state.is_bag_open() {
            self.time_state.continue_bag(plan)
        } else {
            self.time_state.survey(plan);
            let branch = &mut ZoneBranch { plan, time_state: &mut self.time_state, chooser };
            if let Some(ending) = self.monitor.before_step(network, branch) {
                return Outcome::Ended(ending);
            }
            if self.time_state.is_past_horizon && self.is_at_rest() {
                return Outcome::Ended(Ending::Horizon);
            }
            // The last instant has been judged by now, so a violation in it does not wait.
            if let Some(end) = plan.open_end.filter(|&end| self.time_state.must_wait(end)) {
                let wait = self.time_state.wait_in(end, self.monitor.rests_after());
                self.time_state.current.findings.push(Finding::Waiting(wait.into()));
                return Outcome::Waits;
            }
            self.time_state.select(plan, chooser)
        };
        match next {
            Next::Impossible => Outcome::Impossible,
            Next::End => {
                let branch = &mut ZoneBranch { plan, time_state: &mut self.time_state, chooser };
                Outcome::Ended(self.monitor.at_horizon(network, branch))
            }
            Next::Step => {
                chooser.learn(&self.time_state.current);
                plan.open_end.into_iter().for_each(|end| self.time_state.leave_tie_open(end));
                let check = self.symmetry.check_outputs();
                self.transit(plan, network, (chooser, show), |network, time_state, chooser| {
                    let current = &mut time_state.current;
                    if let Some((part, _)) = time_state.alarm.filter(|it| current.due == [it.0]) {
                        network.effect.timeouts.push(part);
                        return Ok(());
                    }
                    let (rows, due) =
                        (std::mem::take(&mut current.rows), std::mem::take(&mut current.due));
                    // A panic is caught here too, so that the edge of a failure has its rows.
                    let done = caught(|| {
                        network.step(plan, &rows, &due, &mut time_state.timers(chooser), check)
                    });
                    (time_state.current.rows, time_state.current.due) = (rows, due);
                    done
                })
            }
        }
    }

    /// Visits each row that the loaded node needs, with whether a violation can still be charged to it.
    pub(crate) fn rows_in_use(&mut self, mut visit: impl FnMut(RowId, bool)) {
        self.time_state.rows_to_come(self.plan, |row| visit(row, true));
        self.monitor.each_row(&mut |row, is_open| visit(*row, is_open));
    }

    /// Gives the rows of the loaded node their new numbers.
    pub(crate) fn renumber(&mut self, renumbering: &Renumbering) {
        self.time_state.renumber(renumbering);
        self.monitor.each_row(&mut |row, _| *row = renumbering.row(*row));
    }

    /// Whether, with no more rows, the property is sure never to hit.
    fn is_at_rest(&self) -> bool {
        let Some(beyond) = self.beyond.as_ref().filter(|_| self.monitor.ends_at_first_hit()) else {
            return false;
        };
        // Where the property would hit at the next instant, any part's timer can bring that.
        if self.monitor.needs_instant() {
            return !self.time_state.is_past_horizon && !self.time_state.has_timer(|_| true);
        }
        !self.time_state.has_timer(|part| beyond.sways[part.index()])
    }

    /// Ends a run at the horizon. If a hit can still come, a second branch goes on past it.
    fn reach_horizon(&mut self, beyond: &LookAheadPlan<'_>, chooser: &mut impl Chooser) -> Outcome {
        let continuation = if self.is_at_rest() {
            Continuation::Quiet
        } else if self.monitor.needs_instant() {
            // A node at the horizon would be judged as the end of an instant, though the run has no
            // step there. So this run is not followed.
            Continuation::Unsettled
        } else if chooser.choose() {
            return Outcome::Ended(Ending::Horizon);
        } else {
            self.time_state.cross_horizon();
            self.time_state.forget(&beyond.plan);
            return Outcome::Moved;
        };
        self.time_state.current.findings.push(Finding::Later(continuation));
        Outcome::Ended(Ending::Horizon)
    }

    /// Reports how a branch past the horizon has ended. That is only a finding: it makes no edge,
    /// so it cannot change the verdict.
    fn report_continuation(&mut self, ending: &Ending) -> Outcome {
        let continuation = match ending {
            Ending::Settled => Continuation::Hit(self.time_state.since(Point::exact(0))),
            Ending::Horizon => Continuation::Quiet,
            _ => Continuation::Unsettled,
        };
        self.time_state.current.findings.push(Finding::Later(continuation));
        Outcome::Impossible
    }
}

impl Scheduler for Devs<'_> {
    fn start<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        show: impl Show<P>,
    ) -> Outcome {
        let plan = self.plan;
        // No transition runs at the start, and all its times are one, so the script is never asked.
        let script = &mut Script::default();
        self.transit(plan, network, (script, show), |network, time_state, script| {
            network.start(plan, &mut time_state.timers(script))
        })
    }

    fn step<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        chooser: &mut impl Chooser,
        show: impl Show<P>,
    ) -> Outcome {
        if self.time_state.is_past_horizon {
            let beyond = self.beyond.clone().expect("only a look ahead crosses the horizon");
            return match self.advance(&beyond.plan, network, chooser, show) {
                Outcome::Ended(ending) => self.report_continuation(&ending),
                outcome => outcome,
            };
        }
        match self.advance(self.plan, network, chooser, show) {
            Outcome::Ended(Ending::Horizon) if let Some(beyond) = self.beyond.clone() => {
                self.reach_horizon(&beyond, chooser)
            }
            outcome => outcome,
        }
    }

    fn current(&self) -> &CurrentStep {
        &self.time_state.current
    }

    fn resumes_at(&self) -> Option<Progress> {
        Some(self.time_state.progress())
    }

    fn set_alone(&mut self, is_alone: bool) {
        // A search that has forgotten the date still joins a node with those that it has passed.
        self.is_alone = is_alone && self.plan.forgets.is_none();
    }

    fn save(&mut self, encoder: &mut StateEncoder) {
        self.time_state.memory.clear();
        self.monitor.save(&mut self.time_state.memory);
        self.time_state.save(encoder);
    }

    fn load(&mut self, encoded: &EncodedState) {
        self.time_state.load(encoded);
        self.monitor.load(&self.time_state.memory);
        self.set_alarm();
    }
}
