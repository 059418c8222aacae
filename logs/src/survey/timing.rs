//! Guesses how a log writes its times, and finds their span and their resolution.

use ffdevs_engine::{Duration, Time};

use super::{Survey, SurveyedTimes, whole};
use crate::base::{LineCount, Options};
use crate::times::{
    Calendar, Dialect, LIKELY_UNIX, NANOS_PER_DAY, NANOS_PER_SECOND, Notation, Numbers, Numeral,
    Stamp, dates, floats, notation,
};

/// The values of `--date-format` that are tried where the usual forms do not fit.
const FORMATS: [&str; 5] = ["dmy", "mdy", "%y%m%d %H%M%S", "%Y%m%d %H%M%S", YEARLESS];

/// Android's.
const YEARLESS: &str = "%m-%d %H:%M:%S%.f";

/// Reads the times of one log, in file order.
pub(super) struct Timing {
    /// The flags that say how they are written.
    options: Options,
    dialect: Dialect,
    /// The unit that the heading gives to bare numbers.
    unit: Option<&'static str>,
    numbers: Numbers,
    calendar: Calendar,
    /// Whether the dates could have their fields in another order.
    is_ambiguous: bool,
    /// Whether the times state their own uncertainty.
    pub(super) has_bounds: bool,
    /// The earliest and the latest so far, with their texts.
    ends: Option<[(Time, String); 2]>,
    /// The greatest common divisor of their differences, and how many there were.
    step: u64,
    count: usize,
    /// The last time, and whether some time was equal to the one above it, and whether before it.
    last: Option<Time>,
    has_ties: bool,
    goes_back: bool,
    unreadable: LineCount,
}

impl Timing {
    /// A reader that fits nearly all of these times, if there is one.
    pub(super) fn guess(texts: &[&str], unit: Option<&'static str>) -> Option<Self> {
        let first =
            texts.iter().find_map(|text| Numeral::plain(text).and(text.parse::<f64>().ok()));
        let units = [("s", 1.0), ("ms", 1e3), ("us", 1e6), ("ns", 1e9)];
        let is_recent = |&(symbol, scale): &(&str, f64)| match unit {
            Some(own) => {
                own == symbol && first >= Some(LIKELY_UNIX.as_nanos() as f64 / 1e9 * scale)
            }
            None => first.is_some_and(|first| (5e8..5e9).contains(&(first / scale))),
        };
        let unix = units.into_iter().find(is_recent).map(|(symbol, _)| symbol.to_owned());
        let formatted = FORMATS.map(|format| Options {
            date_format: Some(format.into()),
            year: (format == YEARLESS).then(|| "1970".into()),
            ..Options::default()
        });
        let trials = [Options { unix, ..Options::default() }].into_iter().chain(formatted);
        let misfits = |options: &Options| {
            let mut timing = Self::new(options.clone(), unit);
            let misfits = texts.iter().filter(|text| timing.time(text).is_none());
            misfits.take(texts.len() / 10 + 1).count()
        };
        let mut tried = Vec::new();
        for options in trials {
            tried.push((misfits(&options), options));
            if tried[0].0 == 0 {
                break;
            }
        }
        let (least, best) = tried.iter().min_by_key(|(misfits, _)| *misfits)?;
        let fields = texts.first().and_then(|text| dates::split_fields(text));
        let is_ambiguous = fields
            .is_some_and(|([first, _, last], _)| first.len().max(last.len()) < 4)
            || (best.date_format.as_deref() == Some("dmy") && tried[2].0 == *least);
        let fits = !texts.is_empty() && *least <= texts.len() / 10;
        fits.then(|| Self { is_ambiguous, ..Self::new(best.clone(), unit) })
    }

    fn new(options: Options, unit: Option<&'static str>) -> Self {
        Self {
            dialect: Dialect::parse(&options).expect("the flags are ours"),
            options,
            unit,
            numbers: Numbers::new(b';'),
            calendar: Calendar::Undecided,
            is_ambiguous: false,
            has_bounds: false,
            ends: None,
            step: 0,
            count: 0,
            last: None,
            has_ties: false,
            goes_back: false,
            unreadable: LineCount::default(),
        }
    }

    /// Whether this time is a date to it.
    pub(super) fn reads_as_date(&self, text: &str) -> bool {
        let mut probe = Self::new(self.options.clone(), self.unit);
        probe.time(text).is_some() && matches!(probe.calendar, Calendar::Dated { .. })
    }

