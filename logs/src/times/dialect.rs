//! How one log writes its times: `--date-format`, `--year`, `--timezone`, `--unix` and `--time-unit`.

use std::cell::Cell;

use ffdevs_engine::Duration;
use jiff::SignedDuration;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone, TimeZoneDatabase};

use super::dates::{self, Date, MonthFirst, Order};
use super::patterns::Pattern;
use super::years::Years;
use super::{Stamp, TimeError, serials, unit_symbol};
use crate::base::{Diagnostic, DiagnosticInternals, Options, refusal};
use crate::times;

/// `--date-format`.
enum DateFormat {
    /// The forms that need no pattern.
    Usual(Option<Order>),
    /// A spreadsheet's serial numbers, which count days. It holds the serial of 1970-01-01, which
    /// is known only once the file is open.
    Serial(Cell<i32>),
    Pattern(Pattern),
}

pub(crate) struct Dialect {
    format: DateFormat,
    pub(crate) years: Years,
    zone: Option<TimeZone>,
    /// The symbol of the unit in which bare numbers count from 1970.
    pub(crate) unix: Option<&'static str>,
    /// The symbol of `--time-unit`.
    pub(crate) unit: Option<&'static str>,
}

impl Dialect {
    pub(crate) fn parse(options: &Options) -> Result<Self, Diagnostic> {
        let format = match options.date_format.as_deref().map(str::trim) {
            None => DateFormat::Usual(None),
            Some("dmy") => DateFormat::Usual(Some(Order::DayFirst)),
            Some("mdy") => DateFormat::Usual(Some(Order::MonthFirst)),
            Some("excel") => DateFormat::Serial(Cell::new(serials::EPOCH)),
            Some(text) if text.contains('%') => DateFormat::Pattern(
                Pattern::new(text).map_err(|cause| refusal("--date-format", text, cause))?,
            ),
            Some(other) => {
                let cause =
                    "expected dmy, mdy, excel, or a pattern such as \"%d %b %Y %H:%M:%S%.f\"";
                return Err(refusal("--date-format", other, cause));
            }
        };
        let zone = options.timezone.as_deref().map(time_zone).transpose()?;
        let unix = options.unix.as_deref().map(unix_unit).transpose()?;
        let unit = options.time_unit.as_deref().map(time_unit).transpose()?;
        // Beside Unix times, `--time-unit` can still give the unit of `--duration`.
        let units = unix.zip(unit).filter(|_| options.duration.is_none());
        if let Some((unix, unit)) = units.filter(|(unix, unit)| unix != unit) {
            return Err(refusal("--time-unit", unit, format!("`--unix` says {unix}")));
        }
        let years = Years::parse(options.year.as_deref())?;
        Ok(Self { format, years, zone, unix, unit })
    }

    /// Sets the serial number of 1970-01-01, which depends on the log's workbook.
    pub(crate) fn count_serials_from(&self, epoch: i32) {
        if let DateFormat::Serial(own) = &self.format {
            own.set(epoch);
        }
    }

    /// Whether a text that looks like a number is a date all the same, as `20240513` can be.
    pub(crate) fn has_pattern(&self) -> bool {
        !matches!(self.format, DateFormat::Usual(_))
    }

    pub(crate) fn pattern(&self) -> Option<&Pattern> {
        if let DateFormat::Pattern(pattern) = &self.format { Some(pattern) } else { None }
    }

    /// Whether `--date-format` affects how this time is read.
    pub(crate) fn formats(&self, text: &str) -> bool {
        match self.format {
            DateFormat::Usual(None) => false,
            DateFormat::Usual(_) => dates::split_fields(text).is_some_and(|it| it.0[0].len() <= 2),
            _ => true,
        }
    }

    pub(crate) fn has_zone(&self) -> bool {
        self.zone.is_some()
    }

    /// `Europe/Berlin`, if `--timezone` gave a name and no mere offset.
    pub(crate) fn zone_name(&self) -> Option<String> {
        self.zone.as_ref()?.iana_name().filter(|name| *name != "UTC").map(str::to_owned)
    }

