//! Timelines: rows of marks over a time axis.

mod axis;
mod inputs;
mod style;
mod svg;

use std::collections::BTreeSet;
use std::sync::Arc;

use ffdevs_intervals::{Interval, Seconds};

pub(crate) use self::axis::{Axis, seconds};
pub(crate) use self::style::PATTERNS;
pub use self::style::Style;
use super::focus::Focus;
use crate::base::{Legend, RowId, Value, words};

/// The most rows of a chart. Rows that show a violation or a miss are added up to twice this
/// number.
const MOST_TRACKS: usize = 300;
/// The most rows over which one port's overlapping marks are spread.
const MOST_TIERS: usize = 4;
/// The most characters of a lane's or a row's name.
pub(crate) const LONGEST_LANE: usize = 60;
/// The number of steps across a picture that can be told apart.
pub(crate) const GRAINS: i128 = 300;

/// A timeline that is being put together.
pub struct Chart {
    pub(crate) legend: Arc<Legend>,
    pub(crate) window: Interval,
    /// Where the user wants it to end.
    end: Option<Seconds>,
    /// The name of its section in a report.
    pub heading: &'static str,
    /// The line above it.
    pub title: String,
    notes: Vec<String>,
    pub(crate) tracks: Vec<Track>,
    /// The rows for which there was no room.
    left_out: usize,
}

/// One row. Rows with the same lane stand together.
pub(crate) struct Track {
    pub(crate) lane: String,
    pub(crate) name: String,
    /// By their earliest times.
    pub(crate) marks: Vec<Mark>,
}

/// Something that holds, or can happen, in a stretch of time.
#[derive(Clone)]
pub struct Mark {
    pub(crate) time: Interval,
    pub(crate) style: Style,
    pub(crate) label: String,
    /// The number of marks that it stands for. It is more than 1 in a summary.
    count: usize,
}

impl Mark {
    /// The label is drawn where there is room for it.
    pub fn new(time: Interval, style: Style, label: &str) -> Self {
        Self { time, style, label: words::truncate(label, 80), count: 1 }
    }

    /// All that is known of it, for a reader who points at it.
    pub(crate) fn detail(&self, legend: &Legend) -> String {
        let time = legend.interval(self.time);
        if self.count > 1 { format!("{} within {time}", self.count) } else { time }
    }
}

impl Chart {
    /// One with no rows.
    pub fn new(legend: &Arc<Legend>, focus: &Focus, title: String) -> Self {
        Self {
            legend: legend.clone(),
            window: focus.window(legend),
            end: focus.to,
            heading: "Timeline",
            title,
            notes: Vec::from_iter(focus.caption(legend)),
            tracks: Vec::new(),
            left_out: 0,
        }
    }

    /// Adds each line of a text below the title.
    pub fn note(&mut self, text: &str) {
        self.notes.extend(text.lines().map(str::to_owned));
    }

    /// Lets the axis go on to a time past the horizon, as far as the focus does.
    pub fn extend_to(&mut self, time: Seconds) {
        self.window.max = self.window.max.max(self.end.map_or(time, |end| end.min(time)));
    }

    /// Adds a row, unless it has no mark within the window.
    pub fn row(&mut self, lane: &str, name: &str, marks: impl IntoIterator<Item = Mark>) {
        let marks = self.in_window(marks);
        let is_wrong = marks.iter().any(|mark| mark.style.is_wrong());
        if self.tracks.len() >= MOST_TRACKS * (1 + usize::from(is_wrong)) {
            self.left_out += usize::from(!marks.is_empty());
        } else if !marks.is_empty() {
            let (lane, name) =
                (words::truncate(lane, LONGEST_LANE), words::truncate(name, LONGEST_LANE));
            self.tracks.push(Track { lane, name, marks });
        }
    }

