//! The `.devs` language, scenario readers, and ready models.

#[doc(hidden)]
pub mod case_study;
mod diagnostic;
pub mod examples;
pub mod export;
pub mod language;
pub mod study;
pub mod table;

pub use diagnostic::Diagnostic;
