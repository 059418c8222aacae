//! A long log for the pedestrian light. The benchmark uses it too.

use std::fmt::Write;

/// So many presses, 1 s to 120.9 s apart, each known to half a second.
pub(crate) fn table(count: usize) -> String {
    let (mut table, mut state, mut tenths) = ("time,uncertainty,port\n".to_owned(), 1_u64, 0);
    for _ in 0..count {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        tenths += 10 + (state >> 33) % 1200;
        writeln!(table, "{}.{},0.5,button", tenths / 10, tenths % 10).unwrap();
    }
    table
}
