//! An answer as the stuff of a picture and a report.

use std::collections::BTreeMap;

use easy_ext::ext;
use ffdevs_intervals::{Interval, Seconds};
use ffdevs_trees::internal::{Chart, Entry, Finding, Focus, Mark, PartId, Style, Table, Tone};

use super::answer::{Schedulability, Scope};
use super::task_set::TaskFigures;
use super::text;
use super::text::BOUNDS;
use crate::questions::explorer::Explorer;
use crate::questions::extent::Extent;
use crate::scenario::ScenarioError;
use crate::schedulers::real_time::{Kind, Policy, Task, Trace};

/// An answer, and the schedule that is drawn for it.
pub struct Illustrated<'a> {
    answer: &'a Schedulability,
    /// One schedule, where the answer is about all.
    sample: Option<Schedulability>,
}

/// What the other ffdevs crates need of an [`Explorer`].
#[ext(RealTimePictures)]
pub impl Explorer<'_> {
    /// An answer about several schedules is shown by that of its witness or, with none, by that
    /// of the midpoints and the worst costs.
    fn illustrate<'a>(
        &self,
        policy: &Policy,
        answer: &'a Schedulability,
    ) -> Result<Illustrated<'a>, ScenarioError> {
        let rules = self.rules(policy)?;
        let sample = match answer.schedule {
            Some(_) => None,
            None => self.for_witness().one_schedule(&rules, answer.witness(), true)?,
        };
        Ok(Illustrated { answer, sample })
    }
}

impl Illustrated<'_> {
    fn drawn(&self) -> &Schedulability {
        self.sample.as_ref().unwrap_or(self.answer)
    }

    fn tasks(&self) -> &[Task] {
        self.drawn().schedule().unwrap_or_default()
    }

    /// How far the schedule that is drawn got.
    pub fn extent(&self) -> &Extent {
        &self.drawn().extent
    }

    /// Lanes for the inputs, each part's tasks and the outputs.
    pub fn chart(&self, focus: &Focus) -> Chart {
        let (answer, tasks) = (self.answer, self.tasks());
        let legend = &answer.legend;
        let [verdict, scope, setting] = answer.verdict();
        let mut chart = Chart::new(legend, focus, format!("{verdict}, {scope}"));
        chart.heading = "Schedule";
        chart.note(&format!("{setting}."));
        if self.sample.is_some() {
            chart.note(&answer.extent.warning());
            chart.note(match answer.witness {
                Some(_) if answer.has_deadlock => "The schedule drawn is the witness's, which ends in a deadlock.",
                Some(_) => "The schedule drawn is the witness's, which has a miss.",
                None => "The schedule drawn has every time at its midpoint, and every cost at its worst.",
            });
        }
        if !self.extent().is_complete() {
            chart.note("INCOMPLETE: this schedule is cut short by a limit or a failure.");
        }
        tasks.iter().map(Task::finish).max().into_iter().for_each(|end| chart.extend_to(end));
        chart.inputs();
        let mut parts = BTreeMap::<_, Vec<_>>::new();
        for task in tasks.iter().filter(|task| focus.has(task.part)) {
            parts.entry(task.part).or_default().push(task);
        }
        let trace = &self.drawn().trace;
        let mut blockings = BTreeMap::<_, Vec<_>>::new();
        for (part, mark) in blocked_marks(trace).filter(|(part, _)| focus.has(*part)) {
            parts.entry(part).or_default();
            blockings.entry(part).or_default().push(mark);
        }
        for (part, tasks) in &parts {
            let blocked = blockings.remove(part).unwrap_or_default();
            add_part(&mut chart, &legend.parts[part.index()], tasks, blocked);
        }
        let mut locks = BTreeMap::<_, Vec<_>>::new();
        for holding in &trace.holdings {
            let (held, holder) =
                (Interval::closed(holding.from, holding.to), &legend.parts[holding.part.index()]);
            locks.entry(&holding.lock).or_default().push(Mark::new(held, Style::Held, holder));
        }
        locks.into_iter().for_each(|(lock, marks)| chart.row("locks", lock, marks));
        let mut ports = vec![Vec::new(); legend.outputs.len()];
        let mut by_finish = Vec::from_iter(tasks);
        by_finish.sort_by_key(|task| task.finish());
        for task in by_finish {
            for (port, value) in &task.outputs {
                ports[*port as usize].push(point(task.finish(), Style::Output, &value.to_string()));
            }
        }
        for (port, marks) in legend.outputs.iter().zip(ports) {
            chart.row("outputs", port, marks);
        }
        chart
    }

    /// The verdict, the bounds of each state's tasks, and what goes wrong in the schedule.
    pub fn finding(&self) -> Finding {
        let answer = self.answer;
        let tone = match answer.is_schedulable() {
            Some(false) => Tone::Bad,
            // Other schedules may have a miss.
            Some(true) if answer.scope != Scope::One && answer.is_pending() != Some(true) => {
                Tone::Good
            }
            _ => Tone::Open,
        };
        let mut wrong: Vec<_> =
            self.tasks().iter().filter(|task| task.is_missed() || task.is_dropped()).collect();
        wrong.sort_by_key(|task| (task.is_dropped(), task.is_optional()));
        let tables = [
            answer.task_table(),
            Table {
                title: "Late and dropped tasks of the schedule below",
                headings: vec!["part", "state", "task", "release", "deadline", "finish", ""],
                entries: wrong.into_iter().map(entry).collect(),
            },
        ];
        let [verdict, scope, setting] = answer.verdict();
        let mut remarks =
            [answer.extent.remarks(), vec![format!("This covers {setting}.")]].concat();
        remarks.extend(answer.premises());
        remarks.extend(answer.unsettled().lines().map(str::to_owned));
        remarks.extend(answer.summary.iter().map(|summary| format!("In all: {summary}.")));
        let failure = answer.extent.failures().first().and_then(|run| run.witness());
        Finding {
            tone,
            sentence: format!("{verdict}, {scope}."),
            remarks,
            tables: tables.into_iter().filter(|table| !table.entries.is_empty()).collect(),
            witness: answer.witness().or(failure).cloned(),
            ..Finding::default()
        }
    }
}

