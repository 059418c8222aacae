//! A time or an amount, traced back to the rows' times, the measured values and the parameters.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use ffdevs_intervals::internal::{Form, Point, Rational, Variable};
use foldhash::fast::FixedState;

use crate::base::{Legend, PartId, RowId};

/// The most terms that are held one by one. So a step of a long total costs no more than one of a
/// short total.
const MOST_TERMS: usize = 32;

/// Something that a scenario leaves uncertain. Its value is in billionths, so a time is in nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Source {
    Parameter(u32),
    Time(RowId),
    Value(RowId),
}

impl Source {
    /// The variable that stands for it in a [`Linear`] form. Those of rows are in file order.
    fn variable(self) -> Variable {
        Variable(match self {
            Self::Parameter(place) => 3 * place + 1,
            Self::Time(row) => 3 * row.index() as u32 + 2,
            Self::Value(row) => 3 * row.index() as u32 + 3,
        })
    }

    fn of(variable: Variable) -> Self {
        let place = (variable.index() - 1) / 3;
        match (variable.index() - 1) % 3 {
            0 => Self::Parameter(place as u32),
            1 => Self::Time(RowId::new(place)),
            _ => Self::Value(RowId::new(place)),
        }
    }
}

/// Whether a row has one time only.
pub(super) fn is_exact(legend: &Legend, row: RowId) -> bool {
    let row = &legend.rows[row.index()];
    row.earliest == row.latest && row.clock.is_none()
}

/// One thing that a sum adds up, as a person would name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Item {
    /// The time from one row to another.
    Stretch(RowId, RowId),
    /// A value, a parameter, or a row's time that has no partner.
    Single(Source),
}

impl Item {
    fn form(self) -> Form {
        let form = |source: Source| Form::from(source.variable());
        match self {
            Self::Stretch(from, to) => form(Source::Time(to)).minus(&form(Source::Time(from))),
            Self::Single(source) => form(source),
        }
    }

    /// Whether both are stretches, or both values.
    pub(super) fn is_like(self, other: Self) -> bool {
        matches!(
            (self, other),
            (Self::Stretch(..), Self::Stretch(..))
                | (Self::Single(Source::Value(_)), Self::Single(Source::Value(_)))
        )
    }
}

/// The oldest items of a long sum, which are alike, and are no longer held one by one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Folded {
    pub(super) first: Item,
    pub(super) count: usize,
    /// A hash of them all, which tells it from another with the same first item and count.
    digest: u64,
}

/// A constant plus multiples of sources.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Linear {
    form: Form,
    /// More items, and the weight of each.
    pub(super) folded: Option<(Folded, Rational)>,
}

impl Linear {
    pub(super) fn constant(&self) -> &Rational {
        &self.form.constant
    }

    /// The terms that are not folded.
    pub(super) fn terms(&self) -> impl Iterator<Item = (Source, &Rational)> {
        self.form.terms().iter().map(|(variable, weight)| (Source::of(*variable), weight))
    }

    /// `(scale, left, right)`, if it is `scale × (left − right)` and a constant, with `scale` above
    /// 0. Each side is a row's time, or time 0.
    pub(super) fn as_gap(&self) -> Option<(Rational, Option<RowId>, Option<RowId>)> {
        let (scale, left, right) = self.form.as_difference().filter(|_| self.folded.is_none())?;
        let row = |variable| match (variable != Variable::ORIGIN).then(|| Source::of(variable)) {
            Some(Source::Time(row)) => Some(Some(row)),
            Some(_) => None,
            None => Some(None),
        };
        Some((scale, row(left)?, row(right)?))
    }

    /// The terms that are not folded, as items with their weights. Each row's time is paired with
    /// the nearest earlier one of the other sign, as the end of a pause is with its beginning.
    pub(super) fn items(&self, legend: &Legend) -> Vec<(Item, Rational)> {
        let (mut items, mut times) = (Vec::new(), Vec::new());
        for (source, weight) in self.terms() {
            match source {
                Source::Time(row) => times.push((row, weight.clone())),
                _ => items.push((Item::Single(source), weight.clone())),
            }
        }
        times.sort_by_key(|(row, _)| legend.rows[row.index()].earliest);
        let mut open = Vec::<(RowId, Rational)>::new();
        for (to, mut weight) in times {
            while let Some((from, own)) =
                open.pop_if(|(_, own)| own.sign() == weight.sign().reverse())
            {
                let shared = if own.abs() < weight.abs() { -&own } else { weight.clone() };
                open.extend(Some((from, &own + &shared)).filter(|it| !it.1.is_zero()));
                weight = &weight - &shared;
                items.push((Item::Stretch(from, to), shared));
            }
            open.extend(Some((to, weight)).filter(|it| !it.1.is_zero()));
        }
        items.extend(open.into_iter().map(|(row, it)| (Item::Single(Source::Time(row)), it)));
        items
    }

    /// The same, with its number in the place of each row's time that is exact.
    pub(super) fn without_exact_times(&self, legend: &Legend) -> Self {
        let form = self.form.renamed(|variable| match Source::of(variable) {
            Source::Time(row) if is_exact(legend, row) => {
                Point::exact(legend.rows[row.index()].earliest.as_nanos())
            }
            _ => Point { variable, offset: 0 },
        });
        Self { form, folded: self.folded.clone() }
    }

