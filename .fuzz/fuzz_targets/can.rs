//! The logs of candump, and Vector's ASC. The first byte picks the flags.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    let mut options = ffdevs_fuzz::flags(0);
    match choice % 4 {
        0 => (options.ports, options.value) = (vec!["kind:data=a".into()], Some("data".into())),
        1 => options.events = vec!["a=can_id == \"1E3\"".into()],
        2 => options.edges = vec!["data=a".into()],
        _ => (options.ports, options.unix) = (vec!["port:frame=a".into()], Some("s".into())),
    }
    ffdevs_fuzz::read("log.asc", bytes, options);
});
