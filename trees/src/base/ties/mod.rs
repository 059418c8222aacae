//! The rows' times as one system of bounds, for a scenario in which a clock drifts or a row comes
//! after another.
//!
//! The unknowns stand in about the order of time. Eliminating them from the last to the first leaves
//! each with bounds against a few earlier ones, such that whatever values meet the bounds so far can
//! be continued to the end. So an unknown need not be looked at until it is in reach, and no branch
//! is ever left with a row that it cannot place.

mod eliminate;
mod order;
mod paths;
#[cfg(test)]
mod tests;

use ffdevs_intervals::Seconds;
use ffdevs_intervals::internal::{Bound, Weight};

use super::record::RowId;
use super::rounding::{Closed, margins, roundest, value_range};

/// What one unknown stands for.
#[derive(Clone, Copy, Debug)]
pub enum Unknown {
    /// Time 0. It is the first.
    Origin,
    /// The offset of the clock at this index. For one that drifts, it is that of its earliest row.
    Offset(u32),
    /// A drifting clock's offset at a later row.
    Drifted(RowId),
    /// A row's true time.
    Time {
        /// The row.
        row: RowId,
        /// The unknown that is its offset.
        offset: u32,
        /// The middle of its own bounds, in nanoseconds.
        logged: i64,
    },
}

/// `Tie(a, b, bound)` says that unknown `a` minus unknown `b` is within `bound`.
#[derive(Clone, Copy, Debug)]
pub struct Tie<W = Bound>(pub u32, pub u32, pub W);

/// An unknown's bounds against an earlier one.
#[derive(Clone, Copy, Debug)]
pub struct Neighbour<W = Bound> {
    /// The index of the earlier unknown.
    pub other: u32,
    /// The upper bound on this unknown minus `other`.
    pub above: W,
    /// The upper bound on `other` minus this unknown.
    pub below: W,
}

/// The tightest bounds on an unknown. Either may be [`Weight::NONE`].
#[derive(Clone, Copy, Debug)]
pub struct Span {
    /// The bound on the unknown.
    pub above: Bound,
    /// The bound on its negative.
    pub below: Bound,
}

/// Why ties cannot be solved, and the unknown at which that came out.
#[derive(Clone, Copy, Debug)]
pub enum Untied {
    /// No values meet them.
    Impossible(Unknown),
    /// Some unknown is bounded against more than [`Ties::MOST_NEIGHBOURS`] earlier ones.
    Tangled(Unknown),
}

/// A system of bounds on the differences between the rows' times and the clocks' offsets.
#[derive(Clone, Debug, Default)]
pub struct Ties {
    /// The unknowns, in order.
    pub unknowns: Vec<Unknown>,
    /// The bounds.
    pub ties: Vec<Tie>,
}

impl Ties {
    /// Each unknown's tightest bounds, given all the ties.
    pub fn ranges(&self) -> Result<Vec<Span>, Untied> {
        // Elimination has cut short every chain of bounds that leads through a later unknown, so
        // the tightest chain from the origin passes earlier ones alone.
        let mut ranges = vec![Span { above: Bound::ZERO, below: Bound::ZERO }];
        for neighbours in self.eliminate()?.iter().skip(1) {
            let mut own = Span { above: Bound::NONE, below: Bound::NONE };
            for Neighbour { other, above, below } in neighbours {
                own.above = own.above.min(above.plus(ranges[*other as usize].above));
                own.below = own.below.min(below.plus(ranges[*other as usize].below));
            }
            ranges.push(own);
        }
        Ok(ranges)
    }