    /// It plus `factor` times `other`, unless the two have different folded items.
    fn plus(&self, other: &Self, factor: &Rational) -> Option<Self> {
        let theirs = other.folded.as_ref().map(|(folded, weight)| (*folded, weight * factor));
        let folded = match (&self.folded, theirs) {
            (Some((ours, _)), Some((theirs, _))) if *ours != theirs => return None,
            (Some((_, own)), Some((folded, weight))) => Some((folded, own + &weight)),
            (ours, theirs) => ours.clone().or(theirs),
        };
        let folded = folded.filter(|(_, weight)| !weight.is_zero());
        Some(Self { form: self.form.clone().plus(&other.form, factor), folded })
    }

    /// The same with half of the most terms, if its oldest items can be folded.
    fn shortened(&self, legend: &Legend) -> Option<Self> {
        let mut short = self.clone();
        for (item, weight) in self.items(legend).into_iter().filter(|(it, _)| it.is_like(*it)) {
            let (folded, own) = short.folded.get_or_insert_with(|| {
                (Folded { first: item, count: 0, digest: 0 }, weight.clone())
            });
            if *own == weight && folded.first.is_like(item) {
                folded.count += 1;
                folded.digest = FixedState::default().hash_one((folded.digest, item));
                short.form = short.form.plus(&item.form(), &-&weight);
            }
            if short.form.terms().len() <= MOST_TERMS / 2 {
                return Some(short);
            }
        }
        None
    }
}

/// Some of the things that an amount hangs on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Influences {
    pub(super) sources: BTreeSet<Source>,
    /// The parts whose uncertain delays it includes.
    pub(super) delays: BTreeSet<PartId>,
    /// Whether there may be others.
    pub(super) has_more: bool,
}

impl Influences {
    fn with(mut self, other: Self) -> Self {
        self.sources.extend(other.sources);
        self.delays.extend(other.delays);
        self.has_more |= other.has_more;
        while self.sources.len() > MOST_TERMS {
            let oldest = self.sources.iter().copied().min_by_key(|it| match it {
                Source::Time(row) | Source::Value(row) => row.index(),
                Source::Parameter(_) => usize::MAX,
            });
            self.sources.remove(&oldest.expect("it has some"));
            self.has_more = true;
        }
        self
    }
}

/// What a time or an amount is, in every run that comes by some paths.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Traced {
    Known(Linear),
    /// An uncertain delay takes part, or the paths disagree, or it is too long to hold.
    Unknown(Influences),
}

impl Traced {
    /// One of which nothing is known.
    pub(super) fn untraced() -> Self {
        Self::Unknown(Influences { has_more: true, ..Influences::default() })
    }

    pub(super) fn delay(part: PartId) -> Self {
        Self::Unknown(Influences { delays: [part].into(), ..Influences::default() })
    }

    pub(super) fn constant(constant: Rational) -> Self {
        Self::Known(Linear { form: constant.into(), folded: None })
    }

    pub(super) fn source(source: Source) -> Self {
        Self::Known(Linear { form: source.variable().into(), folded: None })
    }

    pub(super) fn is_known(&self) -> bool {
        matches!(self, Self::Known(_))
    }

    pub(super) fn influences(&self) -> Influences {
        match self {
            Self::Known(linear) => Influences {
                sources: linear.terms().map(|(source, _)| source).collect(),
                delays: BTreeSet::new(),
                has_more: linear.folded.is_some(),
            },
            Self::Unknown(influences) => influences.clone(),
        }
    }

    /// It plus a constant.
    pub(super) fn shifted(mut self, by: &Rational) -> Self {
        if let Self::Known(linear) = &mut self {
            linear.form.constant = &linear.form.constant + by;
        }
        self
    }

    /// It times a constant that is not 0.
    pub(super) fn times(&self, factor: &Rational) -> Self {
        Self::constant(Rational::ZERO).plus(self, factor)
    }

    /// It plus `factor` times `other`.
    pub(super) fn plus(&self, other: &Self, factor: &Rational) -> Self {
        let sum = match (self, other) {
            (Self::Known(ours), Self::Known(theirs)) => ours.plus(theirs, factor),
            _ => None,
        };
        sum.map_or_else(|| self.blurred_with(other), Self::Known)
    }

    /// Something that hangs on both.
    pub(super) fn blurred_with(&self, other: &Self) -> Self {
        Self::Unknown(self.influences().with(other.influences()))
    }

    /// Keeps only what is true of both `self` and `other`.
    pub(super) fn merge(&mut self, other: &Self) {
        if self != other {
            *self = self.blurred_with(other);
        }
    }

    /// Whether it has no more than the most terms.
    pub(super) fn is_bounded(&self) -> bool {
        !matches!(self, Self::Known(linear) if linear.form.terms().len() > MOST_TERMS)
    }

    /// The same in no more than the most terms, as it is kept from step to step.
    pub(super) fn bounded(self, legend: &Legend) -> Self {
        match &self {
            Self::Known(linear) if !self.is_bounded() => {
                linear.shortened(legend).map_or_else(|| self.blurred_with(&self), Self::Known)
            }
            _ => self,
        }
    }
}
