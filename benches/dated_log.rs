//! Reading a dated log of a million rows, beside the csv crate only splitting the same file.

use std::fmt::Write;
use std::time::Instant;

use ffdevs_models::table::{self, Options};
use ffdevs_models::{examples, language};

use crate::measure;

const ROWS: usize = 1_000_000;

/// A signal controller's log, with a row every 0.7 s. Every row is kept.
fn log() -> String {
    let mut text = "TimeStamp,DeviceId,EventId,Parameter\n".to_owned();
    for row in 0..ROWS {
        let (tenths, code) = (row * 7, [90, 21, 22][row % 3]);
        let (day, hour, minute) = (13 + tenths / 864_000, tenths / 36_000 % 24, tenths / 600 % 60);
        let (second, tenth) = (tenths / 10 % 60, tenths % 10);
        writeln!(text, "2024-05-{day} {hour:02}:{minute:02}:{second:02}.{tenth}00,227,{code},4")
            .unwrap();
    }
    text
}

/// Prints and gives the median wall time. This is one thread of this process, so there is no more to show.
fn median(title: &str, count_rows: impl Fn() -> usize) -> f64 {
    let mut samples = [(); measure::REPEATS].map(|()| {
        let started = Instant::now();
        assert_eq!(count_rows(), ROWS);
        started.elapsed().as_secs_f64()
    });
    samples.sort_by(f64::total_cmp);
    let wall = samples[measure::REPEATS / 2];
    println!("  {title:50} {wall:8.3}");
    wall
}

pub(crate) fn run() {
    let folder = measure::folder(&[("log.csv", &log())]);
    let path = folder.path().join("log.csv");
    let model =
        language::compile("crosswalk.devs", examples::find("crosswalk").unwrap().model(), &[])
            .unwrap();
    let mut options = Options::default();
    options.time = Some("TimeStamp".into());
    options.filters = vec!["DeviceId=227".into()];
    options.ports = vec!["EventId:90=press,21=walk,22=clearance".into()];
    (options.uncertainty, options.ordered) = (Some("0.5s".into()), true);

    let baseline = median("csv crate, splitting (the baseline)", || {
        let (mut reader, mut record) =
            (csv::Reader::from_path(&path).unwrap(), csv::StringRecord::new());
        std::iter::from_fn(|| reader.read_record(&mut record).unwrap().then_some(())).count()
    });
    let read = |options: &Options| table::load(&path, &model, options).unwrap().scenario.len();
    let plain = median("to a scenario", || read(&options));
    options.timezone = Some("America/Los_Angeles".into());
    median("to a scenario, with --timezone", || read(&options));
    println!("  reading takes {:.1} times as long as splitting", plain / baseline);
}
