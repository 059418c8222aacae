//! The record of a run on the wall clock: a table of costs, and a scenario.

use std::io::{self, Write};
use std::path::Path;

use ffdevs_engine::real_time::{Costs, Function, WallRun};
use ffdevs_engine::{Duration, Model, Seconds};
use ffdevs_logs::internal::{
    Diagnostic, DiagnosticInternals, decode, parse_value, quoted, read_small_file,
};

const COLUMNS: [&str; 5] = ["part", "state", "function", "least", "most"];
const MOST_BYTES: usize = 64 << 20;

/// Writes costs as CSV, in seconds.
pub fn write_costs(costs: &Costs, out: impl Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(COLUMNS)?;
    for (part, state, function, least, most) in costs.iter() {
        let [least, most] = [least, most].map(|time| Seconds::from(time).to_string());
        table.write_record([part, state, &function.to_string(), &least, &most])?;
    }
    table.flush()
}

/// Writes the inputs that a run has kept, as a scenario.
pub fn write_inputs(run: &WallRun, out: impl Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(["time", "port", "value"])?;
    for (time, port, value) in run.inputs() {
        let cell = value.as_text().map_or_else(|| value.to_string(), str::to_owned);
        if parse_value(&cell).ok().as_ref() != Some(value) {
            return Err(io::Error::other(format!("a table cannot hold the value {value}")));
        }
        table.write_record([&Seconds::from(time).to_string(), port, &cell])?;
    }
    table.flush()
}

/// Reads a table of costs. Several rows for one function give the window that holds them all.
///
/// # Errors
///
/// If it cannot be read, or a row is wrong or names a part or a state that `model` lacks.
pub fn load_costs(path: &Path, model: &Model) -> Result<Costs, Diagnostic> {
    let bytes = read_small_file(path, "the table of costs", MOST_BYTES)?;
    parse_costs(&bytes, model).map_err(|error| error.in_file(path.display()))
}

/// Like [`load_costs`], from the bytes of the table. The fuzz targets call it.
pub fn parse_costs(bytes: &[u8], model: &Model) -> Result<Costs, Diagnostic> {
    let text = decode(bytes, &mut Vec::new())?.replace("\r\n", "\n");
    let mut table =
        csv::ReaderBuilder::new().flexible(true).trim(csv::Trim::All).from_reader(text.as_bytes());
    if !table.headers().is_ok_and(|header| header.iter().eq(COLUMNS)) {
        return Err(
            Diagnostic::new(format!("the header must be `{}`", COLUMNS.join(","))).at_line(1)
        );
    }
    let mut costs = Costs::default();
    for record in table.records() {
        let record = record.map_err(|error| Diagnostic::new(error.to_string()))?;
        // A record's position is before the empty lines that precede it.
        let line = record.position().map_or(0, |place| {
            let rest = text.as_bytes().iter().skip(place.byte() as usize);
            place.line() as usize + rest.take_while(|&&byte| byte == b'\n').count()
        });
        if record.iter().any(|cell| !cell.is_empty()) {
            add_row(&record.iter().collect::<Vec<_>>(), model, &mut costs)
                .map_err(|error| error.at_line(line))?;
        }
    }
    Ok(costs)
}

fn add_row(cells: &[&str], model: &Model, costs: &mut Costs) -> Result<(), Diagnostic> {
    let &[part, state, function, least, most] = cells else {
        return Err(Diagnostic::new(format!("expected 5 cells, and found {}", cells.len())));
    };
    let description = model.describe(part).ok_or_else(|| {
        let error = Diagnostic::new(format!("the model has no part {}", quoted(part)));
        error.suggesting(part, "parts", model.parts())
    })?;
    // A part that has a reaction's messages to send is on its way `to` a state.
    let is_named = |name: &str| name == state || Some(name) == state.strip_prefix("to ");
    if let Some(states) =
        description.outline.states.filter(|all| !all.iter().any(|it| is_named(it)))
    {
        let error = Diagnostic::new(format!("{} has no state {}", quoted(part), quoted(state)));
        return Err(error.suggesting(state, "states", states.iter().map(|name| &**name)));
    }
    let function = Function::named(function).ok_or_else(|| {
        Diagnostic::new(format!(
            "expected `input`, `output` or `internal`, and found {}",
            quoted(function)
        ))
    })?;
    let [least, most] = [least, most].map(|cell| {
        let refuse =
            |error| Diagnostic::new(format!("cannot read the cost {}: {error}", quoted(cell)));
        cell.parse::<Duration>().map_err(refuse)
    });
    let (least, most) = (least?, most?);
    if least < Duration::ZERO || most < least {
        return Err(Diagnostic::new(format!(
            "the window [{least}, {most}] is negative or reversed"
        )));
    }
    [least, most].into_iter().for_each(|time| costs.observe(part, state, function, time));
    Ok(())
}
