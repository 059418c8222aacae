//! Linear forms in the variables of a zone, and constraints on them.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::range::End;
use crate::rational::Rational;
use crate::zone::{Bound, Constraint, Point, Variable};

/// A constant plus multiples of variables, in nanoseconds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Form {
    /// In order of variable. None is the origin, and no weight is 0.
    terms: SmallVec<[(Variable, Rational); 3]>,
    /// The constant.
    pub constant: Rational,
}

impl Form {
    /// Each variable that it has, in order, with its weight.
    #[inline]
    pub fn terms(&self) -> &[(Variable, Rational)] {
        &self.terms
    }

    /// The variables that it has, in order.
    pub fn variables(&self) -> impl Iterator<Item = Variable> + '_ {
        self.terms.iter().map(|(variable, _)| *variable)
    }

    /// The weight of a variable, if it has that.
    pub fn weight(&self, variable: Variable) -> Option<&Rational> {
        self.terms.iter().find(|(own, _)| *own == variable).map(|(_, weight)| weight)
    }

    /// Its value, if it has no variable.
    #[inline]
    pub fn as_constant(&self) -> Option<&Rational> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// The same as a point, if it is one.
    pub fn as_point(&self) -> Option<Point> {
        let variable = match &self.terms[..] {
            [] => Variable::ORIGIN,
            [(variable, weight)] if *weight == Rational::ONE => *variable,
            _ => return None,
        };
        Some(Point { variable, offset: self.constant.as_integer()? })
    }

    /// `(scale, left, right)`, if it is `scale × (left − right)` and a constant, with `scale` above 0.
    #[inline]
    pub fn as_difference(&self) -> Option<(Rational, Variable, Variable)> {
        let (one, weight, other) = match &self.terms[..] {
            [] => return Some((Rational::ONE, Variable::ORIGIN, Variable::ORIGIN)),
            [(one, weight)] => (*one, weight, Variable::ORIGIN),
            [(one, weight), (other, opposite)] if *weight == -opposite => (*one, weight, *other),
            _ => return None,
        };
        Some(if weight.sign().is_gt() {
            (weight.clone(), one, other)
        } else {
            (-weight, other, one)
        })
    }

    /// Adds a multiple of a variable.
    pub fn add_term(&mut self, variable: Variable, weight: Rational) {
        if variable == Variable::ORIGIN || weight.is_zero() {
            return;
        }
        let place = self.terms.iter().take_while(|(own, _)| *own < variable).count();
        match self.terms.get_mut(place) {
            Some((own, known)) if *own == variable => {
                *known = &*known + &weight;
                if known.is_zero() {
                    self.terms.remove(place);
                }
            }
            Some(_) => self.terms.insert(place, (variable, weight)),
            None => self.terms.push((variable, weight)),
        }
    }

    /// Adds a multiple of a point.
    #[inline]
    pub fn add_point(&mut self, point: Point, weight: Rational) {
        self.constant = &self.constant + &(&weight * &point.offset.into());
        self.add_term(point.variable, weight);
    }

    /// It plus `factor` times `other`.
    #[must_use]
    pub fn plus(mut self, other: &Self, factor: &Rational) -> Self {
        self.constant = &self.constant + &(&other.constant * factor);
        other.terms.iter().for_each(|(variable, weight)| self.add_term(*variable, weight * factor));
        self
    }

    /// It less `other`.
    #[must_use]
    pub fn minus(self, other: &Self) -> Self {
        self.plus(other, &(-1).into())
    }

    /// It times a constant.
    #[must_use]
    pub fn times(&self, factor: &Rational) -> Self {
        Self::default().plus(self, factor)
    }

    /// It times −1.
    #[must_use]
    pub fn negated(&self) -> Self {
        self.times(&(-1).into())
    }

    /// `later − earlier`.
    pub fn between(later: Point, earlier: Point) -> Self {
        let mut form = Self::from(later);
        form.add_point(earlier, (-1).into());
        form
    }

    /// The same, with a point in the place of each variable.
    #[must_use]
    pub fn renamed(&self, mut point: impl FnMut(Variable) -> Point) -> Self {
        let mut form = Self::from(self.constant.clone());
        self.terms.iter().for_each(|(own, weight)| form.add_point(point(*own), weight.clone()));
        form
    }

    /// The form without `variable` that is equal to this one wherever `zero`, which has it, is 0.
    #[must_use]
    pub fn without(self, variable: Variable, zero: &Self) -> Self {
        let factor = self.weight(variable).zip(zero.weight(variable)).map(|(a, b)| &-a / b);
        factor.into_iter().fold(self, |form, factor| form.plus(zero, &factor))
    }

    /// Its value, given that of each variable.
    pub fn at(&self, value: impl Fn(Variable) -> Rational) -> Rational {
        let terms = self.terms.iter().map(|(variable, weight)| weight * &value(*variable));
        terms.fold(self.constant.clone(), |sum, term| &sum + &term)
    }

    /// The most binary digits of any of its numbers.
    pub fn bits(&self) -> usize {
        self.terms.iter().map(|(_, weight)| weight.bits()).fold(self.constant.bits(), usize::max)
    }
}

