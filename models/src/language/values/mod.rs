//! The kinds of values, and what operators and functions do to exact values and to intervals.

mod collection;
pub(crate) mod intervals;
mod kind;
mod numeric;
pub(crate) mod operator;

pub(crate) use collection::{Function, NAMED};
pub(crate) use kind::{Kind, Kinds};
pub(crate) use operator::{Cause, Comparison, Connective, Operator};
