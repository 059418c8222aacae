//! The part of a time that lies below an attosecond, such as what is left of a third of a second.
//!
//! It is a fraction of any length, but a time must stay small and `Copy`. So each different
//! remainder is kept once, in a table that lasts as long as the process, and a time holds its number.
//! There are few: all thirds of nanoseconds share two.
//!
//! May import: `rational`.

use std::sync::{LazyLock, PoisonError, RwLock};

use indexmap::IndexSet;

use crate::rational::Rational;

static TABLE: LazyLock<RwLock<IndexSet<Rational>>> =
    LazyLock::new(|| RwLock::new(IndexSet::from([Rational::ZERO])));

/// A fraction of an attosecond: at least 0, and below 1.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Remainder(usize);

impl Remainder {
    pub(crate) const NONE: Self = Self(0);

    pub(crate) fn new(fraction: Rational) -> Self {
        let known = TABLE.read().unwrap_or_else(PoisonError::into_inner).get_index_of(&fraction);
        let add = || TABLE.write().unwrap_or_else(PoisonError::into_inner).insert_full(fraction).0;
        Self(known.unwrap_or_else(add))
    }

    pub(crate) fn fraction(self) -> Rational {
        TABLE.read().unwrap_or_else(PoisonError::into_inner)[self.0].clone()
    }
}
