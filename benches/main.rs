//! Measures the whole command. `cargo bench` runs every group, and `cargo bench -- NAME` those
//! whose names hold `NAME`.

mod dated_log;
mod long_log;
mod measure;

const GROUPS: &[(&str, fn())] = &[("long-log", long_log::run), ("dated-log", dated_log::run)];

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    // `cargo test --all-targets` runs this too, unoptimised and without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return;
    }
    let filters: Vec<_> = arguments.iter().filter(|argument| !argument.starts_with('-')).collect();
    let is_wanted =
        |name: &str| filters.is_empty() || filters.iter().any(|filter| name.contains(*filter));
    let chosen: Vec<_> = GROUPS.iter().filter(|(name, _)| is_wanted(name)).collect();
    let names: Vec<_> = GROUPS.iter().map(|(name, _)| name).collect();
    assert!(!chosen.is_empty(), "no group matches; there are {names:?}");
    for (name, run) in chosen {
        println!("\n{name:40} {:>8} {:>8} {:>8}", "wall s", "CPU s", "peak MB");
        run();
    }
}
