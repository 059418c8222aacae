//! What Parquet files and tables in memory have in common: columns that have types.

mod columns;
mod frame;
mod values;

#[cfg(feature = "parquet")]
pub(super) use columns::{Column, header, restrict};
pub(super) use frame::open;
