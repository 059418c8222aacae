//! The flags about real clocks: `--offset`, `--drift`, `--resolution` and `--stamp`.

use ffdevs_engine::{Duration, Time};

use super::duration;
use crate::base::{Diagnostic, DiagnosticInternals, quoted, refusal};
use crate::times::{Date, Dialect, NANOS_PER_DAY};

/// In `--offset` and `--drift`, it stands for every clock that is given none by its name.
pub(crate) const EVERY_CLOCK: &str = "*";

/// How far a true time can be from its stamp, because the clock counts in steps. With a step of 1 s
/// and `--stamp floor`, the stamp 5 stands for `[5, 6)`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Resolution {
    pub(crate) step: Duration,
    pub(crate) before: Duration,
    pub(crate) after: Duration,
    pub(crate) open: [bool; 2],
}

impl Resolution {
    pub(crate) fn parse(
        step: Option<&str>,
        stamp: Option<&str>,
    ) -> Result<Option<Self>, Diagnostic> {
        let (text, stamp) = match (step, stamp) {
            (None, None) => return Ok(None),
            (Some(step), Some(stamp)) => (step, stamp),
            (None, Some(stamp)) => {
                return Err(refusal("--stamp", stamp, "it needs `--resolution`"));
            }
            (Some(step), None) => {
                return Err(refusal("--resolution", step, "it needs `--stamp`").help(
                    "give `--stamp floor` for a clock that drops digits, `round` for one that \
                     rounds, and `ceil` for a sampler that sees a change at its next sample",
                ));
            }
        };
        let step = duration("--resolution", text, text)?;
        if step <= Duration::ZERO {
            return Err(refusal("--resolution", text, "a resolution is above 0"));
        }
        // An odd number of nanoseconds has no half, so that is rounded outward.
        let half = Duration::from_nanos(step.as_nanos() - step.as_nanos() / 2);
        let (before, after, open) = match stamp {
            "floor" => (Duration::ZERO, step, [false, true]),
            "round" => (half, half, [false, true]),
            "ceil" => (step, Duration::ZERO, [true, false]),
            _ => return Err(refusal("--stamp", stamp, "expected floor, round or ceil")),
        };
        Ok(Some(Self { step, before, after, open }))
    }

    /// The step in days, if it is a whole number of them.
    pub(crate) fn whole_days(self) -> Option<i64> {
        let nanos = self.step.as_nanos();
        (nanos != 0 && nanos % NANOS_PER_DAY == 0).then_some(nanos / NANOS_PER_DAY)
    }

    /// The resolution at one stamp. A clock that stamps local midnights counts days of the
    /// calendar, which have 23 or 25 hours where daylight saving begins or ends.
    pub(crate) fn at(self, date: Option<Date>, dialect: &Dialect) -> Self {
        let Some(midnight) = date.filter(|date| self.whole_days().is_some() && date.nanos == 0)
        else {
            return self;
        };
        let end = |span| dialect.on_wall_clock(midnight, span).filter(|_| span != Duration::ZERO);
        let before = end(-self.before).map_or(self.before, |[earliest, _]| -earliest);
        let after = end(self.after).map_or(self.after, |[_, latest]| latest);
        Self { before, after, ..self }
    }

    /// A stamp modulo the step, both in elapsed time and as the wall clock shows it. All stamps of
    /// one clock agree in one of the two. Daily stamps at local midnight need the second, since
    /// daylight saving shifts them by an hour.
    pub(crate) fn phases(self, time: Time, date: Option<Date>) -> [i64; 2] {
        let step = self.step.as_nanos();
        let shown = date.map(|date| {
            let nanos = i128::from(date.day) * i128::from(NANOS_PER_DAY) + i128::from(date.nanos);
            nanos.rem_euclid(step.into()) as i64
        });
        let elapsed = time.as_nanos().rem_euclid(step);
        [elapsed, shown.unwrap_or(elapsed)]
    }
}

/// Each clock with what `read` makes of its flag. A second flag for one clock is refused, as the
/// clock "already has" `what`.
pub(crate) fn one_for_each_clock<'a, T>(
    [flag, what]: [&str; 2],
    texts: &'a [String],
    read: fn(&'a str) -> Result<(&'a str, T), Diagnostic>,
) -> Result<Vec<(&'a str, T)>, Diagnostic> {
    let mut all = Vec::new();
    for text in texts {
        let (clock, value) = read(text)?;
        if all.iter().any(|(other, _)| *other == clock) {
            let cause = format!("the clock {} already has {what}", quoted(clock));
            return Err(refusal(flag, text, cause));
        }
        all.push((clock, value));
    }
    Ok(all)
}

/// The clock of one `--drift`, and its rate in parts per billion.
pub(crate) fn drift(text: &str) -> Result<(&str, u64), Diagnostic> {
    let refuse = |cause| refusal("--drift", text, cause);
    let malformed = || refuse("expected CLOCK=100ppm; the units are ppb, ppm and %");
    let (clock, rate) = text
        .rsplit_once('=')
        .filter(|(clock, _)| !clock.trim().is_empty())
        .ok_or_else(malformed)?;
    let (number, unit) = [("ppb", 1), ("ppm", 1_000), ("%", 10_000_000)]
        .into_iter()
        .find_map(|(symbol, unit)| Some((rate.trim().strip_suffix(symbol)?, unit)))
        .ok_or_else(malformed)?;
    let billionths = billionths(number.trim_start_matches(['±', ' '])).ok_or_else(malformed)?;
    // A bound may be rounded up, never down.
    match (u128::from(billionths) * unit).div_ceil(1_000_000_000) {
        rate @ ..1_000_000_000 => Ok((clock.trim(), rate as u64)),
        _ => Err(refuse("a drift is below 100%")),
    }
}

/// A decimal number that is not negative, times a billion.
pub(crate) fn billionths(number: &str) -> Option<u64> {
    let seconds: Duration = format!("{number} s").parse().ok()?;
    seconds.as_nanos().try_into().ok()
}

/// The clock of one `--offset`, and its least and greatest offset.
pub(crate) fn offset(text: &str) -> Result<(&str, [Duration; 2]), Diagnostic> {
    let refuse = |cause| refusal("--offset", text, cause);
    // `0...2` would be read as from 0 to .2.
    let (clock, amount) = text
        .rsplit_once('=')
        .filter(|(clock, amount)| !clock.trim().is_empty() && !amount.contains("..."))
        .ok_or_else(|| refuse("expected CLOCK=2s or CLOCK=-1s..3s"))?;
    let read = |part| duration("--offset", text, part);
    let (least, most) = match amount.split_once("..") {
        Some((least, most)) => (read(least)?, read(most)?),
        None => match read(amount)? {
            most if most >= Duration::ZERO => (-most, most),
            _ => {
                return Err(refuse("one amount bounds the offset both ways, so is not negative")
                    .help("for a known offset give both bounds, as in `-2s..-2s`"));
            }
        },
    };
    if least > most {
        return Err(refuse("the bounds are reversed")
            .help(format!("it runs from {least} to {most}; the lower bound comes first")));
    }
    Ok((clock.trim(), [least, most]))
}
