//! Checks a log as it comes, in memory that does not grow with its length.
//!
//! A [`Stream`] has a window of rows and the nodes that wait for more. Each *round* resumes the
//! search up to a new watermark. Now and then the rows behind all nodes are freed, and the others
//! are numbered again from 0. So to the step a window is a small scenario like any other.

mod plan;
mod samples;
mod track;
mod verdict;
mod violations;

use ffdevs_intervals::{Duration, Time};
use ffdevs_trees::internal::Legend;
use ffdevs_trees::{Ending, Limit, Trajectory, Warning};

pub use self::plan::{Purpose, StreamPlan};
use self::samples::Samples;
use self::track::{Round, Track, rows_in_use};
pub use self::verdict::ExplorerStreams;
use self::verdict::VerdictSearch;
pub use self::violations::Announcement;
use self::violations::Violations;
use super::check::{Check, Claim};
use super::explorer::{Explorer, ExplorerSharing};
use super::extent::Extent;
use super::survey::{Survey, is_failure};
use super::warnings::Signs;
use crate::model::EventMatcher;
use crate::monitor::{Monitor, far_horizon};
use crate::scenario::{
    Arrival, OpenEnd, Plan, Renumbering, RowWindow, ScenarioError, ScenarioInternals, Watermark,
    without_rows,
};
use crate::search::Paused;

/// Rows are freed after so many more, or after four times as many nodes. A run that is shown has at
/// least that stretch before its end.
const STRIDE: usize = 32;

/// Each subset of so many rows that overlap is a branch, which only the whole file's lanes avoid.
const CROWD: usize = 8;

/// One claim, checked on one log or one key. Each method is given the plan that it was made with, and
/// an explorer with that plan's model.
pub struct Stream {
    window: RowWindow,
    samples: Samples,
    /// The plan's matcher, if the values that rows have had make another of it.
    matcher: Option<EventMatcher>,
    has_new_sample: bool,
    verdict: VerdictSearch,
    /// If there is one, the search for the verdict is taken along only before rows are freed.
    violations: Option<Box<Violations>>,
    /// The node that the model starts in, if it has nothing to do there.
    at_rest: Option<Paused>,
    signs: Signs,
    failures: Vec<Trajectory>,
    /// That of the last round, in true time.
    watermark: Watermark,
    /// The least watermark that a row since then needs.
    row_wake: Option<Watermark>,
    /// The rows and the nodes so far, when rows were last freed.
    tidied: (usize, usize),
    is_crowded: bool,
}

/// How a stream has ended.
pub struct Concluded {
    /// Its violation, if it has one, is only the last stretch of a run.
    pub check: Check,
    /// As [`Explorer::warnings`].
    pub warnings: Vec<Warning>,
    /// Whether a warning may be missing, since runs ended at a hit before they had put the model to the test.
    pub may_lack_warning: bool,
}

impl Stream {
    /// A stream with no rows yet.
    pub fn new(plan: &StreamPlan) -> Result<Self, ScenarioError> {
        let announces =
            plan.purpose != Purpose::Verdict && !matches!(plan.claim, Claim::Eventually(_));
        Ok(Self {
            window: RowWindow::new(&plan.names, &plan.frame)?,
            samples: Samples::default(),
            matcher: None,
            has_new_sample: false,
            verdict: VerdictSearch::new(&plan.bound),
            violations: announces.then(|| Violations::new().into()),
            at_rest: None,
            signs: Signs::default(),
            failures: Vec::new(),
            watermark: Watermark::LEAST,
            row_wake: None,
            tidied: (0, 0),
            is_crowded: false,
        })
    }

    /// The search that is always up to date.
    fn leader(&self) -> &Track {
        self.violations.as_ref().map_or(&self.verdict.track, |it| &it.track)
    }

    /// The latest time that a row so far can have.
    pub fn reach(&self) -> Option<Time> {
        self.window.reach()
    }

