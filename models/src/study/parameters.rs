//! `--set-from`: a table that gives each key its parameters.

use std::path::Path;

use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, decode, quoted, read_small_file};
use indexmap::{IndexMap, IndexSet};

const MOST_BYTES: usize = 256 << 20;
/// How far down the header may be.
const MOST_TITLES: usize = 100;
const UNITS: [&str; 8] = ["ns", "us", "µs", "ms", "s", "min", "h", "d"];

/// The table of `--set-from`. Keys with the same values share one *set* of them.
#[derive(Debug, Default)]
pub struct KeyParameters {
    file: String,
    key_columns: Vec<String>,
    /// The parameter of each other column.
    names: Vec<String>,
    /// By the key's values, in the order of `key_columns`.
    rows: IndexMap<Vec<String>, ParameterRow>,
    sets: IndexSet<Vec<String>>,
    notes: Vec<String>,
}

/// The row of one key.
#[derive(Clone, Copy, Debug)]
pub struct ParameterRow {
    /// Its place among the rows.
    pub place: usize,
    /// Its line in the file.
    pub line: usize,
    /// Its place among the [sets](KeyParameters::sets).
    pub set: usize,
}

/// What a column holds.
enum Column {
    /// The key's value with this place.
    Key(usize),
    /// A parameter, and the unit that the heading gives its bare numbers.
    Parameter(String, Option<String>),
    Unnamed,
}

impl KeyParameters {
    /// Reads a table that has the `key_columns`, and a column for each parameter.
    pub fn read(path: &Path, key_columns: &[String]) -> Result<Self, Diagnostic> {
        let bytes = read_small_file(path, "the table of parameters", MOST_BYTES)?;
        let (file, key_columns) = (path.display().to_string(), key_columns.to_vec());
        let mut table = Self { file, key_columns, ..Self::default() };
        table.fill(&bytes).map_err(|error| error.in_file(&table.file))?;
        table.notes.iter_mut().for_each(|note| *note = format!("{}: {note}", table.file));
        Ok(table)
    }

    fn fill(&mut self, bytes: &[u8]) -> Result<(), Diagnostic> {
        let text = decode(bytes, &mut self.notes)?.replace("\r\n", "\n").replace('\r', "\n");
        let (titles, delimiter, header) = self.find_header(&text)?;
        let columns = self.columns(&header).map_err(|error| error.at_line(titles + 1))?;
        let mut lines = (1..).zip(text.lines()).skip(titles + 1);
        lines.try_for_each(|(line, written)| {
            let cells = cells(written, delimiter).map_err(|error| error.at_line(line))?;
            let is_comment = written.starts_with('#') && !written.contains(char::from(delimiter));
            if is_comment || cells.iter().all(String::is_empty) || cells == header {
                return Ok(());
            }
            self.add(&columns, cells, line, delimiter).map_err(|error| error.at_line(line))
        })?;
        if self.rows.is_empty() {
            return Err(Diagnostic::new("the table has no rows"));
        }
        match self.names.iter().find(|name| self.rows_with(name).next().is_none()) {
            Some(name) => Err(Diagnostic::new(format!("the column {} is empty", quoted(name)))
                .help("fill it in, or remove it")),
            None => Ok(()),
        }
    }

    /// The first line that some delimiter splits into the key's columns and more: how many lines
    /// are above it, that delimiter, and its cells.
    fn find_header(&self, text: &str) -> Result<(usize, u8, Vec<String>), Diagnostic> {
        for (titles, line) in text.lines().enumerate().take(MOST_TITLES) {
            for delimiter in *b",;\t|" {
                let header = cells(line, delimiter).unwrap_or_default();
                let has = |column: &String| header.iter().any(|cell| is_same_name(cell, column));
                let named = header.iter().filter(|cell| !cell.is_empty()).count();
                if self.key_columns.iter().all(has) && named > self.key_columns.len() {
                    return Ok((titles, delimiter, header));
                }
            }
        }
        let columns = self.key_columns.join(",");
        Err(Diagnostic::new(format!("no line names {} and a parameter", quoted(&columns)))
            .help(format!("the table starts with a header such as `{columns},limit`")))
    }

    fn columns(&mut self, header: &[String]) -> Result<Vec<Column>, Diagnostic> {
        let (mut columns, mut seen) = (Vec::new(), IndexSet::new());
        for heading in header {
            let key = self.key_columns.iter().position(|column| is_same_name(column, heading));
            let (name, column) = match key {
                Some(place) => (&*self.key_columns[place], Column::Key(place)),
                None if heading.is_empty() => ("", Column::Unnamed),
                None => {
                    let (name, unit) = name_and_unit(heading)?;
                    self.names.push(name.to_owned());
                    (name, Column::Parameter(name.to_owned(), unit.map(str::to_owned)))
                }
            };
            if !name.is_empty() && !seen.insert(name) {
                return Err(Diagnostic::new(format!("two columns are called {}", quoted(name))));
            }
            columns.push(column);
        }
        Ok(columns)
    }

