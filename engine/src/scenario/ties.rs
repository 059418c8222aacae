//! Writes a scenario with drift or `after` as one system of bounds.

use ffdevs_intervals::internal::{Bound, Weight};
use ffdevs_intervals::{Duration, Time};
use ffdevs_trees::internal::{Legend, Row, RowId, Tie, Ties, Unknown, Untied};

use super::error::ScenarioError;
use super::inputs::Scenario;
use super::narrowing::{Gap, Quantity};
use super::stretch::Extremes;
use super::tied_order::TiedOrder;
use super::{contradiction, offsets, stretch};

pub(super) const BILLION: u64 = 1_000_000_000;

/// How the system is laid out for a search. The runs are the same.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    /// In order of time, and with no tie that the others imply.
    Lean,
    /// In the order of the declared bounds, and with every tie.
    AsGiven,
}

/// Gives the legend its ties and its stretch.
pub(super) fn add(
    legend: &mut Legend,
    scenario: &Scenario,
    layout: Layout,
) -> Result<TiedOrder, ScenarioError> {
    let mut ties = as_given(legend, scenario)?;
    if layout == Layout::Lean {
        ties = ties.in_order_of_time();
    }
    let free = order(legend, scenario, &ties, layout)?;
    let ranges = free
        .ranges()
        .map(|(row, (least, most))| (row, Time::from_nanos(least), Time::from_nanos(most), false));
    stretch::settle(legend, scenario, &Extremes::of(ranges))?;
    add_start(&mut ties, legend.start);
    let order = order(legend, scenario, &ties, layout)?;
    // The ties keep each source's order.
    legend.rows.iter_mut().for_each(|row| row.previous = None);
    legend.ties = Some(ties);
    Ok(order)
}

/// No row comes before the start.
pub(super) fn add_start(ties: &mut Ties, start: Time) {
    let from_start = Bound::new(-start.as_nanos(), false);
    let times =
        (0..).zip(&ties.unknowns).filter(|(_, unknown)| matches!(unknown, Unknown::Time { .. }));
    ties.ties.extend(times.map(|(place, _)| Tie(0, place, from_start)));
}

/// The two ties with which [`system`] brings in each unknown after the origin: its lower bound, and
/// then its upper bound, in which the unknown stands first.
pub(super) fn own_bounds(ties: &mut Ties) -> &mut [[Tie; 2]] {
    ties.ties[..2 * (ties.unknowns.len() - 1)].as_chunks_mut().0
}

fn order(
    legend: &Legend,
    scenario: &Scenario,
    ties: &Ties,
    layout: Layout,
) -> Result<TiedOrder, ScenarioError> {
    let name = |unknown| match unknown {
        Unknown::Time { row, .. } | Unknown::Drifted(row) => legend.row_name(row),
        Unknown::Offset(clock) => format!("the clock `{}`", legend.clocks[clock as usize].name),
        Unknown::Origin => "the start".to_owned(),
    };
    match if layout == Layout::Lean { ties.eliminate() } else { ties.eliminate_in_full() } {
        Ok(neighbours) => Ok(TiedOrder::new(ties, neighbours)),
        Err(Untied::Impossible(unknown)) => {
            let input = contradiction::short_offset(legend, scenario).or_else(|| {
                let (name, more) =
                    (name(unknown), contradiction::missing_uncertainty(legend, scenario)?);
                Some(format!("{name} (every row would need {more} s more uncertainty)"))
            });
            let mut input = input.unwrap_or_else(|| name(unknown));
            input.extend(offsets::cycle_and_mend(legend, scenario).map(|it| format!("\n{it}")));
            Err(ScenarioError::ImpossibleTies { input })
        }
        Err(Untied::Tangled(unknown)) => Err(ScenarioError::TooManyTies { input: name(unknown) }),
    }
}

/// The origin comes first, then the clocks' offsets in order, and then the rows.
pub(super) fn system(legend: &Legend, scenario: &Scenario) -> Result<Ties, ScenarioError> {
    as_given(legend, scenario).map(Ties::in_order_of_time)
}

