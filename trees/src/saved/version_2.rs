//! Version 2 of the body: one entry with what version 1 cannot hold, and then a body of version 1.
//!
//! It is written only where it is needed, so that earlier releases still open all other runs. As in
//! version 1, nothing here may change.

use serde::{Deserialize, Serialize};

use super::version_1::Text;

#[derive(Serialize, Deserialize)]
pub(super) struct Preface {
    /// For each file that has no lines, as the rows name it: what its rows' `line` counts.
    pub(super) places: Vec<(Option<Text>, Places)>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Places {
    Lines,
    Records,
    Samples,
    Spans { ids: Vec<Text> },
}
