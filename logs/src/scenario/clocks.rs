//! The clocks that `--offset` and `--drift` name.

use std::ops::Deref;

use ffdevs_engine::{Duration, Scenario, Text};
use foldhash::HashMap;

use crate::flags::{EVERY_CLOCK, Flags};
use crate::rows::{Row, Rows};
use crate::times::NANOS_PER_SECOND;

/// Those with an offset in the order of their flags, and then those that only drift.
#[derive(Default)]
pub(super) struct Clocks {
    all: Vec<Clock>,
    places: HashMap<Box<str>, usize>,
}

pub(super) struct Clock {
    pub(super) name: Text,
    /// The least and the greatest.
    pub(super) offset: Option<[Duration; 2]>,
    /// In parts per billion.
    pub(super) drift: Option<u64>,
}

impl Clocks {
    /// A `*` in the flags stands for the clocks of these rows.
    pub(super) fn of(flags: &Flags<'_>, rows: &Rows) -> Self {
        let mut clocks = Self::default();
        let mut add = |name: &str| {
            if clocks.find(Some(name)).is_none() {
                let (offset, drift) = (given(&flags.offsets, name), given(&flags.drifts, name));
                clocks.push(Clock { name: name.into(), offset, drift });
            }
        };
        for (_, name) in flags.named_clocks() {
            if name == EVERY_CLOCK {
                rows.clocks().for_each(&mut add);
            } else {
                add(name);
            }
        }
        clocks
    }

    fn push(&mut self, clock: Clock) {
        self.places.insert((*clock.name).into(), self.all.len());
        self.all.push(clock);
    }

    pub(super) fn find(&self, name: Option<&str>) -> Option<usize> {
        self.places.get(name?).copied()
    }

    pub(super) fn has_drift(&self) -> bool {
        self.iter().any(|clock| clock.drift.is_some())
    }

    /// Drops the clocks that none of these rows has.
    pub(super) fn keep_those_of(&mut self, rows: &[Row]) {
        let mut has_row = vec![false; self.len()];
        rows.iter().filter_map(|row| self.find(row.clock())).for_each(|it| has_row[it] = true);
        let clocks = std::mem::take(self).all.into_iter().zip(has_row);
        clocks.filter(|(_, has_row)| *has_row).for_each(|(clock, _)| self.push(clock));
    }

    /// Gives a scenario the offsets and drifts of the clocks that it has.
    pub(super) fn add_to(&self, mut scenario: Scenario, has: impl Fn(&str) -> bool) -> Scenario {
        for Clock { name, offset, drift } in self.iter().filter(|clock| has(&clock.name)) {
            if let Some([least, most]) = *offset {
                scenario = scenario.offset(name.clone(), least, most);
            }
            if let Some(drift) = *drift {
                scenario = scenario.drift(name.clone(), drift);
            }
        }
        scenario
    }
}

/// What one kind of flag gives a clock: by its name, or else by `*`.
fn given<T: Copy>(flags: &[(&str, T)], clock: &str) -> Option<T> {
    let by = |name| flags.iter().find(|it| it.0 == name).map(|it| it.1);
    by(clock).or_else(|| by(EVERY_CLOCK))
}

impl Deref for Clocks {
    type Target = [Clock];

    fn deref(&self) -> &[Clock] {
        &self.all
    }
}

impl Clock {
    /// Its least offset, in nanoseconds.
    pub(super) fn least(&self) -> i128 {
        self.offset.map_or(0, |[least, _]| least.as_nanos().into())
    }

    /// Its greatest offset, in nanoseconds.
    pub(super) fn most(&self) -> i128 {
        self.offset.map_or(0, |[_, most]| most.as_nanos().into())
    }

    /// The most that its offset changes over so many logged nanoseconds, rounded up.
    pub(super) fn change_in(&self, gap: i128) -> i64 {
        let product = gap.unsigned_abs() * u128::from(self.drift.unwrap_or(0));
        product.div_ceil(NANOS_PER_SECOND as u128).try_into().unwrap_or(i64::MAX)
    }
}
