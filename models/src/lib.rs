//! The `.devs` language, scenario readers, and ready models.

mod c;
#[doc(hidden)]
pub mod case_study;
mod diagnostic;
pub mod examples;
#[doc(hidden)]
pub mod experiments;
pub mod export;
pub mod language;
mod measurement;
pub mod real_time;
pub mod study;
pub mod table;

pub use diagnostic::Diagnostic;
