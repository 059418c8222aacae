//! What the root of an XES log holds.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    let log = [b"<log xes.version=\"1.0\">", bytes, b"</log>"].concat();
    ffdevs_fuzz::read("log.xes", &log, ffdevs_fuzz::flags(choice));
});
