//! What has become of the tasks of a run on the wall clock, finished or not.

use ffdevs_intervals::Seconds;
use ffdevs_trees::internal::Legend;

use super::Observer;
use super::spent::WallPace;
use super::timekeeper::Timekeeper;
use crate::schedulers::real_time::{Run, Summary, Tally, Task};

pub(super) struct Ledger<'a, 'b> {
    observers: &'a mut [Observer<'b>],
    alarms: &'a mut [Observer<'b>],
    /// For each part, the deadline that the alarms have been told of, until its task has run.
    told: Vec<Option<Seconds>>,
    /// The task that the end of the run has cut off.
    cut: Option<Task>,
    pub(super) tally: Tally,
    pub(super) summary: Summary,
    /// The tasks that have finished.
    pub(super) count: usize,
}

impl<'a, 'b> Ledger<'a, 'b> {
    pub(super) fn new(
        legend: &Legend,
        observers: &'a mut [Observer<'b>],
        alarms: &'a mut [Observer<'b>],
    ) -> Self {
        let (told, summary) = (vec![None; legend.parts.len()], Summary::new(legend.start.into()));
        Self { observers, alarms, told, cut: None, tally: Tally::default(), summary, count: 0 }
    }

    /// Takes in the task that has just run, if one has, and the states that it has passed.
    pub(super) fn enter<K: Timekeeper>(
        &mut self,
        run: &mut Run<'_, WallPace<'_, '_, K>>,
        tasks: &mut Vec<Task>,
    ) {
        let Some((part, start, finish)) =
            tasks.first().map(|it| (it.part, it.start(), it.finish()))
        else {
            return;
        };
        if run.clock.pace.is_cut {
            self.cut = tasks.drain(..).next();
            return;
        }
        for task in tasks.drain(..) {
            self.observers.iter_mut().for_each(|observer| observer(&task));
            self.add(&task);
            self.count += 1;
        }
        self.told[part.index()] = None;
        if !self.alarms.is_empty() {
            let passed_over = run.overdue(finish, |other, deadline| {
                other != part && deadline < start && self.told[other.index()] != Some(deadline)
            });
            passed_over.iter().for_each(|task| self.raise(task));
        }
    }

    /// Counts what is overdue at the end as missed, and says how many tasks that is.
    pub(super) fn close<K: Timekeeper>(
        &mut self,
        run: &mut Run<'_, WallPace<'_, '_, K>>,
        now: Seconds,
    ) -> usize {
        // The part whose task was cut has not truly entered its next state.
        let cut = self.cut.take();
        let mut overdue = run.overdue(now, |part, _| cut.as_ref().is_none_or(|it| it.part != part));
        overdue.extend(cut.filter(|task| !task.is_optional()).and_then(|task| {
            let times = [task.release(), task.deadline().filter(|&it| it < now)?, now];
            Some(Task::overdue(&task.legend, (task.part, task.state.clone()), times))
        }));
        for task in &overdue {
            self.raise(task);
            self.add(task);
        }
        overdue.len()
    }

    fn add(&mut self, task: &Task) {
        self.tally.add_task(task);
        self.summary.add(task);
    }

    fn raise(&mut self, task: &Task) {
        if std::mem::replace(&mut self.told[task.part.index()], task.deadline()) != task.deadline()
        {
            self.alarms.iter_mut().for_each(|alarm| alarm(task));
        }
    }
}
