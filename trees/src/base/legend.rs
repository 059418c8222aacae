//! The names and measurements that the numbers in a graph stand for.

use ffdevs_intervals::internal::Rational;
use ffdevs_intervals::{Duration, Interval, Seconds, Time};
use jiff::civil::date;

use super::amount::for_people;
use super::domain::Domain;
use super::places::Places;
use super::record::RowId;
use super::ties::Ties;
use super::value::{Text, Value};

/// What a graph or a trajectory needs to know of its model and its scenario.
#[derive(Clone, Debug, Default)]
pub struct Legend {
    /// The name of the model that runs.
    pub model: String,
    /// The path of each atomic part.
    pub parts: std::sync::Arc<[String]>,
    /// The model's input ports.
    pub inputs: std::sync::Arc<[String]>,
    /// The model's output ports.
    pub outputs: Vec<String>,
    /// The scenario's rows.
    pub rows: Vec<Row>,
    /// Where `rows` are only a window of a longer log: the number of each in that log, from 1.
    pub numbers: Option<Vec<usize>>,
    /// What [`Row::line`] counts, for each [`Row::file`] in which that is not lines.
    pub places: Vec<(Option<Text>, Places)>,
    /// The clocks that have an offset or drift. Where there are no `ties`, variable `k + 1` of the
    /// first edge is the offset of clock `k`.
    pub clocks: Vec<Clock>,
    /// All that is known of the rows' times, as one system of bounds. It is there only where a
    /// clock drifts or a row is declared to come after another.
    pub ties: Option<Ties>,
    /// When the model starts.
    pub start: Time,
    /// The horizon.
    pub until: Time,
    /// The day that starts at time 0, counted from 1970-01-01, where times are dates.
    pub day: Option<i32>,
    /// The time zone of the midnight that starts `day`, where the log or a flag gave one.
    pub time_zone: Option<TimeZone>,
    /// Whether the log gave times of day with no date, so that text shows them so.
    pub has_times_of_day: bool,
    /// The parameters that are intervals, by their paths, in order.
    pub parameters: Vec<(String, Value)>,
    /// What its nodes remember of the times before them.
    pub domain: Domain,
}

/// The zone in which times of day are shown. It keeps one offset, even where daylight saving
/// begins or ends within the log.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TimeZone {
    /// The seconds by which it is ahead of UTC.
    pub offset: i32,
    /// Its name, such as `Europe/Berlin`, if it was given by name.
    pub name: Option<String>,
}

/// A measured input. Its bounds are as tight as its source's order makes them.
#[derive(Clone, Debug)]
pub struct Row {
    /// The least time, by its own clock.
    pub earliest: Time,
    /// The greatest time, by its own clock.
    pub latest: Time,
    /// Whether `earliest`, and whether `latest`, is an open bound.
    pub open: [bool; 2],
    /// The index of its port.
    pub port: u32,
    /// What it carries.
    pub value: Value,
    /// Its line in the file, or its number among other [`Legend::places`].
    pub line: Option<u32>,
    /// The name of its file, where the scenario is read from several.
    pub file: Option<Text>,
    /// The index of its clock, if that has an offset.
    pub clock: Option<u32>,
    /// The row before it in its source.
    pub previous: Option<RowId>,
    /// Whether it comes at the very time of `previous`, since both are of one record. Only a window
    /// says it so: a whole scenario has [`Legend::ties`].
    pub is_twin: bool,
}

/// A clock whose offset is unknown.
#[derive(Clone, Debug)]
pub struct Clock {
    /// Its name.
    pub name: String,
    /// The least offset that puts none of its rows before the start.
    pub least: Duration,
    /// Whether `least` is an open bound.
    pub least_open: bool,
    /// Whether its offset changes from row to row.
    pub drifts: bool,
    /// The greatest offset.
    pub most: Duration,
}

/// One second, in attoseconds.
pub(crate) const SECOND: i128 = Seconds::NANO * 1_000_000_000;

impl Legend {
    /// Whether the rows have ties, and more than one offset is uncertain. Their orders then cut the
    /// offsets into zones that cannot be joined two at a time, as the stretches of one offset can.
    pub fn has_several_tied_clocks(&self) -> bool {
        self.ties.is_some() && self.clocks.len() > 1
    }

    /// A copy that has no rows.
    pub fn without_rows(&self) -> Self {
        Self {
            model: self.model.clone(),
            parts: self.parts.clone(),
            inputs: self.inputs.clone(),
            outputs: self.outputs.clone(),
            rows: Vec::new(),
            numbers: None,
            places: self.places.clone(),
            clocks: self.clocks.clone(),
            ties: None,
            time_zone: self.time_zone.clone(),
            parameters: self.parameters.clone(),
            ..*self
        }
    }

    /// A row's number in its scenario, from 1.
    pub fn number(&self, id: RowId) -> usize {
        self.numbers.as_ref().map_or(id.index() + 1, |numbers| numbers[id.index()])
    }

    /// A row's line, with its port where the line holds several rows: `line 7 (start)`.
    pub fn row_name(&self, id: RowId) -> String {
        let row = &self.rows[id.index()];
        let mut neighbours = [id.index().wrapping_sub(1), id.index() + 1]
            .into_iter()
            .filter_map(|index| self.rows.get(index));
        let is_shared = row.line.is_some()
            && neighbours.any(|other| (other.line, &other.file) == (row.line, &row.file));
        if is_shared {
            format!("{} ({})", self.row_line(id), self.inputs[row.port as usize])
        } else {
            self.row_line(id)
        }
    }

    /// `line 7`, `record 7`, or `input 6` for a row that is from no file.
    pub fn row_line(&self, id: RowId) -> String {
        match (self.row_place(id), &self.rows[id.index()].file) {
            (Some(place), Some(file)) => format!("{file} {place}"),
            (Some(place), None) => place,
            (None, _) => format!("input {}", self.number(id)),
        }
    }

