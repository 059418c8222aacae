//! The amounts that a part holds, before and after its transition.

use ffdevs_trees::Amount;
use ffdevs_trees::internal::{AmountInternals, Body, Frame, PartId};

use super::network::Network;
use super::timers::Timers;
use crate::model::Atomic;

impl<P: ?Sized + Atomic> Network<P> {
    /// Makes the amounts that a part has kept into those of this step.
    #[inline(always)]
    pub(super) fn open_amounts(
        &mut self,
        part: PartId,
        timers: &mut impl Timers,
    ) -> Result<(), String> {
        if !timers.has_amounts() {
            return Ok(());
        }
        self.rewrite_amounts(part, &mut |amount| timers.open(part, amount))
    }

    /// Makes a part's amounts into some that it can keep until its next step.
    #[inline(always)]
    pub(super) fn keep_amounts(
        &mut self,
        part: PartId,
        timers: &mut impl Timers,
    ) -> Result<(), String> {
        if !timers.has_amounts() {
            return Ok(());
        }
        timers.release(part);
        self.rewrite_amounts(part, &mut |amount| timers.keep(part, amount))
    }

    /// Rewrites each amount of a part whose meaning depends on the step.
    fn rewrite_amounts(
        &mut self,
        part: PartId,
        rewrite: &mut dyn FnMut(&Amount) -> Result<Amount, &'static str>,
    ) -> Result<(), String> {
        self.activate(part);
        let mut done = Ok(());
        self.parts[part.index()].visit_amounts(&mut |amount| {
            if !matches!(amount.body(), Body::Linear(_, Frame::Timeless)) {
                done = done.and_then(|()| rewrite(amount).map(|new| *amount = new));
            }
        });
        Ok(done?)
    }
}
