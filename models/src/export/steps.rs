//! Trajectories as a table of steps.

use std::io::{self, Write};

use ffdevs_engine::{Step, Trajectory};

use super::cells::{CsvWriter, decimal};

const HEADER: [&str; 11] = [
    "trajectory",
    "step",
    "min",
    "max",
    "min_open",
    "max_open",
    "inputs",
    "timeouts",
    "states",
    "outputs",
    "ending",
];

/// Writes a header, and a row for the start (step 0) and each step of each trajectory.
///
/// The columns mean what the fields of the same names do in JSON. `ending` is on a trajectory's
/// last row, and is `horizon` or says why it ended early.
///
/// # Errors
///
/// If `out` fails.
pub fn csv(
    trajectories: impl IntoIterator<Item = Trajectory>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut writer = CsvWriter::new(out, b',');
    writer.row(HEADER)?;
    for (number, trajectory) in (1_u64..).zip(trajectories) {
        let mut ending = Some(trajectory.early_end().unwrap_or_else(|| "horizon".into()));
        let steps = trajectory.start().into_iter().chain(trajectory.steps());
        for (place, step) in steps.enumerate() {
            let ending = ending.take_if(|_| place == trajectory.steps().len()).unwrap_or_default();
            let numbers = [number.to_string(), place.to_string()];
            writer.row(numbers.into_iter().chain(cells(step)).chain([ending]))?;
        }
        // A model that fails at the start has no step.
        if let Some(ending) = ending {
            writer.row([&*number.to_string(), "0"].into_iter().chain([""; 8]).chain([&*ending]))?;
        }
    }
    writer.finish()
}

fn cells(step: Step<'_>) -> [String; 8] {
    let time = step.time();
    [
        decimal(time.min),
        decimal(time.max),
        time.min_open.to_string(),
        time.max_open.to_string(),
        joined(" ", step.inputs()),
        joined(" ", step.timeouts()),
        joined(" | ", step.states().map(|(part, state)| format!("{part}: {state}"))),
        joined(" | ", step.outputs().map(|(port, value)| format!("{port} ! {value}"))),
    ]
}

fn joined(separator: &str, items: impl Iterator<Item = impl ToString>) -> String {
    items.map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}
