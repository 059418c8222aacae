//! Where the times of a branch come from.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use ffdevs_intervals::internal::Rational;
use ffdevs_intervals::{Duration, Time};
use smallvec::SmallVec;

use super::traced::{Source, Traced};
use super::variables::Variables;
use crate::base::{Legend, Note, PartId, Record, RowId};
use crate::graph::Store;

/// A time, traced back through the timers to the rows and delays that set it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Origin {
    /// `(row, shift)` if the time is exactly `shift` after that row or, with no row, after the
    /// start. It is `None` where an uncertain delay lies between, or where the paths to a node
    /// disagree.
    pub(super) fixed: Option<(Option<RowId>, Duration)>,
    /// What it is in place of that, where a computed delay lies between.
    pub(super) computed: Option<Rc<Traced>>,
    /// The rows that it may hang on, and the parts whose uncertain delays it includes, in order.
    pub(super) rows: SmallVec<[RowId; 2]>,
    pub(super) delays: SmallVec<[PartId; 2]>,
    /// Whether several events shared the time, so that it could as well be traced to another of
    /// them.
    pub(super) is_tie: bool,
}

fn unite<T: Copy + Ord>(ours: &mut SmallVec<[T; 2]>, theirs: &[T])
where
    [T; 2]: smallvec::Array<Item = T>,
{
    ours.extend_from_slice(theirs);
    ours.sort_unstable();
    ours.dedup();
}

impl Origin {
    pub(super) fn after_start(later: Duration) -> Self {
        Self { fixed: Some((None, later)), ..Self::default() }
    }

    pub(super) fn row(row: RowId) -> Self {
        Self {
            fixed: Some((Some(row), Duration::ZERO)),
            rows: SmallVec::from_elem(row, 1),
            ..Self::default()
        }
    }

    pub(super) fn later(&self, by: Duration) -> Self {
        Self {
            fixed: self.fixed.and_then(|(row, shift)| Some((row, shift.checked_add(by)?))),
            computed: self
                .computed
                .as_ref()
                .map(|it| (**it).clone().shifted(&by.as_nanos().into()).into()),
            ..self.clone()
        }
    }

    /// The end of a computed delay that starts at this time.
    fn until(&self, legend: &Legend, end: Traced) -> Self {
        let fixed = match &end {
            Traced::Known(linear) => linear.as_gap().and_then(|(scale, row, minus)| {
                let start = if row.is_some() { Duration::ZERO } else { legend.start - Time::ZERO };
                let shift =
                    Duration::from_nanos(linear.constant().as_integer()?).checked_sub(start)?;
                (scale == Rational::ONE && minus.is_none()).then_some((row, shift))
            }),
            Traced::Unknown(_) => None,
        };
        match fixed {
            Some((Some(row), shift)) => Self::row(row).later(shift),
            Some((None, shift)) => Self::after_start(shift),
            None => Self { fixed, computed: Some(end.bounded(legend).into()), ..self.clone() },
        }
    }

    /// What it is, where that is known.
    pub(super) fn traced(&self, legend: &Legend) -> Option<Traced> {
        let Some((row, shift)) = self.fixed else { return self.computed.as_deref().cloned() };
        let start = || Traced::constant(legend.start.as_nanos().into());
        let base = row.map_or_else(start, |row| Traced::source(Source::Time(row)));
        Some(base.shifted(&shift.as_nanos().into()))
    }

    /// Keeps only what it hangs on, as when an uncertain delay is added to it.
    fn blur(&mut self) {
        self.fixed = None;
        self.computed = self.computed.as_ref().map(|it| it.blurred_with(it).into());
    }

    /// Keeps only what is true of both `self` and `other`.
    fn merge(&mut self, other: &Self) {
        self.fixed = self.fixed.filter(|_| self.fixed == other.fixed);
        if self.computed != other.computed {
            let both = self.computed.iter().chain(&other.computed);
            let blurred =
                both.fold(Traced::constant(Rational::ZERO), |all, it| all.blurred_with(it));
            self.computed = Some(blurred.into());
        }
        unite(&mut self.rows, &other.rows);
        unite(&mut self.delays, &other.delays);
        self.is_tie &= other.is_tie;
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Timer {
    pub(super) entered: Origin,
    pub(super) due: Origin,
    pub(super) turn: Turn,
}

/// Of the things that are due at one time, which go first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Turn {
    /// Rows, and plain timers.
    #[default]
    First,
    /// Timers that give way to those.
    Yielding,
    /// A rule's deadline.
    Last,
}

/// What is known of the paths by which a node is reached.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct History {
    /// The time of the last step.
    pub(super) now: Origin,
    timers: BTreeMap<PartId, Timer>,
    /// The clocks of a rule's monitor, the oldest first, and the part that it is shown as.
    clocks: VecDeque<(PartId, Timer)>,
    /// The episodes that can be going on.
    pub(super) episodes: SmallVec<[usize; 2]>,
    /// The node's variables, where the graph's conditions need them.
    pub(super) variables: Option<Variables>,
}

