//! Eliminates the unknowns from the last to the first.

use ffdevs_intervals::internal::{Bound, Weight};
use smallvec::SmallVec;

use super::paths::{Anchored, Paths};
use super::{Neighbour, Tie, Ties, Untied};

/// Up to so many neighbours for each unknown, and so many unknowns carried at once, it does not pay
/// to look for needless ties.
const FEW_NEIGHBOURS: usize = 16;

type Neighbours<W> = Vec<SmallVec<[Neighbour<W>; 2]>>;

impl Ties {
    /// The most unknowns that one may be bounded against. A step costs the square of it.
    pub const MOST_NEIGHBOURS: usize = 200;

    /// Each unknown's bounds against earlier ones.
    pub fn eliminate(&self) -> Result<Neighbours<Bound>, Untied> {
        let ties = self.ties.iter().copied();
        self.eliminate_from(ties.clone(), Self::MOST_NEIGHBOURS).or_else(|untied| {
            // A contradiction spreads through the bounds against the anchors. With the given ties
            // alone, it comes out at an unknown that has a part in it.
            match self.eliminate_plainly(ties, Self::MOST_NEIGHBOURS) {
                Err(Untied::Tangled(_)) => Err(untied),
                plain => plain,
            }
        })
    }

    /// The same, with the ties that others imply kept too. Only where those are too many are they
    /// left out.
    pub fn eliminate_in_full(&self) -> Result<Neighbours<Bound>, Untied> {
        let full = self.eliminate_plainly(self.ties.iter().copied(), Self::MOST_NEIGHBOURS);
        full.or_else(|_| self.eliminate())
    }

    /// Whether [`eliminate`](Self::eliminate) finds values that meet the ties. It does not look for
    /// the cause if there are none.
    pub fn is_solvable(&self) -> bool {
        self.eliminate_from(self.ties.iter().copied(), Self::MOST_NEIGHBOURS).is_ok()
    }

    /// Eliminates with these ties, and gives up at an unknown with more than `most` neighbours.
    pub(super) fn eliminate_from<W: Weight>(
        &self,
        ties: impl Iterator<Item = Tie<W>> + Clone,
        most: usize,
    ) -> Result<Neighbours<W>, Untied> {
        match self.eliminate_plainly(ties.clone(), FEW_NEIGHBOURS) {
            Err(Untied::Tangled(_)) => self.eliminate_sparingly(ties, most),
            Ok(all) if most_carried(&all) > FEW_NEIGHBOURS => self.eliminate_sparingly(ties, most),
            few => few,
        }
    }

    fn eliminate_plainly<W: Weight>(
        &self,
        ties: impl Iterator<Item = Tie<W>>,
        most: usize,
    ) -> Result<Neighbours<W>, Untied> {
        self.eliminate_keeping(ties, most, |_| true)
    }

    /// Leaves out each tie, given or derived, that the bounds against the anchors imply.
    pub(super) fn eliminate_sparingly<W: Weight>(
        &self,
        ties: impl Iterator<Item = Tie<W>> + Clone,
        most: usize,
    ) -> Result<Neighbours<W>, Untied> {
        let paths = Paths::new(self.unknowns.len(), ties.clone());
        let anchored = Anchored::new(&self.unknowns, &paths);
        let is_needed = |tie: &Tie<W>| !anchored.implies(tie);
        self.eliminate_keeping(anchored.ties().chain(ties.filter(is_needed)), most, is_needed)
    }

    fn eliminate_keeping<W: Weight>(
        &self,
        ties: impl Iterator<Item = Tie<W>>,
        most: usize,
        is_needed: impl Fn(&Tie<W>) -> bool,
    ) -> Result<Neighbours<W>, Untied> {
        let mut all = vec![SmallVec::new(); self.unknowns.len()];
        for tie in ties {
            let last = tie.0.max(tie.1) as usize;
            if !add(&mut all, tie) {
                return Err(Untied::Impossible(self.unknowns[last]));
            }
            if all[last].len() > most {
                return Err(Untied::Tangled(self.unknowns[last]));
            }
        }
        for (index, &unknown) in self.unknowns.iter().enumerate().rev() {
            let neighbours = std::mem::take(&mut all[index]);
            if neighbours.len() > most {
                return Err(Untied::Tangled(unknown));
            }
            for low in &neighbours {
                for high in &neighbours {
                    let tie = Tie(low.other, high.other, low.below.plus(high.above));
                    if (tie.0 == tie.1 || is_needed(&tie)) && !add(&mut all, tie) {
                        return Err(Untied::Impossible(unknown));
                    }
                }
            }
            all[index] = neighbours;
        }
        Ok(all)
    }
}

/// The most unknowns that a search has to keep at once, because later ones are bounded against them.
fn most_carried<W>(all: &Neighbours<W>) -> usize {
    let (mut is_carried, mut carried, mut most) = (vec![false; all.len()], 0, 0);
    for (index, neighbours) in all.iter().enumerate().rev() {
        carried -= usize::from(is_carried[index]);
        for next in neighbours {
            carried += usize::from(!std::mem::replace(&mut is_carried[next.other as usize], true));
        }
        most = most.max(carried);
    }
    most
}

/// Notes a tie with the later of its unknowns. Returns `false` if it puts one below itself.
fn add<W: Weight>(all: &mut Neighbours<W>, Tie(left, right, bound): Tie<W>) -> bool {
    if left == right || bound == W::NONE {
        return bound >= W::ZERO;
    }
    let (neighbours, other) = (&mut all[left.max(right) as usize], left.min(right));
    let index = neighbours.iter().position(|known| known.other == other).unwrap_or_else(|| {
        neighbours.push(Neighbour { other, above: W::NONE, below: W::NONE });
        neighbours.len() - 1
    });
    let Neighbour { above, below, .. } = &mut neighbours[index];
    let side = if left > right { above } else { below };
    *side = bound.min(*side);
    true
}
