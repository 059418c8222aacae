//! The times of a single run: those of a witness, or the midpoints.

use std::collections::BTreeMap;

use ffdevs_intervals::{Interval, Seconds};
use ffdevs_trees::Witness;
use ffdevs_trees::internal::{Clock, Legend, PartId, RowId};

use super::concrete::Draws;
use crate::scenario::ScenarioError;

/// The inputs and offsets of the `given` witness, once checked, or with none the midpoints.
pub(crate) fn times(legend: &Legend, given: Option<&Witness>) -> Result<Witness, ScenarioError> {
    let Some(given) = given else { return Ok(midpoints(legend)) };
    checked(legend, given).map_err(|cause| ScenarioError::Witness { cause })
}

/// One of a part's delays, choices or costs in a witness: that which follows so many `earlier` ones.
pub(crate) fn nth<T: Copy>(
    all: &BTreeMap<String, Vec<T>>,
    part: &str,
    earlier: usize,
) -> Option<T> {
    all.get(part)?.get(earlier).copied()
}

/// What each part has drawn, under the part's path, as a witness holds it.
pub(crate) fn by_name<T>(legend: &Legend, drawn: BTreeMap<PartId, T>) -> BTreeMap<String, T> {
    drawn.into_iter().map(|(part, all)| (legend.parts[part.index()].clone(), all)).collect()
}

pub(crate) fn witness(legend: &Legend, inputs: Vec<Seconds>, offsets: Vec<Seconds>) -> Witness {
    let mut witness = Witness::default();
    witness.inputs = inputs;
    witness.offsets = legend.clocks.iter().map(|clock| clock.name.clone()).zip(offsets).collect();
    witness
}

/// The midpoint of every row and offset. Both bounds rise along a source, so the midpoints keep the
/// source's order.
pub(crate) fn midpoints(legend: &Legend) -> Witness {
    if let Some((inputs, offsets)) = legend.ties.as_ref().map(|ties| ties.midpoints()) {
        return witness(legend, inputs, offsets);
    }
    let middle = |clock: &Clock| Seconds::from(clock.least).midpoint(clock.most.into());
    let offsets: Vec<_> = legend.clocks.iter().map(middle).collect();
    let bounds = legend.rows.iter().map(|row| legend.bounds(row, &offsets));
    witness(legend, bounds.map(|bounds| bounds.min.midpoint(bounds.max)).collect(), offsets)
}

/// A witness's inputs and offsets, or why they are no choice that the scenario allows.
pub(crate) fn checked(legend: &Legend, given: &Witness) -> Result<Witness, String> {
    if given.inputs.len() != legend.rows.len() {
        return Err(format!(
            "it has times for {} inputs, and the scenario has {}",
            given.inputs.len(),
            legend.rows.len()
        ));
    }
    let is_stray = |(name, offset): &(&String, &Seconds)| {
        **offset != Seconds::ZERO && legend.clocks.iter().all(|clock| clock.name != **name)
    };
    if let Some((name, _)) = given.offsets.iter().find(is_stray) {
        return Err(format!(
            "it has an offset for the clock `{name}`, and the scenario allows none"
        ));
    }
    let parts: foldhash::HashSet<_> = legend.parts.iter().collect();
    let mut names = given.delays.keys().chain(given.choices.keys()).chain(given.costs.keys());
    if let Some(name) = names.find(|name| !parts.contains(name)) {
        return Err(format!(
            "it has delays, choices or costs for `{name}`, and the model has no such part"
        ));
    }
    let mut offsets = Vec::new();
    for clock in &legend.clocks {
        let offset = given.offsets.get(&clock.name).copied().unwrap_or_default();
        let allowed = Interval::closed(clock.least, clock.most).opened(clock.least_open, false);
        if !allowed.contains(offset) {
            return Err(format!(
                "the offset of `{}` is {offset} s, outside {allowed} s",
                clock.name
            ));
        }
        offsets.push(offset);
    }
    match &legend.ties {
        Some(ties) if ties.allow(&given.inputs, &offsets) => {}
        Some(_) => {
            return Err(
                "its times leave the inputs' bounds, their order or their clocks' drift".to_owned()
            );
        }
        None => check_rows(legend, &given.inputs, &offsets)?,
    }
    Ok(witness(legend, given.inputs.clone(), offsets))
}

fn check_rows(legend: &Legend, times: &[Seconds], offsets: &[Seconds]) -> Result<(), String> {
    for (index, (row, &time)) in legend.rows.iter().zip(times).enumerate() {
        let (name, allowed) = (|| legend.row_name(RowId::new(index)), legend.bounds(row, offsets));
        if !allowed.contains(time) {
            return Err(format!(
                "it puts {} at {}, outside {}",
                name(),
                legend.instant(time),
                legend.interval(allowed)
            ));
        }
        if let Some(previous) = row.previous.filter(|previous| time < times[previous.index()]) {
            return Err(format!(
                "it puts {} before {}, against their source's order",
                name(),
                legend.row_name(previous)
            ));
        }
    }
    Ok(())
}

/// The delays and choices of a witness or, with none, the midpoints and the first answers.
pub(crate) struct Given<'a>(pub(crate) &'a Legend, pub(crate) Option<&'a Witness>);

// The witness of a branch that was cut short lacks the later draws. A missing delay is then the
// longest, and a missing choice the first.
impl Draws for Given<'_> {
    fn delay(&mut self, part: PartId, earlier: usize, window: Interval) -> Seconds {
        let Some(witness) = self.1 else { return window.min.midpoint(window.max) };
        nth(&witness.delays, &self.0.parts[part.index()], earlier).unwrap_or(window.max)
    }

    fn choice(&mut self, part: PartId, earlier: usize, _: usize) -> usize {
        self.1.and_then(|it| nth(&it.choices, &self.0.parts[part.index()], earlier)).unwrap_or(0)
    }
}
