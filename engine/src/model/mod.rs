//! What a user writes: atomic models, the context of their transitions, their costs, and their
//! coupling. It flattens a hierarchy into parts and routes, and names the events that those can do.
//!
//! May import: nothing else of this crate.

mod amounts;
mod atomic;
mod context;
mod costs;
mod coupled;
mod event;
mod factory;
mod flatten;
mod intervals;
mod matcher;
mod outline;
mod parameters;
mod part;
mod saved;
mod sharing;

pub use self::amounts::{BEYOND_EXACT, ContextAmounts, Judge};
pub(crate) use self::amounts::{NO_AMOUNTS, NO_HEAD_START, PlainValues};
pub use self::atomic::{Atomic, Confluent, Delay, Ports, Timer};
pub(crate) use self::atomic::{Computed, Unusual, Window, head_start};
pub use self::context::{Bag, Context, ContextInternals, Elapsed, Message, Port};
pub(crate) use self::context::{
    BagEntry, FORGOTTEN, PortValue, TimeQueries, TransitionBuffers, UNCERTAIN, context,
};
pub use self::costs::{Cost, Deadline, Function};
pub(crate) use self::costs::{CostRange, sum};
pub use self::coupled::{Component, Coupled};
pub use self::event::Event;
pub(crate) use self::event::EventKind;
pub(crate) use self::flatten::Wiring;
pub use self::flatten::{Model, ModelError, ModelInternals};
pub use self::intervals::DelayInternals;
pub(crate) use self::intervals::ELAPSED_AS_NUMBER;
pub(crate) use self::matcher::{
    EventMatcher, KindMismatch, ResolvedEvent, Sighting, are_of_one_kind, can_match,
};
pub use self::outline::{Analysis, Description, Outline};
pub(crate) use self::parameters::Parameters;
pub(crate) use self::part::Part;
pub use self::saved::Saved;
pub(crate) use self::sharing::HOLDER;
pub use self::sharing::Sharing;
