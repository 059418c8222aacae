//! The monitor of a rule, for all its forms.
//!
//! It has a clock for each event that a later one may be measured from. A deadline is an
//! [`Alarm`], so an answer at the very deadline is in time.

use std::ops::Range;
use std::sync::LazyLock;

use ffdevs_intervals::{Duration, Interval, Seconds};
use ffdevs_trees::internal::{Note, PartId, RowId};
use ffdevs_trees::{Ending, State};
use smallvec::SmallVec;

use super::{A, B, BoundRule, C, Form};
use crate::model::Sighting;
use crate::monitor::branch::Branch;
use crate::monitor::observed::Observed;
use crate::monitor::seam::{Alarm, Grain, Monitor};
use crate::step::{Case, Finding};

/// How many of the cases that come closest to a limit an answer names.
pub(crate) const MOST_CLOSEST: usize = 5;

/// While so many events wait, a further one that is overdue is charged at once and measured no
/// further. Each clock is a variable of the zone, whose size grows with their square.
const MOST_OVERDUE: usize = 32;

/// What is asked of a rule. The less that is, the less a node remembers, and the more nodes merge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// Whether a run violates it. The run ends at its first violation, as [`Ending::Settled`].
    Verdict,
    /// The same, but a second branch goes on to the horizon. All report what the rule measures, and
    /// whether a deadline is pending.
    Margins,
    /// The same, and each row is reported as charged with a violation, or as cleared.
    Rows,
    /// Only which rows are charged or cleared, as early as can be: a wait is charged when its deadline
    /// runs out, and is measured no further. Every run goes on to the horizon.
    Charges,
    /// Only whether a deadline is pending at the horizon. Such a run ends as [`Ending::Settled`].
    Pending,
    /// Nothing: the monitor is only shown. Each violation is an episode of no duration.
    Shown,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Sound,
    /// The last step has violated the rule.
    Violated,
    /// That has been acted on. A monitor that is only shown is sound again at its next event.
    Past,
}

/// The event that a clock runs from.
#[derive(Clone, Copy)]
struct Origin {
    /// Its row, if it has one and the scope names rows.
    row: Option<RowId>,
    /// Whether that row is charged already, whatever becomes of its deadline.
    is_charged: bool,
}

#[derive(Clone)]
pub(crate) struct RuleMonitor {
    rule: BoundRule,
    scope: Scope,
    standing: Standing,
    /// The stretches that are open: 0 or 1, or any number for [`Form::Concurrency`]. A rule with
    /// no clock also uses 1 for "an A has come".
    open: u32,
    /// Whether the open stretch has had a C.
    has_had_c: bool,
    clocks: SmallVec<[Origin; 2]>,
}

impl BoundRule {
    pub(crate) fn monitor(self, scope: Scope) -> RuleMonitor {
        let standing = if scope == Scope::Pending { Standing::Past } else { Standing::Sound };
        let clocks = SmallVec::new();
        RuleMonitor { rule: self, scope, standing, open: 0, has_had_c: false, clocks }
    }
}

impl RuleMonitor {
    /// The monitor as labels show it: as a part, in a state.
    pub(crate) fn shown(&self) -> (PartId, State) {
        static STATES: LazyLock<[State; 6]> = LazyLock::new(|| {
            ["violated", "idle", "waiting", "armed", "inside", "outside"].map(State::new)
        });
        let [violated, idle, waiting, armed, inside, outside] = &*STATES;
        let state = match self.rule.form {
            _ if self.standing != Standing::Sound => violated.clone(),
            Form::Concurrency(_) => State::new("counting").with("open", i64::from(self.open)),
            Form::Shortest(_) | Form::Longest(_) | Form::Exclusion | Form::Existence => {
                if self.open > 0 { inside } else { outside }.clone()
            }
            _ if self.clocks.is_empty() && self.open == 0 => idle.clone(),
            Form::Response(_) | Form::Period(..) => waiting.clone(),
            _ => armed.clone(),
        };
        (self.rule.part, state)
    }

    fn measures(&self) -> bool {
        self.scope == Scope::Margins || self.charges_rows()
    }

    fn charges_rows(&self) -> bool {
        matches!(self.scope, Scope::Rows | Scope::Charges)
    }

    /// Whether one more violation would change how the run ends, or what it shows.
    fn minds_violations(&self) -> bool {
        self.standing == Standing::Sound || self.scope == Scope::Shown
    }

    fn violate(&mut self) {
        if self.minds_violations() && self.scope != Scope::Charges {
            self.standing = Standing::Violated;
        }
    }

