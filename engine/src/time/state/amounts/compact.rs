//! The end of a step, where there are amounts or sums: keeps as few variables as they need.
//!
//! A variable is *live* if some time is on it, such as a timer's end. A kept amount that is a
//! difference makes its variables live too, so it stays in the zone. In any other, the terms that
//! are not live become one new variable. So a total over a thousand stretches has one, not 2,000.

use ffdevs_intervals::internal::{Form, Point, Rational, Sign, Variable, Zone};
use smallvec::SmallVec;

use crate::time::state::TimeState;

/// The live variables. No two are a fixed distance apart. The first is the origin.
struct Live(SmallVec<[Variable; 8]>);

impl Live {
    /// A variable as a point on a live one, if it is a fixed distance from any.
    fn point(&self, zone: &Zone, variable: Variable) -> Option<Point> {
        self.0.iter().find_map(|&live| {
            Some(Point { variable: live, offset: zone.fixed_difference(variable, live)? })
        })
    }

    fn add(&mut self, zone: &Zone, variable: Variable) {
        self.0.extend(self.point(zone, variable).is_none().then_some(variable));
    }

    /// The same form, on live variables as far as it can be.
    fn reduced(&self, zone: &Zone, form: &Form) -> Form {
        form.renamed(|it| self.point(zone, it).unwrap_or_else(|| zone.representative(it)))
    }

    /// The terms of a form that are not live.
    fn rest(&self, form: &Form) -> Form {
        let mut rest = Form::default();
        let terms = form.terms().iter().filter(|(variable, _)| !self.0.contains(variable));
        terms.for_each(|(variable, weight)| rest.add_term(*variable, weight.clone()));
        rest
    }

    /// Rewrites a form by `zero = 0`, if it then has fewer terms that are not live.
    fn shorten(&self, form: &mut Form, zero: &Form) {
        let count = |form: &Form| form.variables().filter(|it| !self.0.contains(it)).count();
        let shared =
            zero.variables().filter(|it| !self.0.contains(it) && form.weight(*it).is_some());
        let shorter = shared.map(|it| form.clone().without(it, zero)).min_by_key(count);
        if let Some(shorter) = shorter.filter(|it| count(it) < count(form)) {
            *form = shorter;
        }
    }
}

impl TimeState {
    /// Rewrites the kept amounts on few variables, and takes all others out of the sums.
    #[inline(never)]
    pub(in crate::time::state) fn compact(&mut self) {
        let mut times = SmallVec::<[Variable; 8]>::new();
        self.each_time(|time| times.push(time.variable));
        let (mut live, zone) = (Live(SmallVec::from_elem(Variable::ORIGIN, 1)), &self.times.zone);
        times.into_iter().for_each(|variable| live.add(zone, variable));

        let mut slots = std::mem::take(&mut self.slots);
        let equations = self.times.sums().iter().filter(|sum| sum.sign == Sign::Zero);
        let mut zeros = Vec::from_iter(equations.map(|sum| live.reduced(zone, &sum.form)));
        for form in slots.forms() {
            *form = live.reduced(zone, form);
            zeros.iter().for_each(|zero| live.shorten(form, zero));
            if form.as_difference().is_some() {
                form.variables().for_each(|variable| live.add(zone, variable));
            }
        }
        for form in slots.forms().filter(|form| form.as_difference().is_none()) {
            zeros.iter().for_each(|zero| live.shorten(form, zero));
            let rest = live.rest(form);
            if rest.terms().len() > 1 {
                let sum = self.define_scaled(&rest);
                *form = std::mem::take(form).minus(&rest).plus(&sum, &Rational::ONE);
                zeros.push(rest.minus(&sum));
            }
            form.variables().for_each(|variable| live.add(&self.times.zone, variable));
        }
        self.slots = slots;
        if !self.times.is_zone() {
            self.times.eliminate(|variable| live.0.contains(&variable));
            self.times.simplify(true);
        }
    }

    /// A form with one new variable, which is equal to this one. The variable counts in larger units
    /// if a zone could not hold it otherwise.
    fn define_scaled(&mut self, form: &Form) -> Form {
        let scales = std::iter::successors(Some(Rational::ONE), |it| Some(it * &1_000_000.into()));
        let mut forms = scales.map(|scale| {
            let point = self.define(&form.times(&(&Rational::ONE / &scale)))?;
            Some(Form::from(point).times(&scale))
        });
        forms.find_map(|form| form).expect("some scale is large enough")
    }
}
