//! Bounds that follow from chains of ties, found without eliminating anything.

use ffdevs_intervals::internal::Weight;

use super::{Tie, Unknown};

/// The most passes over the ties, each way. A chain needs one more each time that it turns back in
/// time, as it can where it changes clocks. If they run out, the bounds are true but not tight.
const MOST_PASSES: usize = 12;

/// The most unknowns that others are measured from: the origin, and the first clocks' offsets.
const MOST_ANCHORS: usize = 17;

/// Ties in the order of their later unknown, so that one pass follows a long chain.
pub(super) struct Paths<W> {
    ties: Vec<Tie<W>>,
    unknowns: usize,
}

impl<W: Weight> Paths<W> {
    pub(super) fn new(unknowns: usize, ties: impl Iterator<Item = Tie<W>>) -> Self {
        let mut ties: Vec<_> = ties.collect();
        ties.sort_by_key(|tie| tie.0.max(tie.1));
        Self { ties, unknowns }
    }

    /// For each unknown, a bound on it less `anchor`.
    fn above(&self, anchor: usize) -> Vec<W> {
        self.spread(anchor, |tie| (tie.1, tie.0))
    }

    /// For each unknown, a bound on `anchor` less it.
    pub(super) fn below(&self, anchor: usize) -> Vec<W> {
        self.spread(anchor, |tie| (tie.0, tie.1))
    }

    /// Bellman and Ford's shortest paths. `ends` says from where to where a tie leads.
    fn spread(&self, anchor: usize, ends: impl Fn(&Tie<W>) -> (u32, u32)) -> Vec<W> {
        let mut bounds = vec![W::NONE; self.unknowns];
        bounds[anchor] = W::ZERO;
        for _ in 0..MOST_PASSES {
            let mut has_changed = false;
            for tie in self.ties.iter().chain(self.ties.iter().rev()) {
                let (from, to) = ends(tie);
                let bound = bounds[from as usize].plus(tie.2);
                if bound < bounds[to as usize] && to as usize != anchor {
                    (bounds[to as usize], has_changed) = (bound, true);
                }
            }
            if !has_changed {
                break;
            }
        }
        bounds
    }
}

/// Each unknown's bounds against its *anchor*, and those between anchors. A row's anchor is its
/// clock's offset, or the origin if that clock is exact or drifts.
///
/// They make most other ties needless. Once the quickest message between two hosts has bounded the
/// difference of their offsets, one that took a second longer says nothing more.
pub(super) struct Anchored<W> {
    /// For each unknown: its anchor, the bound on it less the anchor, and that on the reverse.
    own: Vec<(usize, W, W)>,
    /// The bound on one anchor less another is at `[other][one]`.
    between: Vec<Vec<W>>,
}

impl<W: Weight> Anchored<W> {
    pub(super) fn new(unknowns: &[Unknown], paths: &Paths<W>) -> Self {
        let is_anchor = |it: &&Unknown| matches!(it, Unknown::Origin | Unknown::Offset(_));
        let anchors = unknowns.iter().take(MOST_ANCHORS).take_while(is_anchor).count();
        let own = unknowns.iter().enumerate().map(|(place, unknown)| match *unknown {
            _ if place < anchors => place,
            Unknown::Time { offset, .. } if (offset as usize) < anchors => offset as usize,
            _ => 0,
        });
        let mut own: Vec<_> = own.map(|anchor| (anchor, W::NONE, W::NONE)).collect();
        let between = (0..anchors).map(|anchor| {
            let (above, below) = (paths.above(anchor), paths.below(anchor));
            for (place, own) in own.iter_mut().enumerate().filter(|(_, own)| own.0 == anchor) {
                *own = (anchor, above[place], below[place]);
            }
            above[..anchors].to_vec()
        });
        Self { between: between.collect(), own }
    }

    /// These bounds, as ties.
    pub(super) fn ties(&self) -> impl Iterator<Item = Tie<W>> {
        let own = (0..).zip(&self.own).flat_map(|(place, &(anchor, above, below))| {
            [Tie(place, anchor as u32, above), Tie(anchor as u32, place, below)]
        });
        let between = (0..).zip(&self.between).flat_map(|(other, bounds)| {
            (0..).zip(bounds).map(move |(one, &bound)| Tie(one, other, bound))
        });
        own.chain(between)
    }

    /// Whether a tie follows from [`ties`](Self::ties).
    pub(super) fn implies(&self, &Tie(left, right, bound): &Tie<W>) -> bool {
        let ((one, above, _), (other, _, below)) =
            (self.own[left as usize], self.own[right as usize]);
        above.plus(self.between[other][one]).plus(below) <= bound
    }
}
