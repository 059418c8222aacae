//! What the symmetry reduction adds to a step of Parallel DEVS.
//!
//! A *family* is a range of parts that are alike and wired alike. If two of them are in the same
//! state, it does not matter which has which timer. So their timers are sorted after each step, and
//! nodes that differ only in that become equal.

use std::ops::Range;

use ffdevs_trees::internal::PartId;

use crate::model::PortValue;
use crate::step::Network;
use crate::time::TimeState;

/// The families of symmetric parts, in order. With none, it does nothing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Symmetry<'a>(pub(crate) &'a [Range<usize>]);

impl Symmetry<'_> {
    /// The part's family, or else the part alone.
    pub(crate) fn family(self, part: PartId) -> Range<usize> {
        let part = part.index();
        let family = self.0.get(self.0.partition_point(|family| family.end <= part));
        family.filter(|family| family.contains(&part)).cloned().unwrap_or(part..part + 1)
    }

    /// For [`Network::step`]: fails a step in which two parts of a family send different things.
    /// Swapping those two would change the order of the messages in a bag.
    #[inline]
    pub(super) fn check_outputs(
        self,
    ) -> impl FnMut(PartId, &[PortValue], usize) -> Result<(), String> {
        // The last part that sent anything, and where its messages start. Parts send in order.
        let mut last = None;
        move |part, messages, first| {
            if !self.0.is_empty()
                && first < messages.len()
                && let Some((sender, start)) = last.replace((part.index(), first))
                && self.family(part).contains(&sender)
                && messages[start..first] != messages[first..]
            {
                return Err("symmetric parts send different things at once".to_owned());
            }
            Ok(())
        }
    }

    /// Sorts each family's timers, once a step's transitions have run.
    pub(super) fn sort_timers<P: ?Sized>(self, network: &Network<P>, time_state: &mut TimeState) {
        let Network { are_equal: Some(are_equal), parts, .. } = network else { return };
        for family in self.0 {
            time_state.sort_timers(family.clone(), |i, j| are_equal(&parts[i], &parts[j]));
        }
    }
}
