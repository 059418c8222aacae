//! A log's lines by their numbers, for a report that quotes them.

use super::encoding;
use crate::base::{Log, LogInternals};

/// The text of a log, read once more.
pub struct NumberedLines {
    text: String,
    /// Where each line starts. A log is at most [`MOST_BYTES`](encoding::MOST_BYTES) long.
    starts: Vec<u32>,
}

impl NumberedLines {
    /// There are none if the log is no text or cannot be read twice. Nor are there if it has both
    /// LF and a lone CR, since the formats count such lines differently.
    pub fn of(log: &Log) -> Option<Self> {
        let bytes = match &log.copy {
            Some(bytes) => bytes.to_vec(),
            None if log.frame.is_none() && log.can_be_read_again() => encoding::read(log).ok()?,
            None => return None,
        };
        let bytes = encoding::unpack(&bytes).ok()?;
        let text = encoding::decode(&bytes, &mut Vec::new()).ok()?.into_owned();
        let line_break = if text.contains('\n') { '\n' } else { '\r' };
        let ends = text.match_indices(line_break).map(|(place, _)| place as u32 + 1);
        let starts: Vec<_> = std::iter::once(0).chain(ends).collect();
        let is_plain = encoding::line_breaks(text.as_bytes()) as usize + 1 == starts.len();
        is_plain.then_some(Self { text, starts })
    }

    /// The line with this number, from 1.
    pub fn get(&self, number: u32) -> Option<&str> {
        let start = *self.starts.get(number.checked_sub(1)? as usize)?;
        Some(encoding::split_line(&self.text[start as usize..]).0)
    }
}
