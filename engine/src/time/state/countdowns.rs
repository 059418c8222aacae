//! The parts' timers.
//!
//! An encoded state lists the timers one by one. In a large model it lists only those that depend
//! on a variable, and shares the rest with other states, so that idle parts cost nothing.

use std::hash::BuildHasher;

use ffdevs_intervals::internal::{Point, Variable};
use ffdevs_trees::internal::PartId;
use foldhash::fast::FixedState;

use super::saving::{halves, pair};
use crate::time::agenda::Agenda;
use crate::time::encoded::{ExactTimers, StateEncoder};
use crate::time::persistent::{Item, Persistent};

/// A part's timer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Countdown {
    /// When it last restarted, unless the part will never ask.
    pub(super) entered: Option<Point>,
    pub(super) due: Option<Due>,
}

/// The window in which a timer is due.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Due {
    pub(super) earliest: Point,
    /// The window's length, in nanoseconds.
    pub(super) width: i64,
    pub(super) urgency: Urgency,
}

/// How a timer stands to other events at the same time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Urgency {
    /// It can be due at the time of the last step: it is exact, or that step started it at 0.
    Prompt = 1,
    /// A window that was not due in the last step, and so is strictly later.
    Later,
    /// It is exact, and gives way to everything else at its time.
    Yields,
}

impl Item for Countdown {
    fn is(&self, other: &Self) -> bool {
        self == other
    }
}

impl Countdown {
    /// Its start and its earliest end, where it has them, in the order in which they are saved.
    #[inline]
    fn points(&mut self) -> impl Iterator<Item = &mut Point> {
        self.entered.iter_mut().chain(self.due.as_mut().map(|due| &mut due.earliest))
    }

    #[inline]
    fn is_listed(&self, is_large: bool) -> bool {
        let is_listed = |point: Point| !is_large || point.variable != Variable::ORIGIN;
        self.entered.is_some_and(is_listed) || self.due.is_some_and(|due| is_listed(due.earliest))
    }
}

#[derive(Default)]
pub(super) struct Countdowns {
    all: Vec<Countdown>,
    /// The parts that can be due, by the earliest that they can be.
    pub(super) agenda: Agenda<i64>,
    /// The parts whose timers an encoded state lists, in order.
    listed: Vec<PartId>,
    /// In a large model, the timers that are not listed, as of the last load or save.
    exact: Option<ExactTimers>,
    /// The parts whose entries in `exact` may be out of date.
    changed: Vec<PartId>,
    spare: Vec<PartId>,
}

impl Countdowns {
    pub(super) fn new(parts: usize, is_large: bool) -> Self {
        let all = vec![Countdown::default(); parts];
        let exact = is_large.then(|| ExactTimers { countdowns: Persistent::new(&all), hash: 0 });
        Self { all, agenda: Agenda::new(parts), exact, ..Self::default() }
    }

    #[inline]
    pub(super) fn get(&self, part: PartId) -> Countdown {
        self.all[part.index()]
    }

    pub(super) fn set(&mut self, part: PartId, countdown: Countdown) {
        let is_large = self.exact.is_some();
        if self.get(part).is_listed(is_large) != countdown.is_listed(is_large) {
            match self.listed.binary_search(&part) {
                Ok(place) => drop(self.listed.remove(place)),
                Err(place) => self.listed.insert(place, part),
            }
        }
        self.changed.extend(is_large.then_some(part));
        self.put(part, countdown);
    }

    /// If the part's timer is a window, it can from now on be due only strictly after the last step.
    #[inline]
    pub(super) fn postpone(&mut self, part: PartId) {
        let Countdown { entered, due } = self.get(part);
        if let Some(due) = due.filter(|due| due.width > 0 && due.urgency != Urgency::Later) {
            self.set(
                part,
                Countdown { entered, due: Some(Due { urgency: Urgency::Later, ..due }) },
            );
        }
    }

