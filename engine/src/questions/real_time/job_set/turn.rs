//! All that can come of a standing at one instant: the drops, the tasks that take no time, and the
//! task that does.
//!
//! The jobs sway one another only through their *start*: the time, plus the worst work that is
//! ready before them. So they are taken from the last to the first, each with the starts that the
//! later ones need, and those are split only where a job's outcome changes.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::job::{Job, Set, members};
use super::standing::{AWAY, DROPPED, GONE, READY, Standing, Ways};
use super::ticks::{NEVER, Stretch, Tick};

/// Beside a job's [`Ways`]: it is dropped at this instant.
pub(super) const FALLS: Ways = 1 << 4;
/// Likewise: it runs whole, in no time.
pub(super) const FLASHES: Ways = 1 << 5;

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
    pub(super) from: Ways,
    pub(super) to: Ways,
    /// It is ready, and is not dropped.
    pub(super) is_whole: bool,
    /// The starts at which it can.
    starts: Stretch,
    /// What it adds to the next job's start.
    work: Tick,
}

impl Move {
    /// The next job's starts.
    fn lead(&self, starts: Stretch) -> Stretch {
        let starts = starts.meet(self.starts).any();
        starts.map_or(Stretch::EMPTY, |starts| starts.after(Stretch::at(self.work)))
    }

