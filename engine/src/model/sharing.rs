//! Parts that share memory, as those of a Python model do: a message is passed by reference, and
//! what one part does to it, the others see.
//!
//! Between steps the first part holds all that memory, so a node's copy of that part is a copy of
//! the memory. Each step opens it before any output, and closes it after the last transition.

use ffdevs_trees::Value;
use ffdevs_trees::internal::PartId;

/// The part that holds the memory between steps.
pub(crate) const HOLDER: PartId = PartId::new(0);

/// A call of [`Atomic::share`](crate::Atomic::share).
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub enum Sharing {
    /// To the first part: a step begins, which takes these rows. Each is the place of an input port
    /// of the model, and a value.
    Open(Vec<(u32, Value)>),
    /// To the first part: the step is over. It answers with the places of the parts whose
    /// [`state`](crate::Atomic::state) is out of date, since another part has changed it.
    Close,
    /// To each of those: bring it up to date.
    Refresh,
}