pub(super) fn as_given(legend: &Legend, scenario: &Scenario) -> Result<Ties, ScenarioError> {
    let logged_at = |index: usize| {
        let input = &scenario.inputs[index];
        input.earliest.as_nanos().midpoint(input.latest.as_nanos())
    };
    // How long after its twin a row comes.
    let lag = |index: usize, twin: usize| {
        let [own, twin] = [index, twin].map(|it| &scenario.inputs[it]);
        (own.earliest - twin.earliest).as_nanos().midpoint((own.latest - twin.latest).as_nanos())
    };
    let mut system = Ties { unknowns: vec![Unknown::Origin], ties: Vec::new() };
    let mut add = |unknown, from: u32, (least, most): (i64, i64), open: [bool; 2]| {
        let place = system.unknowns.len() as u32;
        system.unknowns.push(unknown);
        system.ties.extend([
            Tie(from, place, Bound::new(-least, open[0])),
            Tie(place, from, Bound::new(most, open[1])),
        ]);
        place
    };
    // For each clock: its drift, its latest offset, and its last row.
    let clocks = (0..).zip(&legend.clocks).map(|(place, clock)| {
        let drift = scenario.drifts.iter().find(|(name, _)| **name == *clock.name);
        let range = (clock.least.as_nanos(), clock.most.as_nanos());
        (
            drift.map_or(0, |(_, share)| *share),
            add(Unknown::Offset(place), 0, range, [false; 2]),
            None,
        )
    });
    let mut clocks: Vec<(u64, u32, Option<usize>)> = clocks.collect();
    let mut indices: Vec<_> = (0..legend.rows.len()).collect();
    let shift =
        |row: &Row| row.clock.map_or(0, |clock| legend.clocks[clock as usize].least.as_nanos());
    indices.sort_by_key(|&index| logged_at(index) + shift(&legend.rows[index]));
    // The unknowns of each row's time and of its offset.
    let (mut places, mut offsets) = (vec![0; indices.len()], vec![0; indices.len()]);
    let drifted = scenario.narrowing.as_ref().map_or(&[][..], |narrowing| &narrowing.drifted);
    for index in indices {
        let (row, id, logged) = (&legend.rows[index], RowId::new(index), logged_at(index));
        let offset = row.clock.map_or(0, |clock| {
            let (drift, offset, last) = &mut clocks[clock as usize];
            let before = last.replace(index);
            let change = if drifted.is_empty() {
                let gap = before.map_or(0, |before| logged.abs_diff(logged_at(before)));
                (u128::from(gap) * u128::from(*drift)).div_ceil(BILLION.into()) as i64
            } else {
                drifted[index].as_nanos() - before.map_or(0, |before| drifted[before].as_nanos())
            };
            if change > 0 {
                *offset = add(Unknown::Drifted(id), *offset, (-change, change), [false; 2]);
            }
            *offset
        });
        let range = (row.earliest.as_nanos(), row.latest.as_nanos());
        let unknown = Unknown::Time { row: id, offset, logged };
        // A twin's own bounds are against its twin, so that a draw of their times can meet the tie.
        let is_alike = |&twin: &usize| {
            let (other, lag) = (&legend.rows[twin], Duration::from_nanos(lag(index, twin)));
            (places[twin] != 0 && offsets[twin] == offset)
                && (other.earliest + lag, other.latest + lag, other.open)
                    == (row.earliest, row.latest, row.open)
        };
        places[index] = match scenario.inputs[index].twin.map(|it| it as usize).filter(is_alike) {
            Some(twin) => {
                add(unknown, places[twin], (lag(index, twin), lag(index, twin)), [false; 2])
            }
            None => add(unknown, offset, range, row.open),
        };
        offsets[index] = offset;
    }
    let place = |quantity: &Quantity| match *quantity {
        Quantity::Zero => 0,
        Quantity::Offset(ref name) => {
            let clock = legend.clocks.iter().position(|clock| *clock.name == **name);
            clock.expect("a gap names a clock of its scenario") as u32 + 1
        }
        Quantity::OffsetAt(index) => offsets[index],
        Quantity::Time(index) => places[index],
    };
    for Gap { between, most, is_strict } in scenario.narrowing.iter().flat_map(|it| &it.gaps) {
        let bound = Bound::new(most.as_nanos(), *is_strict);
        system.ties.push(Tie(place(&between[0]), place(&between[1]), bound));
    }
    for (index, (row, input)) in legend.rows.iter().zip(&scenario.inputs).enumerate() {
        if let Some(twin) = input.twin.map(|twin| twin as usize) {
            let [before, after] = [-1, 1].map(|sign| Bound::new(sign * lag(index, twin), false));
            let (twin, own) = (places[twin], places[index]);
            system.ties.extend([Tie(twin, own, before), Tie(own, twin, after)]);
        }
        for earlier in input.after.iter().copied().chain(row.previous.map(RowId::index)) {
            let unknown = || ScenarioError::UnknownInput {
                input: legend.row_name(RowId::new(index)),
                index: earlier,
            };
            let earlier = *places.get(earlier).ok_or_else(unknown)?;
            system.ties.push(Tie(earlier, places[index], Bound::ZERO));
        }
    }
    Ok(system)
}
