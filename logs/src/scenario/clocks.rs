//! The clocks that `--offset` and `--drift` name.

use std::ops::Deref;

use ffdevs_engine::{Duration, Scenario, Text};

use crate::flags::Flags;
use crate::rows::Row;
use crate::times::NANOS_PER_SECOND;

/// Those with an offset in the order of their flags, and then those that only drift.
pub(super) struct Clocks(Vec<Clock>);

pub(super) struct Clock {
    pub(super) name: Text,
    /// The least and the greatest.
    pub(super) offset: Option<[Duration; 2]>,
    /// In parts per billion.
    pub(super) drift: Option<u64>,
}

impl Clocks {
    pub(super) fn of(flags: &Flags<'_>) -> Self {
        let mut clocks = Self(Vec::new());
        for (_, name) in flags.named_clocks() {
            if clocks.find(Some(name)).is_none() {
                let offset = flags.offsets.iter().find(|it| it.0 == name).map(|it| it.1);
                let drift = flags.drifts.iter().find(|it| it.0 == name).map(|it| it.1);
                clocks.0.push(Clock { name: name.into(), offset, drift });
            }
        }
        clocks
    }

    pub(super) fn find(&self, name: Option<&str>) -> Option<usize> {
        self.iter().position(|clock| Some(&*clock.name) == name)
    }

    pub(super) fn has_drift(&self) -> bool {
        self.iter().any(|clock| clock.drift.is_some())
    }

    /// Drops the clocks that none of these rows has.
    pub(super) fn keep_those_of(&mut self, rows: &[Row]) {
        self.0.retain(|clock| rows.iter().any(|row| row.clock() == Some(&clock.name)));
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

impl Deref for Clocks {
    type Target = [Clock];

    fn deref(&self) -> &[Clock] {
        &self.0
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
