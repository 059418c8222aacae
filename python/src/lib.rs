//! The module `ffdevs._native`: the library `ffdevs`, as the Python package needs it.
//!
//! Nothing here is promised to users. `ffdevs/_native.pyi` has the same items as Python sees them.

mod control;
mod flags;
mod follower;
mod models;
mod questions;
mod results;
mod session;
mod streamed;
mod tables;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::control::{Control, NeedsOneThread, Refused};
    #[pymodule_export]
    use crate::follower::Follower;
    #[pymodule_export]
    use crate::models::{
        Codec, Form, Frozen, Heap, Shown, Uncopyable, View, elapsed, now, prepare_to_fork,
    };
    #[pymodule_export]
    use crate::session::Session;
    #[pymodule_export]
    use crate::tables::Table;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
