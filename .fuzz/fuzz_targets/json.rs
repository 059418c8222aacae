//! JSON Lines.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    ffdevs_fuzz::read("log.jsonl", &[b"{\"", bytes].concat(), ffdevs_fuzz::flags(choice));
});