    /// Reads a time of the log that is not a bare number.
    pub(crate) fn stamp(&self, text: &str) -> Result<Stamp, TimeError> {
        match &self.format {
            DateFormat::Usual(_) => self.usual_stamp(text),
            DateFormat::Serial(epoch) => {
                let misfit = || TimeError::NotThePattern("expected a number of days".into());
                self.usual_stamp(&serials::written(text, epoch.get()).ok_or_else(misfit)?)
            }
            DateFormat::Pattern(pattern) => match pattern.read(text, &self.years)? {
                Stamp::Date(date) if self.has_zone() && pattern.spells_utc() => {
                    self.localize(Date { zone: date.zone.or(Some(0)), ..date })
                }
                Stamp::Date(date) => self.localize(date),
                time_of_day => Ok(time_of_day),
            },
        }
    }

    /// The earliest and the latest time at which a wall clock shows `span` later than at `date`,
    /// each as the time since `date`. They are not `span` where the clocks change between the two.
    pub(crate) fn on_wall_clock(&self, date: Date, span: Duration) -> Option<[Duration; 2]> {
        let (zone, civil) = (self.zone.as_ref()?, date.civil().ok()?);
        let from = Offset::from_seconds(date.zone?).ok()?.to_timestamp(civil).ok()?;
        let shown = civil.checked_add(SignedDuration::from_nanos(span.as_nanos())).ok()?;
        let ends = zone.to_ambiguous_timestamp(shown);
        let since = |end: jiff::Timestamp| {
            end.duration_since(from).as_nanos().try_into().ok().map(Duration::from_nanos)
        };
        Some([since(ends.earlier().ok()?)?, since(ends.later().ok()?)?])
    }

    /// Reads a time in one of the forms that need no pattern.
    pub(crate) fn usual_stamp(&self, text: &str) -> Result<Stamp, TimeError> {
        let order = if let DateFormat::Usual(order) = self.format { order } else { None };
        if let Some(stamp @ MonthFirst { year: None, .. }) = MonthFirst::split(text) {
            return self.localize(stamp.on(self.years.date(stamp.month, stamp.day)?)?);
        }
        match times::stamp(text, order)? {
            Stamp::Date(date) => self.localize(date),
            number => Ok(number),
        }
    }

    pub(crate) fn since_1970(&self, duration: Duration) -> Result<Stamp, TimeError> {
        self.localize(Date::since_1970(duration.as_nanos().into(), Some(0)))
    }

    /// Gives a date the offset that the time zone has then.
    pub(crate) fn localize(&self, date: Date) -> Result<Stamp, TimeError> {
        let Some(zone) = &self.zone else { return Ok(Stamp::Date(date)) };
        let civil = date.civil()?;
        if let Some(ahead) = date.zone {
            let instant = Offset::from_seconds(ahead).and_then(|ahead| ahead.to_timestamp(civil));
            let instant = instant.map_err(|_| TimeError::NoSuchDate)?;
            let ahead = zone.to_offset(instant).seconds();
            let local = instant.as_nanosecond() + i128::from(ahead) * 1_000_000_000;
            return Ok(Stamp::Date(Date::since_1970(local, Some(ahead))));
        }
        match zone.to_ambiguous_timestamp(civil).offset() {
            AmbiguousOffset::Unambiguous { offset } => {
                Ok(Stamp::Date(Date { zone: Some(offset.seconds()), ..date }))
            }
            AmbiguousOffset::Gap { before, after } => Err(TimeError::SkippedHour(before, after)),
            AmbiguousOffset::Fold { before, after } => Err(TimeError::RepeatedHour(before, after)),
        }
    }
}

fn time_zone(name: &str) -> Result<TimeZone, Diagnostic> {
    let fixed = dates::zone(name.trim()).ok().flatten();
    let zone = match fixed {
        Some(ahead) => Offset::from_seconds(ahead).map(TimeZone::fixed),
        // Many systems lack the older names, such as `US/Eastern`.
        None => {
            TimeZone::get(name.trim()).or_else(|_| TimeZoneDatabase::bundled().get(name.trim()))
        }
    };
    zone.ok().filter(|zone| !zone.is_unknown()).ok_or_else(|| {
        refusal("--timezone", name, "there is no such time zone")
            .help("give an IANA name such as Europe/Berlin, or UTC, or an offset such as +02:00")
    })
}

fn unix_unit(unit: &str) -> Result<&'static str, Diagnostic> {
    unit_symbol(unit.trim())
        .filter(|symbol| symbol.ends_with('s'))
        .ok_or_else(|| refusal("--unix", unit, "expected s, ms, us or ns"))
}

fn time_unit(unit: &str) -> Result<&'static str, Diagnostic> {
    unit_symbol(unit.trim())
        .ok_or_else(|| refusal("--time-unit", unit, "expected ns, us, ms, s, min, h or d"))
}
