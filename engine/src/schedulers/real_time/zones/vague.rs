//! Uncertain releases that have no zone variable, and the probes that find their exact responses.
//!
//! Under `edf`, a schedule depends only on whether a task has been released at each dispatch, and not
//! on when. So the search leaves the time *vague*. But the task's own response time does need it. A
//! *probe* is a side branch in which that one release has a variable, and which ends with its task.
//!
//! One probe starts as the release's window comes in reach, and another whenever the release is found
//! not to have come. So a probe keeps only the runs in which its task is ready in its turn, and never
//! idles: a later probe has the other runs.

use ffdevs_intervals::internal::Point;
use ffdevs_trees::internal::{Note, PartId};

use super::{Goal, Schedules};
use crate::model::Atomic;
use crate::schedulers::real_time::clock::{Known, Release, Vague};
use crate::schedulers::real_time::processor::Process;
use crate::step::Network;
use crate::time::Chooser;

impl Vague {
    /// The earliest and the latest release, for a state that was `entered` at that time.
    #[inline]
    pub(super) fn window(self, entered: Point) -> [Point; 2] {
        [entered.later(self.shortest.as_nanos()), entered.later(self.longest.as_nanos())]
    }
}

impl Release<Point> {
    /// What is known of it, if it is vague.
    #[inline]
    pub(super) fn known(self) -> Option<Known> {
        if let Self::Vague(vague) = self { Some(vague.known) } else { None }
    }
}

impl Process<Point> {
    /// The earliest and the latest that its output task can be released.
    #[inline]
    pub(super) fn release_window(&self) -> Option<[Point; 2]> {
        match self.release {
            Release::Never => None,
            Release::At(release) => Some([release; 2]),
            Release::Vague(vague) => Some(vague.window(self.entered)),
        }
    }
}

impl Schedules<'_> {
    fn may_probe(&self) -> bool {
        self.goal == Goal::TaskOutcomes && self.probe.is_none() && !self.rules.reads_releases()
    }

    /// Gives a vague release its variable.
    fn pin(&mut self, part: PartId, vague: Vague) -> Point {
        let process = &mut self.processor.processes[part];
        let [earliest, latest] = vague.window(process.entered);
        let release = self.time_state.time_between(earliest, latest);
        self.time_state.current.notes.push(Note::ExpiredBy(part, release));
        process.release = Release::At(release);
        release
    }

    /// Each uncertain release that can come by `time` gets a variable, or is left vague.
    pub(super) fn approach(&mut self, chooser: &mut impl Chooser, time: Point) {
        let is_needed = self.rules.reads_releases();
        for place in 0..self.processor.processes.active().len() {
            let part = self.processor.processes.active()[place];
            let may_probe = self.may_probe();
            let process = &mut self.processor.processes[part];
            let Release::Vague(vague) = &mut process.release else { continue };
            let is_new = vague.known == Known::OutOfReach;
            if !is_new && vague.known != Known::Nothing {
                continue;
            }
            let [earliest, _] = vague.window(process.entered);
            if (is_needed || may_probe) && !self.time_state.zone().allows(earliest.by(time)) {
                // The dispatch will not ask whether this release has come, so no `NotYet` can start
                // its next probe. Marking it out of reach makes a later call here start one.
                vague.known = Known::OutOfReach;
                continue;
            }
            vague.known = Known::Nothing;
            if is_new && (is_needed || (may_probe && chooser.choose())) {
                let vague = *vague;
                self.pin(part, vague);
                self.probe = may_probe.then_some(part);
            }
        }
    }

    /// Makes a probe leave out the parts that cannot run before its task, so that probes which differ
    /// only in those merge. That is safe only if no wire leads to such a part, or to the probed one.
    ///
    /// A new probe looks at all parts, and an old one at those that have just run.
    pub(super) fn retire_bystanders<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        was_probe: bool,
    ) {
        // A message can change a task's rank, or give its part a task that goes first.
        let (rules, processes) = (self.rules, &mut self.processor.processes);
        let Some(probe) = self.probe.filter(|probe| rules.is_unwired[probe.index()]) else {
            return;
        };
        if rules.policy.avoids_inversion {
            return;
        }
        let rank = |network: &mut Network<P>, part, process: &Process<Point>| {
            let deadline = process.deadline.map(|it| process.entered.later(it.as_nanos()));
            (rules.is_optional(network.part(part)), deadline)
        };
        let (its_class, its_deadline) = rank(network, probe, &processes[probe]);
        for place in 0..if was_probe { network.touched.len() } else { processes.len() } {
            let part = if was_probe { network.touched[place] } else { PartId::new(place) };
            let process = &mut processes[part];
            let mut comes_after = || match (rank(network, part, process), its_deadline) {
                ((class, _), _) if class != its_class => class,
                ((_, Some(own)), Some(its)) => {
                    self.time_state.zone().implies(its.precedes(own, part < probe))
                }
                ((_, own), its) => own.is_none() && (its.is_some() || part > probe),
            };
            if part != probe
                && rules.is_unwired[part.index()]
                && (matches!(process.release, Release::Never) || comes_after())
            {
                (process.release, process.reads_elapsed) = (Release::Never, false);
                network.retired.push(part);
            }
        }
    }

    pub(super) fn has_unreleased(&self) -> bool {
        self.processor.processes.iter().any(|(_, it)| it.release.known() == Some(Known::NotYet))
    }

    /// A release that had not come by the horizon is forgotten, since no later dispatch takes it.
    pub(super) fn forget_unreleased(&mut self) {
        self.processor.processes.cancel(|it| it.release.known() == Some(Known::NotYet));
    }

    /// Time moves on from `now`, so each release that had not come is open again, and may start a
    /// probe. If the processor is idle, the release cannot precede the `alarm` at which it wakes.
    pub(super) fn time_passes(
        &mut self,
        chooser: &mut impl Chooser,
        now: Point,
        alarm: Option<Point>,
    ) {
        for place in 0..self.processor.processes.active().len() {
            let part = self.processor.processes.active()[place];
            let Release::Vague(vague @ Vague { known: Known::NotYet, .. }) =
                &mut self.processor.processes[part].release
            else {
                continue;
            };
            vague.known = Known::Nothing;
            let vague = *vague;
            if self.may_probe() && chooser.choose() {
                let release = self.pin(part, vague);
                let waits = alarm.map_or(now.before(release), |alarm| alarm.by(release));
                assert!(self.time_state.require(waits), "the window is not over");
                self.probe = Some(part);
            }
        }
    }
}
