//! From the ticks that a capture counts to nanoseconds, which are always rounded outward.

use ffdevs_engine::Duration;

use crate::base::{Diagnostic, DiagnosticInternals};
use crate::flags::Resolution;

const NANOS_PER_SECOND: u128 = 1_000_000_000;

#[derive(Clone, Copy)]
pub(crate) struct Clock {
    /// `ticks` ticks take `nanos` nanoseconds. Neither is 0.
    ticks: u128,
    nanos: u128,
    /// In hertz, if the signals were sampled.
    rate: Option<u64>,
}

impl Clock {
    /// A tick is `count` times 10 to the power `exponent` seconds.
    pub(super) fn of_timescale(count: u64, exponent: i32) -> Option<Self> {
        let power = |exponent: i32| 10_u128.pow(exponent.max(0).unsigned_abs());
        (count > 0 && (-21..=3).contains(&exponent)).then(|| Self {
            ticks: power(-9 - exponent),
            nanos: u128::from(count) * power(exponent + 9),
            rate: None,
        })
    }

    /// A tick is a sample.
    pub(super) fn of_samples(rate: u64) -> Self {
        Self { ticks: rate.into(), nanos: NANOS_PER_SECOND, rate: Some(rate) }
    }

    pub(super) fn sampled_at(self, rate: Option<u64>) -> Self {
        Self { rate, ..self }
    }

    /// Whether samples fall between ticks, so that the file's writer had to round their times.
    fn is_rounded(self) -> bool {
        self.rate.is_some_and(|rate| {
            !(NANOS_PER_SECOND * self.ticks).is_multiple_of(self.nanos.saturating_mul(rate.into()))
        })
    }

    /// The whole nanoseconds between which the time lies that is written as `tick`.
    pub(super) fn bounds(self, tick: u64) -> Result<[i64; 2], Diagnostic> {
        let (tick, doubt) = (u128::from(tick), u128::from(self.is_rounded()));
        let bounds = || {
            let latest = (tick + doubt).checked_mul(self.nanos)?.div_ceil(self.ticks);
            let earliest = tick.saturating_sub(doubt) * self.nanos / self.ticks;
            Some([earliest.try_into().ok()?, latest.try_into().ok()?])
        };
        bounds().ok_or_else(|| Diagnostic::new(format!("the time {tick} is over 292 years")))
    }

    /// The time between two samples, rounded up.
    pub(crate) fn period(self) -> Option<Duration> {
        self.rate.map(|rate| Duration::from_nanos(NANOS_PER_SECOND.div_ceil(rate.into()) as i64))
    }

    /// Rounded up, and 0 if the signals were not sampled.
    pub(super) fn ticks_per_sample(self) -> u64 {
        let nanos = self.rate.map(|rate| self.nanos.saturating_mul(rate.into()));
        let ticks = nanos.map_or(0, |nanos| (NANOS_PER_SECOND * self.ticks).div_ceil(nanos));
        ticks.try_into().unwrap_or(u64::MAX)
    }

    /// The period, or else a tick, rounded up.
    pub(crate) fn step(self) -> Duration {
        let tick = self.nanos.div_ceil(self.ticks).try_into().unwrap_or(i64::MAX);
        self.period().unwrap_or(Duration::from_nanos(tick))
    }

    /// A sampler sees a change at its next sample, as `--stamp ceil` says.
    pub(super) fn resolution(self) -> Option<Resolution> {
        let step = self.period()?;
        Some(Resolution { step, before: step, after: Duration::ZERO, open: [true, false] })
    }

    pub(crate) fn note(self) -> Option<String> {
        let (rate, period) = self.rate.zip(self.period())?;
        let units = [("GHz", 1_000_000_000), ("MHz", 1_000_000), ("kHz", 1_000)];
        let (unit, size) = units.into_iter().find(|it| rate % it.1 == 0).unwrap_or(("Hz", 1));
        let is_whole = NANOS_PER_SECOND.is_multiple_of(rate.into());
        Some(format!(
            "sampled at {} {unit}, so an edge lies anywhere since the sample before, as with \
             `--resolution {} --stamp ceil`{}",
            rate / size,
            period.to_string().replace(' ', ""),
            if is_whole { "" } else { "; that period is rounded up" }
        ))
    }
}

/// A rate as sigrok writes it, in hertz: `4 MHz`, `1.5 kHz`, `200000`.
pub(super) fn hertz(text: &str) -> Option<u64> {
    let (number, unit) = split_unit(text);
    let zeros = match unit.to_ascii_lowercase().trim_end_matches("hz") {
        "" => 0,
        "k" => 3,
        "m" => 6,
        "g" => 9,
        _ => return None,
    };
    let (digits, decimals) = decimal(number)?;
    digits.checked_mul(10_u64.pow(u32::checked_sub(zeros, decimals)?)).filter(|&rate| rate > 0)
}

/// The clock of a VCD's `$timescale`: `1ns`, `10 ps`.
pub(super) fn timescale(text: &str) -> Option<Clock> {
    let (number, unit) = split_unit(text);
    let units = ["s", "ms", "us", "ns", "ps", "fs", "as", "zs"];
    let thousandths = units.iter().position(|it| it.eq_ignore_ascii_case(unit))? as i32;
    let (digits, decimals) = decimal(number)?;
    Clock::of_timescale(digits, -3 * thousandths - i32::from(u8::try_from(decimals).ok()?))
}

fn split_unit(text: &str) -> (&str, &str) {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    (number.trim(), unit.trim())
}

/// The digits of a number, and how many of them follow its point: 15 and 1, for `1.50`.
fn decimal(number: &str) -> Option<(u64, u32)> {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let fraction = fraction.trim_end_matches('0');
    Some((format!("{whole}{fraction}").parse().ok()?, fraction.len() as u32))
}
