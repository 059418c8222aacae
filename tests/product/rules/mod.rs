//! Timing rules: against brute force, and as users type them.

mod brute_force;
#[cfg(unix)]
mod command;
mod meaning;
