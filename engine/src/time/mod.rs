//! What a branch knows of time. In a single run every time is a number (`concrete`). In a search it
//! is a zone, or an interval for each time (`state`), which is encoded so that nodes can be
//! compared.
//!
//! May import: `model`, `scenario`, `step`.

mod agenda;
pub(crate) mod choice;
mod chooser;
mod concrete;
mod encoded;
mod normal;
mod persistent;
mod state;

pub(crate) use self::chooser::{Chooser, Script};
pub(crate) use self::concrete::{ConcreteTimers, Draws};
pub(crate) use self::encoded::{EncodedState, Progress, StateEncoder};
pub(crate) use self::normal::Renamer;
pub(crate) use self::persistent::{Item, Persistent};
pub(crate) use self::state::{CurrentStep, Next, TimeState};
