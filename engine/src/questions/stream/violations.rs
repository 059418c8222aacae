//! Finds each violation of a stream, and says when no later row can change it.

use std::collections::BTreeMap;

use ffdevs_intervals::{Duration, Interval, Seconds, Time};
use ffdevs_trees::internal::{Json, Legend, RowId, row_lines};
use ffdevs_trees::{Ending, Trajectory};

use super::plan::Purpose;
use super::track::{Round, Track, rows_in_use};
use crate::monitor::Wanted;
use crate::questions::rules::{Gathered, Violation};
use crate::questions::survey::{Question, Survey};
use crate::questions::warnings::Signs;
use crate::scenario::{Renumbering, Watermark};
use crate::step::{Finding, Wait};

/// A violation that is final.
#[derive(Clone, Debug)]
pub struct Announcement {
    violation: Violation,
    /// When it is, its lines, and what was measured.
    words: String,
    origin: Option<String>,
    run: Option<Trajectory>,
}

impl Announcement {
    fn new(
        legend: &Legend,
        violation: Violation,
        words: &[String],
        run: Option<Trajectory>,
    ) -> Self {
        let words = Vec::from_iter(words.iter().map(String::as_str).filter(|it| !it.is_empty()));
        Self { violation, words: words.join(", "), origin: legend.origin(), run }
    }

    /// A copy that is small enough to keep.
    #[must_use]
    pub fn without_run(&self) -> Self {
        Self { violation: self.violation.clone(), words: String::new(), origin: None, run: None }
    }

    /// The violation.
    pub fn violation(&self) -> &Violation {
        &self.violation
    }

    /// `[70, 72] s, line 4 start, unanswered for 2 s`.
    pub fn words(&self) -> &str {
        &self.words
    }

    /// The last stretch of a run that has it, if runs were asked for.
    pub fn run(&self) -> Option<&Trajectory> {
        self.run.as_ref()
    }

    /// The members that `check --each` gives a violation.
    pub fn write_violation(&self, json: &mut Json) {
        self.violation.write(json);
    }

    /// Those, and the rest of its line.
    pub fn write(&self, json: &mut Json) {
        self.violation.write(json);
        json.key("lines").list(self.violation.lines(), Json::plain);
        self.origin.iter().for_each(|origin| json.key("origin").text(origin));
        self.run.iter().for_each(|run| json.key("witness").run_witness(run));
    }
}

/// A search whose runs go on past their violations.
pub(super) struct Violations {
    pub(super) track: Track,
    /// The rows that some run charges and that are not final yet, and a run for each.
    found: Gathered,
    runs: BTreeMap<RowId, Option<Trajectory>>,
    /// The stretches in which a violation can begin and which can still grow, in order.
    stretches: Vec<Interval>,
    /// The end of the last that was announced. A node that waits reports its last instant again.
    announced: Option<Seconds>,
}

struct Listening<'a> {
    legend: &'a Legend,
    found: &'a mut Gathered,
    onsets: Vec<Interval>,
    wait: Wait,
}

impl Question for Listening<'_> {
    fn finding(&mut self, finding: Finding) {
        match finding {
            Finding::Waiting(wait) => self.wait = self.wait.and(*wait),
            Finding::Began(time, _) => self.onsets.push(time),
            Finding::Charged(..) | Finding::Cleared(_) => self.found.add(self.legend, finding),
            _ => {}
        }
    }
}

impl Violations {
    pub(super) fn new() -> Self {
        let (track, runs, stretches, announced) = Default::default();
        Self { track, found: Gathered::new([None; 2]), runs, stretches, announced }
    }

    /// Searches as far as the window allows, and announces what is then final.
    pub(super) fn advance(
        &mut self,
        round: &Round<'_>,
        signs: Option<&Signs>,
        announced: &mut Vec<Announcement>,
    ) -> Survey {
        let (legend, monitor) = (&*round.plan.legend, round.for_violations(None));
        let mut question =
            Listening { legend, found: &mut self.found, onsets: Vec::new(), wait: Wait::NONE };
        let survey = round.advance((&mut self.track, &*monitor), &mut question, signs);
        let Listening { mut onsets, wait, .. } = question;
        self.track.wait = wait;
        onsets.retain(|time| Some(time.min) > self.announced);
        if !onsets.is_empty() {
            self.stretches = Interval::union(self.stretches.drain(..).chain(onsets));
        }
        let is_complete = survey.extent.is_complete();
        if self.found.charges.rows().next().is_some() {
            self.announce_rows(round, is_complete, announced);
        }
        let is_final = |it: &&Interval| self.is_final(**it, round);
        let count = self.stretches.iter().take_while(is_final).count();
        for stretch in Vec::from_iter(self.stretches.drain(..count)) {
            self.announced = Some(stretch.max);
            announced.push(self.episode(round, stretch, is_complete));
        }
        survey
    }

