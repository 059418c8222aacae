//! Finds one choice of times, in round numbers, for a path.

mod differences;
mod sums;

use std::collections::BTreeMap;

use ffdevs_intervals::Seconds;
use ffdevs_intervals::internal::Point;

use crate::base::{Legend, Note, PartId, Record, Witness, roundest};

/// The numbers that have been picked for a path.
#[derive(Default)]
struct Picked {
    /// The first edge's variables, which begin with the clocks' offsets.
    offsets: Vec<Seconds>,
    /// The time of each edge.
    times: Vec<Seconds>,
    /// The [`noted_time`] of each note that has one.
    noted: Vec<Seconds>,
    /// It has only the measured values and parameters.
    measured: Witness,
}

/// A witness of the path, which leads from the source to an ending, and the time of each edge.
/// Only a path of the interval method, or from a file, can have none.
pub(crate) fn witness(legend: &Legend, path: &[Record<'_>]) -> Option<(Witness, Vec<Seconds>)> {
    let has_sums = path.iter().any(|record| !record.timing.sums.is_empty())
        || (legend.domain.paths_are_runs() && legend.has_measurements());
    let Picked { offsets, times, noted, measured } =
        if has_sums { sums::pick(legend, path)? } else { differences::pick(path)? };
    let mut taken = vec![None; legend.rows.len()];
    for (record, &time) in path.iter().zip(&times) {
        record.rows.iter().for_each(|row| taken[row.index()] = Some(time));
    }
    let end = times[times.len() - 1];
    let (inputs, offsets) = match &legend.ties {
        Some(ties) => {
            // Ties are solved in whole attoseconds, and a row that is taken can be at a fraction of one.
            let (inputs, offsets) = ties.complete(&taken, end)?;
            (
                inputs.into_iter().zip(&taken).map(|(it, taken)| taken.unwrap_or(it)).collect(),
                offsets,
            )
        }
        None if offsets.len() < legend.clocks.len() => return None,
        None => (input_times(legend, &taken, end, &offsets)?, offsets),
    };
    let offsets = legend.clocks.iter().map(|clock| clock.name.clone()).zip(offsets).collect();
    let Witness { values, parameters, .. } = measured;
    Some((
        Witness { inputs, offsets, values, parameters, ..draws(legend, path, &times, noted) },
        times,
    ))
}

/// The time or the cost that a witness needs of a note, if it needs any. `at` gives a point's time.
fn noted_time(note: &Note, at: impl Fn(Point) -> Seconds) -> Option<Seconds> {
    match *note {
        Note::DrewAt(_, time, _) | Note::ExpiredBy(_, time) | Note::Lasts(_, time) => {
            Some(at(time))
        }
        Note::Ran(_, start, finish) => Some(at(finish) - at(start)),
        _ => None,
    }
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
                Note::Lasts(part, _) => drawn.entry(part).or_default().1.push(noted() - time),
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
