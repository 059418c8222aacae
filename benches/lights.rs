//! Lights that have nothing to do with each other, each with its own presses in the same hours.

use std::ops::RangeInclusive;

use serde_json::Value;
use tempfile::TempDir;

use crate::long_log::impossible;
use crate::measure::{self, Cost};
use crate::{presses, target};

fn lights() -> RangeInclusive<u64> {
    1..=measure::size(20, 5)
}

fn presses_each() -> usize {
    measure::size(1_000, 10)
}

fn until() -> usize {
    62 * presses_each()
}

/// A model of these lights, and a log of their presses.
fn folder(lights: RangeInclusive<u64>) -> TempDir {
    let (mut parts, mut table) = (String::new(), presses::HEADER.to_owned());
    for i in lights {
        parts += &format!("in b{i} part l{i} = Light b{i} -> l{i}.button\n");
        table += &presses::rows(presses_each(), i, &format!("b{i}"));
    }
    let model = format!("import ready \"light\"\ncoupled Town {{\n{parts}}}");
    measure::folder(&[("town.devs", &model), ("log.csv", &table)])
}

fn each_alone(mut work: impl FnMut(u64, TempDir) -> Cost) -> Cost {
    let sum = lights().fold(Cost::default(), |sum, i| sum.plus(1.0, work(i, folder(i..=i))));
    sum.print(&format!("the sum of {} lights alone", lights().end()))
}

pub(crate) fn check() {
    let never = |folder: &TempDir, property: &str| {
        let arguments = format!("town.devs log.csv --until {} --never '{property}'", until());
        measure::holds(folder.path(), &arguments)
    };
    let alone = each_alone(|i, folder| never(&folder, &impossible(&format!("l{i}"))));
    let all = |word: &str, term: fn(&str) -> String| {
        lights().map(|i| term(&format!("l{i}"))).collect::<Vec<_>>().join(word)
    };
    let town = folder(lights());
    for (title, property) in [
        ("together, a property of one light", impossible("l1")),
        ("together, a disjunction over all", all(" or ", impossible)),
        // Each is often true, so only their times can show that they never all are.
        ("together, a conjunction over all", all(" and ", |light| format!("{light} is called"))),
    ] {
        target::within(never(&town, &property).print(title), alone, 3.0);
    }
}

pub(crate) fn at() {
    let arguments = format!("at {} town.devs log.csv", until());
    let mut states = Value::Null;
    let alone = each_alone(|i, folder| {
        let light = format!("l{i}");
        measure::answer(folder.path(), &arguments, |answer| {
            states[&light] = answer["parts"][&light].clone();
        })
    });
    let together = measure::answer(folder(lights()).path(), &arguments, |answer| {
        assert_eq!(answer["parts"], states);
    });
    target::within(together.print("together"), alone, 3.0);
}
