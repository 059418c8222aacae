//! Finds one choice of times, in round numbers, for a path.
//!
//! Each `< c` is first tightened to `≤ c − margin`. Values can then be picked one by one and never
//! run out of room, as repeated midpoints would.

use std::collections::BTreeMap;

use ffdevs_intervals::Seconds;
use ffdevs_intervals::internal::{Constraint, Matrix, Point, Variable};

use crate::base::{
    Closed, Legend, Note, PartId, Record, Witness, attos, margins, roundest, value_range,
};

/// A witness of the path, which leads from the source to an ending, and the time of each edge.
/// Only a path of the interval method, or from a file, can have none.
pub(crate) fn witness(legend: &Legend, path: &[Record<'_>]) -> Option<(Witness, Vec<Seconds>)> {
    let regions = margins().find_map(|margin| feasible_regions(path, margin))?;
    let (offsets, times, noted) = pick(path, &regions);
    let mut taken = vec![None; legend.rows.len()];
    for (record, &time) in path.iter().zip(&times) {
        record.rows.iter().for_each(|row| taken[row.index()] = Some(time));
    }
    let end = times[times.len() - 1];
    let (inputs, offsets) = match &legend.ties {
        Some(ties) => ties.complete(&taken, end)?,
        None if offsets.len() < legend.clocks.len() => return None,
        None => (input_times(legend, &taken, end, &offsets)?, offsets),
    };
    let offsets = legend.clocks.iter().map(|clock| clock.name.clone()).zip(offsets).collect();
    Some((Witness { inputs, offsets, ..draws(legend, path, &times, noted) }, times))
}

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

/// The clocks' offsets, the time of each edge, and the time or the cost in each note of real time.
fn pick(
    path: &[Record<'_>],
    regions: &[Matrix<Closed>],
) -> (Vec<Seconds>, Vec<Seconds>, Vec<Seconds>) {
    let mut noted = Vec::new();
    let (mut offsets, mut times) = (None, Vec::with_capacity(path.len()));
    let mut values = vec![0];
    for (Record { timing, notes, .. }, region) in path.iter().zip(regions) {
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
        noted.extend(notes.iter().filter_map(|note| match *note {
            Note::DrewAt(_, time, _) | Note::ExpiredBy(_, time) => Some(at(time)),
            Note::Ran(_, start, finish) => Some(at(finish) - at(start)),
            _ => None,
        }));
        offsets.get_or_insert_with(|| {
            values[1..].iter().map(|&value| Seconds::from_attos(value)).collect()
        });
        let kept = timing.kept.iter().map(|point| value(point.variable, point.offset));
        values = std::iter::once(0).chain(kept).collect();
    }
    (offsets.unwrap_or_default(), times, noted)
}

/// A row that the path never takes comes after it, at its logged time where that is possible.
fn input_times(
    legend: &Legend,
    taken: &[Option<Seconds>],
    end: Seconds,
    offsets: &[Seconds],
) -> Option<Vec<Seconds>> {
    let mut inputs: Vec<Seconds> = Vec::with_capacity(taken.len());
    for (row, taken) in legend.rows.iter().zip(taken) {
        inputs.push(taken.or_else(|| {
            let bounds = legend.bounds(row, offsets);
            let (low, high) = (
                bounds.min.as_attos() + i128::from(bounds.min_open),
                bounds.max.as_attos() - i128::from(bounds.max_open),
            );
            let logged = (low <= high).then(|| roundest(low, high))?;
            let time = if logged > end.as_attos() {
                logged
            } else {
                roundest(high.min(end.as_attos() + 1), high)
            };
            let time = Seconds::from_attos(time);
            Some(row.previous.map_or(time, |previous| time.max(inputs[previous.index()])))
        })?);
    }
    Some(inputs)
}

/// The delays, the costs and the free choices. A delay that never runs out is given its greatest length.
fn draws(legend: &Legend, path: &[Record<'_>], times: &[Seconds], noted: Vec<Seconds>) -> Witness {
    let mut noted = noted.into_iter();
    let mut noted = || noted.next().expect("each was picked");
    let mut spent = BTreeMap::<PartId, Vec<Seconds>>::new();
    let mut drawn = BTreeMap::<PartId, (Seconds, Vec<Seconds>)>::new();
    let mut chosen = BTreeMap::<PartId, Vec<usize>>::new();
    for (record, &time) in path.iter().zip(times) {
        for note in record.notes {
            match *note {
                Note::Drew(part, longest) | Note::DrewAt(part, _, longest) => {
                    let (since, lengths) = drawn.entry(part).or_default();
                    *since = if matches!(note, Note::Drew(..)) { time } else { noted() };
                    lengths.push(longest.into());
                }
                Note::Expired(part) | Note::ExpiredBy(part, _) => {
                    let time = if matches!(note, Note::Expired(_)) { time } else { noted() };
                    let Some((since, lengths)) = drawn.get_mut(&part) else { continue };
                    let length = lengths.last_mut().expect("it was drawn");
                    *length = (time - *since).min(*length);
                }
                Note::Ran(part, ..) => spent.entry(part).or_default().push(noted()),
                Note::Chose(part, answer) => chosen.entry(part).or_default().push(answer),
                _ => {}
            }
        }
    }
    let name = |part: PartId| legend.parts[part.index()].clone();
    let delays = drawn.into_iter().map(|(part, (_, lengths))| (name(part), lengths)).collect();
    let choices = chosen.into_iter().map(|(part, answers)| (name(part), answers)).collect();
    let costs = spent.into_iter().map(|(part, costs)| (name(part), costs)).collect();
    Witness { delays, choices, costs, ..Witness::default() }
}
