//! Scenario tables and raw logs. The crate [`ffdevs_logs`] defines these items, and has an example.
//!
//! May import: nothing else of this crate.

use ffdevs_engine::Model;
use ffdevs_logs::internal::Target;

// An inlined page would list the internal traits of these types.
#[doc(no_inline)]
pub use ffdevs_logs::{Log, Options, Table, load, load_logs, parse};

/// What to read logs for: this model or, with none, rules that may name just one port.
pub(crate) fn target<'a>(model: Option<&'a Model>, lone_port: Option<&'a str>) -> Target<'a> {
    Target { model, lone_port }
}
