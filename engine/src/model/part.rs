//! An atomic model behind a pointer, with what the clone back end needs of it.

use std::any::Any;
use std::hash::{BuildHasher, Hash};

use foldhash::fast::FixedState;

use super::atomic::Atomic;
use super::factory::Factory;

/// An [`Atomic`] whose state can be copied and compared.
pub(crate) trait Part: Atomic + Any + Send + Sync {
    fn duplicate(&self) -> Box<dyn Part>;

    /// Becomes a copy of `other`, which is of the same type.
    fn restore(&mut self, other: &dyn Part);

    fn equals(&self, other: &dyn Part) -> bool;

    fn fingerprint(&self) -> u64;
}

impl dyn Part {
    pub(crate) fn factory(&self) -> Option<&Factory> {
        (self as &dyn Any).downcast_ref()
    }

    /// The part in its first state, to run in this process.
    pub(crate) fn make(&self) -> Result<Box<dyn Atomic>, String> {
        self.factory().map_or_else(|| Ok(self.duplicate() as _), Factory::make)
    }
}

impl<T: Atomic + Clone + Eq + Hash + Send + Sync + 'static> Part for T {
    fn duplicate(&self) -> Box<dyn Part> {
        Box::new(self.clone())
    }

    fn restore(&mut self, other: &dyn Part) {
        self.clone_from((other as &dyn Any).downcast_ref().expect("a part keeps its type"));
    }

    fn equals(&self, other: &dyn Part) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }

    fn fingerprint(&self) -> u64 {
        FixedState::default().hash_one(self)
    }
}
