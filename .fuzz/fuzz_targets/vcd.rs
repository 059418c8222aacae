//! Value change dumps.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    ffdevs_fuzz::read("log.vcd", input, ffdevs_fuzz::edges());
});
