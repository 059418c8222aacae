//! Where the ticks of a time axis stand.

use ffdevs_intervals::{Interval, Seconds};

use crate::record::Legend;

const SECOND: i128 = Seconds::NANO * 1_000_000_000;
/// The round steps of a clock, in seconds.
const CLOCK_STEPS: [i128; 18] =
    [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400];

/// Good enough for a place in a picture, and for nothing else.
pub(crate) fn seconds(time: Seconds) -> f64 {
    time.as_attos() as f64 / SECOND as f64
}

/// The times across a picture.
pub(crate) struct Axis {
    pub(crate) start: Seconds,
    /// In attoseconds. It is not zero.
    pub(crate) length: i128,
    /// The round distances between ticks, in attoseconds, least first.
    pub(crate) steps: Vec<i128>,
}

impl Axis {
    pub(crate) fn new(legend: &Legend, window: Interval) -> Self {
        let decimal = |unit: i128, powers: u32| {
            (0..powers).flat_map(move |power| [1, 2, 5].map(|it| it * unit * 10_i128.pow(power)))
        };
        let steps = match legend.day {
            None => decimal(Seconds::NANO, 20).collect(),
            Some(_) => decimal(Seconds::NANO, 9)
                .chain(CLOCK_STEPS.map(|step| step * SECOND))
                .chain(decimal(86_400 * SECOND, 6).skip(1))
                .collect(),
        };
        let length = (window.max - window.min).as_attos();
        Self { start: window.min, length: if length == 0 { SECOND } else { length }, steps }
    }

    /// How far across a time is, from 0 to 1.
    pub(super) fn share(&self, time: Seconds) -> f64 {
        ((time - self.start).as_attos() as f64 / self.length as f64).clamp(0.0, 1.0)
    }

    /// Round times, as many as leave room for their labels in a line of so many characters.
    pub(super) fn ticks(&self, legend: &Legend, characters: usize) -> Vec<(Seconds, String)> {
        const MOST_TICKS: i128 = 14;

        let start = self.start.as_attos();
        let mut steps = self.steps.iter().filter(|&&step| self.length / step <= MOST_TICKS);
        let fitting = steps.find_map(|&step| {
            let counts =
                (start + step - 1).div_euclid(step)..=(start + self.length).div_euclid(step);
            let times = counts.map(|count| Seconds::from_attos(count * step));
            let ticks: Vec<_> = times.map(|time| (time, legend.instant(time))).collect();
            let room = (characters as i128 * step / self.length) as usize;
            ticks.iter().all(|(_, label)| label.len() + 2 <= room).then_some(ticks)
        });
        fitting.unwrap_or_default()
    }
}
