//! The uncertain amounts that parts keep between steps, and the measured parameters.

use std::ops::Range;

use ffdevs_intervals::internal::{Bound, Form, Point, Rational, Variable};
use ffdevs_trees::Amount;
use ffdevs_trees::internal::{AmountInternals, Frame, Legend, Measurement, Note, PartId, Unit};
use smallvec::SmallVec;

use super::{UNFOLLOWED, UNLISTED};
use crate::time::state::TimeState;
use crate::time::state::saving::{halves, pair};

/// The owner of the measured parameters, which comes after every part.
const MODEL: u32 = u32::MAX;
/// Stands for the number of a form's terms, in a slot that has no form.
const NO_FORM: u32 = u32::MAX;

#[derive(Default)]
pub(in crate::time::state) struct Slots {
    /// In order of owner. A slot has no form if the search does not follow it.
    all: Vec<(u32, Option<Form>)>,
    /// What a part holds for each of its slots, as a duration and as a number. They are made once.
    names: Vec<[Amount; 2]>,
    /// The points of the forms, once their facts have been saved.
    points: Vec<Point>,
}

impl Slots {
    #[inline]
    pub(in crate::time::state) fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    fn of(&self, owner: u32) -> Range<usize> {
        self.all.partition_point(|it| it.0 < owner)..self.all.partition_point(|it| it.0 <= owner)
    }

    fn nth(&self, owner: u32, place: usize) -> Result<&Form, &'static str> {
        self.all[self.of(owner)].get(place).ok_or(UNLISTED)?.1.as_ref().ok_or(UNFOLLOWED)
    }

    pub(super) fn parameter(&self, place: usize) -> Result<&Form, &'static str> {
        self.nth(MODEL, place)
    }

    /// The form in the slot that a variable of a kept amount stands for.
    pub(super) fn form(&self, part: PartId, name: Variable) -> Result<&Form, &'static str> {
        self.nth(part.index() as u32, name.index() - 1)
    }

    #[inline]
    pub(in crate::time::state) fn has(&self, part: PartId) -> bool {
        !self.is_empty() && !self.of(part.index() as u32).is_empty()
    }

    /// Empties a part's slots.
    pub(in crate::time::state) fn release(&mut self, part: PartId) {
        self.all.drain(self.of(part.index() as u32));
    }

    pub(in crate::time::state) fn forms(&mut self) -> impl Iterator<Item = &mut Form> {
        self.all.iter_mut().filter_map(|(_, form)| form.as_mut())
    }

    /// Whether some form would have another value if all times were later by the same amount.
    pub(in crate::time::state) fn is_dated(&mut self) -> bool {
        self.forms().any(|form| form.at(|_| Rational::ONE) != form.constant)
    }

    /// Writes the facts, and sets the points aside for [`points`](Self::points).
    ///
    /// A form is saved as a sum of multiples of points, so that nodes whose times differ can have the
    /// same facts. `anchor` gives the time that the state has on a variable, such as a timer's end.
    /// A variable with none takes up the form's constant.
    pub(in crate::time::state) fn save_facts(
        &mut self,
        words: &mut Vec<i64>,
        anchor: impl Fn(Variable) -> Option<Point>,
    ) {
        self.points.clear();
        for (owner, form) in &self.all {
            words.push(pair(*owner, form.as_ref().map_or(NO_FORM, |it| it.terms().len() as u32)));
            let Some(form) = form else { continue };
            let anchors: SmallVec<[_; 3]> = form.variables().map(&anchor).collect();
            let offset = |variable| anchors.iter().flatten().find(|it| it.variable == variable);
            let mut rest = form.at(|it| offset(it).map_or(0, |point| -point.offset).into());
            for ((variable, weight), anchor) in form.terms().iter().zip(&anchors) {
                self.points.push(anchor.unwrap_or_else(|| {
                    let share = (&rest / weight).floor().as_integer();
                    let offset = share.filter(|it| it.abs() < Bound::RANGE / 2).unwrap_or(0);
                    rest = &rest - &(weight * &offset.into());
                    Point { variable: *variable, offset }
                }));
                weight.encode(words);
            }
            rest.encode(words);
        }
    }

    pub(in crate::time::state) fn points(&self) -> &[Point] {
        &self.points
    }

    pub(in crate::time::state) fn clear(&mut self) {
        self.all.clear();
    }

    /// Reads what [`save_facts`](Self::save_facts) wrote, with its points.
    pub(in crate::time::state) fn load(
        &mut self,
        mut facts: &[i64],
        points: &mut impl Iterator<Item = Point>,
    ) {
        let facts = &mut facts;
        while let Some(&word) = facts.split_off_first() {
            let (owner, terms) = halves(word);
            let form = (terms != NO_FORM).then(|| {
                let mut form = Form::default();
                for point in points.by_ref().take(terms as usize) {
                    form.add_point(point, Rational::decode(facts));
                }
                form.constant = &form.constant + &Rational::decode(facts);
                form
            });
            self.all.push((owner, form));
        }
    }
}

impl TimeState {
    /// Gives each measured parameter a variable. It has that for the whole run.
    pub(in crate::time::state) fn add_parameters(&mut self, legend: &Legend) {
        for (place, (_, value)) in (0..).zip(&legend.parameters) {
            let measurement = Measurement::of(value).expect("the plan has only those with ends");
            let variable = self.add_measured(&measurement);
            self.current.notes.push(Note::Parameter(place, variable));
            self.slots.all.push((MODEL, Some(measurement.form(variable))));
        }
    }

    /// Puts an amount of this step in a part's next slot, and gives what the part is to hold. A
    /// constant needs no slot.
    pub(in crate::time::state) fn put_in_slot(
        &mut self,
        part: PartId,
        amount: &Amount,
    ) -> Result<Amount, &'static str> {
        let form = match self.form(amount, None) {
            Err(UNFOLLOWED) => None,
            form => Some(form?),
        };
        if let Some(form) = &form {
            self.check_length(form)?;
            if let Some(constant) = form.as_constant() {
                return Ok(Amount::constant(amount.unit(), constant.clone()));
            }
        }
        let form = form.filter(|_| self.follows.as_ref().is_none_or(|it| it.contains(&part)));
        let (slots, owner) = (&mut self.slots, part.index() as u32);
        let own = slots.of(owner);
        slots.all.insert(own.end, (owner, form));
        while slots.names.len() <= own.len() {
            let name = Variable(slots.names.len() as u32 + 1);
            let name = |unit| Amount::linear(unit, name.into(), Frame::Kept);
            slots.names.push([Unit::Duration, Unit::Number].map(name));
        }
        Ok(slots.names[own.len()][usize::from(amount.unit() == Unit::Number)].clone())
    }
}
