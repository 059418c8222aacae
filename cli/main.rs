//! The `ffdevs` command.
fn main() {}