impl Schedulability {
    /// The figures of each task. A column with nothing in it is left out, as in the terminal.
    fn task_table(&self) -> Table {
        let mut bounds: Vec<_> = self.bounds.iter().collect();
        bounds.sort_by_key(|it| (!it.can_miss(), it.can_miss() && it.is_optional()));
        let (mut headings, mut entries): (Vec<_>, Vec<_>) = match &self.figures {
            Some(figures) => {
                let rows = figures.rows(&self.bounds, |bounds| self.outcome(bounds));
                (TaskFigures::HEADINGS.into(), rows.into_iter().map(Entry::plain).collect())
            }
            None => {
                (BOUNDS.into(), bounds.into_iter().map(|it| Entry::plain(self.row(it))).collect())
            }
        };
        for column in (0..headings.len()).rev() {
            if entries.iter().all(|entry| entry.cells[column].is_empty()) {
                headings.remove(column);
                entries.iter_mut().for_each(|entry| drop(entry.cells.remove(column)));
            }
        }
        Table { title: "Tasks", headings, entries }
    }
}

fn point(time: Seconds, style: Style, label: &str) -> Mark {
    Mark::new(Interval::closed(time, time), style, label)
}

/// When each part is blocked, with stretches that touch joined, and when it is caught in a deadlock.
fn blocked_marks(trace: &Trace) -> impl Iterator<Item = (PartId, Mark)> {
    let mut stretches = trace.blockings.clone();
    stretches.sort();
    stretches.dedup_by(|next, last| {
        let touches = (next.0, next.1) == (last.0, last.2);
        last.2 = if touches { next.2 } else { last.2 };
        touches
    });
    let blocked =
        |(part, from, to)| (part, Mark::new(Interval::closed(from, to), Style::Blocked, ""));
    let caught = trace.deadlock.iter().flat_map(|deadlock| {
        let mark = |lock| point(deadlock.time, Style::Deadlock, &format!("waits for {lock}"));
        deadlock.waits.iter().map(move |(part, lock)| (*part, mark(lock)))
    });
    stretches.into_iter().map(blocked).chain(caught)
}

/// Misses and drops have rows of their own, so that no crowd of other marks can hide one.
fn add_part(chart: &mut Chart, part: &str, tasks: &[&Task], blocked: Vec<Mark>) {
    let (mut limits, mut runs, mut late, mut dropped) = (vec![], vec![], vec![], vec![]);
    for task in tasks {
        let state = task.state().name();
        limits.push(point(task.release(), Style::Release, ""));
        limits.extend(task.deadline().map(|deadline| point(deadline, Style::Deadline, "")));
        let style = match task.kind() {
            Kind::Passed | Kind::Overdue => None,
            Kind::Input => Some(Style::InputTask),
            _ if task.is_optional() => Some(Style::OptionalTask),
            _ => Some(Style::MandatoryTask),
        };
        let mut preempted = None;
        for (from, to) in task.slices() {
            let gap = preempted.replace(to).map(|since| Interval::closed(since, from));
            runs.extend(gap.map(|gap| Mark::new(gap, Style::Preempted, "")));
            runs.extend(style.map(|style| Mark::new(Interval::closed(from, to), style, state)));
        }
        if task.is_dropped() {
            dropped.push(point(task.start(), Style::Dropped, ""));
        } else if let Some(deadline) = task.deadline().filter(|_| task.is_missed()) {
            let label = format!("by {} s", task.finish() - deadline);
            late.push(Mark::new(Interval::closed(deadline, task.finish()), Style::Missed, &label));
        }
    }
    let due = if limits.len() > tasks.len() { "released, due" } else { "released" };
    let rows =
        [(due, limits), ("runs", runs), ("blocked", blocked), ("late", late), ("dropped", dropped)];
    rows.into_iter().for_each(|(name, marks)| chart.row(part, name, marks));
}

fn entry(task: &Task) -> Entry {
    let [_, finish, part, state, kind, release, deadline, outcome, _] = text::row(task);
    let from = task.deadline().map_or(task.release(), |deadline| deadline.min(task.release()));
    Entry {
        time: Some(Interval::closed(from.min(task.start()), task.finish())),
        ..Entry::plain([part, state, kind, release, deadline, finish, outcome])
    }
}