    /// The rows' times and the clocks' offsets. `range` narrows an unknown, and `pick` chooses a
    /// value between two bounds, given the values so far. All are in attoseconds.
    fn solve(
        &self,
        range: impl Fn(Unknown, i128) -> (Option<i128>, Option<i128>),
        mut pick: impl FnMut(Unknown, i128, i128, &[i128]) -> i128,
    ) -> Option<(Vec<Seconds>, Vec<Seconds>)> {
        let all = margins().find_map(|margin| {
            let given = self
                .ties
                .iter()
                .map(|&Tie(left, right, bound)| Tie(left, right, Closed::new(bound, margin)));
            let narrowed = (0..).zip(&self.unknowns).flat_map(|(index, &unknown)| {
                let (low, high) = range(unknown, margin);
                [
                    low.map(|low| Tie(0, index, Closed(-low))),
                    high.map(|high| Tie(index, 0, Closed(high))),
                ]
            });
            self.eliminate_from(given.chain(narrowed.flatten()), usize::MAX).ok()
        })?;
        let (mut values, mut inputs, mut offsets) = (vec![0], Vec::new(), Vec::new());
        for (neighbours, &unknown) in all.iter().zip(&self.unknowns).skip(1) {
            let known = neighbours.iter().map(|it| (values[it.other as usize], it.above, it.below));
            let (low, high) = value_range(known)?;
            let value = pick(unknown, low, high, &values);
            values.push(value);
            match unknown {
                Unknown::Offset(clock) => {
                    offsets.push((clock as usize, Seconds::from_attos(value)))
                }
                Unknown::Time { row, .. } => inputs.push((row.index(), Seconds::from_attos(value))),
                _ => {}
            }
        }
        let in_order = |mut values: Vec<(usize, Seconds)>| {
            values.sort_unstable();
            values.into_iter().map(|(_, value)| value).collect()
        };
        Some((in_order(inputs), in_order(offsets)))
    }

    /// Completes a witness with round times and offsets. Rows that a path has `taken` keep their
    /// times. The others come strictly after `end` or, if that cannot be, no earlier than it.
    pub(crate) fn complete(
        &self,
        taken: &[Option<Seconds>],
        end: Seconds,
    ) -> Option<(Vec<Seconds>, Vec<Seconds>)> {
        let attempt = |is_strict: bool| {
            let range = |unknown, margin| match unknown {
                Unknown::Time { row, .. } => match taken[row.index()].map(Seconds::as_attos) {
                    None => (Some(end.as_attos() + if is_strict { margin } else { 0 }), None),
                    time => (time, time),
                },
                _ => (None, None),
            };
            self.solve(range, |_, low, high, _| roundest(low, high))
        };
        attempt(true).or_else(|| attempt(false))
    }

    /// Each offset in the middle of its range, and each row as near as it can be to its logged time.
    pub fn midpoints(&self) -> (Vec<Seconds>, Vec<Seconds>) {
        let pick = |unknown, low: i128, high, values: &[i128]| match unknown {
            Unknown::Time { offset, logged, .. } => {
                (values[offset as usize] + i128::from(logged) * Seconds::NANO).clamp(low, high)
            }
            _ => low.midpoint(high),
        };
        self.solve(|_, _| (None, None), pick).expect("the scenario was checked")
    }

    /// The unknowns' values in attoseconds: all nearly as low as they can be, and all nearly as high.
    pub fn near_extremes(&self) -> [Vec<i128>; 2] {
        [false, true].map(|is_high| {
            let mut values = vec![0];
            let pick = |_, low: i128, high: i128, _: &[i128]| {
                let inset = (high - low) / 1024;
                values.push(if is_high { high - inset } else { low + inset });
                values[values.len() - 1]
            };
            self.solve(|_, _| (None, None), pick).expect("the scenario was checked");
            values
        })
    }

    /// Whether the rows can have these times, and the clocks these offsets.
    pub fn allow(&self, inputs: &[Seconds], offsets: &[Seconds]) -> bool {
        let range = |unknown, _| {
            let value = match unknown {
                Unknown::Time { row, .. } => Some(inputs[row.index()].as_attos()),
                Unknown::Offset(clock) => Some(offsets[clock as usize].as_attos()),
                _ => None,
            };
            (value, value)
        };
        self.solve(range, |_, low, _, _| low).is_some()
    }
}
