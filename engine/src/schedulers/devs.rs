//! The scheduler of Parallel DEVS, in which transitions take no time.

use std::sync::Arc;

use ffdevs_intervals::internal::Point;
use ffdevs_trees::Ending;

use super::scheduler::{Outcome, Scheduler, Show};
use crate::model::Atomic;
use crate::monitor::{Beyond, Goal, Observer};
use crate::scenario::Plan;
use crate::step::{Finding, Network, Sequel};
use crate::time::{Chooser, Image, Next, Progress, Sketch, Timeline, Trace};

pub(crate) struct Devs<'a> {
    plan: &'a Plan<'a>,
    observer: Observer<'a>,
    timeline: Timeline,
    /// Nodes will be joined into unions, so the time of the last step need not be kept.
    is_for_unions: bool,
    /// Where runs are followed past the horizon, what that needs.
    beyond: Option<Arc<Beyond<'a>>>,
}

/// Entering the first states asks no question.
struct NoChoice;

impl Chooser for NoChoice {
    fn choose(&mut self) -> bool {
        unreachable!("no transition runs at the start")
    }
}

impl<'a> Devs<'a> {
    pub(crate) fn new(plan: &'a Plan<'a>, goal: Goal<'a>) -> Self {
        let mut timeline = Timeline::new(plan);
        Self {
            plan,
            observer: Observer::new(plan, goal, &mut timeline),
            timeline,
            is_for_unions: false,
            beyond: Beyond::new(plan, goal),
        }
    }

    pub(crate) fn for_unions(self, is_for_unions: bool) -> Self {
        Self { is_for_unions, ..self }
    }

    /// What each node remembers, for a scheduler that wraps this one and whose goal needs none of it.
    pub(crate) fn memory(&mut self) -> &mut Vec<i64> {
        &mut self.timeline.memory
    }

    fn transit<P: ?Sized + Atomic>(
        &mut self,
        plan: &Plan<'_>,
        network: &mut Network<P>,
        show: impl Show<P>,
        transitions: impl FnOnce(&mut Network<P>, &mut Timeline) -> Result<(), String>,
    ) -> Outcome {
        let done = network.guarded(&plan.legend, |network| {
            transitions(network, &mut self.timeline)?;
            network.show_states(show);
            self.observer.after_step(network, &mut self.timeline);
            Ok(())
        });
        if let Err(failure) = done {
            return Outcome::Ended(Ending::Failed(failure));
        }
        if let Some(are_equal) = network.are_equal {
            for family in &self.plan.twins {
                self.timeline.sort_twins(family.clone(), |one, other| {
                    are_equal(&network.parts[one], &network.parts[other])
                });
            }
        }
        if self.is_for_unions && !self.observer.needs_instant(&self.timeline) {
            self.timeline.forget_and_wait(plan);
        } else {
            self.timeline.forget(plan);
        }
        Outcome::Moved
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
        self.timeline.survey(plan);
        if let Some(ending) = self.observer.before_step(plan, network, &mut self.timeline, chooser)
        {
            return Outcome::Ended(ending);
        }
        if self.timeline.is_past_horizon && self.is_at_rest() {
            return Outcome::Ended(Ending::Horizon);
        }
        match self.timeline.select(plan, chooser) {
            Next::Impossible => Outcome::Impossible,
            Next::End => {
                self.observer.at_end(network, &mut self.timeline);
                Outcome::Ended(Ending::Horizon)
            }
            Next::Step => {
                let trace = &mut self.timeline.trace;
                chooser.learn(trace);
                let (rows, due) = (std::mem::take(&mut trace.rows), std::mem::take(&mut trace.due));
                let outcome = self.transit(plan, network, show, |network, timeline| {
                    network.step(plan, &rows, &due, &mut timeline.timers(chooser))
                });
                (self.timeline.trace.rows, self.timeline.trace.due) = (rows, due);
                outcome
            }
        }
    }

    /// Whether, with no more rows, the property is sure never to hit.
    fn is_at_rest(&self) -> bool {
        let Some(beyond) = self.beyond.as_ref().filter(|_| self.observer.ends_at_first_hit())
        else {
            return false;
        };
        // Where the property would hit at the next instant, any part's timer can bring that.
        if self.observer.needs_instant(&self.timeline) {
            return !self.timeline.is_past_horizon && !self.timeline.has_timer(|_| true);
        }
        !self.timeline.has_timer(|part| beyond.sways[part.index()])
    }

    /// A run has reached the horizon. It ends and, if that is worth while, also goes on past it.
    fn reach_horizon(&mut self, beyond: &Beyond<'_>, chooser: &mut impl Chooser) -> Outcome {
        let sequel = if self.is_at_rest() {
            Sequel::Quiet
        } else if self.observer.needs_instant(&self.timeline) {
            // The horizon is no instant of the run, and a node there would be judged as one.
            Sequel::Unsettled
        } else if chooser.choose() {
            return Outcome::Ended(Ending::Horizon);
        } else {
            self.timeline.cross_horizon();
            self.timeline.forget(&beyond.plan);
            return Outcome::Moved;
        };
        self.timeline.trace.findings.push(Finding::Later(sequel));
        Outcome::Ended(Ending::Horizon)
    }

    /// A branch past the horizon has ended. That is a finding, and no ending of a run.
    fn report_sequel(&mut self, ending: &Ending) -> Outcome {
        let sequel = match ending {
            Ending::Settled => Sequel::Hit(self.timeline.since(Point::exact(0))),
            Ending::Horizon => Sequel::Quiet,
            _ => Sequel::Unsettled,
        };
        self.timeline.trace.findings.push(Finding::Later(sequel));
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
        self.transit(plan, network, show, |network, timeline| {
            network.start(plan, &mut timeline.timers(&mut NoChoice))
        })
    }

    fn step<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        chooser: &mut impl Chooser,
        show: impl Show<P>,
    ) -> Outcome {
        if self.timeline.is_past_horizon {
            let beyond = self.beyond.clone().expect("only a look ahead crosses the horizon");
            return match self.advance(&beyond.plan, network, chooser, show) {
                Outcome::Ended(ending) => self.report_sequel(&ending),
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

    fn trace(&self) -> &Trace {
        &self.timeline.trace
    }

    fn resumes_at(&self) -> Option<Progress> {
        Some(self.timeline.progress())
    }

    fn save(&mut self, sketch: &mut Sketch) {
        self.timeline.save(sketch);
    }

    fn load(&mut self, image: &Image) {
        self.timeline.load(image);
    }
}
