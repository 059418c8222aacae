//! Zipkin, Jaeger and OTLP JSON, and the bounds of their clocks. A seed starts with a digit that
//! picks the flags.

#![no_main]

use ffdevs_engine::{Coupled, Explorer, Model, Ports};
use ffdevs_models::table::{self, Options};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    let mut options = Options::default();
    match choice % 4 {
        1 => options.filters = vec!["kind=server".into()],
        2 => (options.offsets, options.drifts) = (vec!["*=1ms".into()], vec!["*=50ppm".into()]),
        3 => (options.resolution, options.stamp) = (Some("1us".into()), Some("floor".into())),
        _ => {}
    }
    let model = Model::new("M", Coupled::new(Ports::new().input("start").input("end"))).unwrap();
    match table::parse("trace.json", bytes, &model, &options) {
        Ok(table) => {
            if let Ok(offsets) = Explorer::new(&model, &table.scenario).clocks(None) {
                assert!(!offsets.to_string().is_empty() && offsets.to_json().starts_with('{'));
            }
        }
        Err(error) => assert!(error.to_string().starts_with("error")),
    }
});
