//! Version 3 of the body: a preface, and then the entries of version 1, each with its additions.
//!
//! It holds what a model that computes with time needs, and is written only for such a run. As in
//! version 1, nothing here may change. Amounts are in billionths, so durations are nanoseconds.

use serde::{Deserialize, Serialize};

use super::version_1::{self, Point, Text};
use super::version_2;

/// The most binary digits of a numerator or a denominator, and the most bytes of a written number.
pub(super) const MOST_BITS: usize = 8_192;
pub(super) const MOST_DIGITS: usize = 16_384;
/// The most terms of one sum.
pub(super) const MOST_TERMS: usize = 1_024;

#[derive(Serialize, Deserialize)]
pub(super) struct Preface {
    pub(super) files: version_2::Preface,
    /// The measured parameters, each with its path and its interval.
    pub(super) parameters: Vec<(Text, version_1::Value)>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    pub(super) base: version_1::Entry,
    pub(super) additions: Additions,
}

/// What version 1 cannot hold of an entry. Places count from 0, and are in order.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Additions {
    /// For a row or a label: each amount, with its place among the tokens of all the entry's values.
    /// The token there only keeps the place.
    pub(super) amounts: Vec<(u64, Amount)>,
    /// For a list of notes: the further ones, each with its place in the whole list.
    pub(super) notes: Vec<(u64, Note)>,
    /// For an edge.
    pub(super) sums: Vec<Sum>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Number {
    Whole(i64),
    /// A decimal with no exponent, such as `-3.25`, or a fraction, such as `10/3`.
    Written(Text),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Amount {
    pub(super) is_duration: bool,
    /// The lower and the upper end, each with whether it is open, unless they are not known.
    pub(super) ends: Option<[(Number, bool); 2]>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Note {
    Weighed { part: Option<u32>, sum: u32 },
    Lasts { part: u32, end: Point },
    Computed { part: u32, end: Point },
    Measured { row: u32, variable: u32 },
    Parameter { place: u32, variable: u32 },
}

/// How a constant plus multiples of variables stands to 0.
#[derive(Serialize, Deserialize)]
pub(super) struct Sum {
    /// In order of variable. No variable and no weight is 0.
    pub(super) terms: Vec<(u32, Number)>,
    pub(super) constant: Number,
    pub(super) sign: Sign,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Sign {
    Zero,
    Below,
    AtMost,
}
