//! Answers as text for people.

use std::fmt;
use std::fmt::Write;

use ffdevs_intervals::{Interval, Seconds};

use super::answer::{Schedulability, Scope};
use super::task_set::TaskFigures;
use crate::questions::pending::Pending;
use crate::schedulers::real_time::{Bounds, Decision, Summary, Task};

/// The headings over the bounds of tasks.
pub(super) const BOUNDS: [&str; 7] = ["part", "state", "class", "response", "slack", "blocked", ""];

/// Lines whose columns line up. A column with nothing below its heading is left out.
pub fn columns<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let rows: Vec<_> = std::iter::once(headings.map(str::to_owned)).chain(rows).collect();
    let widths: [_; N] = std::array::from_fn(|column| {
        let lengths = || rows.iter().map(|row| row[column].chars().count());
        lengths().max().filter(|_| lengths().skip(1).any(|length| length > 0))
    });
    let mut text = String::new();
    for row in &rows {
        for (cell, width) in row.iter().zip(widths) {
            let _ = width
                .map(|width| write!(text, "{cell}{}  ", " ".repeat(width - cell.chars().count())));
        }
        text.truncate(text.trim_end_matches(' ').len());
        text.push('\n');
    }
    text
}

fn length(interval: Option<Interval>) -> String {
    interval.map_or_else(String::new, |interval| format!("{interval} s"))
}

impl Schedulability {
    /// What is found, the schedules that it is true of, and what was run.
    pub(super) fn verdict(&self) -> [String; 3] {
        let (scope, can) = match self.scope {
            Scope::All => ("over all schedules", "can be"),
            Scope::Only => ("in the only schedule", "is"),
            Scope::One => ("in this one schedule of several", "is"),
            Scope::Wall => ("on the wall clock", "was"),
        };
        let verdict = match self.is_schedulable() {
            Some(true) if matches!(self.scope, Scope::One | Scope::Wall) => "IN TIME: no",
            Some(true) => "SCHEDULABLE: no",
            Some(false) => "MISSED: a",
            None if self.extent.is_complete() => "NO PROOF: up to the horizon, no",
            None => "UNKNOWN: as far as it got, no",
        };
        let stretch = match (self.scope, &self.summary) {
            (Scope::Wall, Some(summary)) => format!("to {}", self.legend.instant(summary.end)),
            _ => self.legend.stretch(),
        };
        let setting = format!("{} under {}, {stretch}", self.legend.model, self.policy);
        let finding = match self.pending {
            Pending::Yes { time, is_sure } => format!(
                "PENDING: no mandatory deadline {can} missed so far; if nothing more comes, one {} missed at {}",
                if is_sure { "is" } else { "can be" },
                self.legend.interval(time)
            ),
            _ if self.has_deadlock => {
                let can = if self.scope == Scope::All { "can " } else { "" };
                format!("DEADLOCK: tasks {can}wait for each other's locks for ever")
            }
            _ => format!("{verdict} mandatory deadline {can} missed"),
        };
        [finding, scope.to_owned(), setting]
    }

    /// The sentences that a reader needs before the figures: what kind of processor it is, since one who
    /// thinks of another would take a miss for one that theirs has too, and who waits for whom in a deadlock.
    pub(super) fn premises(&self) -> Vec<String> {
        let processor = match self.preempts {
            true => "The processor preempts: a task that ranks higher takes it at once.",
            false => "The processor does not preempt: a task that has started runs to its end.",
        };
        let deadlock = self.trace.deadlock.iter().map(|deadlock| {
            let links = deadlock.links(&self.legend);
            let links = links.map(|[part, lock, holder]| {
                format!("{part} waits for {lock}, which {holder} holds")
            });
            let (time, links) =
                (self.legend.instant(deadlock.time), Vec::from_iter(links).join("; "));
            format!("At {time}, {links}. The figures stop at a deadlock.")
        });
        let figures = self.figures.iter().map(|figures| figures.premise());
        [processor.to_owned()].into_iter().chain(figures).chain(deadlock).collect()
    }

