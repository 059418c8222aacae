//! A part's state as bytes, by which processes that share no memory can be found equal.

use std::sync::Arc;

use ffdevs_trees::internal::binary;
use serde::{Deserialize, Serialize};

/// What [`Atomic::save`](crate::Atomic::save) gives. It is only compared, and never read back.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Saved(Arc<[u8]>);

impl Saved {
    /// A value's bytes, or `None` if it cannot be serialised within 1 GiB.
    ///
    /// The names of fields are not written, so a field that serde sometimes skips can make two
    /// states look alike.
    pub fn of(state: &(impl Serialize + ?Sized)) -> Option<Self> {
        let mut bytes = Vec::new();
        binary::encode(state, &mut bytes).ok().map(|()| Self(bytes.into()))
    }
}
