//! The input times and offsets of a single run.

use ffdevs_intervals::{Interval, Seconds};
use ffdevs_trees::Witness;
use ffdevs_trees::record::{Legend, Row, RowId};

/// The times that a row can have, given its source's order, its clock's offset and the start.
fn bounds(legend: &Legend, row: &Row, offsets: &[Seconds]) -> Interval {
    let offset = row.clock.map_or(Seconds::ZERO, |clock| offsets[clock as usize]);
    Interval::closed(
        (offset + row.earliest.into()).max(legend.start.into()),
        offset + row.latest.into(),
    )
}

fn witness(legend: &Legend, inputs: Vec<Seconds>, offsets: Vec<Seconds>) -> Witness {
    let mut witness = Witness::default();
    witness.inputs = inputs;
    witness.offsets = legend.clocks.iter().map(|clock| clock.name.clone()).zip(offsets).collect();
    witness
}

/// Both bounds rise along a source, so its midpoints are in order too.
pub(crate) fn midpoints(legend: &Legend) -> Witness {
    let offsets: Vec<_> = legend
        .clocks
        .iter()
        .map(|clock| Seconds::from(clock.least).midpoint(clock.most.into()))
        .collect();
    let inputs = legend
        .rows
        .iter()
        .map(|row| bounds(legend, row, &offsets))
        .map(|bounds| bounds.min.midpoint(bounds.max));
    witness(legend, inputs.collect(), offsets)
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
    if let Some(name) = given.delays.keys().find(|name| !legend.parts.contains(name)) {
        return Err(format!("it has delays for `{name}`, and the model has no such part"));
    }
    let mut offsets = Vec::new();
    for clock in &legend.clocks {
        let (offset, allowed) = (
            given.offsets.get(&clock.name).copied().unwrap_or_default(),
            Interval::closed(clock.least, clock.most),
        );
        if !allowed.contains(offset) {
            return Err(format!(
                "the offset of `{}` is {offset} s, outside {allowed} s",
                clock.name
            ));
        }
        offsets.push(offset);
    }
    for (index, (row, &time)) in legend.rows.iter().zip(&given.inputs).enumerate() {
        let (name, allowed) =
            (|| legend.row_name(RowId::new(index)), bounds(legend, row, &offsets));
        if !allowed.contains(time) {
            return Err(format!(
                "it puts {} at {}, outside {}",
                name(),
                legend.instant(time),
                legend.interval(allowed)
            ));
        }
        if let Some(previous) =
            row.previous.filter(|previous| time < given.inputs[previous.index()])
        {
            return Err(format!(
                "it puts {} before {}, against their source's order",
                name(),
                legend.row_name(previous)
            ));
        }
    }
    Ok(witness(legend, given.inputs.clone(), offsets))
}
