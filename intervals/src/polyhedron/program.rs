//! A polyhedron as a linear program.
//!
//! A zone is canonical, so its cells for some variables say all that it knows of those. The program
//! therefore has only the variables of the sums and of the question, however large the zone is.

use smallvec::SmallVec;

use super::form::{Form, Inequality, Sign};
use super::range::End;
use super::simplex::{Limits, Nearly, Simplex};
use crate::rational::Rational;
use crate::zone::{Bound, Variable, Weight, Zone};

pub(super) type Variables = SmallVec<[Variable; 8]>;

/// A program that has been found to have a solution.
pub(super) struct Program {
    /// In order, without the origin. The place of each is its number in the simplex.
    variables: Variables,
    simplex: Simplex,
    /// The number of the first sum. The others follow it.
    first_sum: usize,
}

/// The end that a cell of a zone gives, if it gives one.
pub(super) fn end_of(bound: Bound) -> Option<End> {
    (bound != Bound::NONE).then(|| End { value: bound.nanos().into(), is_open: bound.is_strict() })
}

/// Whether the bound on `left − right` says more than the paths through any of `others` do.
///
/// All the bounds that say no more can be left out at once. For that, a path through a variable at a
/// fixed distance from an end does not count: two such bounds would each be left out for the other.
pub(super) fn is_needed(zone: &Zone, [left, right]: [Variable; 2], others: &[Variable]) -> bool {
    let bound = zone.bound(left, right);
    let is_detour = |&via: &Variable| {
        zone.bound(left, via).plus(zone.bound(via, right)) <= bound
            && [left, right].iter().all(|&end| zone.fixed_difference(end, via).is_none())
    };
    bound != Bound::NONE && !others.iter().chain(&[Variable::ORIGIN]).any(is_detour)
}

impl Program {
    /// The program for questions about these variables, unless nothing meets the constraints.
    pub(super) fn new(
        zone: &Zone,
        sums: &[Inequality],
        asked: impl Iterator<Item = Variable>,
    ) -> Option<Self> {
        let mut variables: Variables =
            sums.iter().flat_map(|sum| sum.form.variables()).chain(asked).collect();
        variables.sort_unstable();
        variables.dedup();
        let limits = |above: Option<Bound>, below: Option<Bound>| -> Limits {
            let [above, below] = [above, below].map(|bound| end_of(bound?));
            [below.map(|end| Nearly::lower(end.negated())), above.map(Nearly::upper)]
        };
        let origin = Variable::ORIGIN;
        let own =
            |&it: &Variable| limits(zone.bound(it, origin).into(), zone.bound(origin, it).into());
        let mut simplex = Simplex::new(variables.iter().map(own));
        let mut first_sum = variables.len();
        for (i, j) in (0..variables.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let needed = |left, right| {
                is_needed(zone, [left, right], &variables).then(|| zone.bound(left, right))
            };
            let (above, below) =
                (needed(variables[i], variables[j]), needed(variables[j], variables[i]));
            if above.is_some() || below.is_some() {
                let terms = [(i, Rational::ONE), (j, (-1).into())];
                first_sum = simplex.add(terms.into_iter(), limits(above, below)) + 1;
            }
        }
        for Inequality { form, sign } in sums {
            let end = End { value: -&form.constant, is_open: *sign == Sign::Below };
            let lower = (*sign == Sign::Zero).then(|| Nearly::lower(end.clone()));
            simplex.add(terms(&variables, form), [lower, Some(Nearly::upper(end))]);
        }
        simplex.solve().then_some(Self { variables, simplex, first_sum })
    }

    pub(super) fn variables(&self) -> &Variables {
        &self.variables
    }

    /// The upper end of a form in the program's variables, if it has one.
    pub(super) fn greatest(&mut self, form: &Form) -> Option<End> {
        let End { value, is_open } = self.simplex.greatest(terms(&self.variables, form))?;
        Some(End { value: &value + &form.constant, is_open })
    }

    /// Whether every solution meets a constraint on the program's variables.
    pub(super) fn implies(&mut self, constraint: &Inequality) -> bool {
        constraint
            .halves()
            .all(|half| self.greatest(&half.form).is_some_and(|end| half.admits(&end)))
    }

    /// Leaves out the sum at this place if the other constraints imply it, and says whether it has.
    pub(super) fn drop_if_implied(&mut self, place: usize, sum: &Inequality) -> bool {
        let limits = self.simplex.release(self.first_sum + place);
        let is_implied = self.implies(sum);
        if !is_implied {
            self.simplex.restore(self.first_sum + place, limits);
            assert!(self.simplex.solve(), "it had a solution with these limits");
        }
        is_implied
    }
}

impl Inequality {
    /// Whether it holds for every value up to this upper end of its form. It is no equation.
    pub(super) fn admits(&self, upper: &End) -> bool {
        Sign::below(self.sign == Sign::Below && !upper.is_open).fits(upper.value.sign())
    }
}

fn terms<'a>(
    variables: &'a [Variable],
    form: &'a Form,
) -> impl Iterator<Item = (usize, Rational)> + 'a {
    form.terms().iter().map(|(variable, weight)| {
        (variables.binary_search(variable).expect("the program has it"), weight.clone())
    })
}