impl From<Rational> for Form {
    #[inline]
    fn from(constant: Rational) -> Self {
        Self { terms: SmallVec::new(), constant }
    }
}

impl From<Point> for Form {
    #[inline]
    fn from(point: Point) -> Self {
        let mut form = Self::from(Rational::from(point.offset));
        form.add_term(point.variable, Rational::ONE);
        form
    }
}

impl From<Variable> for Form {
    fn from(variable: Variable) -> Self {
        Point { variable, offset: 0 }.into()
    }
}

/// How a form stands to 0.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub enum Sign {
    /// `= 0`.
    Zero,
    /// `< 0`.
    Below,
    /// `≤ 0`.
    AtMost,
}

impl Sign {
    /// `Below` if `strict`, or else `AtMost`.
    pub fn below(strict: bool) -> Self {
        if strict { Self::Below } else { Self::AtMost }
    }

    /// Whether a number that compares so with 0 has this sign.
    pub fn fits(self, order: Ordering) -> bool {
        match self {
            Self::Zero => order.is_eq(),
            Self::Below => order.is_lt(),
            Self::AtMost => order.is_le(),
        }
    }
}

/// A linear constraint.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Inequality {
    /// What is constrained.
    pub form: Form,
    /// How that stands to 0.
    pub sign: Sign,
}

impl Inequality {
    /// `form < 0` if `strict`, or else `form ≤ 0`.
    pub fn new(form: Form, strict: bool) -> Self {
        Self { form, sign: Sign::below(strict) }
    }

    /// `form = 0`.
    pub fn zero(form: Form) -> Self {
        Self { form, sign: Sign::Zero }
    }

    /// What holds wherever this does not. It must be no equation.
    #[must_use]
    pub fn negated(&self) -> Self {
        debug_assert_ne!(self.sign, Sign::Zero);
        Self::new(self.form.negated(), self.sign != Sign::Below)
    }

    /// The same as one inequality or, for an equation, as two.
    pub(super) fn halves(&self) -> impl Iterator<Item = Self> {
        let is_equation = self.sign == Sign::Zero;
        let other = is_equation.then(|| Self::new(self.form.negated(), false));
        std::iter::once(Self::new(self.form.clone(), self.sign == Sign::Below)).chain(other)
    }

    /// If it is no equation and bounds a difference: the tightest constraint of a zone that it
    /// implies, and whether that says the same.
    pub(super) fn as_constraint(&self) -> Option<(Constraint, bool)> {
        let (scale, left, right) = self.form.as_difference().filter(|_| self.sign != Sign::Zero)?;
        let end = End { value: &-&self.form.constant / &scale, is_open: self.sign == Sign::Below };
        let (bound, is_exact) = end.as_upper_bound();
        Some((Constraint { left, right, bound }, is_exact))
    }

    /// The same, scaled so that its first weight is ±1, or 1 in an equation.
    pub(super) fn normalised(self) -> Self {
        let Some((_, first)) = self.form.terms.first() else { return self };
        let scale = if self.sign == Sign::Zero { first.clone() } else { first.abs() };
        if scale == Rational::ONE {
            return self;
        }
        Self { form: self.form.times(&(&Rational::ONE / &scale)), ..self }
    }

    /// An order that depends on nothing else.
    pub(super) fn compare(&self, other: &Self) -> Ordering {
        let key = |it: &'_ Self| (it.form.terms.clone(), it.form.constant.clone(), it.sign);
        key(self).cmp(&key(other))
    }

    /// Appends words that only an equal one would.
    pub fn encode(&self, words: &mut Vec<i64>) {
        words.push((self.form.terms.len() as i64) << 2 | self.sign as i64);
        self.form.constant.encode(words);
        for (variable, weight) in &self.form.terms {
            words.push(variable.0.into());
            weight.encode(words);
        }
    }

    /// Takes what [`encode`](Self::encode) wrote off the front of `words`.
    pub fn decode(words: &mut &[i64]) -> Self {
        let word = |words: &mut &[i64]| *words.split_off_first().expect("`encode` wrote it");
        let head = word(words);
        let constant = Rational::decode(words);
        let terms = (0..head >> 2).map(|_| (Variable(word(words) as u32), Rational::decode(words)));
        let sign = [Sign::Zero, Sign::Below, Sign::AtMost][head as usize & 3];
        Self { form: Form { terms: terms.collect(), constant }, sign }
    }
}

impl From<Constraint> for Inequality {
    fn from(Constraint { left, right, bound }: Constraint<Bound>) -> Self {
        let (left, right) =
            (Point { variable: left, offset: 0 }, Point { variable: right, offset: bound.nanos() });
        Self::new(Form::between(left, right), bound.is_strict())
    }
}
