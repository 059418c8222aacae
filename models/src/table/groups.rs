//! `--group-by`: one pass over a log gives a scenario for each group of its rows.

use ffdevs_engine::Model;
use foldhash::HashMap;

use super::flags::Flags;
use super::reading::Reading;
use super::rows::{MOST_ROWS, Rows};
use super::{Log, Table, assembly, encoding};
use crate::Diagnostic;

/// Its name, such as `site=9`, and what `--where site=9` would give.
type Group = (String, Result<Table, Diagnostic>);

/// A group for each set of values that the kept rows have in `columns`. A bad cell refuses its
/// own group alone. The notes about the whole file go with the first group that can be read.
pub(crate) fn groups(
    log: &Log,
    model: &Model,
    columns: &[String],
) -> Result<Vec<Group>, Diagnostic> {
    let (file_name, flags) = (&log.file_name(), &Flags::parse(&log.options, model)?);
    let bytes = encoding::read(log).map_err(|error| error.in_file(file_name))?;
    let (reading, mut shared_notes) = (Reading { file_name, name: None, model, flags }, Vec::new());
    let mut groups =
        reading.with_opened(&bytes, columns, &mut shared_notes, |log, format, notes| {
            let (mut readers, mut key, mut count) =
                (HashMap::default(), vec![String::new(); columns.len()], 0);
            log.each_row(format, notes, |record, port| {
                count += 1;
                if count > MOST_ROWS {
                    let cause = format!("`--group-by` takes at most {MOST_ROWS} rows");
                    return Err(Diagnostic::new(cause));
                }
                for (value, &column) in key.iter_mut().zip(&log.columns.groups) {
                    record.cell(column).clone_into(value);
                }
                let group = match readers.get_mut(&key) {
                    Some(group) => group,
                    None => readers.entry(key.clone()).or_insert(Ok(log.reader(Rows::default()))),
                };
                if let Ok(reader) = group
                    && let Err(error) = reader.read(record, port)
                {
                    *group = Err(error.at_line(record.line as usize));
                }
                Ok(())
            })?;
            let groups = readers.into_iter().map(|(values, reader)| {
                let mut notes = Vec::new();
                let rows = reader.and_then(|reader| reader.finish(&mut notes));
                (values, rows.map_err(|error| error.in_file(file_name)), notes)
            });
            Ok(groups.collect::<Vec<_>>())
        })?;
    if groups.is_empty() {
        return Err(Diagnostic::new("it has no rows to group").in_file(file_name));
    }
    // The length comes first so that 9 stands before 10.
    groups.sort_by_cached_key(|(values, ..)| {
        values.iter().map(|value| (value.len(), value.clone())).collect::<Vec<_>>()
    });
    let groups = groups.into_iter().map(|(values, rows, notes)| {
        let pairs = columns.iter().zip(values).map(|(column, value)| format!("{column}={value}"));
        let name = pairs.collect::<Vec<_>>().join(" ");
        let scenario = rows.and_then(|rows| assembly::scenario(rows, flags, &flags.dialect));
        let table = scenario.map(|scenario| {
            let shared = shared_notes.drain(..).map(|note| format!("{file_name}: {note}"));
            let own = notes.iter().map(|note| format!("{file_name}, {name}: {note}"));
            Table { scenario, notes: shared.chain(own).collect(), warnings: Vec::new() }
        });
        (name, table)
    });
    Ok(groups.collect())
}
