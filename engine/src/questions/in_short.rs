//! Answers in a few words, for a table that has a line for each key.

use easy_ext::ext;
use ffdevs_intervals::{Duration, Interval, Seconds, Time};
use ffdevs_trees::Trajectory;
use ffdevs_trees::internal::{Bar, Event, Legend, PartId, row_lines};

use super::accuracy::Accuracy;
use super::check::{Check, Claim};
use super::measure::Delays;
use super::rules::{Case, Violation};
use super::shown::{CheckInternals, EpisodesInternals};
use super::why::Episodes;

/// The most violations that one line names.
const MOST_NAMED: usize = 3;
const DAY: i64 = 86_400;

/// The span that an answer has judged. It is all that a table keeps of a legend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct JudgedSpan {
    start: Time,
    until: Time,
    day: Option<i32>,
    has_times_of_day: bool,
    /// The seconds by which its time zone is ahead of UTC.
    offset: i32,
}

impl JudgedSpan {
    /// That of the answers with this legend.
    pub fn of(legend: &Legend) -> Self {
        let Legend { start, until, day, has_times_of_day, .. } = *legend;
        let offset = legend.time_zone.as_ref().map_or(0, |zone| zone.offset);
        Self { start, until, day, has_times_of_day, offset }
    }

    /// The nanoseconds from 1970 to its start, or from 0 where times are no dates.
    pub fn absolute_start(self) -> i128 {
        self.absolute(self.start)
    }

    fn absolute(self, time: Time) -> i128 {
        let midnight = self.day.map_or(0, |day| i64::from(day) * DAY - i64::from(self.offset));
        i128::from(midnight) * 1_000_000_000 + i128::from(time.as_nanos())
    }

    /// Whether both have one horizon, though they may count from different days.
    pub fn ends_with(self, other: Self) -> bool {
        self.day.is_some() == other.day.is_some()
            && self.absolute(self.until) == other.absolute(other.until)
    }

    /// Whether a time of day that is written with no date means the same in both.
    pub fn is_on_day_of(self, other: Self) -> bool {
        self.day == other.day && self.has_offset_of(other)
    }

    /// Whether both write their times in one offset from UTC.
    pub fn has_offset_of(self, other: Self) -> bool {
        self.offset == other.offset
    }

    /// `from 0 s to 120 s`.
    pub fn in_words(self) -> String {
        self.legend().stretch()
    }

    /// Some of its times, as text that has their date if they have one.
    pub fn dated(self, time: Interval) -> String {
        let Some(day) = self.day else { return self.legend().interval(time) };
        // A legend leaves out the date of its first day, so this one begins long before.
        const EARLIER: i32 = 1_000;
        let shift = Seconds::from(Duration::from_secs(i64::from(EARLIER) * DAY));
        let time = Interval::closed(time.min + shift, time.max + shift)
            .opened(time.min_open, time.max_open);
        Legend { day: Some(day - EARLIER), ..self.legend() }.interval(time)
    }

    fn legend(self) -> Legend {
        let Self { start, until, day, has_times_of_day, .. } = self;
        Legend { start, until, day, has_times_of_day, ..Legend::default() }
    }
}

/// What a table needs of a [`Check`].
#[ext(CheckInShort)]
pub impl Check {
    /// The lines behind its violation, or nothing if it has none to show.
    fn violating_lines(&self) -> String {
        let cases = self.margins().into_iter().flat_map(|margins| {
            margins.closest().iter().filter(|case| margins.can_break_limit(case))
        });
        let cases: Vec<_> = cases.map(|case| self.case_in_words(case)).collect();
        match self.violation() {
            _ if !cases.is_empty() => abridged(cases.len(), cases.into_iter()),
            Some(_) if matches!(self.claim, Claim::Eventually(_)) => "it never happens".to_owned(),
            Some(run) => first_violation(self, run),
            None => String::new(),
        }
    }

