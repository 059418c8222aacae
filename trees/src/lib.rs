//! The trajectory graph, its queries and its pictures. Knows no simulator.

mod state;
mod value;

pub use state::State;
pub use value::{Text, Value};

// Shared between the ffdevs crates, and no promise to anyone else.
#[doc(hidden)]
pub mod record;
