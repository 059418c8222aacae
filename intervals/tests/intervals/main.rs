//! Times, intervals, zones and polyhedra, against plain versions of them.

mod interval;
mod polyhedron;
mod rational;
mod real;
mod time;
mod zone;
