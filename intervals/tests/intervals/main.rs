//! Times, intervals and zones, against plain versions of them.

mod interval;
mod real;
mod time;
mod zone;
