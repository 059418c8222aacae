//! What each variable of a node or a step stands for, in a graph whose model computes with time.

use std::rc::Rc;

use ffdevs_intervals::internal::{Constraint, Form, Point, Rational, Sign, Variable};

use super::traced::{Source, Traced};
use crate::base::{Legend, Measurement, Note, Record, Timing};
use crate::graph::Store;

/// The values of the variables, the origin first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Variables(Vec<Rc<Traced>>);

impl Variables {
    /// Whether some condition of a graph needs them. Other graphs do not pay for them.
    pub(crate) fn are_needed(store: &Store) -> bool {
        let needs = |note: &Note| matches!(note, Note::Weighed(..) | Note::Computed(..));
        store.notes.iter().flatten().any(needs)
    }

    /// So many, the origin included, of which nothing is known.
    pub(crate) fn untraced(size: usize) -> Self {
        let mut all = vec![Rc::new(Traced::constant(Rational::ZERO))];
        all.resize(size, Traced::untraced().into());
        Self(all)
    }

    pub(super) fn form(&self, form: &Form) -> Traced {
        let constant = Traced::constant(form.constant.clone());
        form.terms()
            .iter()
            .fold(constant, |sum, (it, weight)| sum.plus(&self.0[it.index()], weight))
    }

    pub(super) fn point(&self, point: Point) -> Traced {
        (*self.0[point.variable.index()]).clone().shifted(&point.offset.into())
    }

    /// Those of a step that leaves the node.
    pub(crate) fn in_step(&self, legend: &Legend, record: &Record<'_>) -> Self {
        let (timing, inherited) = (record.timing, self.0.len());
        let mut step = self.clone();
        step.0.resize(inherited + timing.fresh as usize, Traced::untraced().into());
        step.trace_time(record, inherited);
        for note in record.notes {
            let (source, value, variable) = match *note {
                Note::Measured(row, it) => {
                    (Source::Value(row), &legend.rows[row.index()].value, it)
                }
                Note::Parameter(place, it) => {
                    (Source::Parameter(place), &legend.parameters[place as usize].1, it)
                }
                Note::Lasts(part, end) => {
                    step.set(end.variable, Traced::delay(part));
                    continue;
                }
                _ => continue,
            };
            if let Some(measurement) = Measurement::of(value) {
                step.solve(variable, &measurement.form(variable), &Traced::source(source));
            }
        }
        // A variable is defined as soon as it is made, so it is the last of its constraint.
        let is_answer = |place| {
            record.notes.iter().any(|note| matches!(*note, Note::Weighed(_, it) if it == place))
        };
        for (_, sum) in (0..).zip(timing.sums).filter(|(place, _)| !is_answer(*place)) {
            let Some(new) = sum.form.variables().last().filter(|it| it.index() >= inherited) else {
                continue;
            };
            if sum.sign == Sign::Zero {
                step.solve(new, &sum.form, &Traced::constant(Rational::ZERO));
            } else {
                step.set(new, step.form(&sum.form).blurred_with(&step.0[new.index()]));
            }
        }
        step
    }

    /// Traces a step's time to its row, or to the timer that it is equal to.
    fn trace_time(&mut self, record: &Record<'_>, inherited: usize) {
        let (time, twins) = (record.timing.time, twins(record.timing));
        let of_row = record.rows.first().map(|&row| Traced::source(Source::Time(row)));
        let of_twin = || twins.iter().map(|&it| self.point(it)).min_by_key(|it| !it.is_known());
        let of_delay = || {
            let part = record.notes.iter().find_map(|note| match *note {
                Note::Expired(part) => Some(part),
                _ => None,
            })?;
            // The window's ends are among the bounds on the time.
            let bounds = record.timing.constraints.iter().filter(|it| it.right == time.variable);
            let earlier = bounds.filter(|it| it.left.index() < inherited);
            Some(
                earlier.fold(Traced::delay(part), |all, it| {
                    all.blurred_with(&self.0[it.left.index()])
                }),
            )
        };
        let is_new = time.variable.index() >= inherited;
        let Some(value) = of_row.or_else(|| is_new.then(|| of_twin().or_else(of_delay))?) else {
            return;
        };
        let lacks = |it: &Point| value.is_known() && !self.0[it.variable.index()].is_known();
        for point in Vec::from_iter(twins.into_iter().filter(lacks).chain([time])) {
            self.set(point.variable, value.clone().shifted(&-&Rational::from(point.offset)));
        }
    }

    /// Gives a variable the value at which a form, which has it, is equal to `target`.
    fn solve(&mut self, variable: Variable, form: &Form, target: &Traced) {
        let Some(weight) = form.weight(variable) else { return };
        let rest = self.form(&form.clone().without(variable, &variable.into()));
        self.set(variable, target.plus(&rest, &(-1).into()).times(&(&Rational::ONE / weight)));
    }

    fn set(&mut self, variable: Variable, value: Traced) {
        if variable != Variable::ORIGIN {
            self.0[variable.index()] = value.into();
        }
    }

    /// Those of a step's target, where these are the step's.
    pub(crate) fn kept(&self, legend: &Legend, timing: Timing<'_>) -> Self {
        let kept = timing.kept.iter().map(|&point| match &self.0[point.variable.index()] {
            same if point.offset == 0 && same.is_bounded() => same.clone(),
            _ => self.point(point).bounded(legend).into(),
        });
        Self(std::iter::once(self.0[0].clone()).chain(kept).collect())
    }

    /// Keeps only what is true of both `self` and `other`, which are of one node.
    pub(crate) fn merge(&mut self, other: &Self) {
        for (ours, theirs) in self.0.iter_mut().zip(&other.0) {
            Rc::make_mut(ours).merge(theirs);
        }
    }
}

/// The points that a step's constraints make equal to its time.
fn twins(Timing { constraints, time, .. }: Timing<'_>) -> Vec<Point> {
    let closed = || constraints.iter().filter(|it| !it.bound.is_strict());
    let twin = |upper: &Constraint| {
        let distance = upper.bound.nanos();
        let opposite = (upper.right, upper.left, distance.checked_neg()?);
        closed().find(|it| (it.left, it.right, it.bound.nanos()) == opposite)?;
        Some(Point { variable: upper.right, offset: distance.checked_add(time.offset)? })
    };
    closed().filter(|it| it.left == time.variable).filter_map(twin).collect()
}
