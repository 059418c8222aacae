//! Draws the rows' true times, uniformly from all the choices that the scenario allows.

use fastrand::Rng;
use ffdevs_intervals::Seconds;
use ffdevs_intervals::internal::Bound;
use ffdevs_trees::internal::{Legend, Tie, Ties, Unknown};

use super::ordered::Chain;
use crate::limits::LimitGuard;

/// The most draws that may be thrown away for one that is kept.
const MOST_TRIES: usize = 20_000;

/// Attoseconds between two bounds. Unless they meet, they are left out, so they may be open.
pub(super) fn uniform(rng: &mut Rng, low: i128, high: i128) -> i128 {
    if low == high { low } else { rng.i128(low + 1..high) }
}

fn attos(time: impl Into<Seconds>) -> i128 {
    time.into().as_attos()
}

/// Rows whose times, by their own clock, depend on no others.
struct Block {
    rows: Vec<usize>,
    /// The bounds of the first.
    first: (i128, i128),
    /// Where there are several.
    chain: Option<Chain>,
}

impl Block {
    fn draw(&self, rng: &mut Rng, offset: i128, spare: &mut Vec<i128>, times: &mut [Seconds]) {
        spare.clear();
        match &self.chain {
            Some(chain) => chain.draw(rng, spare),
            None => spare.push(uniform(rng, self.first.0, self.first.1)),
        }
        for (&row, time) in self.rows.iter().zip(spare) {
            times[row] = Seconds::from_attos(*time + offset);
        }
    }
}

/// The rows that share one offset.
struct ClockRows {
    offset: (i128, i128),
    /// Those that some offset puts before the start. They and the offset are drawn until none is.
    early: Vec<Block>,
    rest: Vec<Block>,
}

pub(super) struct Sampler<'a> {
    legend: &'a Legend,
    clocks: Vec<ClockRows>,
    /// With ties there are no clocks here, and each unknown has its ties to earlier ones here. The
    /// unknowns are in the order in which their own bounds are listed, and the origin is first.
    ties: Vec<Vec<Tie>>,
}

impl<'a> Sampler<'a> {
    /// `None` if a limit is reached.
    pub(super) fn new(legend: &'a Legend, guard: &LimitGuard) -> Option<Self> {
        if let Some(system) = &legend.ties {
            let mut ties = vec![Vec::new(); system.unknowns.len()];
            let mut turns = vec![0; ties.len()];
            for (turn, lower_bound) in (1..ties.len()).zip(system.ties.iter().step_by(2)) {
                turns[lower_bound.1 as usize] = turn;
            }
            for &tie in &system.ties {
                ties[turns[tie.0 as usize].max(turns[tie.1 as usize])].push(tie);
            }
            return Some(Self { legend, clocks: Vec::new(), ties });
        }
        let offsets = legend.clocks.iter().map(|clock| (attos(clock.least), attos(clock.most)));
        let clocks = [(0, 0)].into_iter().chain(offsets);
        let mut clocks: Vec<_> = clocks
            .map(|offset| ClockRows { offset, early: Vec::new(), rest: Vec::new() })
            .collect();
        let clock_of = |row: usize| legend.rows[row].clock.map_or(0, |clock| clock as usize + 1);
        let start = attos(legend.start);
        let bounds = legend.rows.iter().enumerate().map(|(index, row)| {
            (attos(row.earliest).max(start - clocks[clock_of(index)].offset.1), attos(row.latest))
        });
        let bounds: Vec<_> = bounds.collect();

        let (mut blocks, mut block_of) = (Vec::<Vec<usize>>::new(), Vec::new());
        for (index, row) in legend.rows.iter().enumerate() {
            let overlapped =
                row.previous.filter(|previous| bounds[previous.index()].1 > bounds[index].0);
            let block = overlapped.map_or(blocks.len(), |previous| block_of[previous.index()]);
            blocks.resize(blocks.len().max(block + 1), Vec::new());
            blocks[block].push(index);
            block_of.push(block);
        }
        for rows in blocks {
            let (clock, first) = (&mut clocks[clock_of(rows[0])], bounds[rows[0]]);
            let all: Vec<_> = rows.iter().map(|&row| bounds[row]).collect();
            let chain = if rows.len() > 1 { Some(Chain::new(&all, guard)?) } else { None };
            let blocks =
                if first.0 + clock.offset.0 < start { &mut clock.early } else { &mut clock.rest };
            blocks.push(Block { rows, first, chain });
        }
        Some(Self { legend, clocks, ties: Vec::new() })
    }

    /// Each row's true time, unless too many draws had to be thrown away.
    pub(super) fn draw(&self, rng: &mut Rng) -> Option<Vec<Seconds>> {
        let (mut times, mut spare) = (vec![Seconds::ZERO; self.legend.rows.len()], Vec::new());
        if let Some(system) = &self.legend.ties {
            let fits = (0..MOST_TRIES).any(|_| self.try_tied(system, rng, &mut spare, &mut times));
            return fits.then_some(times);
        }
        for clock in &self.clocks {
            let offset = (0..MOST_TRIES).find_map(|_| {
                let offset = uniform(rng, clock.offset.0, clock.offset.1);
                let fits = clock.early.iter().all(|block| {
                    block.draw(rng, offset, &mut spare, &mut times);
                    times[block.rows[0]] >= self.legend.start.into()
                });
                fits.then_some(offset)
            })?;
            clock.rest.iter().for_each(|block| block.draw(rng, offset, &mut spare, &mut times));
        }
        Some(times)
    }

    /// Draws each unknown within its own bounds, and says whether all the other ties hold. To
    /// draw again only the one that does not fit would be biased.
    fn try_tied(
        &self,
        system: &Ties,
        rng: &mut Rng,
        values: &mut Vec<i128>,
        times: &mut [Seconds],
    ) -> bool {
        let limit = |bound: Bound| i128::from(bound.nanos()) * Seconds::NANO;
        values.resize(self.ties.len(), 0);
        self.ties.iter().skip(1).all(|ties| {
            let [Tie(anchor, place, below), Tie(_, _, above), ref others @ ..] = ties[..] else {
                unreachable!("an unknown's first ties are its own bounds")
            };
            let value = values[anchor as usize] + uniform(rng, -limit(below), limit(above));
            values[place as usize] = value;
            if let Unknown::Time { row, .. } = system.unknowns[place as usize] {
                times[row.index()] = Seconds::from_attos(value);
            }
            others.iter().all(|&Tie(left, right, bound)| {
                values[left as usize] - values[right as usize] + i128::from(bound.is_strict())
                    <= limit(bound)
            })
        })
    }
}