    /// Acts on one event. One that is both acts as B first, and then as A.
    fn hear(&mut self, sighting: Sighting, branch: &mut dyn Branch) {
        let has = self.rule.roles.map(|events| events & sighting.events != 0);
        let (form, row) = (self.rule.form, sighting.row.filter(|_| self.measures()));
        let was_open = self.open > 0;
        let (closes, opens) = (has[B] && was_open, has[A] && (has[B] || !was_open));
        let has_clock = !self.clocks.is_empty();
        let mut case = None;
        let mut measure = |this: &mut Self, branch: &mut dyn Branch| {
            let (whole, breaks) =
                (this.report_case(0, Some(row), branch), this.breaks_limit(branch));
            case = whole.filter(|_| breaks).map(|it| Case { measured: branch.read_clock(0), ..it });
            breaks
        };

        // What the event is to those before it.
        let is_charged = match form {
            Form::Response(_) | Form::Longest(_) => {
                if has[B] {
                    self.end_waits(Some(row), branch);
                }
                false
            }
            Form::Period(..) => {
                let is_early = has_clock && measure(self, branch);
                self.end_waits(Some(row), branch);
                is_early
            }
            Form::Absence(None) => closes,
            Form::Precedence(None) => has[B] && !was_open,
            Form::Absence(_) | Form::Shortest(_) => has[B] && has_clock && measure(self, branch),
            Form::Precedence(_) => has[B] && (!has_clock || measure(self, branch)),
            Form::Rate(most, _) => {
                self.start_clock(Origin { row, is_charged: false }, branch);
                self.clocks.len() > most as usize && measure(self, branch)
            }
            Form::Exclusion => has[C] && was_open && !closes,
            Form::Existence => closes && !self.has_had_c,
            Form::Concurrency(most) => has[A] && self.open - u32::from(closes) >= most,
        };

        // What it is to those after it.
        let origin = Origin { row, is_charged: is_charged && self.charges_rows() };
        let mut waits = false;
        match form {
            Form::Response(_) | Form::Period(..) => waits = has[A],
            Form::Absence(None) | Form::Precedence(None) => self.open |= u32::from(has[A]),
            Form::Absence(_) | Form::Precedence(_) if has[A] => {
                self.stop_clocks(0..self.clocks.len(), branch);
                self.start_clock(Origin { row, is_charged: false }, branch);
            }
            Form::Absence(_) | Form::Precedence(_) => {}
            Form::Rate(most, _) => {
                self.stop_clocks(0..self.clocks.len().saturating_sub(most as usize), branch);
            }
            Form::Concurrency(_) => self.open = self.open - u32::from(closes) + u32::from(has[A]),
            Form::Shortest(_) | Form::Longest(_) | Form::Exclusion | Form::Existence => {
                self.open = (opens || (was_open && !closes)).into();
                self.has_had_c =
                    form == Form::Existence && was_open && !closes && (self.has_had_c || has[C]);
                waits = opens && matches!(form, Form::Longest(_));
                if matches!(form, Form::Shortest(_)) {
                    self.stop_clocks(0..closes.into(), branch);
                    if opens {
                        self.start_clock(Origin { row, is_charged: false }, branch);
                    }
                }
            }
        }
        if waits {
            self.wait(origin, branch);
        }

        if is_charged {
            self.violate();
        }
        if let Some(row) = row.filter(|_| self.charges_rows() && has[form.charged()]) {
            if is_charged {
                branch.report(Finding::Charged(row, case.map(Box::new)));
            } else if !waits {
                branch.report(Finding::Cleared(row));
            }
        }
    }

    /// A row whose value is measured can be the charged event in some runs, and no event in others.
    fn clear_unmatched(&self, sightings: &[Sighting], branch: &mut dyn Branch) {
        let charged = self.rule.roles[self.rule.form.charged()];
        for place in 0..branch.rows().len() {
            let row = branch.rows()[place];
            let is_it = |it: &Sighting| it.row == Some(row) && it.events & charged != 0;
            if branch.plan().legend.rows[row.index()].value.is_interval()
                && !sightings.iter().any(is_it)
            {
                branch.report(Finding::Cleared(row));
            }
        }
    }

    /// Whether the oldest clock is on the wrong side of a limit that is no deadline. Where that
    /// does not matter, the branch is not split to find out.
    fn breaks_limit(&self, branch: &mut dyn Branch) -> bool {
        let part = self.rule.part;
        match self.rule.form.limits() {
            _ if !self.minds_violations() && self.scope != Scope::Rows => false,
            [Some(least), _] => branch.is_within(part, least, true),
            [_, most] => most.is_some_and(|most| !branch.is_within(part, most, false)),
        }
    }

