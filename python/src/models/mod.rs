//! What `ffdevs/_models` needs to run a model of Python objects in the engine.
//!
//! | file | gives |
//! |---|---|
//! | `parts` | the engine's parts, which pass each call on to Python |
//! | `forms` | the linear forms behind `e`, `sigma` and `elapsed` |
//! | `codec`, `freeze`, `thaw` | objects as plain bytes that can be compared, and back |
//! | `heap` | the frozen objects of a whole model |
//! | `views` | objects as the values that answers show |
//! | `forks` | what a process does before it branches by `fork()` |
//!
//! May import: `control`.

mod codec;
mod forks;
mod forms;
mod freeze;
mod heap;
mod parts;
mod thaw;
mod views;

pub(crate) use self::codec::{Codec, Frozen, Uncopyable};
pub(crate) use self::forks::prepare_to_fork;
pub(crate) use self::forms::{Form, elapsed, now};
pub(crate) use self::heap::Heap;
pub(crate) use self::parts::{Blueprint, made_model};
pub(crate) use self::views::{Shown, View};
