//! Draws tied times by a Markov chain, where too few independent draws meet all the ties.
//!
//! Each unknown has a *share*: how far it lies from the unknown that its own bounds are against, as
//! a row does from its clock's offset. A *sweep* draws each share again, uniformly from the values
//! that the others leave it. That is a Gibbs sampler, and its limit is uniform within the ties.
//!
//! How many sweeps a chain needs to forget its start is measured. Two chains start from the earliest
//! and from the latest times, and are swept with the same dice until they meet.

use fastrand::Rng;
use ffdevs_intervals::Seconds;
use ffdevs_intervals::internal::Bound;
use ffdevs_trees::internal::{Tie, Ties, Unknown};

use crate::limits::LimitGuard;

/// The most shares and ties that a chain may visit before it has forgotten its start.
const MOST_WORK: usize = 20_000_000;
/// The most sweeps that it may take. A hundred linked rows on one stamp need about a fifth of it.
const MOST_SWEEPS: usize = 100_000;
/// Two chains have met once no share differs by more than its range divided by this.
const CLOSENESS: i128 = 10_000;
/// How many times the two chains have to meet. The slowest meeting counts.
const TRIALS: usize = 3;

/// The greatest value within a bound, in attoseconds.
fn most(bound: Bound) -> i128 {
    i128::from(bound.nanos()) * Seconds::NANO - i128::from(bound.is_strict())
}

#[derive(Clone, Default)]
struct Share {
    /// The unknown that it is measured from.
    base: usize,
    /// How many bases lie between it and the origin.
    depth: usize,
    range: (i128, i128),
    /// The ties whose slack falls as it grows, and those whose slack rises.
    tightens: Vec<u32>,
    loosens: Vec<u32>,
}

/// One choice of times within the ties.
#[derive(Clone)]
pub(super) struct Position {
    shares: Vec<i128>,
    /// For each tie that can bind, how far it is from doing so.
    slacks: Vec<i128>,
}

pub(super) struct MarkovChain<'a> {
    system: &'a Ties,
    shares: Vec<Share>,
    /// The ties that the unknowns' own bounds do not imply.
    binding: Vec<Tie>,
    /// The sweeps after which a chain has forgotten its start.
    pub(super) warm_up: usize,
}

impl<'a> MarkovChain<'a> {
    /// The chain and a position to start from, unless it takes too long to forget its start, or a
    /// limit is reached.
    pub(super) fn new(
        system: &'a Ties,
        rng: &mut Rng,
        guard: &LimitGuard,
    ) -> Option<(Self, Position)> {
        let mut shares = vec![Share::default(); system.unknowns.len()];
        let (own, others) = system.ties.split_at(2 * (shares.len() - 1));
        for &[Tie(base, place, below), Tie(.., above)] in own.as_chunks().0 {
            let (base, range) = (base as usize, (-most(below), most(above)));
            shares[place as usize] =
                Share { base, depth: shares[base].depth + 1, range, ..Share::default() };
        }
        let mut chain = Self { system, shares, binding: Vec::new(), warm_up: 0 };
        let mut work = chain.shares.len();
        for &tie in others {
            work += chain.add(tie);
            (work < MOST_WORK && guard.look().is_none()).then_some(())?;
        }
        let starts = system.near_extremes().map(|values| chain.position(&values));
        let (most_sweeps, mut start) = (MOST_SWEEPS.min(MOST_WORK / work), None);
        for _ in 0..TRIALS {
            let (sweeps, met) = chain.meet(starts.clone(), most_sweeps, rng)?;
            guard.look().is_none().then_some(())?;
            (chain.warm_up, start) = (chain.warm_up.max(sweeps), Some(met));
        }
        Some((chain, start?))
    }