    fn time(&mut self, text: &str) -> Option<Time> {
        let stamp = match Numeral::plain(text).filter(|_| !self.dialect.has_pattern()) {
            Some(numeral) => {
                let bare = self.unit.or(self.dialect.unix).filter(|_| numeral.unit.is_empty());
                let suffix = bare.unwrap_or_default();
                let exact = self.numbers.duration(numeral, suffix).ok();
                let nearest =
                    || floats::nearest(self.numbers.standard(numeral, ""), bare.unwrap_or("s"));
                let amount = exact.or_else(nearest)?;
                match self.dialect.unix {
                    Some(_) => self.dialect.since_1970(amount).ok()?,
                    None => Stamp::Number(amount),
                }
            }
            None if notation::is_likely(text) => {
                let inner = match Notation::split(text, self.unit).ok()? {
                    Notation::Around { centre, .. }
                    | Notation::Between { ends: [centre, _], .. } => centre,
                    Notation::Standard { centre, .. } => centre.into(),
                };
                self.has_bounds = true;
                return (!notation::is_likely(&inner)).then(|| self.time(&inner))?;
            }
            None => self.dialect.stamp(text).ok()?,
        };
        self.calendar.place(stamp).ok()
    }

    /// Takes the time on a line.
    pub(super) fn see(&mut self, text: &str, line: u32) -> Option<Time> {
        let Some(time) = self.time(text) else {
            self.unreadable.add(line);
            return None;
        };
        let [first, last] = self.ends.get_or_insert_with(|| [(); 2].map(|()| (time, text.into())));
        let mut other = time.as_nanos().abs_diff(first.0.as_nanos());
        while other != 0 {
            (self.step, other) = (other, self.step % other);
        }
        for (is_beyond, end) in [(time < first.0, first), (time > last.0, last)] {
            if is_beyond {
                end.0 = time;
                text.clone_into(&mut end.1);
            }
        }
        let above = self.last.replace(time);
        self.has_ties |= above == Some(time);
        self.goes_back |= above > Some(time);
        self.count += 1;
        Some(time)
    }

    /// A few stamps can be whole minutes by chance, so a step over a second needs many.
    fn resolution(&self) -> Duration {
        const MANY: usize = 20;
        let coarse = [NANOS_PER_DAY, 60 * NANOS_PER_SECOND]
            .into_iter()
            .filter(|_| self.count >= MANY && self.step > 0);
        let fine = std::iter::successors(Some(NANOS_PER_SECOND), |step| Some(step / 10));
        let step = coarse.chain(fine).find(|&step| self.step.is_multiple_of(step as u64));
        Duration::from_nanos(step.expect("1 divides all"))
    }

    /// Adds what the times have shown, and the flags that read them. Returns their resolution.
    pub(super) fn report(self, column: Option<String>, survey: &mut Survey) -> Option<Duration> {
        let resolution = self.resolution();
        let [(first, earliest), (last, latest)] = self.ends?;
        let is_bare = Numeral::plain(&earliest).is_some_and(|it| it.unit.is_empty());
        let unit = match (self.dialect.unix, self.calendar) {
            (Some(unit), _) => format!("Unix {unit}"),
            (_, Calendar::Dated { .. }) => "date".to_owned(),
            _ if earliest.contains(':') => "time of day".to_owned(),
            _ => self.unit.unwrap_or("s").to_owned(),
        };
        let remarks = [
            (
                unit == "s" && is_bare && self.unit.is_none(),
                "bare times are taken as seconds; `--time-unit` gives another unit",
            ),
            (
                self.dialect.unix.is_some() && self.unit.is_none(),
                "the unit of `--unix` is guessed from the size of the times",
            ),
            (
                self.is_ambiguous,
                "the dates do not show the order of day, month and year; check `--date-format`",
            ),
            (
                self.dialect.years.first_day().is_some(),
                "the stamps have no year; give that of the first line with `--year`",
            ),
            (
                !self.has_bounds,
                "`--stamp floor` is for a clock that drops digits; `round` and `ceil` are for others",
            ),
            (
                self.has_ties && !self.goes_back,
                "rows with one stamp can have come in any order; if it is the file's, give `--ordered`",
            ),
        ];
        survey.notes.extend(remarks.into_iter().filter(|it| it.0).map(|it| it.1.to_owned()));
        if let Some(rows) = self.unreadable.described("time") {
            survey.notes.push(format!("{rows} cannot be read as the others are"));
        }
        let Options { unix, date_format, year, .. } = self.options;
        survey.options = Options { unix, date_format, year, ..std::mem::take(&mut survey.options) };
        if !self.has_bounds {
            survey.options.resolution = Some(whole(resolution).replace(' ', ""));
            survey.options.stamp = Some("floor".into());
        }
        let span = Duration::from_nanos(last.as_nanos().saturating_sub(first.as_nanos()));
        survey.times =
            Some(SurveyedTimes { column, unit, resolution, ends: [earliest, latest], span });
        Some(resolution)
    }
}
