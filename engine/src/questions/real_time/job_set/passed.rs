//! The standings that have been expanded, in a trie that finds those which include another.

use super::spans::Spans;
use super::standing::{Standing, Ways};
use super::ticks::Stretch;

/// One job's ways, under those of the jobs before it.
#[derive(Clone, Copy)]
struct Branch {
    ways: Ways,
    /// For the last job, the place of its spans. Either is 0 where there is none.
    child: u32,
    sibling: u32,
    /// The hull of the times under it.
    times: Stretch,
}

pub(super) struct Passed {
    jobs: usize,
    branches: Vec<Branch>,
    spans: Vec<Spans>,
}

impl Passed {
    pub(super) fn new(jobs: usize) -> Self {
        let root = Branch { ways: 0, child: 0, sibling: 0, times: Stretch::ALL };
        Self { jobs, branches: vec![root], spans: vec![Spans::default()] }
    }

    fn children(&self, branch: usize) -> impl Iterator<Item = usize> {
        let link = |place: u32| (place != 0).then_some(place as usize);
        let first = link(self.branches[branch].child);
        std::iter::successors(first, move |&child| link(self.branches[child].sibling))
    }

    pub(super) fn insert(&mut self, standing: Standing, spans: &Spans) {
        let (mut branch, times) = (0, spans.hull(Stretch::ALL));
        for ways in (0..self.jobs).map(|job| standing.ways(job)) {
            let known = self.children(branch).find(|&child| self.branches[child].ways == ways);
            branch = known.unwrap_or_else(|| {
                let new = self.branches.len();
                let sibling = std::mem::replace(&mut self.branches[branch].child, place(new));
                self.branches.push(Branch { ways, child: 0, sibling, times });
                new
            });
            self.branches[branch].times = self.branches[branch].times.hull(times);
        }
        let leaf = &mut self.branches[branch].child;
        if *leaf == 0 {
            *leaf = place(self.spans.len());
            self.spans.push(Spans::default());
        }
        for &span in &spans.0 {
            self.spans[*leaf as usize].add(span);
        }
    }

    /// Takes out of a standing's spans those of all that include it.
    pub(super) fn remove_from(&self, standing: Standing, spans: &mut Spans) {
        let ways: smallvec::SmallVec<[_; 64]> =
            (0..self.jobs).map(|job| standing.ways(job)).collect();
        self.descend(0, &ways, spans, &mut spans.hull(Stretch::ALL));
    }

    fn descend(&self, branch: usize, ways: &[Ways], spans: &mut Spans, hull: &mut Stretch) {
        let Some((&own, rest)) = ways.split_first() else {
            let passed = &self.spans[self.branches[branch].child as usize];
            passed.0.iter().for_each(|&span| spans.remove(span));
            *hull = spans.hull(Stretch::ALL);
            return;
        };
        for child in self.children(branch) {
            let Branch { ways, times, .. } = self.branches[child];
            if ways & own == own && !times.meet(*hull).is_empty() {
                self.descend(child, rest, spans, hull);
            }
        }
    }
}

fn place(index: usize) -> u32 {
    index.try_into().expect("the search has fewer nodes than that")
}
