//! Picks the times of a path whose constraints are all on differences.
//!
//! Each `< c` is first tightened to `≤ c − margin`. Values can then be picked one by one and never
//! run out of room, as repeated midpoints would.

use ffdevs_intervals::Seconds;
use ffdevs_intervals::internal::{Constraint, Matrix, Point, Variable};

use super::{Picked, noted_time};
use crate::base::{Closed, Record, attos, margins, roundest, value_range};

/// For each edge, the values of its variables from which the rest of the path can follow.
fn feasible_regions(path: &[Record<'_>], margin: i128) -> Option<Vec<Matrix<Closed>>> {
    let mut regions = Vec::with_capacity(path.len());
    let mut rest: Option<Matrix<Closed>> = None;
    for (index, Record { timing, .. }) in path.iter().enumerate().rev() {
        let inherited = index.checked_sub(1).map_or(0, |before| path[before].timing.kept.len());
        let mut region = Matrix::default();
        for _ in 0..inherited + timing.fresh as usize {
            region.add_variable();
        }
        let possible = rest.is_none_or(|rest| region.constrain_projection(timing.kept, &rest))
            && timing.constraints.iter().all(|&Constraint { left, right, bound }| {
                let bound = Closed::new(bound, margin);
                region.constrain(Constraint { left, right, bound })
            });
        if !possible {
            return None;
        }
        regions.push(region.clone());
        region.truncate(inherited + 1);
        rest = Some(region);
    }
    regions.reverse();
    Some(regions)
}

pub(super) fn pick(path: &[Record<'_>]) -> Option<Picked> {
    let regions = margins().find_map(|margin| feasible_regions(path, margin))?;
    let mut noted = Vec::new();
    let (mut offsets, mut times) = (None, Vec::with_capacity(path.len()));
    let mut values = vec![0];
    for (Record { timing, notes, .. }, region) in path.iter().zip(&regions) {
        for fresh in region.variables().skip(values.len()) {
            let known = region.variables().zip(&values).map(|(other, &value)| {
                (value, region.bound(fresh, other), region.bound(other, fresh))
            });
            let (low, high) = value_range(known).expect("the origin is known");
            // The step's time is this variable plus an offset. Users see the sum, so the sum is
            // what should be round.
            let base = if fresh == timing.time.variable { attos(timing.time.offset) } else { 0 };
            values.push(roundest(base + low, base + high) - base);
        }
        let value = |variable: Variable, offset| values[variable.index()] + attos(offset);
        times.push(Seconds::from_attos(value(timing.time.variable, timing.time.offset)));
        let at = |point: Point| Seconds::from_attos(value(point.variable, point.offset));
        noted.extend(notes.iter().filter_map(|note| noted_time(note, at)));
        offsets.get_or_insert_with(|| {
            values[1..].iter().map(|&value| Seconds::from_attos(value)).collect()
        });
        let kept = timing.kept.iter().map(|point| value(point.variable, point.offset));
        values = std::iter::once(0).chain(kept).collect();
    }
    Some(Picked { offsets: offsets.unwrap_or_default(), times, noted, ..Picked::default() })
}
