//! Parquet, XES and zstd. `make.py` writes the binary files.

#[cfg(feature = "parquet")]
mod parquet;
mod xes;
mod zstd;

use super::*;

/// Asserts that some row has this text in this column.
#[track_caller]
fn assert_cell(file: &[u8], flags: &str, column: &str, text: &str) {
    let table = parse(file, &format!("{flags} --where {column}={text}")).unwrap();
    assert!(!table.scenario.is_empty(), "{column} is not {text}");
}

/// Asserts the inputs of a scenario, whatever its date and its zone.
#[track_caller]
fn assert_inputs(scenario: Scenario, inputs: &[Input]) {
    let shown = format!("{scenario:?}");
    assert!(shown.contains(&format!("inputs: {inputs:?}")), "{shown}");
}

/// Reads damaged copies of a file. Each may be read or refused, but none may panic.
fn survives_damage(file: &[u8], flags: &str) {
    let mut random = fastrand::Rng::with_seed(1);
    let copies = std::env::var("FFDEVS_COPIES").map_or(300, |count| count.parse().unwrap());
    for _ in 0..copies {
        let mut copy = file.to_vec();
        for _ in 0..random.usize(1..4) {
            let place = random.usize(..copy.len());
            match random.u8(..8) {
                0 => _ = copy.remove(place),
                1 => drop(copy.splice(place..place, [0xff, 0xff, 0xff, 0x7f])),
                2..5 => copy[place] ^= 1 << random.u8(..8),
                _ => copy[place] = random.u8(..),
            }
        }
        drop(parse(copy, flags));
    }
}

#[test]
fn a_heading_may_start_as_parquet_does() {
    let csv = "PAR1,time,port,x\n0,1,button,PAR1";
    assert_eq!(read(csv, ""), Scenario::new([exact(1_000, 2)]));
}

#[cfg(not(feature = "parquet"))]
#[test]
fn a_build_without_parquet_refuses_it_by_name() {
    refused(include_bytes!("none.parquet"), "", &["is Parquet", "feature `parquet`"]);
}