    /// Adds a row, and more below it for marks that overlap.
    pub fn tiers(&mut self, lane: &str, name: &str, marks: impl IntoIterator<Item = Mark>) {
        let mut tiers: [Vec<Mark>; MOST_TIERS] = Default::default();
        for mark in self.in_window(marks) {
            let end = |tier: usize| tiers[tier].last().map(|last| last.time.max);
            let free = (0..MOST_TIERS).find(|&tier| end(tier) < Some(mark.time.min));
            let tier = free.or_else(|| (0..MOST_TIERS).min_by_key(|&tier| end(tier)));
            tiers[tier.expect("there are tiers")].push(mark);
        }
        for (tier, marks) in tiers.into_iter().enumerate() {
            self.row(lane, if tier == 0 { name } else { "" }, marks);
        }
    }

    /// Adds an error bar for each row of the scenario.
    pub fn inputs(&mut self) {
        let legend = self.legend.clone();
        let mut ports = vec![Vec::new(); legend.inputs.len()];
        for (index, (row, time)) in legend.rows.iter().zip(legend.input_times()).enumerate() {
            let mut label = legend.row_name(RowId::new(index));
            if row.value != Value::Integer(1) {
                label = format!("{label}: {}", row.value);
            }
            ports[row.port as usize].push(Mark::new(time, Style::Input, &label));
        }
        for (port, marks) in legend.inputs.iter().zip(ports) {
            self.tiers("inputs", port, marks);
        }
    }

    fn in_window(&self, marks: impl IntoIterator<Item = Mark>) -> Vec<Mark> {
        let is_seen = |mark: &Mark| mark.time.intersection(self.window).is_some();
        let mut marks: Vec<_> = marks.into_iter().filter(is_seen).collect();
        marks.sort_by_key(|mark| (mark.time.min, mark.time.max));
        marks
    }

    pub(crate) fn notes(&self) -> Vec<String> {
        let more = format!("{} more rows are not drawn. --part chooses them.", self.left_out);
        let zone = self.legend.time_zone_in_words().map(|zone| format!("Time zone: {zone}."));
        self.notes.iter().cloned().chain((self.left_out > 0).then_some(more)).chain(zone).collect()
    }

    /// The length of one of so many equal steps across it, in attoseconds.
    pub(crate) fn grain(&self, steps: i128) -> i128 {
        ((self.window.max - self.window.min).as_attos() / steps).max(1)
    }
}

impl Track {
    /// Its marks, with those that crowd into one `grain` of time replaced by a single mark.
    pub(crate) fn summary(&self, grain: i128) -> Vec<Mark> {
        /// Up to so many marks in one grain are kept apart. One stay in a state can take three: an
        /// uncertain start, a certain middle and an uncertain end.
        const MOST_APART: usize = 3;

        let cell = |mark: &Mark| mark.time.min.as_attos().div_euclid(grain);
        let is_short = |mark: &&Mark| (mark.time.max - mark.time.min).as_attos() <= grain;
        let mut summary = Vec::<Mark>::new();
        for marks in self.marks.chunk_by(|one, next| cell(one) == cell(next)) {
            // Long marks crowd too, where they lie on top of each other.
            let (mut crowd, mut apart): (Vec<_>, Vec<_>) = marks.iter().partition(is_short);
            if apart.len() > MOST_APART {
                crowd.append(&mut apart);
            }
            if crowd.len() <= MOST_APART {
                summary.extend_from_slice(marks);
                continue;
            }
            let time = crowd.iter().map(|mark| mark.time).reduce(Interval::hull).expect("a crowd");
            let style = crowd.iter().map(|mark| mark.style.in_crowd()).max().expect("a crowd");
            summary.push(Mark { time, style, label: String::new(), count: crowd.len() });
            summary.extend(apart.into_iter().cloned());
        }
        summary
    }
}

/// The styles that a key must explain.
pub(crate) fn styles<'a>(marks: impl IntoIterator<Item = &'a Mark>) -> BTreeSet<Style> {
    marks.into_iter().map(|mark| mark.style).collect()
}
