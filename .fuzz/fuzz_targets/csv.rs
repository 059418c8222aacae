//! CSV in any encoding, gzipped or not, under several sets of flags.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    ffdevs_fuzz::read("log.csv", bytes, ffdevs_fuzz::flags(choice));
});
