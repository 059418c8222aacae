//! CSV, and text with other delimiters. This file cuts the text into records of cells.
//!
//! The `csv` crate accepts any text: there an unclosed quote swallows the rest of the file, and a
//! quote after a space is no quote. We must refuse the one and read the other, and know each
//! record's true line. On well-formed files the tests hold this reader against that crate.

pub(crate) mod header;
mod sections;
mod shape;

use std::borrow::Cow;

use super::{Piece, Reader, after_line_break, line_breaks};
use crate::base::{Diagnostic, DiagnosticInternals};
use crate::columns::Record;
pub(crate) use shape::ShapeCheck;

const MOST_CELLS: usize = 100_000;

const QUOTING: &str = "close the quote; inside a quoted cell, write a quote as two";

/// The records of a text, from some line on.
pub(crate) struct Records<'a> {
    rest: &'a str,
    line: u32,
    delimiter: u8,
    /// As [`Piece::is_cut`].
    is_cut: bool,
}

impl<'a> Records<'a> {
    /// The records of `text`, whose first line has the number `line`.
    pub(crate) fn new(text: &'a str, line: u32, delimiter: u8) -> Self {
        debug_assert!(delimiter.is_ascii(), "cells must end between characters");
        Self { rest: text, line, delimiter, is_cut: false }
    }

    fn cell(&mut self) -> Result<Cow<'a, str>, Diagnostic> {
        let (cell, rest) = self.split_plain(self.rest);
        if !cell.starts_with('"') {
            self.rest = rest;
            return Ok(cell.into());
        }
        let inside = &self.rest.trim_start()[1..];
        let Some(end) = closing_quote(inside) else {
            self.is_cut = true;
            return Err(self.error("a quote opens on this line and is never closed").help(QUOTING));
        };
        let (cell, (trailing, rest)) = (&inside[..end], self.split_plain(&inside[end + 1..]));
        if !trailing.is_empty() {
            let cause = "a quote opens on this line and is not closed at the end of a cell";
            return Err(self.error(cause).help(QUOTING));
        }
        self.rest = rest;
        self.line += line_breaks(cell.as_bytes());
        let cell = cell.trim();
        Ok(if cell.contains(['"', '\r']) {
            cell.replace("\"\"", "\"").replace("\r\n", "\n").replace('\r', "\n").into()
        } else {
            cell.into()
        })
    }

    /// The trimmed text before the next delimiter or line break, and the text from there on.
    fn split_plain(&self, text: &'a str) -> (&'a str, &'a str) {
        let ends = |byte: u8| byte == self.delimiter || byte == b'\n' || byte == b'\r';
        let (cell, rest) = text.split_at(text.bytes().position(ends).unwrap_or(text.len()));
        // Few cells have white space around them, and testing for ASCII is much quicker than
        // `trim`.
        let bare = |end: Option<&u8>| end.is_none_or(u8::is_ascii_graphic);
        let is_trimmed = bare(cell.as_bytes().first()) && bare(cell.as_bytes().last());
        (if is_trimmed { cell } else { cell.trim() }, rest)
    }

    fn error(&self, cause: impl Into<String>) -> Diagnostic {
        Diagnostic::new(cause).at_line(self.line as usize)
    }
}

impl<'a> Reader<'a> for Records<'a> {
    fn read(&mut self, record: &mut Record<'a>) -> Result<bool, Diagnostic> {
        let start = self.rest;
        if start.is_empty() {
            return Ok(false);
        }
        record.line = self.line;
        record.cells.clear();
        loop {
            record.cells.push(self.cell()?);
            if self.rest.as_bytes().first() != Some(&self.delimiter) {
                break;
            }
            if record.cells.len() == MOST_CELLS {
                return Err(self.error(format!("a row may have at most {MOST_CELLS} cells")));
            }
            self.rest = &self.rest[1..];
        }
        record.folded = (self.line > record.line).then(|| &start[..start.len() - self.rest.len()]);
        self.rest = after_line_break(self.rest);
        self.line = self.line.wrapping_add(1);
        Ok(true)
    }

    fn unread(&self) -> Option<Piece<'a>> {
        Some(Piece::new(self.rest, self.line))
    }

    fn read_in<'t>(
        &mut self,
        piece: &mut Piece<'t>,
        record: &mut Record<'t>,
    ) -> Result<bool, Diagnostic>
    where
        'a: 't,
    {
        let mut records = Records::new(piece.rest, piece.line, self.delimiter);
        let has_record = records.read(record).inspect_err(|_| piece.is_cut = records.is_cut)?;
        *piece = Piece::new(records.rest, records.line);
        Ok(has_record)
    }
}

/// The place of the first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let quote = from + text[from..].find('"')?;
        if !text[quote + 1..].starts_with('"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}
