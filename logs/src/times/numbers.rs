//! Decimal points and decimal commas.
//!
//! `0,5` has one reading, but `1,234` has two, and so has `1.234` beside decimal commas. Each point
//! or comma is first read as a decimal mark. At the end, other numbers in its column, or else in
//! the file, must confirm that.

use ffdevs_engine::{Duration, ParseTimeError};

use crate::base::{Diagnostic, DiagnosticInternals, Remarks, WarningKind, quoted};
use crate::times;

/// A text that starts with a number, such as `-1,5e3 ms`.
#[derive(Clone, Copy)]
pub(crate) struct Numeral<'a> {
    text: &'a str,
    whole: &'a str,
    /// The mark, and the digits after it.
    fraction: Option<(char, &'a str)>,
    has_exponent: bool,
    /// What follows the number and any spaces.
    pub(crate) unit: &'a str,
}

impl<'a> Numeral<'a> {
    #[inline]
    pub(crate) fn split(text: &'a str) -> Option<Self> {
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
        let unit = exponent.map_or(rest, |(_, after)| after);
        let unit = if unit.is_empty() { unit } else { unit.trim_start() };
        has_digits.then_some(Self { text, whole, fraction, has_exponent: exponent.is_some(), unit })
    }

    /// The text, if it is a number and at most a word.
    #[inline]
    pub(crate) fn plain(text: &'a str) -> Option<Self> {
        Self::split(text).filter(|numeral| numeral.unit.chars().all(char::is_alphabetic))
    }

    pub(crate) fn is_integer(self) -> bool {
        self.fraction.is_none() && !self.has_exponent
    }

    pub(crate) fn has_comma(self) -> bool {
        matches!(self.fraction, Some((',', _)))
    }

    pub(crate) fn is_zero(self) -> bool {
        self.digits() == 0
    }

    /// How many digits it has from the first that is not 0.
    pub(crate) fn digits(self) -> usize {
        let fraction = self.fraction.map_or("", |(_, digits)| digits);
        self.whole.bytes().chain(fraction.bytes()).skip_while(|&digit| digit == b'0').count()
    }

    /// Whether it looks like a long number that a spreadsheet has shortened and saved:
    /// `1.71561E+12`.
    pub(crate) fn is_abridged(self) -> bool {
        self.has_exponent && self.digits() <= 6
    }

