//! The bytes of a log as they come, cut into pieces of whole lines.

use std::borrow::Cow;

use encoding_rs::WINDOWS_1252;

use super::{Fed, Listener};
use crate::base::{Diagnostic, DiagnosticInternals};
use crate::formats::Piece;

/// No line or record is waited for beyond so many bytes.
pub(super) const LONGEST_RECORD: usize = 16 << 20;

/// The text that has come and has not been read.
#[derive(Default)]
pub(super) struct Text {
    /// Whole lines, and the number of the first less one.
    lines: String,
    lines_before: u32,
    /// What follows the last line break.
    pub(super) bytes: Vec<u8>,
    /// What has ended the current file, if anything has.
    pub(super) end: Option<Fed>,
    /// Whether the current line is too long, and is being passed over.
    is_skipping: bool,
    has_begun: bool,
    pub(super) has_other_encoding: bool,
}

impl Text {
    pub(super) fn piece(&self) -> Piece<'_> {
        Piece::new(&self.lines, self.lines_before.wrapping_add(1))
    }

    /// Drops all that is before a piece with this length and this first line.
    pub(super) fn leave(&mut self, (length, line): (usize, u32)) {
        self.lines.drain(..self.lines.len() - length);
        self.lines_before = line.wrapping_sub(1);
    }

    /// Goes on with the next file of a log that was rotated.
    pub(super) fn start_anew(&mut self) {
        *self = Self { has_other_encoding: self.has_other_encoding, ..Self::default() };
    }

    /// Waits for more bytes.
    pub(super) fn fetch(&mut self, listener: &mut dyn Listener) {
        self.end = Some(listener.read(&mut self.bytes)).filter(|fed| *fed != Fed::More);
    }

    /// Moves the bytes of whole lines into the text. If `is_strict`, it refuses all that the reader of a
    /// whole file might take otherwise.
    pub(super) fn decode(&mut self, is_strict: bool) -> Result<(), Diagnostic> {
        let last_break = self.bytes.iter().rposition(|&byte| byte == b'\n');
        let length = if self.end == Some(Fed::End) {
            self.bytes.len()
        } else {
            last_break.map_or(0, |it| it + 1)
        };
        if length == 0 {
            let is_too_long = self.bytes.len() > LONGEST_RECORD;
            if is_too_long || self.is_skipping {
                self.bytes.clear();
            }
            if is_too_long && !std::mem::replace(&mut self.is_skipping, true) {
                let cause = format!("the line is longer than {} MiB", LONGEST_RECORD >> 20);
                return Err(Diagnostic::new(cause).at_line(self.next_line()));
            }
            return Ok(());
        }
        let mut bytes = &self.bytes[..length];
        if std::mem::take(&mut self.is_skipping) {
            bytes = &bytes[bytes.iter().position(|&byte| byte == b'\n').unwrap_or(length)..];
        }
        if !std::mem::replace(&mut self.has_begun, true) {
            bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        }
        match str::from_utf8(bytes) {
            Ok(text) if !bytes.contains(&0) && !text.ends_with('\x1a') => self.lines.push_str(text),
            _ if is_strict => return Err(Diagnostic::new("it is not all text in UTF-8")),
            // A file that is truncated while a program writes to it is left with zeros at its start.
            _ => bytes.split_inclusive(|&byte| byte == b'\n').for_each(|line| {
                let text = str::from_utf8(line)
                    .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Cow::from);
                self.has_other_encoding |= matches!(text, Cow::Owned(_));
                self.lines.extend(text.split(['\0', '\x1a']));
            }),
        }
        self.bytes.drain(..length);
        Ok(())
    }

    /// The number of the line that `bytes` begin.
    pub(super) fn next_line(&self) -> usize {
        self.lines_before as usize + self.lines.matches('\n').count() + 1
    }
}
