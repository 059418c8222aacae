//! How the main search's nodes were reached, and from that the times of a schedule with a miss.

use std::ops::ControlFlow::{Break, Continue};

use ffdevs_intervals::Seconds;
use ffdevs_trees::internal::roundest;

use super::dispatch::{Dispatch, Move, Outcome, RUNS_NOW, Role};
use super::job::{Job, Set, members};
use super::status::{DONE, DROPPED, JobStatus, Phases, READY, UNRELEASED};
use super::ticks::{Tick, Ticks, below, seconds};

/// A dispatch of the main search: its node, its times and the job that it starts.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub(super) node: usize,
    pub(super) times: Ticks,
    /// As in its outcome.
    pub(super) runner: Option<(usize, bool)>,
}

/// A mandatory job is late if it starts at the link's times, and takes its longest.
#[derive(Clone, Copy)]
pub(super) struct Miss {
    pub(super) job: usize,
    /// At the most.
    pub(super) lateness: Tick,
    pub(super) link: Link,
}

/// One job's release and cost in a schedule. One that is `None` takes its greatest value.
#[derive(Clone, Copy, Default)]
pub(super) struct JobTimes {
    pub(super) release: Option<Seconds>,
    pub(super) cost: Option<Seconds>,
}

#[derive(Default)]
pub(super) struct Trace {
    /// Each leads to a node at some times.
    links: Vec<(usize, Ticks, Link)>,
    worst: Option<Miss>,
}

impl Trace {
    /// Where an open bound leaves no whole nanosecond, times lie this far apart, in attoseconds.
    const SEPARATION: i128 = Seconds::NANO / 1_000_000;

    pub(super) fn add(&mut self, node: usize, times: Ticks, link: Link) {
        self.links.push((node, times, link));
    }

    pub(super) fn add_miss(&mut self, miss: Miss) {
        if self.worst.is_none_or(|worst| worst.lateness < miss.lateness) {
            self.worst = Some(miss);
        }
    }

    /// A schedule in which the job that can be latest is late, if any can.
    pub(super) fn retrace(
        &self,
        jobs: &[Job],
        status: impl Fn(usize) -> JobStatus,
    ) -> Option<Vec<JobTimes>> {
        let Miss { job: late, mut link, .. } = self.worst?;
        let (mut draws, mut fraction) = (vec![JobTimes::default(); jobs.len()], Seconds::NANO / 2);
        let (mut tick, mut links) = (pick(link.times), self.links.iter().rev());
        let (mut phases, mut whole) =
            choose(jobs, status(link.node), tick, link, |job, role, it| {
                job != late || (it.is_whole && role != Role::Behind)
            });
        let mut next = None;
        loop {
            let time = seconds(tick) + Seconds::from_attos(i128::from(tick & 1) * fraction);
            let runner = link.runner.map_or(jobs.len(), |(job, _)| job);
            for index in members(phases.left()) {
                let (job, draw) = (&jobs[index], &mut draws[index]);
                draw.release = Some(time.min(seconds(job.release.last)));
                let cost = job.cost_as(whole >> index & 1 != 0);
                if index <= runner && cost.first < cost.last {
                    let finish = if index < runner { Some(time) } else { next };
                    draw.cost = finish.map(|finish| finish - time);
                }
            }
            // A node's links are all older than those that leave it.
            let leads_here = |(node, times, _): &&(usize, Ticks, Link)| {
                *node == link.node && times.includes(Ticks::at(tick))
            };
            let Some(&(_, _, earlier)) = links.find(leads_here) else { return Some(draws) };
            let (wanted, end) = (phases, tick);
            let lengths = earlier.runner.map(|(job, is_whole)| jobs[job].cost_as(is_whole));
            let starts = lengths.map_or(Ticks::ALL, |lengths| Ticks::at(end).before(lengths));
            (link, next) = (earlier, Some(time));
            tick = pick(link.times.meet(starts).until(below(end)));
            fraction -= if tick == end { Self::SEPARATION } else { 0 };
            (phases, whole) = choose(jobs, status(link.node), tick, link, |job, _, it| {
                let was_idle = link.runner.is_none();
                it.to & sources(&jobs[job], wanted, job, end, was_idle) != 0
            });
        }
    }
}

fn pick(times: Ticks) -> Tick {
    let [first, last] = [times.first + 1, times.last].map(|tick| seconds(tick).as_attos());
    if first > last { times.first } else { (roundest(first, last) / Seconds::NANO * 2) as Tick }
}

/// The phases in which a dispatch may leave a job, for it to be as `wanted` at the next.
fn sources(job: &Job, wanted: JobStatus, index: usize, next: Tick, was_idle: bool) -> Phases {
    let is_doomed = next > job.last_start() && !(was_idle && next > job.release.last);
    match wanted.phases(index) {
        DONE if is_doomed && job.drops_freely() => DONE | READY,
        DROPPED if is_doomed => DROPPED | READY,
        phase => phase,
    }
}

/// One phase for each job at a dispatch, from which it makes a move that `fits`, and the jobs that
/// are then whole.
fn choose(
    jobs: &[Job],
    status: JobStatus,
    time: Tick,
    link: Link,
    fits: impl Fn(usize, Role, &Move) -> bool,
) -> (JobStatus, Set) {
    let mut dispatch = Dispatch::default();
    dispatch.prepare(jobs, status, Ticks::at(time), |job, role, it| {
        let runs_as = link.runner.filter(|(runner, _)| *runner == job).map(|(_, whole)| whole);
        let is_cast = runs_as == (role == Role::Runs).then_some(it.is_whole);
        let mark = it.from | if it.is_whole { RUNS_NOW } else { 0 };
        if is_cast && fits(job, role, it) { mark } else { 0 }
    });
    let found = dispatch
        .outcomes(&mut |times, &it| if times.is_empty() { Continue(()) } else { Break(it) });
    let Outcome { status, ran_now, .. } =
        found.break_value().expect("a node's phases can come about");
    let one = (0..jobs.len()).fold(JobStatus::default(), |one, job| {
        let mut phases = [DONE, UNRELEASED, READY, DROPPED].into_iter();
        one.with(
            job,
            phases.find(|phase| status.phases(job) & phase != 0).expect("each job has a phase"),
        )
    });
    (one, ran_now & one.ready)
}
