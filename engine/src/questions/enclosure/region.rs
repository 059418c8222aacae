//! A part of all that was measured, which can be halved, and points in it.

use std::borrow::Cow;

use fastrand::Rng;
use ffdevs_intervals::{Duration, Seconds, Time};
use ffdevs_trees::internal::Legend;
use ffdevs_trees::{Value, Witness};
use foldhash::HashMap;

use super::measured::{Narrowed, centred};
use crate::model::{Model, Parameters};
use crate::questions::explorer::Explorer;
use crate::scenario::Scenario;

/// One measurement. Each has its place among the scenario's inputs or offsets, or the parameters.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Unknown {
    Time(usize),
    Value(usize),
    Offset(usize),
    Parameter(usize),
}

#[derive(Clone)]
pub(super) struct Region {
    scenario: Scenario,
    parameters: Parameters,
    /// How often each unknown has been halved.
    cuts: HashMap<Unknown, usize>,
}

impl Region {
    /// All of it. The start and the horizon are fixed, since their defaults would move with the rows.
    pub(super) fn whole(explorer: &Explorer<'_>, legend: &Legend) -> Self {
        Self {
            scenario: explorer.scenario.clone().start(legend.start).until(legend.until),
            parameters: explorer.model.measured.parameters.clone(),
            cuts: HashMap::default(),
        }
    }

    pub(super) fn narrowed(&self, model: &Model) -> Option<Narrowed<'_>> {
        Narrowed::new(model, &self.parameters, Cow::Borrowed(&self.scenario)).ok()
    }

    /// These times, with each value and parameter in the middle.
    pub(super) fn centred(&self, times: Witness) -> Witness {
        centred(times, &self.scenario, &self.parameters)
    }

    fn range(&self, unknown: Unknown) -> Value {
        let Scenario { inputs, offsets, .. } = &self.scenario;
        match unknown {
            Unknown::Time(row) => {
                Value::between(inputs[row].earliest - Time::ZERO, inputs[row].latest - Time::ZERO)
            }
            Unknown::Value(row) => inputs[row].value.clone(),
            Unknown::Offset(clock) => Value::between(offsets[clock].1, offsets[clock].2),
            Unknown::Parameter(place) => {
                self.parameters.values().nth(place).expect("it is listed").clone()
            }
        }
    }

    /// The unknowns that can bear on what happens by `time`: those of the whole run, then the
    /// rows' from the latest back.
    pub(super) fn unknowns(&self, legend: &Legend, time: Seconds) -> Vec<Unknown> {
        let least: Vec<Seconds> = legend.clocks.iter().map(|clock| clock.least.into()).collect();
        let starts = legend.rows.iter().map(|row| legend.bounds(row, &least).min);
        let mut rows: Vec<_> = starts.zip(0..).filter(|(start, _)| *start <= time).collect();
        rows.sort_unstable();
        let of_rows =
            rows.iter().rev().flat_map(|&(_, row)| [Unknown::Value(row), Unknown::Time(row)]);
        let parameters = (0..self.parameters.len()).map(Unknown::Parameter);
        let all =
            parameters.chain((0..self.scenario.offsets.len()).map(Unknown::Offset)).chain(of_rows);
        all.filter(|&unknown| self.range(unknown).is_interval()).collect()
    }

    /// Halves one of these: they take turns, and those that come first get more.
    pub(super) fn bisect(&self, unknowns: &[Unknown]) -> Option<[Self; 2]> {
        let turns = unknowns.iter().enumerate().filter_map(|(place, &unknown)| {
            let cuts = self.cuts.get(&unknown).copied().unwrap_or(0);
            Some((4 * cuts + place, unknown, self.range(unknown).halves()?))
        });
        let (_, unknown, halves) = turns.min_by_key(|(turn, ..)| *turn)?;
        Some(halves.map(|half| self.with(unknown, half)))
    }

    fn with(&self, unknown: Unknown, range: Value) -> Self {
        let mut region = self.clone();
        *region.cuts.entry(unknown).or_default() += 1;
        let (low, high) = range.as_durations().unwrap_or((Duration::ZERO, Duration::ZERO));
        let Scenario { inputs, offsets, .. } = &mut region.scenario;
        match unknown {
            Unknown::Time(row) => {
                let (input, earliest, latest) =
                    (&mut inputs[row], Time::ZERO + low, Time::ZERO + high);
                input.open[0] &= input.earliest == earliest;
                input.open[1] &= input.latest == latest;
                (input.earliest, input.latest) = (earliest, latest);
            }
            Unknown::Value(row) => inputs[row].value = range,
            Unknown::Offset(clock) => (offsets[clock].1, offsets[clock].2) = (low, high),
            Unknown::Parameter(place) => {
                *region.parameters.values_mut().nth(place).expect("it is listed") = range;
            }
        }
        region
    }

    /// Moves one unknown of a witness, most often to an end. The rows' order may then be broken.
    pub(super) fn jolt(
        &self,
        legend: &Legend,
        witness: &mut Witness,
        unknown: Unknown,
        dice: &mut Rng,
    ) {
        let eighths = [0, 8, dice.u8(1..8)][dice.usize(..3)];
        let value = self.range(unknown).at_eighths(eighths);
        let seconds = Seconds::from(value.as_durations().map_or(Duration::ZERO, |(only, _)| only));
        let offset = |clock: usize| {
            witness.offsets.get(&legend.clocks[clock].name).copied().unwrap_or_default()
        };
        match unknown {
            Unknown::Time(row) => {
                let clock = legend.rows[row].clock;
                witness.inputs[row] =
                    seconds + clock.map_or(Seconds::ZERO, |clock| offset(clock as usize));
            }
            Unknown::Value(row) => drop(witness.values.insert(row + 1, value)),
            Unknown::Offset(clock) => {
                let shift = seconds - offset(clock);
                let rows = legend.rows.iter().zip(&mut witness.inputs);
                rows.filter(|(row, _)| row.clock == Some(clock as u32))
                    .for_each(|(_, time)| *time = *time + shift);
                witness.offsets.insert(legend.clocks[clock].name.clone(), seconds);
            }
            Unknown::Parameter(place) => {
                *witness.parameters.values_mut().nth(place).expect("it is centred") = value;
            }
        }
    }
}
