//! Opens and closes the memory that parts share, around a step.

use ffdevs_trees::internal::PartId;

use super::network::Network;
use super::timers::Timers;
use crate::model::{Atomic, HOLDER, Sharing, context};

impl<P: ?Sized + Atomic> Network<P> {
    /// It is called once the step's rows are in the message buffer.
    #[cold]
    pub(super) fn open_memory(&mut self, timers: &mut impl Timers) -> Result<(), String> {
        self.holder = Holder::Open;
        self.open_amounts(HOLDER, timers)?;
        self.share(HOLDER, &Sharing::Open(self.messages.port_values.clone()), timers).map(drop)
    }

    #[cold]
    pub(super) fn close_memory(&mut self, timers: &mut impl Timers) -> Result<(), String> {
        let last = self.active;
        self.open_amounts(HOLDER, timers)?;
        // What goes wrong now is the doing of a part that ran.
        let changed =
            self.share(HOLDER, &Sharing::Close, timers).inspect_err(|_| self.active = last)?;
        self.keep_amounts(HOLDER, timers)?;
        for part in changed.into_iter().map(PartId::new) {
            self.open_amounts(part, timers)?;
            self.share(part, &Sharing::Refresh, timers)?;
            self.keep_amounts(part, timers)?;
            if let Err(place) = self.touched.binary_search(&part) {
                self.touched.insert(place, part);
            }
        }
        self.touch_holder();
        self.activate(last);
        Ok(())
    }

    /// Counts the holder among the parts that have changed, if its memory was opened.
    pub(super) fn touch_holder(&mut self) {
        if self.holder == Holder::Open && !self.touched.contains(&HOLDER) {
            self.touched.insert(0, HOLDER);
            self.holder = Holder::Idle;
        }
    }

    fn share(
        &mut self,
        part: PartId,
        call: &Sharing,
        timers: &mut impl Timers,
    ) -> Result<Vec<usize>, String> {
        self.activate(part);
        let context = context(part, timers, &mut self.buffers);
        let changed = self.parts[part.index()].share(call, &context);
        context.fault.into_inner().map_or(Ok(changed), Err)
    }
}

/// What the last step did to the part that holds the shared memory.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holder {
    /// No memory was opened.
    Closed,
    Open,
    /// It is touched for its memory alone, so the step's label leaves it out.
    Idle,
}