    #[inline]
    fn put(&mut self, part: PartId, countdown: Countdown) {
        let key = |countdown: Countdown| countdown.due.map(|due| due.earliest.offset);
        if key(std::mem::replace(&mut self.all[part.index()], countdown)) != key(countdown) {
            self.agenda.set(part, key(countdown));
        }
    }

    pub(super) fn rename(&mut self, mut rename: impl FnMut(&mut Point)) {
        self.edit(|countdown| countdown.points().for_each(&mut rename));
    }

    /// When the listed timers restarted, where that is kept.
    pub(super) fn starts(&self) -> impl Iterator<Item = Point> + '_ {
        self.listed.iter().filter_map(|&part| self.get(part).entered)
    }

    /// Changes each listed timer.
    #[inline]
    pub(super) fn edit(&mut self, mut edit: impl FnMut(&mut Countdown)) {
        let mut listed = std::mem::take(&mut self.listed);
        listed.retain(|&part| {
            let mut countdown = self.get(part);
            edit(&mut countdown);
            self.put(part, countdown);
            let is_listed = countdown.is_listed(self.exact.is_some());
            self.changed.extend((!is_listed).then_some(part));
            is_listed
        });
        self.listed = listed;
    }

    /// Writes two words for each listed timer. They must be the last facts, since `load` takes all
    /// that are left.
    pub(super) fn save_facts(&mut self, encoder: &mut StateEncoder) {
        for &part in &self.listed {
            let Countdown { entered, due } = self.get(part);
            let kind = due.map_or(0, |due| due.urgency as u32) << 1 | u32::from(entered.is_some());
            encoder.words.extend([pair(part.index() as u32, kind), due.map_or(0, |due| due.width)]);
        }
        let Some(exact) = &mut self.exact else { return };
        // Dropping the encoder's reference first lets the shared timers be changed without a copy.
        encoder.exact = None;
        for index in self.changed.drain(..).map(PartId::index) {
            let old = *exact.countdowns.get(index);
            let new = Some(self.all[index])
                .filter(|countdown| !countdown.is_listed(true))
                .unwrap_or_default();
            if new != old {
                let hash_of = |countdown| FixedState::default().hash_one((index, countdown));
                exact.hash = exact.hash.wrapping_sub(hash_of(old)).wrapping_add(hash_of(new));
                exact.countdowns.set(index, new);
            }
        }
        encoder.exact = Some(exact.clone());
    }

    pub(super) fn save_points(&self, encoder: &mut StateEncoder) {
        for &part in &self.listed {
            self.get(part).points().for_each(|point| encoder.push_point(*point));
        }
    }

    pub(super) fn load(
        &mut self,
        facts: &[i64],
        mut points: impl Iterator<Item = Point>,
        exact: Option<&ExactTimers>,
    ) {
        let mut stale = std::mem::replace(&mut self.listed, std::mem::take(&mut self.spare));
        if let Some((ours, theirs)) = self.exact.as_mut().zip(exact) {
            stale.append(&mut self.changed);
            ours.countdowns
                .follow(&theirs.countdowns, &mut |index, _| stale.push(PartId::new(index)));
            ours.hash = theirs.hash;
        }
        for fact in facts.chunks_exact(2) {
            let ((part, kind), width) = (halves(fact[0]), fact[1]);
            let entered = (kind & 1 == 1).then(|| points.next()).flatten();
            let urgency =
                [None, Some(Urgency::Prompt), Some(Urgency::Later), Some(Urgency::Yields)]
                    [kind as usize >> 1];
            let due =
                urgency.and_then(|urgency| Some(Due { earliest: points.next()?, width, urgency }));
            self.listed.push(PartId::new(part as usize));
            self.put(PartId::new(part as usize), Countdown { entered, due });
        }
        if stale != self.listed {
            for &part in &stale {
                if self.listed.binary_search(&part).is_err() {
                    let shared = exact.map(|exact| *exact.countdowns.get(part.index()));
                    self.put(part, shared.unwrap_or_default());
                }
            }
        }
        stale.clear();
        self.spare = stale;
    }
}
