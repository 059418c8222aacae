//! Prunes the search: it finds the branches that can still widen a job's bounds. It judges by the
//! [relaxed](super::relaxed) problem, so it may keep a useless branch, but never cuts a useful one.

use foldhash::HashMap;

use super::finishes::{Finish, Finishes};
use super::job::{Bounds, Job, Set, members, up_to};
use super::relaxed::{Node, Relaxed};
use super::spans::Span;
use super::status::JobStatus;
use super::ticks::{Tick, TickSet, Ticks, above, below, least_to_pass, minus, plus};

/// What can still widen some bounds, at one node of the relaxed problem.
#[derive(Default)]
pub(super) struct Useful {
    pub(super) times: TickSet,
    /// The jobs for which a probe from here is worth starting.
    pub(super) probes: Set,
}

pub(super) struct Guide<'a> {
    relaxed: Relaxed<'a>,
    nodes: Vec<Node>,
    index: HashMap<Set, usize>,
    finishes: HashMap<Set, Finishes>,
    /// For each of `nodes`.
    useful: Vec<Useful>,
}

/// What a probe must beat: a response longer than `response`, for a release no earlier than
/// `release`.
#[derive(Clone, Copy)]
struct Aim {
    release: Tick,
    response: Tick,
}

impl Aim {
    /// The aims for a job's response and for its finish. Any finish can be had with the latest
    /// release, so it is a response from then. The finish of a job that is never dropped needs no
    /// probe, since the main search finds it.
    fn all(job: &Job, bounds: &Bounds) -> impl Iterator<Item = Self> {
        let Ticks { first, last } = job.release;
        let finish = Self { release: last, response: bounds.finish.last - last };
        let response = Self { release: first, response: bounds.response.last };
        job.may_drop().then_some(finish).into_iter().chain([response])
    }

    /// The dispatches from which it can be met, if the job comes at the dispatch or, if that
    /// starts a task of some `cost`, while the task runs.
    fn dispatches(self, finish: Finish, cost: Ticks, starts: Ticks) -> Option<Ticks> {
        let finish = finish.within(Ticks::ALL.since(self.release))?.before(cost).within(starts)?;
        let latest = -least_to_pass(self.response, finish.cap());
        let open = |upper| if cost == Ticks::ZERO { upper } else { below(upper) };
        let earliest = least_to_pass(self.response + self.release, finish.lead());
        let times = finish.times().since(earliest).until(open(latest));
        times.any().filter(|_| self.release <= latest && open(finish.lead()) > self.response)
    }
}

impl<'a> Guide<'a> {
    /// `None` as soon as `spend` refuses some work.
    pub(super) fn new(
        jobs: &'a [Job],
        spend: &mut impl FnMut(usize) -> Option<()>,
    ) -> Option<Self> {
        let relaxed = Relaxed::new(jobs);
        let (nodes, index) = relaxed.nodes(spend)?;
        let finishes = Finishes::of_all(&relaxed, &nodes, spend)?;
        let whole = |node: &Node| Useful { times: node.times.clone(), probes: node.left };
        let useful = nodes.iter().map(whole).collect();
        Some(Self { relaxed, nodes, index, finishes, useful })
    }

    /// About how much work one [`narrow`](Self::narrow) takes.
    pub(super) fn size(&self) -> usize {
        self.nodes.iter().map(|it| it.steps.len() * it.left.count_ones() as usize).sum()
    }

    pub(super) fn useful_at(&self, status: JobStatus) -> &Useful {
        &self.useful[self.index[&status.left()]]
    }

    /// The part of a probe's span that can give its job a longer response, or a later finish.
    pub(super) fn trim(&self, status: JobStatus, span: Span, bounds: &Bounds) -> Option<Span> {
        let (left, jobs) = (status.left(), self.relaxed.jobs);
        let job = &jobs[left.ilog2() as usize];
        let worst = |index: usize| jobs[index].cost_as(status.ready >> index & 1 != 0).last;
        let work = members(left).map(worst).sum();
        let hopeful = |piece: &Finish| {
            let finish = piece.within(span.times)?.with_lead(work);
            let Span { times, release, wait } = span.within(finish.times())?.tight();
            let response = plus(wait, finish.lead()).min(minus(finish.cap(), release));
            let is_later = job.may_drop()
                && times.last >= job.release.last
                && finish.cap() > bounds.finish.last;
            (is_later || response > bounds.response.last).then_some(times)
        };
        span.within(self.finishes[&left].pieces.iter().filter_map(hopeful).reduce(Ticks::hull)?)
    }

