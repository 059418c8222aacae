//! The polyhedron, and the questions that it answers.

use super::form::{Form, Inequality};
use super::program::{Program, end_of};
use super::range::{End, Range};
use crate::seconds::Interval;
use crate::zone::{Constraint, Point, Variable, Zone};

/// The valuations of a zone that also meet some other linear constraints.
///
/// Narrowing it is quick, and need not notice that nothing is left: [`is_empty`](Self::is_empty) tells.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct Polyhedron {
    /// It holds the polyhedron and, where there are sums, may hold more. So what it implies is
    /// true, but what it allows may be impossible.
    pub zone: Zone,
    /// The constraints that a zone cannot hold. Each is normalised.
    pub(super) sums: Vec<Inequality>,
}

impl Clone for Polyhedron {
    #[inline]
    fn clone(&self) -> Self {
        let sums = if self.is_zone() { Vec::new() } else { self.sums.clone() };
        Self { zone: self.zone.clone(), sums }
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        self.zone.clone_from(&source.zone);
        if !(self.is_zone() && source.is_zone()) {
            self.sums.clone_from(&source.sums);
        }
    }
}

impl From<Zone> for Polyhedron {
    fn from(zone: Zone) -> Self {
        Self { zone, sums: Vec::new() }
    }
}

impl Polyhedron {
    /// Whether its zone is all that there is to it.
    #[inline]
    pub fn is_zone(&self) -> bool {
        self.sums.is_empty()
    }

    /// The constraints that its zone cannot hold.
    pub fn sums(&self) -> &[Inequality] {
        &self.sums
    }

    /// The number of variables, the origin included.
    #[inline]
    pub fn size(&self) -> usize {
        self.zone.size()
    }

    /// Keeps the valuations that meet a constraint. If the answer is `false`, none does, and the
    /// polyhedron is left part way. A `true` does not say that one does.
    #[must_use]
    pub fn constrain(&mut self, constraint: Inequality) -> bool {
        let mut is_held = constraint.form.as_difference().is_some();
        for half in constraint.halves().take_while(|it| it.form.as_difference().is_some()) {
            let (implied, is_exact) = half.as_constraint().expect("it bounds a difference");
            is_held &= is_exact;
            if !self.zone.constrain(implied) {
                return false;
            }
        }
        if !is_held && !self.is_plainly_implied(&constraint) {
            let sum = constraint.normalised();
            if !self.sums.contains(&sum) {
                self.sums.push(sum);
            }
        }
        true
    }

    /// Whether no valuation is left.
    #[inline]
    pub fn is_empty(&self) -> bool {
        !self.is_zone() && self.program(&Form::default()).is_none()
    }

    pub(super) fn program(&self, asked: &Form) -> Option<Program> {
        Program::new(&self.zone, &self.sums, asked.variables())
    }

    /// A bound that a form never passes, found quickly from the zone. It is the form's upper end if
    /// that is a difference and there are no sums.
    pub fn ceiling(&self, form: &Form) -> Option<End> {
        let mut sum = End::closed(form.constant.clone());
        let mut add = |scale: &_, left, right| {
            let end = end_of(self.zone.bound(left, right))?;
            sum.value = &sum.value + &(scale * &end.value);
            sum.is_open |= end.is_open;
            Some(())
        };
        match form.as_difference() {
            Some((scale, left, right)) => add(&scale, left, right),
            None => form.terms().iter().try_for_each(|(variable, weight)| match weight.sign() {
                sign if sign.is_gt() => add(weight, *variable, Variable::ORIGIN),
                _ => add(&-weight, Variable::ORIGIN, *variable),
            }),
        }?;
        Some(sum)
    }

    fn is_plainly_implied(&self, constraint: &Inequality) -> bool {
        constraint
            .halves()
            .all(|half| self.ceiling(&half.form).is_some_and(|end| half.admits(&end)))
    }

    /// Whether [`ceiling`](Self::ceiling) gives the very end of a form: its variables are a
    /// difference, or are tied by nothing.
    fn is_plain(&self, form: &Form) -> bool {
        let is_free = |left| form.variables().all(|right| !self.zone.ties(left, right));
        form.as_constant().is_some()
            || (self.is_zone() && (form.as_difference().is_some() || form.variables().all(is_free)))
    }

    /// The lower and the upper end of a form, where it has them. It is `None` if nothing is left.
    pub fn ends(&self, form: &Form) -> Option<[Option<End>; 2]> {
        let sides = [&form.negated(), form];
        let [below, above] = if self.is_plain(form) {
            sides.map(|side| self.ceiling(side))
        } else {
            let mut program = self.program(form)?;
            sides.map(|side| program.greatest(side))
        };
        Some([below.map(|end| end.negated()), above])
    }

    /// The values that a form can have, unless it has none or they have no end.
    pub fn range(&self, form: &Form) -> Option<Range> {
        let [low, high] = self.ends(form)?;
        Some(Range { low: low?, high: high? })
    }

