//! A plain, slow second opinion on what a model can do. It shares no code with the engine.
//!
//! [`Case::random`] makes a small model and scenario, [`Case::run`] runs it at one choice of
//! times, and [`Case::every_run`] does so at every point of a grid that misses nothing. A test
//! asks its question of those runs, asks the product through [`Case::load`], and compares.
//! [`Case::random_tasks`], [`Case::schedule`] and [`Case::every_schedule`] do the same in real time.

mod bridge;
mod case;
mod generate;
mod generate_tasks;
mod grid;
mod interpreter;
mod real_time;

pub(crate) use bridge::{choice_of, labels_of, tasks_of};
pub(crate) use case::{Case, Confluent, End, Model, Row};
pub(crate) use grid::{Unsolved, hull, trajectories};
pub(crate) use interpreter::{Choice, Mode, Run, Step};
pub(crate) use real_time::{Policy, Task};

/// A time or a duration in attoseconds, which hold any witness exactly.
pub(crate) type Attos = i128;

/// Every constant of a case is a whole number of these.
pub(crate) const SECOND: Attos = 1_000_000_000_000_000_000;

/// The seeds of a property test: `0..count`, or the range `FFDEVS_SEEDS=FROM..TO`.
pub(crate) fn seeds(count: u64) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("FFDEVS_SEEDS") else { return 0..count };
    let (from, to) = range.split_once("..").expect("FFDEVS_SEEDS is FROM..TO");
    from.parse().unwrap()..to.parse().unwrap()
}
