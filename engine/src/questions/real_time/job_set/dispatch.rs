//! All that can come of a status at one instant: the drops, the tasks that take no time, and the
//! task that does.
//!
//! Jobs affect one another only through their *start*: the time, plus the worst work that is ready
//! before them. So they are taken from the last to the first, each with the starts that the later
//! ones need, and those are split only where a job's outcome changes.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::job::{Job, Set, members};
use super::status::{DONE, DROPPED, JobStatus, Phases, READY, UNRELEASED};
use super::ticks::{NEVER, Tick, Ticks};

/// A flag beside a job's [`Phases`]: it is dropped at this instant.
pub(super) const DROPS_NOW: Phases = 1 << 4;
/// A flag beside a job's [`Phases`]: it runs whole at this instant, in no time.
pub(super) const RUNS_NOW: Phases = 1 << 5;

/// Where a job is in relation to the task that takes time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// It ranks before that task, or there is none.
    Ahead,
    Runs,
    Behind,
}

/// One thing that a job can do.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) from: Phases,
    pub(super) to: Phases,
    /// It is ready, and is not dropped.
    pub(super) is_whole: bool,
    /// The starts at which it can.
    starts: Ticks,
    /// What it adds to the next job's start.
    work: Tick,
}

impl Move {
    /// The next job's starts.
    fn lead(&self, starts: Ticks) -> Ticks {
        let starts = starts.meet(self.starts).any();
        starts.map_or(Ticks::EMPTY, |starts| starts.after(Ticks::at(self.work)))
    }

