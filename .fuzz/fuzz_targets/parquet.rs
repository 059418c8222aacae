//! Parquet, in each codec. A panic within the crate `parquet` is a refusal, and no finding.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    ffdevs_fuzz::read("log.parquet", bytes, ffdevs_fuzz::flags(choice));
});
