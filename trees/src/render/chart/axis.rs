//! Where the ticks of a time axis stand, and the zone that their labels are in.

use ffdevs_intervals::{Interval, Seconds};

use crate::base::{Legend, SECOND, TimeZone};

/// The round steps of a clock, in seconds.
const CLOCK_STEPS: [i128; 18] =
    [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400];

/// A time as a float. It is rounded, so it serves only for positions in a picture.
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
        let steps = match legend.day.is_some() || legend.has_times_of_day {
            false => decimal(Seconds::NANO, 20).collect(),
            true => decimal(Seconds::NANO, 9)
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

    /// Whether a time is in view.
    pub(super) fn shows(&self, time: Seconds) -> bool {
        (0..=self.length).contains(&(time - self.start).as_attos())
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

impl Legend {
    /// The zone of the times of day that are shown: `Europe/Berlin (UTC+02:00 throughout)`. Plain
    /// seconds have none.
    pub(crate) fn time_zone_in_words(&self) -> Option<String> {
        let Some(TimeZone { offset, name }) = &self.time_zone else {
            return match self.day {
                Some(_) => Some("not known: the log named none, or a saved run did not keep it"),
                None if self.has_times_of_day => Some("not known: the log has times of day alone"),
                None => None,
            }
            .map(str::to_owned);
        };
        let (sign, size) = (if *offset < 0 { '-' } else { '+' }, offset.unsigned_abs());
        let seconds = if size % 60 == 0 { String::new() } else { format!(":{:02}", size % 60) };
        let shift = format!("UTC{sign}{:02}:{:02}{seconds}", size / 3600, size / 60 % 60);
        Some(match name {
            Some(name) => format!("{name} ({shift} throughout)"),
            None => shift,
        })
    }
}
