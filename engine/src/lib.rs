//! Explores every trajectory of a Parallel DEVS model whose input times are uncertain.

mod atomic;
mod context;
mod coupled;
mod model;
mod part;
mod scenario;

pub use atomic::{Atomic, Confluent, Delay, Ports, Timer};
pub use context::{Bag, Context, Elapsed, Message, Port};
pub use coupled::{Component, Coupled};
pub use ffdevs_intervals::{Duration, Interval, ParseTimeError, Seconds, Time};
pub use ffdevs_trees::{State, Text, Value};
pub use model::{Model, ModelError};
pub use scenario::{Input, Scenario};
