//! Picks the times and the measured values of a path that has other constraints than differences.

use ffdevs_intervals::Seconds;
use ffdevs_intervals::internal::{
    Bound, Constraint, Form, Inequality, Point, Polyhedron, Range, Rational, Sign, Variable,
};

use super::{Picked, noted_time};
use crate::base::{Legend, Measurement, Note, Record, Value, Witness};

pub(super) fn pick(legend: &Legend, path: &[Record<'_>]) -> Option<Picked> {
    // With open bounds, each pick can use up most of the room that is left, and each next one then
    // needs more decimals. So they are first moved in by a nanosecond, and closed.
    let regions = feasible_regions(path, true).or_else(|| feasible_regions(path, false))?;
    let mut picked = Picked { measured: middles(legend), ..Picked::default() };
    let mut values = vec![Rational::ZERO];
    for (record, mut region) in path.iter().zip(regions) {
        for variable in region.zone.variables().skip(1) {
            if variable.index() == values.len() {
                let shown = shown_as(legend, record, variable);
                let value = roundest(&region.range(&shown)?);
                values.push(&(&value - &shown.constant) / shown.weight(variable)?);
            }
            let value = Form::from(values[variable.index()].clone());
            region.constrain(Inequality::zero(Form::from(variable).minus(&value))).then_some(())?;
        }
        let value = |form: Form| form.at(|variable| values[variable.index()].clone());
        let at = |point: Point| Seconds::from_nanos(&value(point.into()));
        if picked.times.is_empty() {
            picked.offsets = values[1..].iter().map(Seconds::from_nanos).collect();
        }
        picked.times.push(at(record.timing.time));
        for note in record.notes {
            picked.noted.extend(noted_time(note, at));
            let Some((measurement, variable)) = measured_by(legend, note) else { continue };
            let found = measurement.value(value(measurement.form(variable)));
            match *note {
                Note::Parameter(place, _) => picked
                    .measured
                    .parameters
                    .insert(legend.parameters[place as usize].0.clone(), found),
                Note::Measured(row, _) => picked.measured.values.insert(row.index() + 1, found),
                _ => None,
            };
        }
        let kept = record.timing.kept.iter().map(|&point| value(point.into()));
        values = std::iter::once(Rational::ZERO).chain(kept).collect();
    }
    Some(picked)
}

/// For each edge, the values of its variables from which the rest of the path can follow.
fn feasible_regions(path: &[Record<'_>], closes: bool) -> Option<Vec<Polyhedron>> {
    let close_bound = |&constraint: &Constraint| match constraint.bound {
        bound if closes && bound.is_strict() => {
            Constraint { bound: Bound::new(bound.nanos() - 1, false), ..constraint }
        }
        _ => constraint,
    };
    let close_sum = |sum: &Inequality| match sum.sign {
        Sign::Below if closes => {
            let step = sum.form.terms().iter().map(|(_, weight)| weight.abs()).min();
            Inequality::new(sum.form.clone().minus(&(-&step.unwrap_or_default()).into()), false)
        }
        _ => sum.clone(),
    };
    let (mut regions, mut rest) = (Vec::with_capacity(path.len()), None);
    for (index, Record { timing, .. }) in path.iter().enumerate().rev() {
        let inherited = index.checked_sub(1).map_or(0, |before| path[before].timing.kept.len());
        let mut region = Polyhedron::default();
        for _ in 0..inherited + timing.fresh as usize {
            region.zone.add_variable();
        }
        let is_possible =
            timing.constraints.iter().all(|it| region.zone.constrain(close_bound(it)))
                && timing.sums.iter().all(|sum| region.constrain(close_sum(sum)))
                && match &rest {
                    Some(rest) => region.constrain_projection(timing.kept, rest),
                    None => !region.is_empty(),
                };
        is_possible.then_some(())?;
        regions.push(region.clone());
        region.truncate(inherited + 1);
        rest = Some(region);
    }
    regions.reverse();
    Some(regions)
}

fn measured_by(legend: &Legend, note: &Note) -> Option<(Measurement, Variable)> {
    let (value, variable) = match *note {
        Note::Measured(row, variable) => (&legend.rows[row.index()].value, variable),
        Note::Parameter(place, variable) => (&legend.parameters[place as usize].1, variable),
        _ => return None,
    };
    Measurement::of(value).map(|measurement| (measurement, variable))
}

/// What users see of a new variable, and so what should be round: a measured value, or a time.
fn shown_as(legend: &Legend, record: &Record<'_>, variable: Variable) -> Form {
    let measured = record.notes.iter().filter_map(|note| measured_by(legend, note));
    let forms = measured.map(|(measurement, own)| measurement.form(own));
    let ends = record.notes.iter().filter_map(|note| match *note {
        Note::Lasts(_, end) => Some(end.into()),
        _ => None,
    });
    let mut forms = std::iter::once(record.timing.time.into()).chain(forms).chain(ends);
    forms.find(|form: &Form| form.weight(variable).is_some()).unwrap_or_else(|| variable.into())
}

/// A round value for each measurement. It stands for those that the path never reads.
fn middles(legend: &Legend) -> Witness {
    let middle = |value: &Value| Measurement::of(value).map(|it| it.value(roundest(&it.range())));
    let values =
        (1..).zip(&legend.rows).filter_map(|(number, row)| Some((number, middle(&row.value)?)));
    let parameters =
        legend.parameters.iter().filter_map(|(name, value)| Some((name.clone(), middle(value)?)));
    Witness { values: values.collect(), parameters: parameters.collect(), ..Witness::default() }
}

/// Of some billionths, those with the fewest decimals that are nearest to the middle.
fn roundest(range: &Range) -> Rational {
    if let Some(only) = range.as_constant() {
        return only.clone();
    }
    let half = Rational::new(1, 2);
    let middle = &(&range.low.value + &range.high.value) * &half;
    let grids = std::iter::successors(Some(Rational::BILLION), |grid| Some(grid / &10.into()));
    let mut nearest = grids.map(|grid| &(&(&middle / &grid) + &half).floor() * &grid);
    nearest.find(|value| range.contains(value)).expect("some grid is fine enough")
}
