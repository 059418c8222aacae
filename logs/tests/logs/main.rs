//! Reading scenario tables and raw logs.

mod can;
mod captures;
mod clocks;
mod damage;
mod dates;
mod files;
mod flags;
mod formats;
mod groups;
mod headings;
mod lake;
mod notations;
mod patterns;
mod plain_text;
mod properties;
mod rows;
mod several_logs;
mod warnings;
mod whole_log;
mod workbooks;

use ffdevs_engine::{
    Atomic, Bag, Context, Coupled, Delay, Input, Model, Outline, Ports, Scenario, State, Time,
    Timer, Warning,
};
use ffdevs_logs::{Diagnostic, Options, Table};

fn model() -> Model {
    Model::new("Light", Coupled::new(Ports::new().input("button").input("reset"))).unwrap()
}

/// The options that these flags give. A value runs up to the next flag.
fn options(flags: &str) -> Options {
    let mut options = Options::default();
    for flag in flags.split("--").skip(1) {
        let (name, value) = flag.trim().split_once(' ').unwrap_or((flag.trim(), ""));
        let value = value.to_owned();
        match name {
            "until" => options.until = Some(value),
            "start" => options.start = Some(value),
            "offset" => options.offsets.push(value),
            "time" => options.time = Some(value),
            "duration" => options.duration = Some(value),
            "end" => options.end = Some(value),
            "value" => options.value = Some(value),
            "source" => options.source = Some(value),
            "time-unit" => options.time_unit = Some(value),
            "where" => options.filters.push(value),
            "where-any" => options.alternatives.push(value),
            "match" => options.matches.push(value),
            "year" => options.year = Some(value),
            "port" => options.ports.push(value),
            "uncertainty" => options.uncertainty = Some(value),
            "ordered" => options.ordered = true,
            "drift" => options.drifts.push(value),
            "edges" => options.edges.push(value),
            "date" => options.date = Some(value),
            "id" => options.id = Some(value),
            "after" => options.after = Some(value),
            "coverage" => options.coverage = Some(value),
            "resolution" => options.resolution = Some(value),
            "stamp" => options.stamp = Some(value),
            "clock" => options.clock = Some(value),
            "date-format" => options.date_format = Some(value),
            "timezone" => options.timezone = Some(value),
            "unix" => options.unix = Some(value),
            "sheet" => options.sheet = Some(value),
            "cadmium" => options.cadmium = Some(value),
            _ => panic!("no flag --{name}"),
        }
    }
    options
}

fn parse(file: impl AsRef<[u8]>, flags: &str) -> Result<Table, Diagnostic> {
    ffdevs_logs::parse("log.csv", file.as_ref(), &model(), &options(flags))
}

/// The scenario of a file that needs no note and no warning.
#[track_caller]
fn read(file: impl AsRef<[u8]>, flags: &str) -> Scenario {
    let table = parse(file, flags).unwrap();
    assert_eq!(table.notes, [""; 0]);
    assert_eq!(table.warnings, []);
    table.scenario
}

/// The scenario of a file that gets one note, which says this.
#[track_caller]
fn noted(file: impl AsRef<[u8]>, flags: &str, says: &str) -> Scenario {
    let table = parse(file, flags).unwrap();
    assert!(matches!(&table.notes[..], [note] if note.contains(says)), "{:?}", table.notes);
    assert_eq!(table.warnings, []);
    table.scenario
}

/// The scenario of a file that gets one warning, which is of this kind and says this.
#[track_caller]
fn warned(file: impl AsRef<[u8]>, flags: &str, kind: &str, says: &str) -> Scenario {
    let table = parse(file, flags).unwrap();
    assert_warns(&table, kind, says);
    table.scenario
}

#[track_caller]
fn assert_warns(table: &Table, kind: &str, says: &str) {
    let fits = |warning: &Warning| warning.kind() == kind && warning.message().contains(says);
    assert!(matches!(&table.warnings[..], [only] if fits(only)), "{:?}", table.warnings);
}

/// The same model, but it reads the values of `button`.
fn reading_model() -> Model {
    #[derive(Clone, PartialEq, Eq, Hash)]
    struct Light;

    impl Atomic for Light {
        fn ports(&self) -> Ports {
            Ports::new().input("button").input("reset")
        }

        fn state(&self) -> State {
            State::new("on")
        }

        fn time_advance(&self) -> Delay {
            Delay::PASSIVE
        }

        fn external(&mut self, _: Bag<'_>, _: &mut Context<'_>) -> Timer {
            Timer::Keep
        }

        fn outline(&self) -> Outline {
            let mut outline = Outline::default();
            outline.analysis.reading = [0].into();
            outline
        }
    }

    Model::new("Light", Light).unwrap()
}

/// Asserts that the file is refused with a message that says all of this.
#[track_caller]
fn refused(file: impl AsRef<[u8]>, flags: &str, says: &[&str]) {
    let message = parse(file, flags).unwrap_err().to_string();
    for words in says {
        assert!(message.contains(words), "no {words:?} in {message}");
    }
}

/// A press between two times in milliseconds, from this line.
fn press(earliest: i64, latest: i64, line: u32) -> Input {
    Input::between(Time::from_millis(earliest), Time::from_millis(latest), "button").line(line)
}

fn exact(millis: i64, line: u32) -> Input {
    press(millis, millis, line)
}
