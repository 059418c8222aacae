//! One run, as other DEVS tools log theirs. Each step is put at its least time.

use std::collections::HashMap;
use std::io::{self, Write};

use ffdevs_engine::{Model, Seconds, Trajectory, Value};

use super::cells::{CsvWriter, bare, decimal};

const ATTOS_PER_MILLI: i128 = 1_000_000_000_000_000;

/// Whether [`cdpp`] can write the time of every output as it is.
pub fn is_whole_milliseconds(run: &Trajectory) -> bool {
    let mut sending = run.steps().filter(|step| step.outputs().len() > 0);
    sending.all(|step| step.time().min.as_attos() % ATTOS_PER_MILLI == 0)
}

/// Writes CD++'s `.out`: a line `hh:mm:ss:ms port value` for each message that leaves the model.
///
/// Times are rounded down to the millisecond. CD++'s values are numbers, so `true` is 1 and a
/// duration is its seconds; text is in quotes.
///
/// # Errors
///
/// If `out` fails, or, with nothing written, if an output is before time 0.
pub fn cdpp(run: &Trajectory, out: &mut dyn Write) -> io::Result<()> {
    for step in run.steps().filter(|step| step.outputs().len() > 0) {
        let millis = step.time().min.as_attos().div_euclid(ATTOS_PER_MILLI);
        if millis < 0 {
            let cause =
                format!("an output is at {} s, and CD++ has no time before 0", step.time().min);
            return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
        }
        let (hours, minutes, seconds) =
            (millis / 3_600_000, millis / 60_000 % 60, millis / 1_000 % 60);
        for (port, value) in step.outputs() {
            let value = match value {
                Value::Bool(truth) => u8::from(*truth).to_string(),
                Value::Duration(duration) => Seconds::from(*duration).to_string(),
                Value::Amount(amount) if amount.is_duration() => {
                    amount.interval().map_or_else(|| value.to_string(), |it| decimal(it.min))
                }
                _ => value.to_string(),
            };
            writeln!(
                out,
                "{hours:02}:{minutes:02}:{seconds:02}:{:03} {port} {value}",
                millis % 1_000
            )?;
        }
    }
    Ok(())
}

/// Writes Cadmium 2's log, `time;model_id;model_name;port_name;data`.
///
/// A row with no port is a part's state; parts are numbered from 1. A row with a port is a message
/// that leaves the model, which has the number 0 unless it is its own only part.
///
/// # Errors
///
/// If `out` fails.
pub fn cadmium(model: &Model, run: &Trajectory, out: &mut dyn Write) -> io::Result<()> {
    let ids: HashMap<_, _> = model.parts().zip(1_usize..).collect();
    let id = |name: &str| ids.get(name).unwrap_or(&0).to_string();
    let own_id = if ids.len() == 1 { id(model.name()) } else { "0".into() };
    let mut writer = CsvWriter::new(out, b';');
    writer.row(["time", "model_id", "model_name", "port_name", "data"])?;
    for step in run.start().into_iter().chain(run.steps()) {
        let time = decimal(step.time().min);
        for (port, value) in step.outputs() {
            writer.row([&time, &own_id, model.name(), port, &bare(value)])?;
        }
        for (part, state) in step.states() {
            writer.row([&time, &id(part), part, "", &state.to_string()])?;
        }
    }
    writer.finish()
}