    /// What is pending and the line that waits, if anything is.
    fn pending_lines(&self) -> Option<String> {
        let sequel = self.sequel()?;
        Some(match self.margins().and_then(|margins| margins.waiting()) {
            Some(case) => format!("{}; {sequel}", self.case_in_words(&case)),
            None => sequel,
        })
    }

    /// Its closest cases, each with how far inside its limits it is sure to be.
    fn slacks(&self) -> impl Iterator<Item = (Seconds, &Case)> {
        self.margins().into_iter().flat_map(|margins| {
            margins.closest().iter().filter_map(|case| Some((margins.slack_of(case)?, case)))
        })
    }

    /// Its closest case, as a plot draws it.
    fn closest_bar(&self) -> Option<Bar> {
        let margins = self.margins()?;
        Some(margins.bar(margins.closest().first()?))
    }

    /// What its closest cases are called: `slowest`, `quickest` or `closest`.
    fn closest_title(&self) -> Option<&'static str> {
        self.margins().map(|margins| margins.title())
    }

    /// Whether its rule has a duration, and that was not measured.
    fn lacks_margins(&self) -> bool {
        self.should_measure() && self.margins().is_none()
    }

    /// `lines 812 and 907, 19.9 to 20.1 s`.
    fn case_in_words(&self, case: &Case) -> String {
        format!("{}, {}", case.place(&self.legend), case.length())
    }
}

/// When a run violates a claim, and the last rows that it has taken by then.
fn first_violation(check: &Check, run: &Trajectory) -> String {
    let (legend, events) = (run.legend(), run.events());
    let monitor =
        matches!(check.claim, Claim::Rule(_)).then(|| PartId::new(legend.parts.len() - 1));
    let violates = |event: &Event| {
        let mut states = event.effect.states.iter();
        states.any(|(part, state)| Some(*part) == monitor && state.name() == "violated")
    };
    // The run of a rule may go on past its violation. That of a property ends there.
    let (events, moment) = match events.iter().position(violates) {
        Some(place) => (&events[..=place], events[place].moment),
        None => (events, run.last_moment()),
    };
    let time = legend.instant(moment);
    match events.iter().rfind(|event| !event.rows.is_empty()) {
        Some(last) => {
            let lines = row_lines(legend, last.rows.iter().copied());
            let word = if last.moment == moment { "by" } else { "after" };
            format!("a run violates it at {time}, {word} {lines}")
        }
        None if run.is_resumed() => format!("a run violates it at {time}"),
        None => format!("a run violates it at {time}, before any row"),
    }
}

/// What a table needs of [`Episodes`].
#[ext(EpisodesInShort)]
pub impl Episodes {
    /// How many violations it has, and the lines of the first.
    fn violating_lines(&self) -> String {
        let listed = self.violations_in_words().map(|(_, words)| words);
        format!("{}: {}", self.counts(), abridged(self.violations().len(), listed))
    }

    /// Each violation, with its lines and what was measured or what it depends on.
    fn violations_in_words(&self) -> impl Iterator<Item = (&Violation, String)> {
        self.violations().iter().zip(self.columns()).map(|(violation, [_, time, lines, rest])| {
            let time = if violation.input().is_some() { String::new() } else { time };
            let pieces: Vec<_> =
                [lines, time, rest].into_iter().filter(|it| !it.is_empty()).collect();
            (violation, pieces.join(", "))
        })
    }
}

/// What a table needs of [`Delays`].
#[ext(DelaysInShort)]
pub impl Delays {
    /// The names and measurements that it speaks of.
    fn legend(&self) -> &Legend {
        &self.legend
    }
}

/// What a table needs of an [`Accuracy`].
#[ext(AccuracyInShort)]
pub impl Accuracy {
    /// The names and measurements that it speaks of.
    fn legend(&self) -> &Legend {
        &self.legend
    }

    /// Its sentence, without the span.
    fn in_short(&self) -> String {
        self.sentence()
    }
}

fn abridged(count: usize, texts: impl Iterator<Item = String>) -> String {
    let rest = (count > MOST_NAMED).then(|| "and more".to_owned());
    texts.take(MOST_NAMED).chain(rest).collect::<Vec<_>>().join("; ")
}
