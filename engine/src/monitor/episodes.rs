//! The monitor that finds a property's episodes with no graph, so that its nodes may be joined.

use ffdevs_intervals::Interval;
use ffdevs_trees::Ending;
use ffdevs_trees::internal::{Note, PartId, RowId};

use super::bound::BoundProperty;
use super::branch::Branch;
use super::hits::PropertyMonitor;
use super::observed::Observed;
use super::seam::{Grain, Monitor};
use crate::step::{Cause, Finding};

/// What is asked of the episodes. The stretches are in order, and no two touch.
#[derive(Clone, Copy)]
pub(crate) enum Sought<'a> {
    /// When a violation can begin.
    Times,
    /// Which of these stretches a run can avoid. A run ends, as [`Ending::Settled`], after the last.
    Certainty(&'a [Interval]),
    /// Both, where every violation begins in one of the stretches, and what causes each to begin and
    /// to cease. The plan must note timers.
    Causes(&'a [Interval]),
}

#[derive(Clone)]
pub(crate) struct EpisodeMonitor<'a> {
    property: PropertyMonitor<'a>,
    sought: Sought<'a>,
    /// The first stretch that the run has neither passed nor begun a violation in.
    next: usize,
    /// The stretch in which the violation began that is going on.
    current: Option<usize>,
    /// The cause of the instant that is still to be judged.
    instant: Cause,
    /// The cause of each running timer, in order of the parts.
    timers: Vec<(PartId, Cause)>,
}

impl<'a> EpisodeMonitor<'a> {
    pub(crate) fn new(property: BoundProperty<'a>, sought: Sought<'a>) -> Self {
        let (next, current, instant, timers) = Default::default();
        let property = PropertyMonitor::to_horizon(property);
        Self { property, sought, next, current, instant, timers }
    }

    fn stretches(&self) -> &'a [Interval] {
        match self.sought {
            Sought::Times => &[],
            Sought::Certainty(stretches) | Sought::Causes(stretches) => stretches,
        }
    }

    /// Passes the stretches that end before these times begin.
    fn pass(&mut self, time: Interval, branch: &mut dyn Branch) {
        let is_over = |it: &&Interval| (it.max, !it.max_open) <= (time.min, time.min_open);
        while self.stretches().get(self.next).filter(is_over).is_some() {
            branch.report(Finding::Avoided(self.next));
            self.next += 1;
        }
    }

    fn begin(&mut self, branch: &mut dyn Branch) {
        let time = branch.time();
        branch.report(Finding::Began(time, self.instant));
        self.pass(time, branch);
        let next = self.stretches().get(self.next);
        self.next += usize::from(next.is_some_and(|it| it.intersection(time).is_some()));
        if let Sought::Causes(_) = self.sought {
            self.current = self.next.checked_sub(1);
        }
    }

    fn timer(&self, part: PartId) -> Result<usize, usize> {
        self.timers.binary_search_by_key(&part, |(part, _)| *part)
    }

    /// Gives the step's cause, and hands it on to the timers that the step has started.
    fn trace(&mut self, timeouts: &[PartId], branch: &dyn Branch) -> Cause {
        let of_timer = |this: &Self, part| this.timer(part).map(|it| this.timers[it].1).ok();
        let rows = branch.rows();
        let of_row = rows.first().map(|&row| Cause { row: Some(row), ..Cause::default() });
        let due = timeouts.iter().filter_map(|&part| of_timer(self, part));
        let mut cause = of_row.or_else(|| due.min_by_key(|it| it.is_loose)).unwrap_or_default();
        cause.is_tie |= rows.len() + timeouts.len() > 1;
        for note in branch.notes() {
            let Note::Restarted { part, window, .. } = *note else { continue };
            // Where only timeouts tie, each part's new timer is traced through its own old one.
            let is_own = rows.is_empty() && timeouts.binary_search(&part).is_ok();
            let from = of_timer(self, part).filter(|_| is_own).unwrap_or(cause);
            let due = window.map(|(shortest, longest)| {
                (part, Cause { is_loose: from.is_loose || shortest < longest, ..from })
            });
            let old = self.timer(part).map_or_else(|place| place..place, |place| place..place + 1);
            self.timers.splice(old, due);
        }
        cause
    }
}

fn word(cause: Cause) -> i64 {
    let row = cause.row.map_or(0, |row| row.index() as i64 + 1);
    row << 2 | i64::from(cause.is_tie) << 1 | i64::from(cause.is_loose)
}

fn cause(word: i64) -> Cause {
    let row = ((word >> 2) as usize).checked_sub(1).map(RowId::new);
    Cause { row, is_tie: word & 2 != 0, is_loose: word & 1 != 0 }
}

impl Monitor for EpisodeMonitor<'_> {
    fn before_step(&mut self, parts: &dyn Observed, branch: &mut dyn Branch) -> Option<Ending> {
        if self.needs_instant() {
            if let Some(failure) = self.property.before_step(parts, branch) {
                return Some(failure);
            }
            if branch.notes().iter().any(|note| matches!(note, Note::Began(_))) {
                self.begin(branch);
            }
            let has_ceased = branch.notes().iter().any(|note| matches!(note, Note::Ceased(_)));
            if let Some(stretch) = self.current.take_if(|_| has_ceased) {
                branch.report(Finding::Ceased(stretch, self.instant));
            }
        }
        matches!(self.sought, Sought::Certainty(all) if self.next == all.len())
            .then_some(Ending::Settled)
    }

    fn after_step(&mut self, step: &mut dyn Observed, branch: &mut dyn Branch) -> Option<Ending> {
        let was_waiting = self.needs_instant();
        self.property.after_step(step, branch);
        self.pass(branch.time(), branch);
        if let Sought::Causes(_) = self.sought {
            let mut cause = self.trace(&step.effect().timeouts, branch);
            // Where a bag is taken a row at a time, its further rows are steps of their own.
            cause.is_tie |=
                was_waiting && branch.plan().lanes.is_some() && !branch.rows().is_empty();
            self.instant = if self.needs_instant() { cause } else { Cause::default() };
        }
        None
    }

    fn at_horizon(&mut self, _: &dyn Observed, branch: &mut dyn Branch) -> Ending {
        (self.next..self.stretches().len()).for_each(|it| branch.report(Finding::Avoided(it)));
        Ending::Horizon
    }

    fn needs_instant(&self) -> bool {
        self.property.needs_instant()
    }

    fn save(&self, words: &mut Vec<i64>) {
        let current = self.current.map_or(-1, |it| it as i64);
        words.extend([self.next as i64, current, word(self.instant), self.timers.len() as i64]);
        words.extend(self.timers.iter().flat_map(|&(part, due)| [part.index() as i64, word(due)]));
        self.property.save(words);
    }

    fn load(&mut self, words: &[i64]) {
        (self.next, self.current) = (words[0] as usize, words[1].try_into().ok());
        self.instant = cause(words[2]);
        let (timers, rest) = words[4..].split_at(2 * words[3] as usize);
        self.timers.clear();
        let timer = |pair: &[i64]| (PartId::new(pair[0] as usize), cause(pair[1]));
        self.timers.extend(timers.chunks_exact(2).map(timer));
        self.property.load(rest);
    }

    fn grain(&self) -> Grain {
        Grain::Instants
    }

    fn parts(&self) -> &[PartId] {
        self.property.parts()
    }
}