    /// The numeral as seconds, if it has no sign, unit or exponent. This fast path spares most
    /// times the general parser and its 128-bit arithmetic.
    #[inline]
    pub(crate) fn plain_seconds(self) -> Option<Duration> {
        let fraction = self.fraction.map_or("", |(_, digits)| digits);
        let plain = self.text.starts_with(|c: char| c.is_ascii_digit())
            && self.unit.is_empty()
            && !self.has_exponent
            && self.whole.len().max(fraction.len()) <= 9;
        plain.then(|| {
            Duration::from_nanos(decimal(self.whole, 9) + decimal(fraction, 9 - fraction.len()))
        })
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

/// The number that is written as `digits` and then so many zeros, at most 18 digits in all.
#[inline]
pub(crate) fn decimal(digits: &str, zeros: usize) -> i64 {
    let count = digits.bytes().fold(0, |count, digit| count * 10 + i64::from(digit - b'0'));
    count * 10_i64.pow(zeros as u32)
}

pub(crate) fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// What the numbers of one column have shown about one mark, the point or the comma.
struct Evidence {
    column: usize,
    mark: char,
    /// Whether some number has it where it can only be a decimal mark.
    decimal: bool,
    /// The first number in which it could separate thousands, with its line.
    doubtful: Option<(String, u32)>,
}

/// The numbers of one file.
pub(crate) struct Numbers {
    delimiter: u8,
    evidence: Vec<Evidence>,
    /// Reused, so that a row allocates nothing.
    buffer: String,
}

impl Numbers {
    pub(crate) fn new(delimiter: u8) -> Self {
        Self { delimiter, evidence: Vec::new(), buffer: String::new() }
    }

    pub(crate) fn commas_delimit(&self) -> bool {
        self.delimiter == b','
    }

    /// Records what a number shows about its column's decimal mark.
    #[inline]
    pub(crate) fn see(&mut self, numeral: Numeral<'_>, column: usize, line: u32) {
        if let Some((mark, _)) = numeral.fraction {
            let evidence = self.evidence_of(column, mark);
            if numeral.may_be_grouped() {
                evidence.doubtful.get_or_insert_with(|| (numeral.text.to_owned(), line));
            } else {
                evidence.decimal = true;
            }
        }
    }

    /// The duration that the numeral stands for, with `suffix` as its unit if it has none.
    pub(crate) fn duration(
        &mut self,
        numeral: Numeral<'_>,
        suffix: &str,
    ) -> Result<Duration, ParseTimeError> {
        if let "" | "s" = suffix
            && let Some(seconds) = numeral.plain_seconds()
        {
            return Ok(seconds);
        }
        times::duration(self.standard(numeral, suffix))
    }

    /// The numeral with a decimal point and an ASCII minus, followed by `suffix`.
    pub(crate) fn standard<'a>(&'a mut self, numeral: Numeral<'a>, suffix: &str) -> &'a str {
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

    fn evidence_of(&mut self, column: usize, mark: char) -> &mut Evidence {
        let known =
            self.evidence.iter().position(|seen| (seen.column, seen.mark) == (column, mark));
        let place = known.unwrap_or_else(|| {
            self.evidence.push(Evidence { column, mark, decimal: false, doubtful: None });
            self.evidence.len() - 1
        });
        &mut self.evidence[place]
    }

    /// Refuses a number whose mark may well separate thousands.
    pub(crate) fn finish(self, remarks: &mut Remarks) -> Result<(), Diagnostic> {
        // Locales with a decimal comma use semicolons as delimiters, so semicolons suggest decimal
        // commas.
        let semicolons = self.delimiter == b';';
        let has_points = self.evidence.iter().any(|seen| seen.mark == '.');
        for Evidence { column, mark, doubtful, .. } in &self.evidence {
            let Some((text, line)) = doubtful else { continue };
            let name = if *mark == ',' { "comma" } else { "point" };
            match self.is_decimal(*mark, *column) {
                Some(true) => {}
                None if *mark == '.' && !semicolons => {}
                None if *mark == '.' || (semicolons && !has_points) => {
                    // Where semicolons delimit, it is the point that marks thousands.
                    let message = assumed_mark(text, &remarks.places.name(*line), name);
                    remarks.warn_if(*mark == '.', WarningKind::DOUBTFUL_NUMBER, message);
                }
                Some(false) | None => return Err(ambiguous(text, *line, name)),
            }
        }
        Ok(())
    }

    /// Whether the column, or else the file, marks its decimals with `mark` alone, if either says.
    fn is_decimal(&self, mark: char, column: usize) -> Option<bool> {
        let proofs = || self.evidence.iter().filter(|seen| seen.decimal);
        let own = proofs().any(|seen| seen.column == column);
        let mut proofs = proofs().filter(|seen| !own || seen.column == column).peekable();
        proofs.peek().is_some().then(|| proofs.all(|seen| seen.mark == mark))
    }
}

fn ambiguous(text: &str, line: u32, mark: &str) -> Diagnostic {
    let text = quoted(text);
    Diagnostic::new(format!("{text} is ambiguous: its {mark} may mark decimals or thousands"))
        .at_line(line as usize)
        .help("write every number with a decimal point, and with no mark for thousands")
}

fn assumed_mark(text: &str, line: &str, mark: &str) -> String {
    format!(
        "the {mark} in {} on {line} is read as marking decimals, not thousands; a number \
         with more or fewer than three decimals would settle it",
        quoted(text)
    )
}
