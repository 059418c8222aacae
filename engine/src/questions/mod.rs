//! The user's questions. None of them lists trajectories to get its answer.

mod accuracy;
mod check;
mod extent;
mod likelihood;
mod measure;
pub(crate) mod names;
pub(crate) mod pending;
mod shown;
mod states;
pub(crate) mod survey;
pub(crate) mod warnings;
mod why;

pub use accuracy::Accuracy;
pub use check::{Check, Claim, Verdict};
pub use extent::Extent;
pub use likelihood::Likelihood;
pub use measure::Delays;
pub use states::{Spell, States, Timeline};
pub use why::{Episodes, Explanation};

pub(crate) use survey::{Question, Survey};