    /// A row is final once no branch has yet to take it, or waits on its deadline.
    fn announce_rows(&mut self, round: &Round<'_>, is_complete: bool, all: &mut Vec<Announcement>) {
        let (legend, monitor) = (&*round.plan.legend, round.for_violations(None));
        let with_runs = round.shared.purpose == Purpose::Violations { with_runs: true };
        for row in self.found.charges.rows().filter(|_| with_runs) {
            let seeker = || round.for_violations(Some(Wanted::Charge(row)));
            self.runs
                .entry(row)
                .or_insert_with(|| round.run_to(&self.track, &*seeker(), &Ending::Settled));
        }
        let mut is_open = vec![false; legend.rows.len()];
        let devs = &mut round.devs(&*monitor);
        rows_in_use(&self.track.now, devs, |row, can_change| is_open[row.index()] |= can_change);
        for violation in self.found.charges.take(legend, is_complete, |row| !is_open[row.index()]) {
            let (run, columns) = (self.runs.remove(&violation.rows[0]), violation.columns(legend));
            all.push(Announcement::new(legend, violation, &columns[1..], run.flatten()));
        }
    }

    /// A stretch is final once no step can come in it or at its end, since one that began a violation
    /// there would make it longer.
    fn is_final(&self, stretch: Interval, round: &Round<'_>) -> bool {
        round.plan.open_end.is_none_or(|end| {
            end.watermark >= closing(stretch)
                && self.track.wait.next.is_none_or(|next| Seconds::from(next) > stretch.max)
        })
    }

    /// Searches the stretch again, to see whether a run can pass it with no violation.
    fn episode(&self, round: &Round<'_>, stretch: Interval, is_complete: bool) -> Announcement {
        let (legend, monitor) =
            (&*round.plan.legend, round.for_violations(Some(Wanted::Onset(stretch))));
        let (run, survey) =
            round.again((&self.track, false), &*monitor, (&Ending::Settled, &mut ()));
        let is_certain = is_complete && survey.endings == [Ending::Settled];
        let last = run.as_ref().and_then(|run| run.events().iter().rfind(|it| !it.rows.is_empty()));
        let rows = last.map(|event| event.rows.clone()).unwrap_or_default();
        let lines = last.map(|_| format!("after {}", row_lines(legend, rows.iter().copied())));
        let words = [legend.interval(stretch), lines.unwrap_or_default()];
        let run = run.filter(|_| round.shared.purpose == Purpose::Violations { with_runs: true });
        Announcement::new(legend, Violation::new(legend, rows, stretch, is_certain), &words, run)
    }

    /// The watermark at which a stretch becomes final by time alone, if that is still to come.
    pub(super) fn wake(&self, watermark: Watermark) -> Option<Watermark> {
        self.stretches.first().map(|it| closing(*it)).filter(|wake| *wake > watermark)
    }

    /// Whether all that it has found has been announced.
    pub(super) fn is_quiet(&self) -> bool {
        self.stretches.is_empty() && self.found.charges.rows().next().is_none()
    }

    /// Whether the track's newer state is still before each stretch that will be searched again.
    pub(super) fn can_move_on(&self) -> bool {
        self.stretches.first().is_none_or(|it| it.min > self.track.newer_at.time.into())
    }

    pub(super) fn rows_named(&self) -> impl Iterator<Item = RowId> {
        self.found.charges.rows_named()
    }

    pub(super) fn renumber(&mut self, renumbering: &Renumbering) {
        self.found.charges.renumber(renumbering);
        let runs = std::mem::take(&mut self.runs).into_iter();
        self.runs = runs.map(|(row, run)| (renumbering.row(row), run)).collect();
    }
}

/// The least watermark after which no row can come in a stretch, or so as to touch it. One exact
/// time is not held back for a row that would begin just after it.
fn closing(stretch: Interval) -> Watermark {
    let end = Time::from_nanos(stretch.max.as_attos().div_euclid(Seconds::NANO) as i64);
    match stretch.min == end.into() && stretch.max == stretch.min {
        true => Watermark::past(end),
        false => Watermark { time: end + Duration::from_nanos(1), is_open: false },
    }
}
