//! An answer as the stuff of a picture and a report.

use std::collections::BTreeMap;

use easy_ext::ext;
use ffdevs_intervals::{Interval, Seconds};
use ffdevs_trees::internal::{Chart, Entry, Finding, Focus, Mark, Style, Table, Tone};

use super::answer::{Schedulability, Scope};
use super::text;
use super::text::BOUNDS;
use crate::questions::explorer::Explorer;
use crate::questions::extent::Extent;
use crate::scenario::ScenarioError;
use crate::schedulers::real_time::{Kind, Policy, Task};

/// An answer, and the schedule that is drawn for it.
pub struct Illustrated<'a> {
    answer: &'a Schedulability,
    /// One schedule, where the answer is about all.
    sample: Option<Schedulability>,
}

/// What the other ffdevs crates need of a [`Explorer`].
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
                Some(_) => "The schedule drawn is the witness's, which has a miss.",
                None => "The schedule drawn has every time at its midpoint, and every cost at its worst.",
            });
        }
        if !self.extent().is_complete() {
            chart.note("INCOMPLETE: this schedule is cut short by a limit or a failure.");
        }
        tasks.last().into_iter().for_each(|last| chart.extend_to(last.finish()));
        chart.inputs();
        let mut parts = BTreeMap::<_, Vec<_>>::new();
        for task in tasks.iter().filter(|task| focus.has(task.part)) {
            parts.entry(task.part).or_default().push(task);
        }
        parts.values().for_each(|tasks| add_part(&mut chart, tasks));
        let mut ports = vec![Vec::new(); legend.outputs.len()];
        for task in tasks {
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
        let mut bounds: Vec<_> = answer.bounds.iter().collect();
        bounds.sort_by_key(|it| (!it.can_miss(), it.can_miss() && it.is_optional()));
        let bounds = bounds.into_iter().map(|it| Entry::plain(answer.row(it)));
        let mut wrong: Vec<_> =
            self.tasks().iter().filter(|task| task.is_missed() || task.is_dropped()).collect();
        wrong.sort_by_key(|task| (task.is_dropped(), task.is_optional()));
        let tables = [
            Table { title: "Tasks", headings: BOUNDS.into(), entries: bounds.collect() },
            Table {
                title: "Late and dropped tasks of the schedule below",
                headings: vec!["part", "state", "task", "release", "deadline", "finish", ""],
                entries: wrong.into_iter().map(entry).collect(),
            },
        ];
        let [verdict, scope, setting] = answer.verdict();
        let mut remarks =
            [answer.extent.remarks(), vec![format!("This covers {setting}.")]].concat();
        remarks.push(text::NO_PREEMPTION.to_owned());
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

fn point(time: Seconds, style: Style, label: &str) -> Mark {
    Mark::new(Interval::closed(time, time), style, label)
}

/// Misses and drops have rows of their own, so that no crowd of other marks can hide one.
fn add_part(chart: &mut Chart, tasks: &[&Task]) {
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
        let running = Interval::closed(task.start(), task.finish());
        runs.extend(style.map(|style| Mark::new(running, style, state)));
        if task.is_dropped() {
            dropped.push(point(task.start(), Style::Dropped, ""));
        } else if let Some(deadline) = task.deadline().filter(|_| task.is_missed()) {
            let label = format!("by {} s", task.finish() - deadline);
            late.push(Mark::new(Interval::closed(deadline, task.finish()), Style::Missed, &label));
        }
    }
    let due = if limits.len() > tasks.len() { "released, due" } else { "released" };
    for (name, marks) in [(due, limits), ("runs", runs), ("late", late), ("dropped", dropped)] {
        chart.row(tasks[0].part(), name, marks);
    }
}

fn entry(task: &Task) -> Entry {
    let [_, finish, part, state, kind, release, deadline, outcome, _] = text::row(task);
    let from = task.deadline().map_or(task.release(), |deadline| deadline.min(task.release()));
    Entry {
        time: Some(Interval::closed(from.min(task.start()), task.finish())),
        ..Entry::plain([part, state, kind, release, deadline, finish, outcome])
    }
}
