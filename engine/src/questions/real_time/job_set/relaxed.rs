//! A looser problem, which has every real schedule and is quick to solve.
//!
//! It keeps only which jobs are left, and forgets which of them have come or have been dropped.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::job::{Job, Set, members, up_to};
use super::ticks::{NEVER, Tick, TickSet, Ticks};

/// A step of the relaxed problem, in which one job leaves the set of those that are left.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) job: usize,
    pub(super) starts: Ticks,
    pub(super) cost: Ticks,
    pub(super) is_whole: bool,
}

/// The rules of the looser problem.
pub(super) struct Relaxed<'a> {
    pub(super) jobs: &'a [Job],
    /// For each job, no drop is earlier than this.
    drops: Vec<Tick>,
    /// For each job, the time from which it may leave at no cost, whatever its rank.
    exits: Vec<Tick>,
}

/// A node of the relaxed problem: a set of jobs that can be left.
#[derive(Default)]
pub(super) struct Node {
    pub(super) left: Set,
    /// When the processor can be free with just those left.
    pub(super) times: TickSet,
    /// Each with the node that it leads to, which is a later one.
    pub(super) steps: Vec<(Step, usize)>,
}

impl<'a> Relaxed<'a> {
    pub(super) fn new(jobs: &'a [Job]) -> Self {
        let mut relaxed = Self { jobs, drops: Vec::new(), exits: Vec::new() };
        for (index, job) in jobs.iter().enumerate() {
            let openings = jobs[..=index].iter().map(|job| job.release.first);
            let drops = openings.map(|time| relaxed.first_drop(Set::MAX, index, time).max(time));
            let drop = drops.fold(NEVER, Tick::min);
            relaxed.drops.push(drop);
            relaxed.exits.push(match (job.cost.first, job.cost_if_dropped.first) {
                _ if job.is_avoidable() => job.release.first.min(job.last_start() + 1),
                (0, _) => job.release.first,
                (_, 0) => drop.min(job.last_start() + 1),
                _ => NEVER,
            });
        }
        relaxed
    }

    /// A bound from below on the dispatches up to `time` that can drop a job, while these are left.
    pub(super) fn first_drop(&self, left: Set, index: usize, time: Tick) -> Tick {
        let job = &self.jobs[index];
        if !job.may_drop() {
            return NEVER;
        }
        let before = self.jobs[..index].iter().enumerate().rev();
        let ready = before.filter(|(other, it)| left >> other & 1 != 0 && it.release.first <= time);
        let first = ready.fold(job.last_start() + 1, |start, (_, other)| {
            start - other.cost_as(start - other.cost.last <= other.last_start()).last
        });
        first.max(job.release.first)
    }

    /// The latest time until which the processor can be idle: the earliest end of a release window.
    pub(super) fn idle_until(&self, left: Set) -> Tick {
        members(left).map(|job| self.jobs[job].release.last).min().unwrap_or(-NEVER)
    }

    /// The steps that can start at these times. The `probed` job is known to be ready, and must not
    /// be dropped.
    pub(super) fn steps(
        &self,
        left: Set,
        times: Ticks,
        probed: Option<usize>,
    ) -> SmallVec<[Step; 32]> {
        let (mut steps, mut in_turn) = (SmallVec::new(), times);
        for index in members(left) {
            let job = &self.jobs[index];
            let starts = times.since(self.exits[index]);
            steps.push(Step { job: index, starts, cost: Ticks::ZERO, is_whole: false });
            let whole = in_turn.since(job.release.first).until(job.last_start());
            let dropped = in_turn.since(if job.drops_freely() { NEVER } else { self.drops[index] });
            for (starts, is_whole) in [(whole, true), (dropped, false)] {
                if !starts.is_empty() {
                    let (behind, cost) = (left & !up_to(index), job.cost_as(is_whole));
                    let starts = self.harmless(starts, behind, cost.last, probed);
                    steps.push(Step { job: index, starts, cost, is_whole });
                }
            }
            in_turn = in_turn.until(job.release.last - 1);
        }
        steps.retain(|step: &mut Step| !step.starts.is_empty());
        steps
    }

    /// The starts of a task, as far as the last that leaves all the jobs `behind` it in the set.
    ///
    /// Of those that must be ready, one that drops freely would be done if it failed its test.
    fn harmless(&self, starts: Ticks, behind: Set, worst: Tick, probed: Option<usize>) -> Ticks {
        let bound_at = |time: Tick| {
            let (mut work, mut bound) = (worst, NEVER);
            for index in members(behind) {
                let (job, is_probed) = (&self.jobs[index], probed == Some(index));
                if is_probed || job.release.last <= time {
                    let is_whole = is_probed || job.drops_freely() || !job.may_drop();
                    if is_whole && job.may_drop() {
                        bound = bound.min(job.last_start() - work);
                    }
                    work += job.cost_as(is_whole).last;
                }
            }
            bound
        };
        let mut last = starts.last.min(bound_at(starts.last));
        for end in members(behind).map(|job| self.jobs[job].release.last - 1) {
            if last < end && starts.first <= end && end < starts.last {
                last = last.max(end.min(bound_at(end)));
            }
        }
        starts.until(last)
    }

    /// Every node, and the index of each by its set. It is `None` as soon as `spend` refuses some
    /// work.
    pub(super) fn nodes(
        &self,
        spend: &mut impl FnMut(usize) -> Option<()>,
    ) -> Option<(Vec<Node>, HashMap<Set, usize>)> {
        let mut first = Node { left: up_to(self.jobs.len() - 1), ..Node::default() };
        first.times.add(Ticks::ZERO);
        let mut index = HashMap::from_iter([(first.left, 0)]);
        let (mut nodes, mut next) = (vec![first], 0);
        // Nodes are made by falling size, so all the ways to one are known before its turn.
        while let Some(node) = nodes.get_mut(next) {
            let Node { left, mut times, mut steps } = std::mem::take(node);
            times.add(Ticks::new(times.hull().first, self.idle_until(left)));
            for step in self.steps(left, times.hull(), None) {
                spend(times.len() + left.count_ones() as usize)?;
                let (mut starts, left) =
                    (times.within(step.starts).peekable(), left ^ 1 << step.job);
                if starts.peek().is_some() {
                    let target = *index.entry(left).or_insert(nodes.len());
                    if target == nodes.len() {
                        nodes.push(Node { left, ..Node::default() });
                    }
                    starts.for_each(|it| nodes[target].times.add(it.after(step.cost)));
                    steps.push((step, target));
                }
            }
            nodes[next] = Node { left, times, steps };
            next += 1;
        }
        Some((nodes, index))
    }
}
