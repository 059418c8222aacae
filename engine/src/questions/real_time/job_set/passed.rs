//! The statuses that have been expanded, in a trie that finds those which include another.

use super::spans::Spans;
use super::status::{JobStatus, Phases};
use super::ticks::Ticks;

/// One job's phases, under those of the jobs before it.
#[derive(Clone, Copy)]
struct Branch {
    phases: Phases,
    /// Its first child or, for the last job, the index of its spans. This and `sibling` are 0 where
    /// there is none.
    child: u32,
    sibling: u32,
    /// The hull of the times under it.
    times: Ticks,
}

pub(super) struct Passed {
    jobs: usize,
    branches: Vec<Branch>,
    spans: Vec<Spans>,
}

impl Passed {
    pub(super) fn new(jobs: usize) -> Self {
        let root = Branch { phases: 0, child: 0, sibling: 0, times: Ticks::ALL };
        Self { jobs, branches: vec![root], spans: vec![Spans::default()] }
    }

    fn children(&self, branch: usize) -> impl Iterator<Item = usize> {
        let link = |slot: u32| (slot != 0).then_some(slot as usize);
        let first = link(self.branches[branch].child);
        std::iter::successors(first, move |&child| link(self.branches[child].sibling))
    }

    pub(super) fn insert(&mut self, status: JobStatus, spans: &Spans) {
        let (mut branch, times) = (0, spans.hull(Ticks::ALL));
        for phases in (0..self.jobs).map(|job| status.phases(job)) {
            let known = self.children(branch).find(|&child| self.branches[child].phases == phases);
            branch = known.unwrap_or_else(|| {
                let new = self.branches.len();
                let sibling = std::mem::replace(&mut self.branches[branch].child, slot(new));
                self.branches.push(Branch { phases, child: 0, sibling, times });
                new
            });
            self.branches[branch].times = self.branches[branch].times.hull(times);
        }
        let leaf = &mut self.branches[branch].child;
        if *leaf == 0 {
            *leaf = slot(self.spans.len());
            self.spans.push(Spans::default());
        }
        for &span in &spans.0 {
            self.spans[*leaf as usize].add(span);
        }
    }

    /// Takes out of a status's spans those of all that include it.
    pub(super) fn remove_from(&self, status: JobStatus, spans: &mut Spans) {
        let phases: smallvec::SmallVec<[_; 64]> =
            (0..self.jobs).map(|job| status.phases(job)).collect();
        self.descend(0, &phases, spans, &mut spans.hull(Ticks::ALL));
    }

    fn descend(&self, branch: usize, phases: &[Phases], spans: &mut Spans, hull: &mut Ticks) {
        let Some((&own, rest)) = phases.split_first() else {
            let passed = &self.spans[self.branches[branch].child as usize];
            passed.0.iter().for_each(|&span| spans.remove(span));
            *hull = spans.hull(Ticks::ALL);
            return;
        };
        for child in self.children(branch) {
            let Branch { phases, times, .. } = self.branches[child];
            if phases & own == own && !times.meet(*hull).is_empty() {
                self.descend(child, rest, spans, hull);
            }
        }
    }
}

fn slot(index: usize) -> u32 {
    index.try_into().expect("the search has fewer nodes than that")
}
