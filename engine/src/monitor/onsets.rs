//! Watches for the violations of a log that is followed.

use ffdevs_intervals::{Duration, Interval};
use ffdevs_trees::Ending;
use ffdevs_trees::internal::{Note, PartId, RowId};

use super::branch::Branch;
use super::observed::Observed;
use super::seam::{Alarm, Monitor};
use crate::step::{Cause, Finding};

/// The one violation that a run is wanted for.
#[derive(Clone, Copy)]
pub(crate) enum Wanted {
    /// That with which this row is charged.
    Charge(RowId),
    /// One that begins in this stretch. A run that gets past it with none ends as [`Ending::Horizon`].
    Onset(Interval),
}

/// A monitor whose runs go on past their violations, and which reports when each can begin. If one
/// is wanted, a run that has it ends there, as [`Ending::Settled`].
#[derive(Clone)]
pub(crate) struct Onsets<M>(pub(crate) M, pub(crate) Option<Wanted>);

impl<M: Monitor + Clone> Monitor for Onsets<M> {
    fn before_step(&mut self, parts: &dyn Observed, branch: &mut dyn Branch) -> Option<Ending> {
        self.0.before_step(parts, branch).or_else(|| {
            branch.notes().iter().find(|note| matches!(note, Note::Began(_)))?;
            let time = branch.time();
            branch.report(Finding::Began(time, Cause::default()));
            matches!(self.1?, Wanted::Onset(it) if it.intersection(time).is_some())
                .then_some(Ending::Settled)
        })
    }

    fn after_step(&mut self, step: &mut dyn Observed, branch: &mut dyn Branch) -> Option<Ending> {
        self.0.after_step(step, branch).or_else(|| match self.1? {
            Wanted::Charge(row) => {
                let is_it = |it: &Finding| matches!(it, Finding::Charged(own, _) if *own == row);
                branch.findings().iter().any(is_it).then_some(Ending::Settled)
            }
            Wanted::Onset(stretch) => (branch.time().min > stretch.max).then_some(Ending::Horizon),
        })
    }

    fn at_horizon(&mut self, parts: &dyn Observed, branch: &mut dyn Branch) -> Ending {
        self.0.at_horizon(parts, branch)
    }

    fn needs_instant(&self) -> bool {
        self.0.needs_instant()
    }

    fn alarm(&self) -> Option<Alarm> {
        self.0.alarm()
    }

    fn each_row(&mut self, visit: &mut dyn FnMut(&mut RowId, bool)) {
        self.0.each_row(visit);
    }

    fn rests_after(&self) -> Option<Duration> {
        self.0.rests_after()
    }

    fn save(&self, words: &mut Vec<i64>) {
        self.0.save(words);
    }

    fn load(&mut self, words: &[i64]) {
        self.0.load(words);
    }

    fn parts(&self) -> &[PartId] {
        self.0.parts()
    }
}
