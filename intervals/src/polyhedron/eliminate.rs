//! Projection: forgets some variables of a polyhedron, and keeps all that they said of the others.
//!
//! A zone forgets a variable at no cost. One that a sum has is first taken out of the sums, by an
//! equation or else by Fourier–Motzkin elimination. What comes out as a difference goes back into
//! the zone, so a polyhedron becomes a zone again where it can.

use super::form::{Form, Inequality, Sign};
use super::program::{Variables, is_needed};
use super::set::Polyhedron;
use crate::zone::{Constraint, Point, Variable};

/// Each elimination can square the number of sums. Past so many, the needless ones are dropped.
const MANY_SUMS: usize = 12;
/// With up to so many variables in its sums, a projection gets tight bounds on their differences.
const FEW_VARIABLES: usize = 6;

impl Polyhedron {
    /// Takes the variables that are not kept out of the sums. What is known of the kept ones stays
    /// the same, and what the zone says of the others no longer counts. It must not be empty.
    pub fn eliminate(&mut self, is_kept: impl Fn(Variable) -> bool) {
        let is_summed = |this: &Self, it| this.sums.iter().any(|sum| sum.form.weight(it).is_some());
        let counts = |&it: &Variable| it == Variable::ORIGIN || is_kept(it) || is_summed(self, it);
        let mut left: Variables = self.zone.variables().filter(counts).collect();
        loop {
            left.retain(|it| *it == Variable::ORIGIN || is_kept(*it) || is_summed(self, *it));
            let doomed = left.iter().copied().skip(1).filter(|it| !is_kept(*it));
            let Some(next) = doomed.min_by_key(|it| self.cost_of_removing(*it)) else { break };
            left.retain(|it| *it != next);
            self.remove(next, &left);
            if self.sums.len() > MANY_SUMS {
                self.simplify(false);
            }
        }
    }

    /// About how many sums it makes to take a variable out.
    fn cost_of_removing(&self, variable: Variable) -> usize {
        let mut counts = [1, 1];
        for sum in &self.sums {
            match sum.form.weight(variable) {
                Some(_) if sum.sign == Sign::Zero => return 0,
                Some(weight) => counts[usize::from(weight.sign().is_gt())] += 1,
                None => {}
            }
        }
        counts[0] * counts[1]
    }

    /// Takes a variable out of the sums. `others` are those that still count, the origin first.
    fn remove(&mut self, variable: Variable, others: &[Variable]) {
        let has = |sum: &mut Inequality| sum.form.weight(variable).is_some();
        let mut sums = Vec::from_iter(self.sums.extract_if(.., has));
        let twin = others.iter().find_map(|&other| {
            let offset = self.zone.fixed_difference(variable, other)?;
            Some(Form::from(variable).minus(&Point { variable: other, offset }.into()))
        });
        let pairs = others.iter().flat_map(|&other| [[variable, other], [other, variable]]);
        let needed = pairs.filter(|&pair| twin.is_none() && is_needed(&self.zone, pair, others));
        let bound =
            |[left, right]: [_; 2]| Constraint { left, right, bound: self.zone.bound(left, right) };
        let own = sums.len();
        sums.extend(needed.map(bound).map(Inequality::from));
        let equation = || sums.iter().find(|sum| sum.sign == Sign::Zero).map(|it| it.form.clone());
        let mut keep = |sum| assert!(self.constrain(sum), "the polyhedron is not empty");
        if let Some(zero) = twin.or_else(equation) {
            for Inequality { form, sign } in sums {
                keep(Inequality { form: form.without(variable, &zero), sign });
            }
            return;
        }
        let is_upper =
            |sum: &Inequality| sum.form.weight(variable).is_some_and(|it| it.sign().is_gt());
        // The zone already has what two of its own bounds imply.
        for (place, one) in sums[..own].iter().enumerate() {
            for other in sums[place + 1..].iter().filter(|other| is_upper(other) != is_upper(one)) {
                let strict = one.sign == Sign::Below || other.sign == Sign::Below;
                keep(Inequality::new(one.form.clone().without(variable, &other.form), strict));
            }
        }
    }

    /// Drops the sums that the rest implies, and puts the others in a fixed order. With `tightens`,
    /// the zone is first narrowed by what they imply. It must not be empty.
    pub fn simplify(&mut self, tightens: bool) {
        if self.is_zone() {
            return;
        }
        self.solve_equations();
        self.sums.sort_by(Inequality::compare);
        if let Some(mut program) = tightens.then(|| self.program(&Form::default())).flatten() {
            let has_few = program.variables().len() <= FEW_VARIABLES;
            self.tighten(&mut program, has_few);
        }
        let Some(mut program) = self.program(&Form::default()) else { return };
        let mut places = 0..;
        self.sums
            .retain(|sum| !program.drop_if_implied(places.next().expect("it has no end"), sum));
    }

    /// Takes the last variable of each equation out of all the other sums.
    ///
    /// Any multiple of an equation can be added to another constraint. Without this, one set would
    /// have many forms, and their numbers would grow from step to step.
    fn solve_equations(&mut self) {
        let is_equation = |sum: &Inequality| sum.sign == Sign::Zero;
        let (mut rest, mut solved) = (std::mem::take(&mut self.sums), Vec::<Inequality>::new());
        while let Some(place) = rest.iter().position(is_equation) {
            let zero = rest.swap_remove(place);
            if let Some(variable) = zero.form.variables().last() {
                for sum in rest.iter_mut().chain(&mut solved) {
                    sum.form = std::mem::take(&mut sum.form).without(variable, &zero.form);
                }
            }
            solved.push(zero);
        }
        for sum in solved.into_iter().chain(rest) {
            assert!(self.constrain(sum), "the polyhedron is not empty");
        }
    }

    /// Forgets all but the first `size` variables. It must not be empty.
    #[inline]
    pub fn truncate(&mut self, size: usize) {
        if !self.is_zone() {
            self.eliminate(|variable| variable.index() < size);
            self.simplify(false);
        }
        self.zone.truncate(size);
    }

    /// Writes to `target` the polyhedron whose variable `k + 1` is `points[k]`, and which has
    /// forgotten the rest. It must not be empty, and is itself of no further use.
    #[inline]
    pub fn project(&mut self, points: &[Point], target: &mut Self) {
        target.clear_sums();
        if !self.is_zone() {
            return self.project_sums(points, target);
        }
        self.zone.project(points, &mut target.zone);
    }

    fn project_sums(&mut self, points: &[Point], target: &mut Self) {
        let place = |variable| points.iter().position(|point| point.variable == variable);
        let is_simple =
            self.sums.iter().flat_map(|it| it.form.variables()).all(|it| place(it).is_some());
        self.eliminate(|variable| place(variable).is_some());
        self.zone.project(points, &mut target.zone);
        for sum in &self.sums {
            let form = sum.form.renamed(|variable| {
                let place = place(variable).expect("the others are eliminated");
                Point { variable: Variable(place as u32 + 1), offset: -points[place].offset }
            });
            target.sums.push(Inequality { form, sign: sum.sign }.normalised());
        }
        target.sums.sort_by(Inequality::compare);
        if !is_simple {
            target.simplify(true);
        }
    }

    /// Keeps only each variable's own bounds: the least box of whole nanoseconds that holds it.
    pub fn forget_differences(&mut self) {
        self.zone = std::mem::take(self).into_zone();
        self.zone.forget_differences();
    }
}
