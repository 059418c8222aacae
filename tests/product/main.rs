//! Tests of the whole product. It is one target, because each costs a link.

mod api;
mod clock_bounds;
mod clocks;
mod command;
mod computing;
mod enclosure;
mod exploration;
mod free_choice;
mod hosts;
mod layers;
mod library;
mod oracle;
mod presses;
mod questions;
mod real_time;
mod rules;
mod streams;
