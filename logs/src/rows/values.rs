//! The cells of the `value` column.

use ffdevs_engine::{Items, Value};

use crate::base::{Diagnostic, DiagnosticInternals, Interner, Measurement, quoted};
use crate::columns::{Cell, Record};
use crate::times::{Notation, Numbers, Numeral};

/// The value of a row that gives none.
pub(super) const DEFAULT_VALUE: Value = Value::Integer(1);

/// What programs write where they have no number, in lower case.
const PLACEHOLDERS: [&str; 13] = [
    "nan",
    "-nan",
    "n/a",
    "na",
    "null",
    "nil",
    "inf",
    "+inf",
    "-inf",
    "infinity",
    "-infinity",
    "?",
    "-",
];

/// Reads cells of values, with the state that one log keeps from row to row.
pub(super) struct Values<'a> {
    pub(super) texts: &'a mut Interner,
    pub(super) numbers: &'a mut Numbers,
}

fn is_unit(unit: &str) -> bool {
    matches!(unit, "" | "ns" | "us" | "µs" | "μs" | "ms" | "s" | "min" | "h")
}

impl Values<'_> {
    /// The value in a cell, which may state its uncertainty, or have it in the column `radius`.
    pub(super) fn measured(
        &mut self,
        at: Cell<'_>,
        radius: Option<usize>,
    ) -> Result<Value, Diagnostic> {
        let Cell { record, column, text: cell } = at;
        let refuse = |why: &str| unreadable(cell, why);
        let is_zero = |text| Numeral::plain(text).is_some_and(Numeral::is_zero);
        let radius = record.given(radius).filter(|text| !is_zero(text)).zip(radius);
        let is_likely = radius.is_none() && cell.contains(['[', '(', '±', '+']);
        let (texts, is_around) = match (radius, is_likely.then(|| Notation::split(cell, Some(""))))
        {
            (Some((radius, _)), _) => ([cell.into(), radius.into()], true),
            (_, Some(Ok(Notation::Around { centre, radius }))) => ([centre, radius], true),
            (_, Some(Ok(Notation::Between { ends, open: [false, false] }))) => (ends, false),
            _ => return self.read(at),
        };
        let numerals = texts.each_ref().map(|text| Numeral::split(text));
        let [Some(first), Some(second)] = numerals else {
            return match radius {
                Some(_) => Err(refuse("it has a `value_uncertainty`, so both must be numbers")),
                None => self.read(at),
            };
        };
        if !is_unit(first.unit) || !is_unit(second.unit) {
            return match is_around {
                true => Err(refuse("write two plain numbers, or two durations with their units")),
                false => self.read(at),
            };
        }
        self.numbers.see(first, column, record.line);
        self.numbers.see(second, radius.map_or(column, |(_, column)| column), record.line);
        let [a, b] = [first, second].map(|numeral| self.numbers.standard(numeral, "").to_owned());
        let measured =
            if is_around { Measurement::Around(&a, &b) } else { Measurement::Between(&a, &b) };
        let is_bare = first.unit.is_empty() && second.unit.is_empty();
        if is_bare { measured.reals() } else { measured.durations() }.map_err(|why| refuse(&why))
    }

    /// A value of CD++, where `[1, 2]` is a tuple and no interval. A tuple of ffdevs has two items
    /// or more, so a shorter one becomes a list.
    pub(super) fn of_cdpp(&mut self, at: Cell<'_>) -> Result<Value, Diagnostic> {
        let cell = at.text;
        let Some(inside) = cell.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) else {
            return self.measured(at, None);
        };
        let items = inside.split(',').filter(|_| !inside.trim().is_empty());
        let items = items.map(|item| match parse_value(item.trim())? {
            number @ (Value::Integer(_) | Value::Real(_)) if !item.trim().is_empty() => Ok(number),
            _ => Err(unreadable(cell, "a CD++ tuple holds numbers, with commas between them")),
        });
        let items: Items = items.collect::<Result<_, _>>()?;
        Ok(if items.len() < 2 { Value::List(items) } else { Value::Tuple(items) })
    }

    /// The value in a cell that states no uncertainty.
    pub(super) fn read(&mut self, at: Cell<'_>) -> Result<Value, Diagnostic> {
        let cell = at.text;
        if cell.is_empty() {
            return Ok(DEFAULT_VALUE);
        }
        // Between commas, a quoted `1,5` is as likely a list as a number.
        let numeral = Numeral::split(cell)
            .filter(|numeral| !(numeral.has_comma() && self.numbers.commas_delimit()))
            .filter(|numeral| is_unit(numeral.unit));
        let Some(numeral) = numeral else { return Ok(self.word(cell)) };
        self.numbers.see(numeral, at.column, at.record.line);
        let text = self.numbers.standard(numeral, "");
        let value = if !numeral.unit.is_empty() {
            text.parse().map(Value::Duration).map_err(|error| error.to_string())
        } else if numeral.is_integer() {
            text.parse().map(Value::Integer).map_err(|_| "it does not fit in 64 bits".to_owned())
        } else {
            let in_range = |real: &f64| real.is_finite() && (*real != 0.0 || numeral.is_zero());
            let real = text.parse().ok().filter(in_range);
            real.map(Value::Real).ok_or_else(|| "it is beyond the range of a real".to_owned())
        };
        value.map_err(|why| unreadable(cell, &why))
    }

    fn word(&mut self, cell: &str) -> Value {
        if cell.eq_ignore_ascii_case("true") || cell.eq_ignore_ascii_case("false") {
            return Value::Bool(cell.eq_ignore_ascii_case("true"));
        }
        Value::Text(self.texts.intern(cell))
    }
}

fn unreadable(cell: &str, why: &str) -> Diagnostic {
    Diagnostic::new(format!("cannot read the value {}: {why}", quoted(cell)))
}

/// One cell on its own, as a table with commas between its cells reads it.
pub fn parse_value(cell: &str) -> Result<Value, Diagnostic> {
    let at = Cell { record: &Record::default(), column: 0, text: cell };
    Values { texts: &mut Interner::default(), numbers: &mut Numbers::new(b',') }.read(at)
}

/// Whether a text looks like a number that could not be read: `1,234.5`, `1 234`, `'12`, `50%`.
pub(super) fn is_number_like(cell: &str) -> bool {
    cell.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || ".,'’+-−%()[];±".contains(c))
        && cell.contains(|c: char| c.is_ascii_digit())
}

/// Whether a cell stands for a missing number: `NaN`, `n/a`, `#DIV/0!`.
pub(super) fn is_placeholder(cell: &str) -> bool {
    is_spreadsheet_error(cell) || PLACEHOLDERS.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// `#N/A`, `#DIV/0!`, `#NAME?`, and the same in other languages.
pub(super) fn is_spreadsheet_error(cell: &str) -> bool {
    cell.strip_prefix('#').is_some_and(|word| {
        word.starts_with(char::is_uppercase)
            && (word.ends_with(['!', '?']) || matches!(word, "N/A" | "NV" | "N/D"))
    })
}