    /// Those of these starts from which it leads to a needed one.
    #[inline]
    fn serves(&self, starts: Ticks, needed: Ticks) -> Ticks {
        needed.before(Ticks::at(self.work)).meet(self.starts).meet(starts)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Outcome {
    pub(super) status: JobStatus,
    pub(super) dropped_now: Set,
    pub(super) ran_now: Set,
    /// The job whose task takes time, and whether it is whole.
    pub(super) runner: Option<(usize, bool)>,
}

impl Outcome {
    #[inline]
    fn with(self, job: usize, phases: Phases) -> Self {
        Self {
            status: self.status.with(job, phases),
            dropped_now: self.dropped_now | Set::from(phases & DROPS_NOW != 0) << job,
            ran_now: self.ran_now | Set::from(phases & RUNS_NOW != 0) << job,
            ..self
        }
    }
}

/// A job that is left.
#[derive(Clone)]
struct Row {
    job: usize,
    /// By role.
    moves: [SmallVec<[Move; 5]>; 3],
    /// A hull of its starts where no task before it takes time, and where one does.
    quiet: Ticks,
    busy: Ticks,
    /// If the jobs before it can be [`Role::Ahead`] only by being unreleased or done, their status
    /// then.
    absent: Option<JobStatus>,
}

#[derive(Default)]
pub(super) struct Dispatch {
    rows: Vec<Row>,
    /// The jobs that were done already.
    done: Set,
    /// The `quiet` and `busy` starts (see [`Row`]) after the last job.
    ends: Option<[Ticks; 2]>,
}

impl Dispatch {
    /// Gets ready for some times, within which no window of a job that may be unreleased begins or ends.
    ///
    /// `mark` gives what a move is to leave in an outcome, or 0 if it is not to be made.
    pub(super) fn prepare(
        &mut self,
        jobs: &[Job],
        status: JobStatus,
        times: Ticks,
        mark: impl Fn(usize, Role, &Move) -> Phases,
    ) {
        self.rows.clear();
        self.done = status.done & !status.left();
        let (mut quiet, mut busy, mut absent) = (times, Ticks::EMPTY, Some(JobStatus::default()));
        for job in members(status.left()) {
            self.rows.push(Row { job, moves: Default::default(), quiet, busy, absent });
            let moves = &mut self.rows.last_mut().expect("it was just added").moves;
            let (mut next_quiet, mut next_busy, mut ahead) = (Ticks::EMPTY, Ticks::EMPTY, 0);
            list_moves(&jobs[job], status.phases(job), times.first, |role, it| {
                let led = it.lead(if role == Role::Behind { busy } else { quiet });
                let to = if led.is_empty() { 0 } else { mark(job, role, &it) };
                if to == 0 {
                    return;
                }
                moves[role as usize].push(Move { to, ..it });
                if role == Role::Ahead {
                    absent = absent.filter(|_| it.from & (UNRELEASED | DONE) != 0);
                    (next_quiet, ahead) = (next_quiet.hull(led), ahead | to);
                } else {
                    next_busy = next_busy.hull(led);
                }
            });
            (quiet, busy, absent) = (next_quiet, next_busy, absent.map(|it| it.with(job, ahead)));
        }
        self.ends = Some([quiet, busy]);
    }

    /// Gives `take` each outcome, with the times at which every choice among its phases can come
    /// about. A dead end is given too, with no times, so that `take` can stop a long search.
    pub(super) fn outcomes<B>(
        &self,
        take: &mut impl FnMut(Ticks, &Outcome) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let [quiet, busy] = self.ends.expect("it was prepared");
        let status = JobStatus { done: self.done, ..JobStatus::default() };
        let outcome = Outcome { status, ..Outcome::default() };
        for (role, needed) in [(Role::Behind, busy), (Role::Ahead, quiet)] {
            if !needed.is_empty() {
                settle(&self.rows, role, needed, &outcome, take)?;
            }
        }
        ControlFlow::Continue(())
    }
}

#[inline]
fn list_moves(job: &Job, phases: Phases, time: Tick, mut add: impl FnMut(Role, Move)) {
    let is_over = time >= job.release.last;
    let free = |from, to| Move { from, to, is_whole: false, starts: Ticks::ALL, work: 0 };
    for it in [free(UNRELEASED, UNRELEASED | READY), free(DONE, DONE)] {
        if phases & it.from != 0 && !(is_over && it.from == UNRELEASED) {
            add(Role::Ahead, it);
            add(Role::Behind, it);
        }
    }
    let mut task = |it: Move, cost: Ticks, waits_as: Phases| {
        let it = Move { work: cost.last, ..it };
        add(Role::Behind, Move { to: it.to | waits_as, ..it });
        if cost.first == 0 {
            add(
                Role::Ahead,
                Move { to: it.to | DONE | if it.is_whole { RUNS_NOW } else { 0 }, ..it },
            );
        }
        if cost.last > 0 {
            add(Role::Runs, Move { to: it.to | DONE, ..it });
        }
    };
    if phases & DROPPED != 0 {
        task(free(DROPPED, 0), job.cost_if_dropped, DROPPED);
    }
    if phases & READY != 0 && time >= job.release.first {
        let starts = Ticks::ALL.until(job.last_start());
        task(Move { starts, is_whole: true, ..free(READY, 0) }, job.cost, READY);
        if job.may_drop() {
            let starts = Ticks::ALL.since(job.last_start() + 1);
            let waits_as = if job.drops_freely() { DONE } else { DROPPED };
            task(Move { starts, ..free(READY, DROPS_NOW) }, job.cost_if_dropped, waits_as);
        }
    }
}

/// Completes an outcome by these rows, which must lead to a `needed` start.
fn settle<B>(
    rows: &[Row],
    role: Role,
    needed: Ticks,
    outcome: &Outcome,
    take: &mut impl FnMut(Ticks, &Outcome) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let Some((row, rest)) = rows.split_last() else { return take(needed, outcome) };
    let mut go_on = |role, starts, outcome: Outcome| match row.absent {
        Some(absent) if role == Role::Ahead => {
            take(starts, &Outcome { status: outcome.status.joined(absent), ..outcome })
        }
        _ => settle(rest, role, starts, &outcome, take),
    };
    let starts = if role == Role::Behind { row.busy } else { row.quiet };
    let (mut serving, mut count, mut start) = ([(Ticks::EMPTY, 0); 5], 0, NEVER);
    for it in &row.moves[role as usize] {
        if let Some(starts) = it.serves(starts, needed).any() {
            serving[count] = (starts, it.to);
            (count, start) = (count + 1, start.min(starts.first));
        }
    }
    // The starts are cut into the longest pieces over which the job's phases stay the same.
    let (mut first, mut so_far, mut is_dead) = (start, 0, count == 0);
    while start < NEVER {
        let (mut phases, mut next) = (0, NEVER);
        for &(starts, to) in &serving[..count] {
            if start < starts.first {
                next = next.min(starts.first);
            } else if start <= starts.last {
                (phases, next) = (phases | to, next.min(starts.last + 1));
            }
        }
        if phases != so_far {
            if so_far != 0 {
                go_on(role, Ticks::new(first, start - 1), outcome.with(row.job, so_far))?;
            }
            (first, so_far) = (start, phases);
        }
        start = next;
    }
    for it in row.moves[Role::Runs as usize].iter().filter(|_| role == Role::Behind) {
        if let Some(starts) = it.serves(row.quiet, needed).any() {
            let runner = Some((row.job, it.is_whole));
            is_dead = false;
            go_on(Role::Ahead, starts, Outcome { runner, ..outcome.with(row.job, it.to) })?;
        }
    }
    if is_dead { take(Ticks::EMPTY, outcome) } else { ControlFlow::Continue(()) }
}
