//! Decimal points and decimal commas.
//!
//! `0,5` has one reading, but `1,234` has two, and so has `1.234` beside decimal commas. Each mark
//! is read as a decimal one, and at the end the file as a whole must bear that out.

use crate::Diagnostic;
use crate::diagnostic::quoted;

/// A text that starts with a number, such as `-1,5e3 ms`.
#[derive(Clone, Copy)]
pub(super) struct Numeral<'a> {
    text: &'a str,
    whole: &'a str,
    /// The mark, and the digits after it.
    fraction: Option<(char, &'a str)>,
    has_exponent: bool,
    /// What follows the number and any spaces.
    pub(super) unit: &'a str,
}

impl<'a> Numeral<'a> {
    pub(super) fn split(text: &'a str) -> Option<Self> {
        let (whole, mut rest) = split_digits(unsigned(text));
        let mut fraction = None;
        if let Some(mark) = rest.chars().next().filter(|mark| matches!(mark, '.' | ',')) {
            let (digits, after) = split_digits(&rest[1..]);
            (fraction, rest) = (Some((mark, digits)), after);
        }
        let has_digits = match fraction {
            Some((',', digits)) => !whole.is_empty() && !digits.is_empty(),
            Some((_, digits)) => !whole.is_empty() || !digits.is_empty(),
            None => !whole.is_empty(),
        };
        let exponent = rest.strip_prefix(['e', 'E']).map(|power| split_digits(unsigned(power)));
        let exponent = exponent.filter(|(digits, _)| !digits.is_empty());
        let unit = exponent.map_or(rest, |(_, after)| after).trim_start();
        has_digits.then_some(Self { text, whole, fraction, has_exponent: exponent.is_some(), unit })
    }

    pub(super) fn is_integer(self) -> bool {
        self.fraction.is_none() && !self.has_exponent
    }

    pub(super) fn has_comma(self) -> bool {
        matches!(self.fraction, Some((',', _)))
    }

    pub(super) fn is_zero(self) -> bool {
        let fraction = self.fraction.map_or("", |(_, digits)| digits);
        self.whole.bytes().chain(fraction.bytes()).all(|digit| digit == b'0')
    }

    /// Whether its mark could separate thousands.
    fn may_be_grouped(self) -> bool {
        self.fraction.is_some_and(|(_, digits)| digits.len() == 3)
            && (1..=3).contains(&self.whole.len())
            && !self.whole.starts_with('0')
            && !self.has_exponent
    }
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['-', '−', '+']).unwrap_or(text)
}

pub(super) fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// What a file has shown of one mark.
#[derive(Default)]
struct Evidence {
    /// Whether some number has it where it can only be a decimal mark.
    decimal: bool,
    /// The first number in which it could separate thousands, with its line.
    doubtful: Option<(String, u32)>,
}

/// The numbers of one file.
pub(super) struct Numbers {
    delimiter: u8,
    point: Evidence,
    comma: Evidence,
    /// Reused, so that a row allocates nothing.
    buffer: String,
}

impl Numbers {
    pub(super) fn new(delimiter: u8) -> Self {
        let (point, comma) = Default::default();
        Self { delimiter, point, comma, buffer: String::new() }
    }

    pub(super) fn commas_delimit(&self) -> bool {
        self.delimiter == b','
    }

    /// The numeral with a decimal point and an ASCII minus, followed by `suffix`.
    pub(super) fn standard<'a>(
        &'a mut self,
        numeral: Numeral<'a>,
        suffix: &str,
        line: u32,
    ) -> &'a str {
        if numeral.fraction.is_some() {
            let evidence = if numeral.has_comma() { &mut self.comma } else { &mut self.point };
            if numeral.may_be_grouped() {
                evidence.doubtful.get_or_insert_with(|| (numeral.text.to_owned(), line));
            } else {
                evidence.decimal = true;
            }
        }
        if suffix.is_empty() && !numeral.has_comma() && numeral.text.is_ascii() {
            return numeral.text;
        }
        self.buffer.clear();
        self.buffer.extend(numeral.text.chars().map(|c| match c {
            ',' => '.',
            '−' => '-',
            _ => c,
        }));
        self.buffer.push_str(suffix);
        &self.buffer
    }

    /// Refuses a number whose mark may well separate thousands.
    pub(super) fn finish(self, notes: &mut Vec<String>) -> Result<(), Diagnostic> {
        // Semicolons delimit where the comma is the decimal mark, so they speak for it.
        let semicolons = self.delimiter == b';';
        let Self { point, comma, .. } = &self;
        if let Some((text, line)) = &comma.doubtful {
            let presumed = semicolons && point.doubtful.is_none();
            if point.decimal || !(comma.decimal || presumed) {
                return Err(ambiguous(text, *line, "comma"));
            } else if !comma.decimal {
                notes.push(presumption(text, *line, "comma"));
            }
        }
        if let Some((text, line)) = &point.doubtful {
            if comma.decimal {
                return Err(ambiguous(text, *line, "point"));
            } else if semicolons && !point.decimal {
                notes.push(presumption(text, *line, "point"));
            }
        }
        Ok(())
    }
}

fn ambiguous(text: &str, line: u32, mark: &str) -> Diagnostic {
    let text = quoted(text);
    Diagnostic::new(format!("{text} is ambiguous: its {mark} may mark decimals or thousands"))
        .at_line(line as usize)
        .help("write every number with a decimal point, and with no mark for thousands")
}

fn presumption(text: &str, line: u32, mark: &str) -> String {
    format!(
        "the {mark} in {} on line {line} is read as marking decimals, not thousands",
        quoted(text)
    )
}