    /// Takes the next row, which must keep to every watermark so far. One that is refused changes nothing.
    pub fn push(&mut self, plan: &StreamPlan, arrival: &Arrival) -> Result<(), ScenarioError> {
        let row = self.window.accept(arrival, &plan.frame)?;
        let [least, most] = self.window.offsets(&row);
        let (earliest, latest) = (row.earliest + least, row.latest + most);
        let is_past =
            plan.frame.until.is_some_and(|until| (earliest, row.open[0]) > (until, false));
        self.has_new_sample |=
            self.samples.add((&row, self.window.count()), is_past, &plan.matcher);
        // As for a model that computes with time, a search of the whole file follows fewer amounts.
        self.verdict.has_given_up |= plan.purpose == Purpose::Verdict && row.value.is_interval();
        // The first row may give the start, and a source's row bounds its neighbours.
        let matters = plan.is_heard[row.port as usize] || arrival.source.is_some();
        let leader = self.leader();
        if !leader.now.has_started() || (matters && !is_past && !leader.now.is_over()) {
            let can_tie = plan.splits_ties && earliest == latest;
            let wake = Watermark { time: latest, is_open: !row.open[1] && !can_tie };
            self.row_wake = Some(self.row_wake.map_or(wake, |known| known.min(wake)));
            self.window.keep(row, arrival.source.as_ref());
        }
        Ok(())
    }

    /// The least watermark at which a round has anything to do, if no more rows come.
    pub fn wake(&self, plan: &StreamPlan) -> Option<Watermark> {
        let leader = self.leader();
        let wake = if leader.now.has_started() {
            let closing = self.violations.as_ref().and_then(|it| it.wake(self.watermark));
            [leader.wait.wake, closing, self.row_wake].into_iter().flatten().min()
        } else {
            let start = self.window.likely_start(&plan.frame);
            start.map(|time| Watermark { time, is_open: !plan.splits_ties })
        };
        wake.map(|it| it.shifted(Duration::ZERO - plan.frame.earliest_offset()))
    }

    /// The watermark from which it is as good as a new stream, if time alone brings that.
    pub fn rest(&self, plan: &StreamPlan) -> Option<Watermark> {
        let (violations, start) = self.violations.as_ref().zip(self.at_rest.as_ref())?;
        let track = &violations.track;
        let is_idle =
            self.row_wake.is_none() && violations.is_quiet() && track.now.has_parts_of(start);
        let rest = track.wait.rest.filter(|_| is_idle && self.failures.is_empty());
        rest.map(|it| it.shifted(Duration::ZERO - plan.frame.earliest_offset()))
    }

    /// Whether a search of the whole file must answer instead. Only one for [`Purpose::Verdict`] gives up.
    pub fn has_given_up(&self) -> bool {
        self.verdict.has_given_up
    }

    /// Whether so many rows have overlapped that the search is slow.
    pub fn is_crowded(&self) -> bool {
        self.is_crowded
    }

    /// For each way in which a branch has failed so far, the last stretch of such a run.
    pub fn failures(&self) -> &[Trajectory] {
        &self.failures
    }

