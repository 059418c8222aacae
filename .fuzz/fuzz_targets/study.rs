//! Study files, and with them the text of every flag.

#![no_main]

use ffdevs_models::internal::StudyInternals;
use ffdevs_models::study::Study;

const LOG: &[u8] =
    b"time,port,clock,level\n2024-05-13 15:02:26,a,c,0\n2024-05-13 15:02:27.0(5),b,c,1\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Study::parse("study.toml".as_ref(), bytes) {
        Ok(study) => study
            .logs()
            .iter()
            .take(2)
            .for_each(|log| ffdevs_fuzz::read("log.csv", LOG, log.options.clone())),
        Err(error) => assert!(error.to_string().starts_with("error")),
    }
});
