//! A system that has no `fork`.

use super::Bounds;
use crate::limits::Limits;
use crate::model::{Atomic, Model};
use crate::schedulers::Scheduler;
use crate::search::{Brief, Listener, Searched};

pub(crate) fn check() -> Result<(), String> {
    Err("this system has no fork()".to_owned())
}

pub(crate) fn search<S: Scheduler>(
    _: Brief<'_>,
    _: &Model,
    _: &dyn Fn() -> S,
    _: (usize, Bounds),
    _: &mut dyn Listener,
) -> Searched {
    unreachable!("`check` has refused")
}

pub(crate) fn parts(_: &Model, _: Bounds, _: Limits) -> Vec<Box<dyn Atomic>> {
    unreachable!("`check` has refused")
}