impl History {
    /// A node that would have more histories than this has them merged into one.
    const MOST: usize = 4;

    pub(super) fn at_start(store: &Store) -> Self {
        let variables = Variables::are_needed(store).then(|| Variables::untraced(1));
        Self { now: Origin::after_start(Duration::ZERO), variables, ..Self::default() }
    }

    pub(super) fn timer(&self, part: PartId) -> Timer {
        self.timer_after(part, 0)
    }

    /// A part's timer, once a rule's monitor has stopped so many of its clocks.
    pub(super) fn timer_after(&self, part: PartId, stopped: usize) -> Timer {
        let clock = self.clocks.get(stopped).filter(|(owner, _)| *owner == part);
        clock.map(|(_, timer)| timer).or(self.timers.get(&part)).cloned().unwrap_or_default()
    }

    /// The time of a step that leaves the node.
    pub(super) fn time_of(&self, record: &Record<'_>) -> Origin {
        let timeouts = record.effect.timeouts.iter().map(|&part| self.timer(part).due);
        let origin = record.rows.first().map(|&row| Origin::row(row)).or_else(|| {
            timeouts.min_by_key(|due| {
                (due.fixed.is_none(), !due.computed.as_ref().is_some_and(|it| it.is_known()))
            })
        });
        let origin = origin.unwrap_or_else(|| self.now.clone());
        Origin {
            is_tie: origin.is_tie || record.rows.len() + record.effect.timeouts.len() > 1,
            ..origin
        }
    }

    /// The history after that step.
    pub(super) fn after(&self, legend: &Legend, record: &Record<'_>) -> Self {
        let mut next = Self { now: self.time_of(record), ..self.clone() };
        let step = self.variables.as_ref().map(|variables| variables.in_step(legend, record));
        next.variables = step.as_ref().map(|step| step.kept(legend, record.timing));
        for (place, note) in record.notes.iter().enumerate() {
            if let Note::ClockStarted(part, deadline) = *note {
                let due = deadline.map(|deadline| next.now.later(deadline)).unwrap_or_default();
                let timer = Timer { entered: next.now.clone(), due, turn: Turn::Last };
                next.clocks.push_back((part, timer));
            } else if *note == Note::ClockStopped {
                next.clocks.pop_front();
            }
            let Note::Restarted { part, window, yields, reads_elapsed } = *note else { continue };
            // Where only timeouts tie, each part's new timer is traced through its own old one, not
            // through that of a part that it ties with.
            let is_own =
                record.rows.is_empty() && record.effect.timeouts.binary_search(&part).is_ok();
            let now = if is_own { self.timer(part).due } else { next.now.clone() };
            let due = window.map(|(shortest, longest)| {
                if let (Some(&Note::Computed(_, end)), Some(step)) =
                    (record.notes.get(place + 1), &step)
                {
                    return now.until(legend, step.point(end));
                }
                let mut due = now.later(shortest);
                if shortest < longest {
                    due.blur();
                    unite(&mut due.delays, &[part]);
                }
                due
            });
            if due.is_some() || reads_elapsed {
                let entered = if reads_elapsed { now } else { Origin::default() };
                let turn = if yields { Turn::Yielding } else { Turn::First };
                next.timers.insert(part, Timer { entered, due: due.unwrap_or_default(), turn });
            } else {
                next.timers.remove(&part);
            }
        }
        next
    }

    /// Adds this to the histories of a node.
    pub(super) fn join(self, all: &mut Vec<Self>) {
        if all.contains(&self) {
            return;
        }
        if all.len() < Self::MOST {
            return all.push(self);
        }
        let merged = all.drain(..).fold(self, |mut merged, other| {
            merged.now.merge(&other.now);
            unite(&mut merged.episodes, &other.episodes);
            if let Some((ours, theirs)) = merged.variables.as_mut().zip(other.variables.as_ref()) {
                ours.merge(theirs);
            }
            let clocks = merged.clocks.iter_mut().zip(&other.clocks);
            let clocks = clocks.map(|((_, ours), (_, theirs))| (ours, theirs));
            for (ours, theirs) in
                merged.timers.values_mut().zip(other.timers.values()).chain(clocks)
            {
                ours.entered.merge(&theirs.entered);
                ours.due.merge(&theirs.due);
            }
            merged
        });
        all.push(merged);
    }
}
