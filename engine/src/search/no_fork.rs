//! Stands in for the fork back end on a system that has no `fork`.

use crate::limits::Limits;
use crate::model::{Atomic, Model};
use crate::schedulers::Scheduler;
use crate::search::{Listener, SearchOptions, Searched};

pub(crate) fn check() -> Result<(), String> {
    Err("this system has no fork()".to_owned())
}

pub(crate) fn search<S: Scheduler>(
    _: SearchOptions<'_>,
    _: &Model,
    _: &dyn Fn() -> S,
    _: usize,
    _: &mut dyn Listener,
) -> Searched {
    unreachable!("`check` has refused")
}

pub(crate) fn parts(_: &Model, _: Limits) -> Vec<Box<dyn Atomic>> {
    unreachable!("`check` has refused")
}