    /// Reports what a clock reads, if the scope measures. `end` is the row, if any, of the event
    /// that reads it, or `None` at the horizon.
    fn report_case(
        &self,
        clock: usize,
        end: Option<Option<RowId>>,
        branch: &mut dyn Branch,
    ) -> Option<Case> {
        let case = self.measures().then(|| Case {
            rows: [self.clocks[clock].row, end.flatten()],
            is_ended: end.is_some(),
            measured: branch.read_clock(clock),
            time: branch.time(),
        })?;
        branch.report(Finding::Case(case));
        Some(case)
    }

    /// Starts the clock of an event that has a deadline, and forgets those that the scope can spare.
    fn wait(&mut self, origin: Origin, branch: &mut dyn Branch) {
        let count = self.clocks.len();
        // The oldest waits are the longest, and the first to run out. The newest is the shortest.
        let spare = match self.scope {
            Scope::Verdict if count > 0 => return,
            Scope::Verdict | Scope::Shown | Scope::Charges => 0..0,
            Scope::Pending => 0..count,
            Scope::Margins => MOST_CLOSEST.min(count)..count,
            Scope::Rows => {
                let (first, deadline) = (MOST_OVERDUE.min(count), self.deadline());
                let is_late = |&clock: &usize| branch.read_clock(clock).min > deadline;
                let late = first..first + (first..count).take_while(is_late).count();
                let rows = self.clocks[late.clone()].iter().filter_map(|origin| origin.row);
                rows.for_each(|row| branch.report(Finding::Charged(row, None)));
                late
            }
        };
        self.stop_clocks(spare, branch);
        self.start_clock(origin, branch);
    }

    /// Acts on the deadline of the oldest wait. That is still measured, where the scope asks for margins.
    fn run_out(&mut self, branch: &mut dyn Branch) {
        self.violate();
        let (Origin { row, is_charged }, is_last) = (self.clocks[0], self.scope == Scope::Charges);
        if let Some(row) = row.filter(|_| is_last && !is_charged) {
            let case = self.report_case(0, None, branch);
            branch.report(Finding::Charged(row, case.map(Box::new)));
        }
        self.stop_clocks(0..usize::from(is_last || !self.measures()), branch);
    }

    /// Ends all waits, at an event or at the horizon. `end` is as for [`Self::report_case`].
    fn end_waits(&mut self, end: Option<Option<RowId>>, branch: &mut dyn Branch) {
        let deadline = self.deadline();
        for (clock, origin) in self.clocks.iter().enumerate() {
            let Some(case) = self.report_case(clock, end, branch) else { break };
            let is_open = self.charges_rows() && !origin.is_charged;
            let Some(row) = origin.row.filter(|_| is_open) else { continue };
            // At the very deadline an answer is in time, but a wait with none has run out.
            let Interval { min, max, .. } = case.measured;
            let can_tie = case.measured.contains(deadline);
            let late = Interval::closed(deadline, max.max(deadline)).opened(case.is_ended, false);
            if let Some(measured) = case.measured.intersection(late) {
                branch.report(Finding::Charged(row, Some(Box::new(Case { measured, ..case }))));
            }
            if min < deadline || (can_tie && case.is_ended) {
                branch.report(Finding::Cleared(row));
            }
        }
        self.stop_clocks(0..self.clocks.len(), branch);
    }

    fn deadline(&self) -> Seconds {
        self.rule.form.deadline().unwrap_or(Duration::ZERO).into()
    }

    /// Whether edges note its clocks, so that an explanation can trace their times.
    fn is_explained(&self, branch: &dyn Branch) -> bool {
        matches!(self.scope, Scope::Verdict | Scope::Shown) && branch.plan().notes_timers
    }

    fn start_clock(&mut self, origin: Origin, branch: &mut dyn Branch) {
        self.clocks.push(origin);
        branch.start_clock();
        if self.is_explained(branch) {
            branch.note(&|_| Note::ClockStarted(self.rule.part, self.rule.form.deadline()));
        }
    }

    fn stop_clocks(&mut self, clocks: Range<usize>, branch: &mut dyn Branch) {
        if self.is_explained(branch) {
            debug_assert!(clocks.start == 0, "the scopes that are explained stop the oldest first");
            clocks.clone().for_each(|_| branch.note(&|_| Note::ClockStopped));
        }
        self.clocks.drain(clocks.clone());
        branch.stop_clocks(clocks);
    }
}

