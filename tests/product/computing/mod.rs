//! Models that compute with time and with measured values, under the exact method.

mod cases;
mod random;
mod runs;
