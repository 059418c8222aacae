//! What a rule with a duration has measured, and the cases that came closest to its limit.

use ffdevs_intervals::{Duration, Interval, Seconds};
use ffdevs_trees::internal::{Bar, Entry, Json, Legend, Plot, RowId, Table, durations, row_lines};

use crate::monitor::MOST_CLOSEST;
use crate::scenario::Renumbering;
use crate::step::Case as Measured;

/// What a rule with a duration has measured, over all choices of times.
#[derive(Clone, Debug)]
pub struct Margins {
    limits: [Option<Duration>; 2],
    measured: Option<Interval>,
    unanswered: Option<Interval>,
    closest: Vec<Case>,
    /// The longest wait whose deadline can still run at the horizon.
    waiting: Option<Case>,
}

/// One duration that a rule has measured: from one event to another, or to the horizon.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct Case(pub(super) Measured, [Option<usize>; 2]);

impl Case {
    pub(super) fn new(legend: &Legend, case: Measured) -> Self {
        Self(case, case.rows.map(|row| row.map(|row| legend.number(row))))
    }

    /// The inputs among its events, numbered from 1, the first event's first.
    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        self.1.into_iter().flatten()
    }

    /// The least interval that holds the duration, for all choices of times that make it a case.
    pub fn measured(&self) -> Interval {
        self.0.measured
    }

    /// Whether an event has ended it. If not, it is a wait that goes on at the horizon.
    pub fn is_answered(&self) -> bool {
        self.0.is_ended
    }

    fn rows(&self) -> impl Iterator<Item = RowId> + Clone + use<> {
        self.0.rows.into_iter().flatten()
    }

    /// Which it is: `lines 812 and 907`, or `line 4, to [71, 73] s` where it ends with no row.
    pub(crate) fn place(&self, legend: &Legend) -> String {
        let (lines, time) = (row_lines(legend, self.rows()), legend.interval(self.0.time));
        match self.0.rows {
            [None, None] if self.0.is_ended => format!("ending at {time}"),
            [None, None] => "at the horizon".to_owned(),
            [Some(_), None] if self.0.is_ended => format!("{lines}, to {time}"),
            _ => lines,
        }
    }

    /// `19.9 to 20.1 s`, or `unanswered for 35 s`.
    pub(crate) fn length(&self) -> String {
        let wait = if self.0.is_ended { "" } else { "unanswered for " };
        format!("{wait}{}", durations(self.0.measured))
    }

    pub(super) fn write(&self, legend: &Legend, json: &mut Json) {
        json.key("inputs").list(self.inputs(), Json::plain);
        json.lines(legend, self.rows());
        json.key("measured").interval(self.0.measured);
        json.key("answered").plain(self.0.is_ended);
        json.key("time").interval(self.0.time);
    }
}

impl Margins {
    /// The least and the greatest duration from one event to another, if there was any.
    pub fn measured(&self) -> Option<Interval> {
        self.measured
    }

    /// How long an event can have waited at the horizon, if one can be unanswered there.
    pub fn unanswered(&self) -> Option<Interval> {
        self.unanswered
    }

    /// The five cases that go furthest toward the limit, or past it, the worst first.
    pub fn closest(&self) -> &[Case] {
        &self.closest
    }

    pub(crate) fn waiting(&self) -> Option<Case> {
        self.waiting
    }

    /// How far inside its limits a case is sure to be. A wait that goes on is not too short.
    fn slack(&self, measured: Interval, is_ended: bool) -> Option<Seconds> {
        let [least, most] = self.limits.map(|limit| limit.map(Seconds::from));
        let above = least.filter(|_| is_ended).map(|least| measured.min - least);
        above.into_iter().chain(most.map(|most| most - measured.max)).min()
    }

    pub(crate) fn slack_of(&self, case: &Case) -> Option<Seconds> {
        self.slack(case.0.measured, case.0.is_ended)
    }

    /// Whether some choice of times puts a case past a limit. A wait with no answer runs out at
    /// its very deadline.
    pub(crate) fn can_break_limit(&self, case: &Case) -> bool {
        let runs_out = !case.0.is_ended && !case.0.measured.max_open;
        self.slack_of(case)
            .is_some_and(|it| it < Seconds::ZERO || (it == Seconds::ZERO && runs_out))
    }

    pub(crate) fn title(&self) -> &'static str {
        match self.limits {
            [None, _] => "slowest",
            [_, None] => "quickest",
            _ => "closest",
        }
    }

    /// A line with the least and the greatest, or nothing.
    pub(crate) fn summary(&self) -> String {
        self.measured.map(|it| format!("measured: {}\n", durations(it))).unwrap_or_default()
    }

    /// The summary, and a line for each of the closest cases.
    pub(crate) fn in_words(&self, legend: &Legend) -> String {
        let title = format!("{}:", self.title());
        let lines = self.closest.iter().enumerate().map(|(place, case)| {
            let title = if place == 0 { &*title } else { "" };
            format!("{title:9} {}, {}\n", case.place(legend), case.length())
        });
        std::iter::once(self.summary()).chain(lines).collect()
    }

    /// The closest cases as a report gives them, if there are any.
    pub(crate) fn table(&self, legend: &Legend) -> Option<Table> {
        let entry = |case: &Case| Entry {
            cells: vec![case.place(legend), case.length()],
            time: Some(case.0.time),
            rows: case.rows().collect(),
        };
        let entries: Vec<_> = self.closest.iter().map(entry).collect();
        let headings = vec![self.title(), "measured"];
        (!entries.is_empty()).then_some(Table { title: "Closest cases", headings, entries })
    }

    pub(crate) fn bar(&self, case: &Case) -> Bar {
        Bar::new(case.measured(), self.limits, !case.is_answered(), self.can_break_limit(case))
    }

    /// Its closest cases, for a report that has not measured the rest.
    pub(crate) fn plot_of_closest(&self, legend: &Legend) -> Plot {
        let caption = format!("Only the {} cases are drawn, up to {MOST_CLOSEST}.", self.title());
        self.plot(legend, caption)
    }

    pub(super) fn plot(&self, legend: &Legend, caption: String) -> Plot {
        let bar = |it: &Case| (it.place(legend), self.bar(it));
        Plot { caption, bars: self.closest.iter().map(bar).collect() }
    }

    pub(crate) fn write(&self, legend: &Legend, json: &mut Json) {
        json.object(|json| {
            json.key("measured").or_null(self.measured, Json::interval);
            json.key("unanswered").or_null(self.unanswered, Json::interval);
            json.key("closest").objects(&self.closest, |json, case| case.write(legend, json));
        });
    }
}