    /// Notes a tie with the shares that it bounds, if it can bind. Returns their number.
    fn add(&mut self, tie: Tie) -> usize {
        let (mut left, mut right) = (tie.0 as usize, tie.1 as usize);
        let (mut added, mut subtracted, mut greatest) = (Vec::new(), Vec::new(), 0);
        while left != right {
            if self.shares[left].depth >= self.shares[right].depth {
                added.push(left);
                greatest += self.shares[left].range.1;
                left = self.shares[left].base;
            } else {
                subtracted.push(right);
                greatest -= self.shares[right].range.0;
                right = self.shares[right].base;
            }
        }
        if greatest <= most(tie.2) {
            return 0;
        }
        let index = self.binding.len() as u32;
        self.binding.push(tie);
        added.iter().for_each(|&place| self.shares[place].tightens.push(index));
        subtracted.iter().for_each(|&place| self.shares[place].loosens.push(index));
        added.len() + subtracted.len()
    }

    fn position(&self, values: &[i128]) -> Position {
        let shares = self.shares.iter().zip(values).map(|(it, value)| value - values[it.base]);
        let slack = |tie: &Tie| most(tie.2) - values[tie.0 as usize] + values[tie.1 as usize];
        Position { shares: shares.collect(), slacks: self.binding.iter().map(slack).collect() }
    }

    /// After how many sweeps two chains meet, and where.
    fn meet(
        &self,
        [mut early, mut late]: [Position; 2],
        most_sweeps: usize,
        rng: &mut Rng,
    ) -> Option<(usize, Position)> {
        // The ties can hold an offset to far less than its own range. The gap between the starts
        // shows that, unless they happen to agree.
        let gaps = early.shares.iter().zip(&late.shares).map(|(one, other)| (one - other).abs());
        let tolerances = self.shares.iter().zip(gaps).map(|(share, gap)| {
            let width = share.range.1 - share.range.0;
            (if share.depth == 1 && gap > 0 { gap } else { width }) / CLOSENESS
        });
        let tolerances: Vec<_> = tolerances.collect();
        let sweeps = (1..=most_sweeps).find(|_| {
            self.sweep(&mut early, 1, &mut rng.clone());
            self.sweep(&mut late, 1, rng);
            let pairs = early.shares.iter().zip(&late.shares);
            pairs.zip(&tolerances).all(|((one, other), &most)| (one - other).abs() <= most)
        })?;
        Some((sweeps, early))
    }

    pub(super) fn sweep(&self, position: &mut Position, sweeps: usize, rng: &mut Rng) {
        let Position { shares: values, slacks } = position;
        for _ in 0..sweeps {
            for (share, value) in self.shares.iter().zip(&mut *values) {
                let room = |own: i128, ties: &[u32]| {
                    ties.iter().fold(own, |room, &tie| room.min(slacks[tie as usize]))
                };
                let up = room(share.range.1 - *value, &share.tightens);
                let down = room(*value - share.range.0, &share.loosens);
                let step = part_of(up + down, rng.u32(..)) - down;
                *value += step;
                share.tightens.iter().for_each(|&tie| slacks[tie as usize] -= step);
                share.loosens.iter().for_each(|&tie| slacks[tie as usize] += step);
            }
        }
    }

    /// The true time of each of so many rows.
    pub(super) fn times(&self, position: &Position, rows: usize) -> Vec<Seconds> {
        let (mut times, mut values) = (vec![Seconds::ZERO; rows], vec![0; self.shares.len()]);
        // In the order of their own bounds, each unknown comes after its base.
        for Tie(_, place, _) in self.system.ties.iter().step_by(2).take(self.shares.len() - 1) {
            let place = *place as usize;
            values[place] = values[self.shares[place].base] + position.shares[place];
            if let Unknown::Time { row, .. } = self.system.unknowns[place] {
                times[row.index()] = Seconds::from_attos(values[place]);
            }
        }
        times
    }
}

/// `whole` times `fraction` / 2³². It grows with both, which draws two chains together.
fn part_of(whole: i128, fraction: u32) -> i128 {
    let fraction = i128::from(fraction);
    (whole >> 32) * fraction + (((whole & 0xffff_ffff) * fraction) >> 32)
}