    /// Where a row is in its file, if it is from one.
    pub fn row_place(&self, id: RowId) -> Option<String> {
        let Row { line, file, .. } = &self.rows[id.index()];
        let places = self.places.iter().find(|(own, _)| own == file);
        Some(places.map_or(&Places::Lines, |(_, places)| places).name((*line)?))
    }

    /// The times that a row can have, given the clocks' offsets and the start. It leaves out ties.
    pub fn bounds(&self, row: &Row, offsets: &[Seconds]) -> Interval {
        let offset = row.clock.map_or(Seconds::ZERO, |clock| offsets[clock as usize]);
        self.shifted(row, offset, offset)
    }

    /// A row's bounds, shifted by any offset from `least` to `most`, and cut off at the start.
    fn shifted(&self, row: &Row, least: Seconds, most: Seconds) -> Interval {
        let (min, min_open) =
            (least + row.earliest.into(), row.open[0]).max((self.start.into(), false));
        Interval::closed(min, most + row.latest.into()).opened(min_open, row.open[1])
    }

    /// The times that a row can have, whatever its clock's offset. It leaves out ties.
    pub fn reach(&self, row: &Row) -> Interval {
        let clock = row.clock.map(|clock| &self.clocks[clock as usize]);
        let (least, most) = clock.map(|clock| (clock.least, clock.most)).unwrap_or_default();
        self.shifted(row, least.into(), most.into())
    }

    /// Whether answers may hold what cannot happen, and must say so.
    pub fn is_enclosure(&self) -> bool {
        !self.domain.paths_are_runs()
    }

    /// Whether some row's value or some parameter is an interval.
    pub fn has_measurements(&self) -> bool {
        !self.parameters.is_empty() || self.rows.iter().any(|row| row.value.is_interval())
    }

    /// An instant for people: `71.5 s`, or `15:07:14.2`.
    pub fn instant(&self, time: impl Into<Seconds>) -> String {
        let time = time.into();
        self.interval(Interval::closed(time, time))
    }

    /// An interval for people: `[70, 71) s`, or `[15:07:13.7, 15:07:14.7]`.
    pub fn interval(&self, interval: Interval) -> String {
        let reach = self.start.as_nanos().unsigned_abs().max(self.until.as_nanos().unsigned_abs());
        let (scale, unit) = match reach {
            _ if self.day.is_some() || self.has_times_of_day => (1, ""),
            1..1_000 => (1_000_000_000, " ns"),
            1_000..1_000_000 => (1_000_000, " us"),
            _ => (1, " s"),
        };
        let end = |time: Seconds| match self.day {
            Some(day) => time_of_day(Some(day), time),
            None if self.has_times_of_day => time_of_day(None, time),
            None => number(time.times(scale)),
        };
        if interval.min == interval.max {
            return format!("{}{unit}", end(interval.min));
        }
        let left = if interval.min_open { '(' } else { '[' };
        let right = if interval.max_open { ')' } else { ']' };
        format!("{left}{}, {}{right}{unit}", end(interval.min), end(interval.max))
    }

    /// The stretch that is covered: `from 0 s to 120 s`.
    pub fn stretch(&self) -> String {
        let on_first_day = (0..86_400 * SECOND).contains(&Seconds::from(self.start).as_attos());
        let date =
            self.day.filter(|_| on_first_day).map(|day| date_of(day.into())).unwrap_or_default();
        format!("from {date}{} to {}", self.instant(self.start), self.instant(self.until))
    }

    /// Where times are dates, the midnight that they count from, as RFC 3339 writes it. It has no
    /// offset if the log gave no zone.
    pub fn origin(&self) -> Option<String> {
        let offset = self.time_zone.as_ref().map(|zone| {
            let (sign, seconds) = (if zone.offset < 0 { '-' } else { '+' }, zone.offset.abs());
            format!("{sign}{:02}:{:02}", seconds / 3600, seconds / 60 % 60)
        });
        let date = date_of(self.day?.into());
        Some(format!("{}T00:00:00{}", date.trim_end(), offset.unwrap_or_default()))
    }
}

/// A time's number for people.
pub(super) fn number(time: Seconds) -> String {
    if time.is_whole() {
        time.to_string()
    } else {
        for_people(&(&time.nanos() / &Rational::BILLION))
    }
}

/// The date, and a space after it.
fn date_of(day: i64) -> String {
    let date = jiff::Span::new().try_days(day).and_then(|days| date(1970, 1, 1).checked_add(days));
    date.map_or_else(|_| format!("day {day} "), |date| format!("{date} "))
}

/// The time of day, with its date unless that is the first. With no dates, the hours go on past 24.
fn time_of_day(first_day: Option<i32>, time: Seconds) -> String {
    if first_day.is_none() && time < Seconds::ZERO {
        return format!("-{}", time_of_day(None, Seconds::ZERO - time));
    }
    let (whole, fraction) =
        (time.as_attos().div_euclid(SECOND), time.as_attos().rem_euclid(SECOND));
    let days = first_day.map_or(0, |_| whole.div_euclid(86_400));
    let second = whole - days * 86_400;
    let date = first_day.filter(|_| days != 0).map(|first| date_of(i64::from(first) + days as i64));
    let date = date.unwrap_or_default();
    let fraction = match time.is_whole() {
        true => Seconds::from_attos(fraction).to_string(),
        false => format!("0.{:09}…", fraction / Seconds::NANO),
    };
    format!(
        "{date}{:02}:{:02}:{:02}{}",
        second / 3600,
        second / 60 % 60,
        second % 60,
        &fraction[1..]
    )
}
