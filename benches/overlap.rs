//! Inputs that can come in any order, ties included: a wide graph.

use crate::measure::{self, Cost};
use crate::target;

const COUNTER: &str = "
atomic Counter {
  in x
  var count = 0
  state counting { on x stay { count = count + 1 } }
}";

/// The ordered Bell number: any k of the inputs come first, together, and the rest in any order.
fn orders(inputs: u64) -> u64 {
    let mut ways = 1;
    let by_first = (1..=inputs).map(|first| {
        ways = ways * (inputs + 1 - first) / first;
        ways * orders(inputs - first)
    });
    by_first.sum::<u64>().max(1)
}

fn explore(inputs: u64, flags: &str) -> Cost {
    let rows: String = (1..=inputs).map(|value| format!("1,2,x,{value}\n")).collect();
    let table = format!("earliest,latest,port,value\n{rows}");
    let folder = measure::folder(&[("model.devs", COUNTER), ("inputs.csv", &table)]);
    let arguments = format!("explore model.devs inputs.csv --until 10 {flags}");
    let count = orders(inputs).to_string();
    measure::answer(folder.path(), &arguments, |answer| assert_eq!(answer["trajectories"], count))
        .print(&format!("{inputs} inputs, {count} trajectories {flags}"))
}

pub(crate) fn run() {
    target::under_seconds(explore(measure::size(12, 6), ""), 1.0);
}

pub(crate) fn threads() {
    let inputs = measure::size(13, 7);
    let (two, one) = (explore(inputs, "--jobs 2"), explore(inputs, "--jobs 1"));
    target::faster(two, one, 1.7);
    // Cores that share a cache or a pipeline slow each other, even with no data in common.
    let apart = std::thread::scope(|scope| {
        let other = scope.spawn(|| explore(inputs, "--jobs 1"));
        explore(inputs, "--jobs 1").wall.max(other.join().unwrap().wall)
    });
    println!("  => those two ran at once: 2 cores do {:.2} times the work", 2.0 * one.wall / apart);
}
