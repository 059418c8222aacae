//! sigrok's session files: the metadata, a zero byte, and the samples. They are packed here, since
//! no mutation of an archive keeps its checksums.

#![no_main]

use std::io::{Cursor, Write};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let end = input.iter().position(|&byte| byte == 0).unwrap_or(input.len());
    let (metadata, samples) = (&input[..end], input.get(end + 1..).unwrap_or_default());
    let (first, second) = samples.split_at(samples.len() / 2);
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let entries = [
        ("version", &b"2"[..]),
        ("metadata", metadata),
        ("logic-1-1", first),
        ("logic-1-2", second),
    ];
    for (name, bytes) in entries {
        zip.start_file(name, stored).unwrap();
        zip.write_all(bytes).unwrap();
    }
    ffdevs_fuzz::read("log.sr", &zip.finish().unwrap().into_inner(), ffdevs_fuzz::edges());
});