    /// Prunes all that cannot widen these bounds. Bounds only grow between calls, so what is pruned
    /// stays pruned.
    pub(super) fn narrow(&mut self, known: &[Bounds]) {
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let old = &self.useful[index];
            let Some(hull) = old.times.hull().any() else { continue };
            let (mut times, mut probes) = (TickSet::default(), 0);
            self.note_steps(node, hull, known, &mut times);
            // One dispatch takes any number of steps that cost nothing.
            let free = node.steps.iter().filter(|(step, _)| step.cost == Ticks::ZERO);
            free.for_each(|(_, target)| probes |= self.useful[*target].probes);
            for job in members(node.left) {
                if !known[job].is_dropped {
                    times.add(hull.since(self.relaxed.first_drop(node.left, job, hull.last)));
                }
                if old.probes >> job & 1 != 0 {
                    self.note_probes(node, hull, job, &known[job], |starts| {
                        probes |= 1 << job;
                        times.add(starts);
                    });
                }
            }
            let woken = times.within(Ticks::ALL.until(self.relaxed.idle_until(node.left)));
            if let Some(last) = woken.map(|it| it.last).max() {
                times.add(hull.until(last));
            }
            self.useful[index] = Useful { times: times.meet(&old.times), probes };
        }
    }

    /// Adds the starts of the steps that lead to useful times, or that widen a job's bounds
    /// themselves.
    fn note_steps(&self, node: &Node, hull: Ticks, known: &[Bounds], times: &mut TickSet) {
        for (step, target) in &node.steps {
            let (starts, cost) = (step.starts.meet(hull), step.cost);
            for later in self.useful[*target].times.iter() {
                times.add(starts.meet(later.before(cost)));
            }
            if step.is_whole {
                let (job, Bounds { finish, response, .. }) =
                    (&self.relaxed.jobs[step.job], known[step.job]);
                times.add(starts.until(finish.first - cost.first - 1));
                if response.first > cost.first {
                    times.add(starts.until(job.release.last + response.first - cost.first - 1));
                }
                let late = starts.since(finish.last - cost.last + 1);
                times.add(if job.may_drop() { late.until(job.release.last) } else { late });
            }
        }
    }

    /// Gives the dispatches at which, or after which, a job can come and widen its bounds.
    fn note_probes(
        &self,
        node: &Node,
        hull: Ticks,
        index: usize,
        bounds: &Bounds,
        mut note: impl FnMut(Ticks),
    ) {
        let job = &self.relaxed.jobs[index];
        for aim in Aim::all(job, bounds) {
            let is_hopeless = |release: Tick| {
                job.may_drop() && minus(job.deadline, aim.release.max(release)) <= aim.response
            };
            if hull.first > job.release.last || is_hopeless(hull.first) {
                continue;
            }
            let mut try_after = |left: Set, cost: Ticks, starts: Ticks| {
                let Some(finishes) = self.finishes.get(&(left & up_to(index))) else { return };
                if aim.dispatches(finishes.hull, cost, starts).is_some() {
                    let pieces = finishes.pieces.iter();
                    pieces.filter_map(|&it| aim.dispatches(it, cost, starts)).for_each(&mut note);
                }
            };
            try_after(node.left, Ticks::ZERO, hull.until(job.release.last));
            for (step, _) in &node.steps {
                let starts = hull.meet(step.starts).until(job.release.last - 1);
                let is_tried = step.job != index && step.cost.last > 0 && !starts.is_empty();
                if is_tried && !is_hopeless(above(starts.first)) {
                    try_after(node.left ^ 1 << step.job, step.cost, starts);
                }
            }
        }
    }
}
