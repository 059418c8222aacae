//! GTKWave's FST.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    ffdevs_fuzz::read("log.fst", input, ffdevs_fuzz::edges());
});
