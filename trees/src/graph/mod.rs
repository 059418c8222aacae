//! The trajectory graph: how it is stored and built, and how its trajectories are counted.
//!
//! May import: `base`.

mod builder;
mod count;
mod edges;
mod finished;
mod loops;
mod store;
mod unfold;

pub use self::builder::{Builder, Draft, EdgeId, NodeId, Target};
pub use self::count::Count;
pub(crate) use self::count::Counts;
pub(crate) use self::edges::Links;
pub use self::finished::{Graph, GraphInternals};
pub(crate) use self::store::{Group, NodeSet, Store};
pub(crate) use self::unfold::Subset;