    /// Those of these starts from which it leads to a needed one.
    #[inline]
    fn serves(&self, starts: Stretch, needed: Stretch) -> Stretch {
        needed.before(Stretch::at(self.work)).meet(self.starts).meet(starts)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Outcome {
    pub(super) standing: Standing,
    pub(super) fallen: Set,
    pub(super) flashed: Set,
    /// The job whose task takes time, and whether it is whole.
    pub(super) runner: Option<(usize, bool)>,
}

impl Outcome {
    #[inline]
    fn with(self, job: usize, ways: Ways) -> Self {
        Self {
            standing: self.standing.with(job, ways),
            fallen: self.fallen | Set::from(ways & FALLS != 0) << job,
            flashed: self.flashed | Set::from(ways & FLASHES != 0) << job,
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
    quiet: Stretch,
    busy: Stretch,
    /// If the jobs before it can be ahead only by having no task, how they then stand.
    absent: Option<Standing>,
}

#[derive(Default)]
pub(super) struct Turn {
    rows: Vec<Row>,
    /// The jobs that were gone already.
    gone: Set,
    /// As in a row, but for after the last.
    ends: Option<[Stretch; 2]>,
}

impl Turn {
    /// Gets ready for some times, within which no window of a job that may be away begins or ends.
    ///
    /// `mark` gives what a move is to leave in an outcome, or 0 if it is not to be made.
    pub(super) fn prepare(
        &mut self,
        jobs: &[Job],
        standing: Standing,
        times: Stretch,
        mark: impl Fn(usize, Role, &Move) -> Ways,
    ) {
        self.rows.clear();
        self.gone = standing.gone & !standing.left();
        let (mut quiet, mut busy, mut absent) = (times, Stretch::EMPTY, Some(Standing::default()));
        for job in members(standing.left()) {
            self.rows.push(Row { job, moves: Default::default(), quiet, busy, absent });
            let moves = &mut self.rows.last_mut().expect("it was just added").moves;
            let (mut next_quiet, mut next_busy, mut ahead) = (Stretch::EMPTY, Stretch::EMPTY, 0);
            list_moves(&jobs[job], standing.ways(job), times.first, |role, it| {
                let led = it.lead(if role == Role::Behind { busy } else { quiet });
                let to = if led.is_empty() { 0 } else { mark(job, role, &it) };
                if to == 0 {
                    return;
                }
                moves[role as usize].push(Move { to, ..it });
                if role == Role::Ahead {
                    absent = absent.filter(|_| it.from & (AWAY | GONE) != 0);
                    (next_quiet, ahead) = (next_quiet.hull(led), ahead | to);
                } else {
                    next_busy = next_busy.hull(led);
                }
            });
            (quiet, busy, absent) = (next_quiet, next_busy, absent.map(|it| it.with(job, ahead)));
        }
        self.ends = Some([quiet, busy]);
    }

    /// Each outcome, with the times at which every choice among its ways can come about. A dead
    /// end is given too, with no times, so that `take` can stop a long hunt.
    pub(super) fn outcomes<B>(
        &self,
        take: &mut impl FnMut(Stretch, &Outcome) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let [quiet, busy] = self.ends.expect("it was prepared");
        let standing = Standing { gone: self.gone, ..Standing::default() };
        let outcome = Outcome { standing, ..Outcome::default() };
        for (role, needed) in [(Role::Behind, busy), (Role::Ahead, quiet)] {
            if !needed.is_empty() {
                settle(&self.rows, role, needed, &outcome, take)?;
            }
        }
        ControlFlow::Continue(())
    }
}

#[inline]
fn list_moves(job: &Job, ways: Ways, time: Tick, mut add: impl FnMut(Role, Move)) {
    let is_over = time >= job.release.last;
    let free = |from, to| Move { from, to, is_whole: false, starts: Stretch::ALL, work: 0 };
    for it in [free(AWAY, AWAY | READY), free(GONE, GONE)] {
        if ways & it.from != 0 && !(is_over && it.from == AWAY) {
            add(Role::Ahead, it);
            add(Role::Behind, it);
        }
    }
    let mut task = |it: Move, cost: Stretch, waits_as: Ways| {
        let it = Move { work: cost.last, ..it };
        add(Role::Behind, Move { to: it.to | waits_as, ..it });
        if cost.first == 0 {
            add(
                Role::Ahead,
                Move { to: it.to | GONE | if it.is_whole { FLASHES } else { 0 }, ..it },
            );
        }
        if cost.last > 0 {
            add(Role::Runs, Move { to: it.to | GONE, ..it });
        }
    };
    if ways & DROPPED != 0 {
        task(free(DROPPED, 0), job.cost_if_dropped, DROPPED);
    }
    if ways & READY != 0 && time >= job.release.first {
        let starts = Stretch::ALL.until(job.last_start());
        task(Move { starts, is_whole: true, ..free(READY, 0) }, job.cost, READY);
        if job.may_drop() {
            let starts = Stretch::ALL.since(job.last_start() + 1);
            let waits_as = if job.drops_freely() { GONE } else { DROPPED };
            task(Move { starts, ..free(READY, FALLS) }, job.cost_if_dropped, waits_as);
        }
    }
}

/// Completes an outcome by these rows, which must lead to a `needed` start.
fn settle<B>(
    rows: &[Row],
    role: Role,
    needed: Stretch,
    outcome: &Outcome,
    take: &mut impl FnMut(Stretch, &Outcome) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let Some((row, rest)) = rows.split_last() else { return take(needed, outcome) };
    let mut go_on = |role, starts, outcome: Outcome| match row.absent {
        Some(absent) if role == Role::Ahead => {
            take(starts, &Outcome { standing: outcome.standing.joined(absent), ..outcome })
        }
        _ => settle(rest, role, starts, &outcome, take),
    };
    let starts = if role == Role::Behind { row.busy } else { row.quiet };
    let (mut serving, mut count, mut start) = ([(Stretch::EMPTY, 0); 5], 0, NEVER);
    for it in &row.moves[role as usize] {
        if let Some(starts) = it.serves(starts, needed).any() {
            serving[count] = (starts, it.to);
            (count, start) = (count + 1, start.min(starts.first));
        }
    }
    // The starts are cut into the longest pieces over which the job's ways stay the same.
    let (mut first, mut so_far, mut is_dead) = (start, 0, count == 0);
    while start < NEVER {
        let (mut ways, mut next) = (0, NEVER);
        for &(starts, to) in &serving[..count] {
            if start < starts.first {
                next = next.min(starts.first);
            } else if start <= starts.last {
                (ways, next) = (ways | to, next.min(starts.last + 1));
            }
        }
        if ways != so_far {
            if so_far != 0 {
                go_on(role, Stretch::new(first, start - 1), outcome.with(row.job, so_far))?;
            }
            (first, so_far) = (start, ways);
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
    if is_dead { take(Stretch::EMPTY, outcome) } else { ControlFlow::Continue(()) }
}