    fn round<'a>(
        &self,
        shared: &'a StreamPlan,
        explorer: &'a Explorer<'a>,
        is_open: bool,
    ) -> Round<'a> {
        let end = OpenEnd { watermark: self.watermark, splits_ties: shared.splits_ties };
        let plan = Plan {
            open_end: is_open.then_some(end),
            looks_ahead: !is_open,
            // A rule's episodes are noted only then, and a part's moves.
            notes_timers: match &shared.claim {
                Claim::Rule(rule) => self.violations.is_some() && !rule.charges_rows(),
                _ => self.unseen_signs(shared).is_some(),
            },
            matcher: self.matcher.as_ref().unwrap_or(&shared.matcher).clone(),
            ..self.window.plan(explorer.model)
        };
        Round { explorer, shared, plan }
    }

    fn unseen_signs(&self, plan: &StreamPlan) -> Option<&Signs> {
        Some(&self.signs).filter(|signs| !plan.signs.iter().all(|&sign| signs.has(sign)))
    }

    /// A plan whose rows are the samples. Its claim is not bound yet.
    fn sample_plan<'a>(&self, explorer: &Explorer<'a>) -> Plan<'a> {
        let Samples { rows, numbers, .. } = &self.samples;
        let (rows, numbers, parts) =
            (rows.clone(), Some(numbers.clone()), explorer.model.paths.clone());
        let own = &*self.window.legend;
        let legend = Legend { rows, numbers, parts, ..own.without_rows() }.into();
        Plan { legend, ..self.window.plan(explorer.model) }
    }

    /// Whether a value of another kind than the claim names is a slip hangs on the kinds that rows have.
    fn bind_again(
        &mut self,
        plan: &StreamPlan,
        explorer: &Explorer<'_>,
    ) -> Result<(), ScenarioError> {
        if std::mem::take(&mut self.has_new_sample)
            && plan.matcher.0.iter().any(|it| it.value.is_some())
        {
            let mut samples = self.sample_plan(explorer);
            explorer.bind(&mut samples, &plan.claim)?;
            self.matcher = Some(samples.matcher);
        }
        Ok(())
    }

    /// Searches as far as no row still to come can change, given this watermark of their stamps. Each
    /// violation that is then final goes to `announced`.
    pub fn advance(
        &mut self,
        (plan, explorer): (&StreamPlan, &Explorer<'_>),
        watermark: Watermark,
        announced: &mut Vec<Announcement>,
    ) -> Result<(), ScenarioError> {
        let is_stopped = plan.limit().is_some() || self.has_given_up();
        if is_stopped || self.wake(plan).is_none_or(|wake| wake > watermark) {
            return Ok(());
        }
        // What happens at the horizon itself is left to the last round.
        let last = plan.frame.until.map(|time| Watermark { time, is_open: false });
        self.watermark =
            last.into_iter().fold(watermark.shifted(plan.frame.earliest_offset()), Ord::min);
        if !self.leader().now.has_started() {
            let start = self.window.likely_start(&plan.frame).expect("it has a wake");
            if self.watermark < (Watermark { time: start, is_open: !plan.splits_ties }) {
                return Ok(());
            }
            self.window.settle_start(&plan.frame, self.watermark.time)?;
        }
        // The far horizon is measured from the one that the window has.
        self.window.set_horizon(self.watermark.time);
        self.window.set_horizon(far_horizon(&self.window.legend));
        self.bind_again(plan, explorer)?;
        let round = self.round(plan, explorer, true);
        if self.gives_up_on(&round) {
            return Ok(());
        } else if self.violations.is_some() && !self.leader().now.has_started() {
            self.at_rest = round.start_at_rest();
        }
        self.row_wake = None;
        match self.violations {
            Some(_) => self.find_violations(&round, announced)?,
            None => drop(self.find_verdict(&round)?),
        }
        let so_far = (self.window.count(), self.leader().now.count);
        if so_far.0 >= self.tidied.0 + STRIDE || so_far.1 >= self.tidied.1 + 4 * STRIDE {
            self.tidied = so_far;
            if self.violations.is_some() {
                self.find_verdict(&round)?;
            }
            if !self.has_given_up() && plan.limit().is_none() {
                let renumbering = self.move_on(&round);
                // The window is changed in place only while no plan shares it.
                drop(round);
                renumbering.into_iter().for_each(|it| self.window.free(&it));
            }
        }
        Ok(())
    }

    /// Looks for a crowd of rows, and says whether that is a reason to give up.
    fn gives_up_on(&mut self, round: &Round<'_>) -> bool {
        self.is_crowded = self.is_crowded || round.plan.has_crowd_of(CROWD);
        self.verdict.has_given_up |= self.is_crowded && round.shared.purpose == Purpose::Verdict;
        self.has_given_up()
    }

    fn find_violations(
        &mut self,
        round: &Round<'_>,
        announced: &mut Vec<Announcement>,
    ) -> Result<(), ScenarioError> {
        let Some(mut violations) = self.violations.take() else { return Ok(()) };
        let survey = violations.advance(round, self.unseen_signs(round.shared), announced);
        note_failures(&mut self.failures, round, &violations.track, &|| round.for_violations(None));
        self.violations = Some(violations);
        survey.extent.accept()
    }

    fn find_verdict(&mut self, round: &Round<'_>) -> Result<Survey, ScenarioError> {
        let seeks = self.violations.is_none() && self.unseen_signs(round.shared).is_some();
        let survey = self.verdict.advance(round, self.window.count(), seeks.then_some(&self.signs));
        // The whole file gives a failure a whole witness, and may need fewer runs for the verdict.
        self.verdict.has_given_up |=
            survey.extent.has_failed && round.shared.purpose == Purpose::Verdict;
        if !self.has_given_up() {
            note_failures(&mut self.failures, round, &self.verdict.track, &|| round.for_verdict());
            survey.extent.accept()?;
        }
        Ok(survey)
    }

    /// Moves the earlier states of the searches on. If that leaves rows which nothing needs, it gives all
    /// but the window the numbers that the others will have once those are freed.
    fn move_on(&mut self, round: &Round<'_>) -> Option<Renumbering> {
        if self.violations.as_ref().is_some_and(|it| !it.can_move_on()) {
            return None;
        }
        let (legend, monitors) =
            (&*round.plan.legend, [round.for_verdict(), round.for_violations(None)]);
        let (mut is_needed, track) = (vec![false; legend.rows.len()], &mut self.verdict.track);
        let devs = &mut round.devs(&*monitors[0]);
        rows_in_use(&track.now, devs, |row, _| is_needed[row.index()] = true);
        let now = track.wait.next.into_iter().fold(self.watermark.time, Time::min);
        let mut named = self.verdict.found.cases.prune(legend, (&is_needed, now.into()));
        track.move_on(self.watermark);
        track.mark_needed(devs, &mut is_needed);
        if let Some(violations) = &mut self.violations {
            violations.track.move_on(self.watermark);
            violations.track.mark_needed(&mut round.devs(&*monitors[1]), &mut is_needed);
            named.extend(violations.rows_named());
        }
        named.into_iter().for_each(|row| is_needed[row.index()] = true);
        if is_needed.iter().all(|&it| it) {
            return None;
        }
        let renumbering = self.window.renumbering(&is_needed);
        track.renumber(devs, &renumbering);
        self.verdict.found.cases.renumber(&renumbering);
        if let Some(violations) = &mut self.violations {
            violations.track.renumber(&mut round.devs(&*monitors[1]), &renumbering);
            violations.renumber(&renumbering);
        }
        Some(renumbering)
    }

    /// Ends the log, whose horizon is `until` unless the plan has one. `limit` is what has kept the rest of
    /// the log from being read, if anything has. It is `None` if the stream [gives up](Self::has_given_up).
    pub fn finish(
        mut self,
        (plan, explorer): (&StreamPlan, &Explorer<'_>),
        (until, limit): (Option<Time>, Option<Limit>),
        announced: &mut Vec<Announcement>,
    ) -> Result<Option<Concluded>, ScenarioError> {
        let until = plan.frame.until.or(until).ok_or(ScenarioError::NoHorizon)?;
        if !self.leader().now.has_started() {
            self.window.settle_start(&plan.frame, until)?;
        }
        self.window.set_horizon(until);
        self.bind_again(plan, explorer)?;
        let is_resting = self.rest(plan).is_some();
        let round = self.round(plan, explorer, false);
        let limit = plan.limit().or(limit);
        let mut survey =
            Survey { endings: self.verdict.track.endings.clone(), ..Survey::default() };
        if limit.is_none() && !self.gives_up_on(&round) {
            if !is_resting {
                self.find_violations(&round, announced)?;
            }
            survey = self.find_verdict(&round)?;
        }
        if self.has_given_up() {
            return Ok(None);
        }
        survey.extent = Extent::of_endings(self.verdict.track.now.count, &survey.endings);
        survey.extent.limit = survey.extent.limit.or(limit).or(plan.limit());

        let is_hit = self.violations.is_none() && survey.endings.contains(&Ending::Settled);
        let may_lack_warning = is_hit && self.unseen_signs(plan).is_some();
        let is_sure = survey.extent.is_complete() && !may_lack_warning;
        let (mut samples, blank) = (self.sample_plan(explorer), without_rows(&plan.frame));
        let bound = explorer.bind(&mut samples, &plan.claim)?;
        let summed_up = (&self.samples.counts[..], if is_sure { self.signs } else { Signs::all() });
        let warner = explorer.of(explorer.model, &blank).reductions(false);
        let warnings = warner.warnings_given(samples, Some((&plan.claim, bound)), Some(summed_up));

        let mut check = self.verdict.conclude(&round, survey);
        check.extent.has_failed |= !self.failures.is_empty();
        check.extent.failures = self.failures;
        Ok(Some(Concluded { check, warnings, may_lack_warning }))
    }
}

/// Adds a run for each failure of a track that has none yet.
fn note_failures<'a>(
    failures: &mut Vec<Trajectory>,
    round: &Round<'_>,
    track: &Track,
    monitor: &dyn Fn() -> Box<dyn Monitor + 'a>,
) {
    for ending in track.endings.iter().filter(|ending| is_failure(ending)) {
        if failures.iter().all(|run| run.ending() != ending) {
            failures.extend(round.run_to(track, &*monitor(), ending));
        }
    }
}
