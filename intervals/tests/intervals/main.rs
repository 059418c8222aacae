//! Times, intervals and zones, against plain versions of them.

mod interval;
mod time;
mod zone;