    /// The line that says that a look ahead has left a good verdict open, or nothing.
    pub(super) fn unsettled(&self) -> &'static str {
        let is_good = self.is_schedulable() == Some(true) && self.scope != Scope::Wall;
        if is_good { self.pending.caveat() } else { "" }
    }

    /// What can go wrong with a state's tasks.
    pub(super) fn outcome(&self, bounds: &Bounds) -> String {
        let (late, dropped) = match self.scope {
            Scope::All => ("can miss", "can be dropped"),
            _ => ("missed", "dropped"),
        };
        let outcomes = [(bounds.can_miss(), late), (bounds.can_drop(), dropped)];
        Vec::from_iter(outcomes.into_iter().filter_map(|(can, word)| can.then_some(word)))
            .join(", ")
    }

    pub(super) fn row(&self, bounds: &Bounds) -> [String; 7] {
        [
            bounds.part().to_owned(),
            bounds.state().to_owned(),
            if bounds.is_optional() { "optional" } else { "mandatory" }.to_owned(),
            length(bounds.response()),
            length(bounds.slack()),
            length(bounds.blocked()),
            self.outcome(bounds),
        ]
    }

    /// The [`schedule`](Self::schedule) as a table, with a line for each task.
    pub fn schedule_table(&self) -> Option<String> {
        let headings =
            ["start", "finish", "part", "state", "task", "release", "deadline", "", "2016 figures"];
        self.schedule()
            .filter(|tasks| !tasks.is_empty())
            .map(|tasks| columns(headings, tasks.iter().map(row)))
    }
}

pub(super) fn row(task: &Task) -> [String; 9] {
    let instant = |time| task.legend.instant(time);
    let outcome = match task.slack() {
        _ if task.is_dropped() => Some("dropped".to_owned()),
        Some(slack) if task.is_missed() => Some(format!("MISSED by {} s", Seconds::ZERO - slack)),
        _ => None,
    };
    let gaps = task.slices().zip(task.slices().skip(1));
    let gaps =
        gaps.map(|((_, from), (to, _))| format!("preempted {} to {}", instant(from), instant(to)));
    let gaps = match task.slices().count() - 1 {
        count @ 3.. => vec![format!("preempted {count} times")],
        _ => gaps.collect(),
    };
    let blocked =
        task.blocked().filter(|&it| it > Seconds::ZERO).map(|it| format!("blocked for {it} s"));
    let outputs = task.outputs().map(|(port, value)| format!("{port} ! {value}"));
    [
        instant(task.start()),
        instant(task.finish()),
        task.part().to_owned(),
        task.state().name().to_owned(),
        format!("{}{}", if task.is_optional() { "optional " } else { "" }, task.kind()),
        instant(task.release()),
        task.deadline().map(instant).unwrap_or_default(),
        outcome
            .into_iter()
            .chain(blocked)
            .chain(gaps)
            .chain(outputs)
            .collect::<Vec<_>>()
            .join(", "),
        task.decision().map(Decision::to_string).unwrap_or_default(),
    ]
}

/// `U = 1.17, P = 4 s, R(c) = 2 s, R(b) = 4 s`.
impl fmt::Display for Decision {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let utilisation = self.utilisation().map(|share| format!("U = {share:.2}"));
        let period = self.period().map(|period| format!("P = {period} s"));
        let responses =
            self.responses().map(|(part, _, response)| format!("R({part}) = {response} s"));
        out.write_str(
            &utilisation.into_iter().chain(period).chain(responses).collect::<Vec<_>>().join(", "),
        )
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(mean) = self.mean_mandatory_response() {
            write!(out, "mean mandatory response {mean} s; ")?;
        }
        let (dropped, outputs, missed) = (self.dropped(), self.outputs(), self.missed());
        write!(out, "{dropped} of {outputs} outputs dropped; {missed} mandatory late; ")?;
        write!(out, "utilisation {:.1}%", 100.0 * self.utilisation())
    }
}

impl fmt::Display for Schedulability {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [verdict, scope, setting] = self.verdict();
        let premises = self.premises().join("\n");
        writeln!(out, "{verdict}\n({setting}, {scope})\n{premises}\n{}", self.unsettled())?;
        if let Some(figures) = &self.figures {
            let rows = figures.rows(&self.bounds, |bounds| self.outcome(bounds));
            out.write_str(&columns(TaskFigures::HEADINGS, rows))?;
        } else if self.bounds.is_empty() {
            writeln!(out, "No output task runs.")?;
        } else {
            out.write_str(&columns(BOUNDS, self.bounds.iter().map(|bounds| self.row(bounds))))?;
        }
        if let Some(summary) = self.summary.as_ref().filter(|_| self.figures.is_none()) {
            writeln!(out, "\n{summary}")?;
        }
        out.write_str(&self.extent.warning())
    }
}
