//! CD++ and Cadmium event files.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    let mut options = ffdevs_fuzz::flags(choice / 2);
    options.cadmium = (choice % 2 == 1).then(|| "a".into());
    ffdevs_fuzz::read("log.ev", bytes, options);
});
