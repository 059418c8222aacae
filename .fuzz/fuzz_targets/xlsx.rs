//! The rows of a sheet. They are packed here, since no mutation of an archive keeps its checksums.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    ffdevs_fuzz::read("log.xlsx", &ffdevs_fuzz::workbook(bytes), ffdevs_fuzz::flags(choice));
});
