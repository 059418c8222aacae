//! How late a job that is ready can finish, in the [relaxed](super::relaxed) problem.

use foldhash::HashMap;

use super::job::{Set, members, up_to};
use super::relaxed::{Node, Relaxed};
use super::spans::{Span, Spans};
use super::ticks::{NEVER, Tick, Ticks};

/// From a dispatch at any of its `times`, the job finishes at most `lead` later, and no later than
/// `cap`.
///
/// That is a [`Span`] with time running backwards, in which the finish stands for the release.
#[derive(Clone, Copy)]
pub(super) struct Finish(Span);

impl Finish {
    fn new(times: Ticks, lead: Tick, cap: Tick) -> Self {
        Self(Span { times: times.mirrored(), release: -cap, wait: lead })
    }

    pub(super) fn times(self) -> Ticks {
        self.0.times.mirrored()
    }

    pub(super) fn lead(self) -> Tick {
        self.0.wait
    }

    pub(super) fn cap(self) -> Tick {
        -self.0.release
    }

    /// With bounds that are reached there.
    pub(super) fn within(self, limits: Ticks) -> Option<Self> {
        self.0.within(limits.mirrored()).map(|span| Self(span.tight()))
    }

    /// As seen from before a task of this cost.
    pub(super) fn before(self, cost: Ticks) -> Self {
        Self(self.0.after(cost))
    }

    pub(super) fn with_lead(self, most: Tick) -> Self {
        Self(Span { wait: self.lead().min(most), ..self.0 }.tight())
    }

    fn hull(self, other: Self) -> Self {
        let times = self.times().hull(other.times());
        Self::new(times, self.lead().max(other.lead()), self.cap().max(other.cap()))
    }
}

/// How late the last job of a set can finish, while the jobs of that set are left.
pub(super) struct Finishes {
    pub(super) pieces: Vec<Finish>,
    pub(super) hull: Finish,
}

impl Finishes {
    /// Exact costs make a piece for each sum of them. Past this many, neighbours share a hull.
    const MOST_PIECES: usize = 32;

    fn new(mut pieces: Vec<Finish>) -> Self {
        pieces.sort_unstable_by_key(|piece| (piece.0.times.first, -piece.lead()));
        let (mut kept, mut near) = (Vec::new(), Spans::default());
        for Finish(piece) in pieces {
            near.0.retain(|old| {
                let is_near = old.times.last + 1 >= piece.times.first;
                kept.extend((!is_near).then(|| Finish(old.tight())));
                is_near
            });
            near.add(piece);
        }
        kept.extend(near.0.iter().map(|piece| Finish(piece.tight())));
        let nothing = Finish::new(Ticks::EMPTY, -NEVER, -NEVER);
        let hull = |pieces: &[Finish]| pieces.iter().copied().fold(nothing, Finish::hull);
        let neighbours = kept.chunks(kept.len().div_ceil(Self::MOST_PIECES).max(1));
        Self { pieces: neighbours.map(hull).collect(), hull: hull(&kept) }
    }

    /// For each job and the jobs that can be left before it. `None` if `spend` refuses some work.
    pub(super) fn of_all(
        relaxed: &Relaxed<'_>,
        nodes: &[Node],
        spend: &mut impl FnMut(usize) -> Option<()>,
    ) -> Option<HashMap<Set, Self>> {
        let mut sets = HashMap::<Set, Ticks>::default();
        for node in nodes {
            for job in members(node.left) {
                let times = sets.entry(node.left & up_to(job)).or_insert(Ticks::EMPTY);
                *times = times.hull(node.times.hull());
            }
        }
        let mut sets = Vec::from_iter(sets);
        sets.sort_unstable_by_key(|(set, _)| *set);
        let mut all = HashMap::<Set, Self>::default();
        for (set, times) in sets {
            let (last, mut pieces) = (set.ilog2() as usize, Vec::new());
            let job = &relaxed.jobs[last];
            let times = times.since(job.release.first).until(job.last_start());
            for step in relaxed.steps(set, times, Some(last)) {
                if step.job != last {
                    let later =
                        all.get(&(set ^ 1 << step.job)).into_iter().flat_map(|it| &it.pieces);
                    pieces.extend(later.filter_map(|it| it.before(step.cost).within(step.starts)));
                } else if step.is_whole {
                    let worst = step.cost.last;
                    pieces.push(Finish::new(step.starts, worst, step.starts.last + worst));
                }
            }
            spend(set.count_ones() as usize + pieces.len())?;
            all.insert(set, Self::new(pieces));
        }
        Some(all)
    }
}