    fn add(
        &mut self,
        columns: &[Column],
        cells: Vec<String>,
        line: usize,
        delimiter: u8,
    ) -> Result<(), Diagnostic> {
        let (mut key, mut settings) = (vec![String::new(); self.key_columns.len()], Vec::new());
        for (place, cell) in cells.into_iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            match columns.get(place).unwrap_or(&Column::Unnamed) {
                Column::Key(place) => key[*place] = cell,
                Column::Parameter(name, unit) => {
                    let value = if delimiter == b';' { with_decimal_point(cell) } else { cell };
                    let unit = unit.as_ref().filter(|_| value.parse::<f64>().is_ok());
                    let unit = unit.map(|unit| format!(" {unit}")).unwrap_or_default();
                    settings.push(format!("{name}={value}{unit}"));
                }
                Column::Unnamed => {
                    let cause = format!("{} is under no heading", quoted(&cell));
                    let help = "name its column, or put a value that holds the delimiter in quotes";
                    return Err(Diagnostic::new(cause).help(help));
                }
            }
        }
        if let Some(first) = self.rows.get(&key) {
            let name = quoted(&self.name(&key));
            let cause = format!("{name} has a row already, on line {}", first.line);
            return Err(Diagnostic::new(cause).help("give each key one row"));
        }
        let (place, set) = (self.rows.len(), self.sets.insert_full(settings).0);
        self.rows.insert(key, ParameterRow { place, line, set });
        Ok(())
    }

    /// `site=9 unit=a`.
    fn name(&self, key: &[String]) -> String {
        let pairs = self.key_columns.iter().zip(key).map(|(name, value)| format!("{name}={value}"));
        pairs.collect::<Vec<_>>().join(" ")
    }

    /// The row of the key that has these values.
    pub fn row(&self, key: &[String]) -> Result<ParameterRow, Diagnostic> {
        self.rows.get(key).copied().ok_or_else(|| {
            Diagnostic::new(format!("it has no row for {}", quoted(&self.name(key))))
                .in_file(&self.file)
                .help("add one, whose empty cells take `--set` or the default")
        })
    }

    /// The rows that give this parameter a value.
    pub fn rows_with(&self, name: &str) -> impl Iterator<Item = ParameterRow> {
        let sets_it = move |setting: &String| setting.split('=').next() == Some(name);
        self.rows().filter(move |row| self.sets[row.set].iter().any(sets_it))
    }

    /// Every row, in file order.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = ParameterRow> {
        self.rows.values().copied()
    }

    /// The key of a row: `site=9 unit=a`.
    pub fn key_of(&self, row: ParameterRow) -> String {
        self.name(self.rows.get_index(row.place).expect("it is a row of this table").0)
    }

    /// The different sets of values, each value as `NAME=VALUE`.
    pub fn sets(&self) -> &IndexSet<Vec<String>> {
        &self.sets
    }

    /// The parameters that it has columns for.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The name of its file.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// What was assumed in reading it, and in putting it over these settings of `--set`.
    pub fn notes(&self, settings: &[String]) -> Vec<String> {
        let names = settings.iter().filter_map(|setting| Some(setting.split_once('=')?.0.trim()));
        let shared = names.filter(|name| self.names.iter().any(|own| own == name)).map(|name| {
            let (file, name) = (&self.file, quoted(name));
            format!("{file} gives {name}, so the value that is set counts only for its empty cells")
        });
        self.notes.iter().cloned().chain(shared).collect()
    }
}

pub(super) fn is_same_name(one: &str, other: &str) -> bool {
    one.trim().to_lowercase() == other.trim().to_lowercase()
}

/// The cells of one line, with no quotes or spaces around them.
fn cells(line: &str, delimiter: u8) -> Result<Vec<String>, Diagnostic> {
    let (mut cells, mut start, mut is_quoted) = (Vec::new(), 0, false);
    for (place, byte) in line.bytes().chain([delimiter]).enumerate() {
        if byte == b'"' && line[start..=place].trim_start().starts_with('"') {
            is_quoted = !is_quoted;
        } else if byte == delimiter && !is_quoted {
            let cell = line[start..place].trim();
            let inside = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            cells
                .push(inside.map_or_else(|| cell.to_owned(), |it| it.trim().replace("\"\"", "\"")));
            start = place + 1;
        }
    }
    if is_quoted { Err(Diagnostic::new("a quote is not closed on its line")) } else { Ok(cells) }
}

/// The parameter and the unit in a heading such as `limit (ms)`.
fn name_and_unit(heading: &str) -> Result<(&str, Option<&str>), Diagnostic> {
    if heading.contains('=') {
        return Err(Diagnostic::new(format!("the heading {} is no parameter", quoted(heading))));
    }
    let split = heading.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    Ok(match split.filter(|(_, unit)| UNITS.contains(&unit.trim())) {
        Some((name, unit)) => (name.trim(), Some(unit.trim())),
        None => (heading, None),
    })
}

/// `1,5 s` as `1.5 s`. `1,500` stays as it is, since the comma may as well mark thousands.
fn with_decimal_point(cell: String) -> String {
    let number = cell.trim_end_matches(char::is_alphabetic).trim_end();
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    let is_decimal = number.split_once(',').is_some_and(|(whole, fraction)| {
        let whole = whole.strip_prefix('-').unwrap_or(whole);
        is_digits(whole) && is_digits(fraction) && (fraction.len() != 3 || whole == "0")
    });
    if is_decimal { cell.replace(',', ".") } else { cell }
}