/// Gathers margins. Each branch reports its own part of a case, and the parts are joined.
pub(in crate::questions) struct Cases {
    margins: Margins,
    /// The cases that are among the closest, or may yet be.
    kept: Vec<Measured>,
    /// How many there were when they were last joined.
    joined: usize,
    /// How many of the closest are wanted.
    most: usize,
}

impl Cases {
    pub(super) fn new(limits: [Option<Duration>; 2]) -> Self {
        let margins = Margins {
            limits,
            measured: None,
            unanswered: None,
            closest: Vec::new(),
            waiting: None,
        };
        Self { margins, kept: Vec::new(), joined: 0, most: MOST_CLOSEST }
    }

    /// One that drops no case.
    pub(super) fn of_all(limits: [Option<Duration>; 2]) -> Self {
        Self { most: usize::MAX, ..Self::new(limits) }
    }

    pub(super) fn add(&mut self, legend: &Legend, case: Measured) {
        let Margins { measured, unanswered, .. } = &mut self.margins;
        let hull = if case.is_ended { measured } else { unanswered };
        *hull = Some(hull.map_or(case.measured, |hull| hull.hull(case.measured)));
        self.kept.push(case);
        if self.kept.len() > 2 * self.joined + 64 {
            self.join(legend);
        }
    }

    /// Whether one of them goes past a limit, for some choice of times.
    pub(super) fn break_limit(&self) -> bool {
        let hulls = [(self.margins.measured, true), (self.margins.unanswered, false)];
        let mut slacks = hulls.into_iter().filter_map(|(it, ended)| self.margins.slack(it?, ended));
        slacks.any(|slack| slack < Seconds::ZERO)
    }

    /// Joins the parts of each case, puts the closest first, and drops those that can never be among them.
    fn join(&mut self, legend: &Legend) {
        let mut kept = std::mem::take(&mut self.kept);
        kept.sort_unstable_by_key(|case| (case.rows, case.is_ended, case.time.min));
        // Rows tell which case it is. One between two events of the model is known by its time.
        kept.dedup_by(|next, case| {
            let is_same = (next.rows, next.is_ended) == (case.rows, case.is_ended)
                && (case.rows != [None; 2] || next.time.min <= case.time.max);
            if is_same {
                case.measured = case.measured.hull(next.measured);
                case.time = case.time.hull(next.time);
            }
            is_same
        });
        kept.sort_by_cached_key(|case| self.margins.slack(case.measured, case.is_ended));
        if let Some(last) = kept.get(self.most - 1) {
            let (bar, mut place) =
                ((self.margins.slack(last.measured, last.is_ended), last.rows), 0);
            kept.retain(|case| {
                place += 1;
                let [Some(first), Some(second)] = case.rows else { return true };
                let [from, to] = [first, second].map(|it| legend.reach(&legend.rows[it.index()]));
                let widest = Interval::closed(to.min - from.max, to.max - from.min);
                place <= self.most || (self.margins.slack(widest, true), case.rows) < bar
            });
        }
        (self.joined, self.kept) = (kept.len(), kept);
    }

    /// Drops the cases that are not among the closest and that no branch can add to, and gives the rows
    /// of the others. Branches still use the rows that are `in_use`, and have no step before `now`.
    pub(in crate::questions) fn prune(
        &mut self,
        legend: &Legend,
        (in_use, now): (&[bool], Seconds),
    ) -> Vec<RowId> {
        self.join(legend);
        let mut place = 0;
        self.kept.retain(|case| {
            place += 1;
            place <= self.most
                || (case.rows.iter().flatten().all(|row| in_use[row.index()])
                    && (case.rows != [None; 2] || case.time.max >= now))
        });
        self.joined = self.kept.len();
        self.kept.iter().flat_map(|case| case.rows).flatten().collect()
    }

    pub(in crate::questions) fn renumber(&mut self, renumbering: &Renumbering) {
        let rows = self.kept.iter_mut().flat_map(|case| &mut case.rows).flatten();
        rows.for_each(|row| *row = renumbering.row(*row));
    }

    pub(super) fn into_margins(mut self, legend: &Legend) -> Margins {
        self.join(legend);
        let deadline = self.margins.limits[1].map(Seconds::from);
        let waits = |case: &&Measured| !case.is_ended && Some(case.measured.min) < deadline;
        let named = |case: &Measured| Case::new(legend, *case);
        let waiting = self.kept.iter().find(waits).map(named);
        let closest = self.kept.iter().take(self.most).map(named).collect();
        Margins { closest, waiting, ..self.margins }
    }
}
