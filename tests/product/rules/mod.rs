//! Timing rules: against brute force, and as users type them.

mod brute_force;
mod meaning;
