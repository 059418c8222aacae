//! The groups of flags that several commands share, and what each becomes for the library.
//!
//! May import: `process`, `files`, `print`.

pub(crate) mod claims;
pub(crate) mod fail_on;
pub(crate) mod many;
pub(crate) mod outputs;
pub(crate) mod question;
pub(crate) mod search;
pub(crate) mod study;