    /// Whether a constraint holds, unless that differs between valuations. It is no equation. If
    /// nothing is left, either answer may come.
    pub fn truth(&self, constraint: &Inequality) -> Option<bool> {
        let opposite = constraint.negated();
        let sides = [(true, constraint), (false, &opposite)];
        if let Some((truth, _)) = sides.iter().find(|(_, it)| self.is_plainly_implied(it)) {
            return Some(*truth);
        } else if self.is_plain(&constraint.form) {
            return None;
        }
        let Some(mut program) = self.program(&constraint.form) else { return Some(false) };
        sides.into_iter().find(|(_, it)| program.implies(it)).map(|(truth, _)| truth)
    }

    /// The values that a time can have. It must be bounded on both sides.
    #[inline]
    pub fn interval(&self, point: Point) -> Interval {
        self.difference(point, Point::exact(0))
    }

    /// The values that `later − earlier` can have. It must be bounded on both sides.
    #[inline]
    pub fn difference(&self, later: Point, earlier: Point) -> Interval {
        let exact = (!self.is_zone()).then(|| self.range(&Form::between(later, earlier))).flatten();
        exact.map_or_else(|| self.zone.difference(later, earlier), |range| range.to_interval())
    }

    /// Whether every valuation of `other`, which has the same variables, is one of these.
    pub fn includes(&self, other: &Self) -> bool {
        if other.is_zone() && !self.zone.includes(&other.zone) {
            return false;
        }
        let bounds = self.zone.constraints().filter(|bound| !other.zone.implies(*bound));
        let open = bounds.map(Inequality::from).chain(self.sums.iter().cloned());
        let open = Vec::from_iter(open.filter(|it| !other.sums.contains(it)));
        let asked = open.iter().flat_map(|it| it.form.variables());
        open.is_empty()
            || Program::new(&other.zone, &other.sums, asked)
                .is_none_or(|mut program| open.iter().all(|it| program.implies(it)))
    }

    /// The union with `other`, which has the same variables, if one includes the other or both are
    /// zones whose union is one.
    pub fn union(&self, other: &Self) -> Option<Self> {
        if self.is_zone() && other.is_zone() {
            return self.zone.union(&other.zone).map(Self::from);
        }
        let pairs = [(self, other), (other, self)];
        pairs.into_iter().find(|(outer, inner)| outer.includes(inner)).map(|it| it.0.clone())
    }

    /// The least zone that holds it.
    pub fn into_zone(mut self) -> Zone {
        let all = (!self.is_zone())
            .then(|| Program::new(&self.zone, &self.sums, self.zone.variables().skip(1)));
        if let Some(mut program) = all.flatten() {
            self.tighten(&mut program, true);
        }
        self.zone
    }

    /// Narrows the zone to the program's ends for each of its variables and, with `pairs`, for
    /// their differences.
    pub(super) fn tighten(&mut self, program: &mut Program, pairs: bool) {
        let mut all = program.variables().clone();
        all.push(Variable::ORIGIN);
        for (&left, &right) in all.iter().flat_map(|left| all.iter().map(move |it| (left, it))) {
            let is_wanted = left != right && (pairs || left.min(right) == Variable::ORIGIN);
            let form = || Form::from(left).minus(&right.into());
            if let Some(end) = is_wanted.then(|| program.greatest(&form())).flatten() {
                let constraint = Constraint { left, right, bound: end.as_upper_bound().0 };
                assert!(self.zone.constrain(constraint), "every solution meets it");
            }
        }
    }

    /// Keeps the valuations whose projection on `points` lies in `image`. If the answer is `false`,
    /// none does, and the polyhedron is left part way.
    #[must_use]
    pub fn constrain_projection(&mut self, points: &[Point], image: &Self) -> bool {
        let before = |sum: &Inequality| Inequality {
            form: sum.form.renamed(|variable| points[variable.index() - 1]),
            sign: sum.sign,
        };
        self.zone.constrain_projection(points, &image.zone)
            && image.sums.iter().all(|sum| self.constrain(before(sum)))
            && !self.is_empty()
    }

    /// Even to clear an empty list is a call, and nearly all are empty.
    #[inline]
    pub(super) fn clear_sums(&mut self) {
        if !self.is_zone() {
            self.sums.clear();
        }
    }

    /// Appends the words of its sums, which only the same sums would give.
    #[inline]
    pub fn encode_sums(&self, words: &mut Vec<i64>) {
        self.sums.iter().for_each(|sum| sum.encode(words));
    }

    /// Takes over the sums that [`encode_sums`](Self::encode_sums) wrote.
    #[inline]
    pub fn load_sums(&mut self, mut words: &[i64]) {
        self.clear_sums();
        while !words.is_empty() {
            self.sums.push(Inequality::decode(&mut words));
        }
    }
}
