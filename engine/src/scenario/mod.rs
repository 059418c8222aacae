//! Measured inputs, their clocks and their order. A `Plan` is a scenario that has been checked
//! against its model and laid out for the step.
//!
//! May import: `model`.

mod contradiction;
pub mod differences;
mod error;
mod inputs;
mod lanes;
mod narrowing;
mod offsets;
mod plan;
mod rows;
mod stretch;
mod tied_order;
mod ties;
mod window;

pub use self::error::ScenarioError;
pub use self::inputs::{Input, Scenario, ScenarioInternals};
pub(crate) use self::lanes::{Bags, Heard, Lanes};
pub use self::narrowing::{Gap, InputInternals, Narrowing, Quantity, ScenarioNarrowing, Window};
pub use self::offsets::least_mend;
pub(crate) use self::offsets::{ClockSystem, Contradiction, TooLarge};
pub(crate) use self::plan::{Forgets, Plan};
pub(crate) use self::tied_order::TiedOrder;
pub(crate) use self::ties::Layout;
pub use self::window::{Arrival, Watermark};
pub(crate) use self::window::{OpenEnd, Renumbering, RowWindow, without_rows};