impl Monitor for RuleMonitor {
    fn before_step(&mut self, _: &dyn Observed, branch: &mut dyn Branch) -> Option<Ending> {
        if self.standing != Standing::Violated {
            return None;
        }
        self.standing = Standing::Past;
        if self.scope == Scope::Shown && branch.plan().notes_timers {
            branch.note(&Note::Began);
            branch.note(&Note::Ceased);
        }
        let ends = self.scope == Scope::Verdict || (self.measures() && branch.split());
        ends.then_some(Ending::Settled)
    }

    fn after_step(&mut self, step: &mut dyn Observed, branch: &mut dyn Branch) -> Option<Ending> {
        if self.charges_rows() {
            self.clear_unmatched(step.sightings(), branch);
        }
        let is_alarm = step.effect().timeouts.last() == Some(&self.rule.part);
        if !is_alarm && !step.is_start() && step.sightings().is_empty() {
            return None;
        }
        if self.scope == Scope::Shown {
            self.standing = Standing::Sound;
        }
        if is_alarm {
            self.run_out(branch);
        }
        step.sightings().iter().for_each(|&sighting| self.hear(sighting, branch));
        step.effect().states.push(self.shown());
        None
    }

    fn at_horizon(&mut self, _: &dyn Observed, branch: &mut dyn Branch) -> Ending {
        let (is_sound, deadline) = (self.standing == Standing::Sound, self.deadline());
        let newest =
            self.clocks.len().checked_sub(1).filter(|_| self.rule.form.deadline().is_some());
        let is_pending = newest.is_some_and(|clock| branch.read_clock(clock).min < deadline);
        if self.measures() && is_pending {
            let (waited, end) = (branch.read_clock(0), branch.time().min + deadline);
            let end = Interval::closed(end - waited.max, end - waited.min);
            let end = end.opened(waited.max_open, waited.min_open);
            branch.report(Finding::Pending(is_sound.then_some(end)));
        }
        if self.measures() && newest.is_some() {
            self.end_waits(None, branch);
        }
        if self.charges_rows() {
            branch.rows_left().into_iter().for_each(|row| branch.report(Finding::Cleared(row)));
        }
        let is_settled = match self.scope {
            Scope::Pending => is_pending,
            Scope::Shown => false,
            _ => !is_sound,
        };
        if is_settled { Ending::Settled } else { Ending::Horizon }
    }

    fn needs_instant(&self) -> bool {
        self.standing == Standing::Violated
    }

    fn grain(&self) -> Grain {
        match self.scope {
            Scope::Verdict | Scope::Pending => Grain::Events,
            Scope::Margins | Scope::Rows | Scope::Charges => Grain::Rows,
            Scope::Shown => Grain::Steps,
        }
    }

    fn alarm(&self) -> Option<Alarm> {
        let is_set = self.minds_violations() && !self.clocks.is_empty();
        let after = self.rule.form.deadline().filter(|_| is_set)?;
        Some(Alarm { part: self.rule.part, after })
    }

    fn each_row(&mut self, visit: &mut dyn FnMut(&mut RowId, bool)) {
        let waits = self.rule.form.deadline().is_some();
        for Origin { row, is_charged } in &mut self.clocks {
            row.iter_mut().for_each(|row| visit(row, waits && !*is_charged));
        }
    }

    fn rests_after(&self) -> Option<Duration> {
        match self.rule.form {
            _ if self.open > 0 || self.standing == Standing::Violated => None,
            _ if self.clocks.is_empty() => Some(Duration::ZERO),
            Form::Absence(span) | Form::Precedence(span) => span,
            Form::Rate(_, span) => Some(span),
            _ => None,
        }
    }

    fn save(&self, words: &mut Vec<i64>) {
        let flags = (self.standing as i64) << 1 | i64::from(self.has_had_c);
        words.push(i64::from(self.open) << 3 | flags);
        words.extend(self.clocks.iter().map(|Origin { row, is_charged }| {
            row.map_or(0, |row| row.index() as i64 + 1) << 1 | i64::from(*is_charged)
        }));
    }

    fn load(&mut self, words: &[i64]) {
        let standings = [Standing::Sound, Standing::Violated, Standing::Past];
        self.standing = standings[words[0] as usize >> 1 & 3];
        (self.open, self.has_had_c) = ((words[0] >> 3) as u32, words[0] & 1 == 1);
        self.clocks.clear();
        self.clocks.extend(words[1..].iter().map(|word| Origin {
            row: ((word >> 1) as usize).checked_sub(1).map(RowId::new),
            is_charged: word & 1 == 1,
        }));
    }
}
