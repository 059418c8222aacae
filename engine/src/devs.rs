//! The scheduler of Parallel DEVS, in which transitions take no time.

use ffdevs_trees::Ending;

use crate::Atomic;
use crate::image::{Image, Progress, Sketch};
use crate::network::Network;
use crate::observer::{Goal, Observer};
use crate::plan::Plan;
use crate::scheduler::{Chooser, Outcome, Scheduler, Show};
use crate::timeline::{Next, Timeline, Trace};

pub(crate) struct Devs<'a> {
    plan: &'a Plan<'a>,
    observer: Observer<'a>,
    timeline: Timeline,
    /// Nodes will be joined into unions, so the time of the last step need not be kept.
    is_for_unions: bool,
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
        network: &mut Network<P>,
        show: impl Show<P>,
        transitions: impl FnOnce(&mut Network<P>, &mut Timeline) -> Result<(), String>,
    ) -> Outcome {
        let done = network.guarded(&self.plan.legend, |network| {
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
            self.timeline.forget_and_wait(self.plan);
        } else {
            self.timeline.forget(self.plan);
        }
        Outcome::Moved
    }
}

impl Scheduler for Devs<'_> {
    fn start<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        show: impl Show<P>,
    ) -> Outcome {
        let plan = self.plan;
        self.transit(network, show, |network, timeline| {
            network.start(plan, &mut timeline.timers(&mut NoChoice))
        })
    }

    fn step<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        chooser: &mut impl Chooser,
        show: impl Show<P>,
    ) -> Outcome {
        let plan = self.plan;
        network.rest();
        self.timeline.survey(plan);
        if let Some(ending) = self.observer.before_step(network, &mut self.timeline, chooser) {
            return Outcome::Ended(ending);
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
                let outcome = self.transit(network, show, |network, timeline| {
                    network.step(plan, &rows, &due, &mut timeline.timers(chooser))
                });
                (self.timeline.trace.rows, self.timeline.trace.due) = (rows, due);
                outcome
            }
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
