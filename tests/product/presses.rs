//! A long log for the pedestrian light. The benchmark uses it too.

use std::fmt::Write;

/// Times without end, in tenths of a second, 1 s to 120.9 s apart.
pub(crate) fn tenths(seed: u64) -> impl Iterator<Item = u64> {
    let (mut state, mut tenths) = (seed, 0);
    std::iter::repeat_with(move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        tenths += 10 + (state >> 33) % 1200;
        tenths
    })
}

/// The rows of so many presses on one port, each known to half a second.
pub(crate) fn rows(count: usize, seed: u64, port: &str) -> String {
    let mut rows = String::new();
    for tenths in tenths(seed).take(count) {
        writeln!(rows, "{}.{},0.5,{port}", tenths / 10, tenths % 10).unwrap();
    }
    rows
}

pub(crate) const HEADER: &str = "time,uncertainty,port\n";

/// So many presses of the button.
pub(crate) fn table(count: usize) -> String {
    let mut table = rows(count, 1, "button");
    table.insert_str(0, HEADER);
    table
}
