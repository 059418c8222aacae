//! What a branch knows of time. In a single run every time is a number (`concrete`). In a search,
//! each is a *point*: a variable of a zone or a polyhedron, plus a constant (`state`). Between steps that is encoded
//! as words (`encoded`), so that nodes can be hashed and compared.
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
pub(crate) use self::state::{CurrentStep, Next, TimeState, UNFOLLOWED};
