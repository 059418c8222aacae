//! The kinds of values, and what operators and functions do to plain values, amounts and intervals.

mod amounts;
mod collection;
pub(crate) mod intervals;
mod kind;
mod numeric;
pub(crate) mod operator;

pub(crate) use amounts::Scales;
pub(crate) use collection::{Function, NAMED};
pub(crate) use kind::{Kind, Kinds};
pub(crate) use operator::{Cause, Comparison, Connective, Operator};
