//! The `.devs` language, scenario readers, and ready models.

mod diagnostic;
pub mod examples;
pub mod language;
pub mod table;

pub use diagnostic::Diagnostic;
