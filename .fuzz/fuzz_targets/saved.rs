//! The body of a saved run, under a header that matches it, and all that is shown of one that loads.

#![no_main]

use ffdevs_engine::internal::GraphGroups;
use ffdevs_engine::{Graph, Limit};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let _ = Graph::load(file);
    let Some((header, body)) = file.split_at_checked(24) else { return };
    let (length, checksum) = (body.len() as u64, crc32fast::hash(body));
    let mended = [&header[..12], &length.to_le_bytes(), &checksum.to_le_bytes(), body].concat();
    let Ok(graph) = Graph::load(&mended[..]) else { return };
    let _ = (graph.to_string(), graph.to_json());
    for trajectory in graph.trajectories().take(20) {
        let _ = (trajectory.to_string(), trajectory.to_json());
    }
    if !graph.is_enclosure() {
        let mut looks = 0..10_000;
        let _ = graph.by_outputs(20, &mut || looks.next().is_none().then_some(Limit::Timeout));
    }
});
