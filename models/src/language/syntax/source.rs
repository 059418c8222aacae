//! A model's text, however it was saved, and places in it.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, check_size, read_small_file};

pub(crate) const MOST_BYTES: usize = 32 << 20;

/// A stretch of a [`Source`], in bytes, and the line on which it starts.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
    pub(crate) line: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }
}

/// The text of one file. Its lines end in `\n`, and it has no byte order mark.
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
}

impl Source {
    pub(crate) fn new(name: &str, text: &str) -> Result<Self, Diagnostic> {
        check_size("the model", text.len(), MOST_BYTES).map_err(|error| error.in_file(name))?;
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        Ok(Self { name: name.to_owned(), text: text.replace("\r\n", "\n").replace('\r', "\n") })
    }

    pub(crate) fn read(path: &Path) -> Result<Self, Diagnostic> {
        let name = path.display().to_string();
        let bytes = read_small_file(path, "the model", MOST_BYTES)?;
        let text = decode(&bytes).filter(|text| !text.contains('\0')).ok_or_else(|| {
            Diagnostic::new("this is not a text file, or its encoding is unknown")
                .in_file(&name)
                .help("save the model as plain text, in UTF-8")
        })?;
        Self::new(&name, &text)
    }

    pub(crate) fn at(&self, span: Span) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// A refusal that shows the line, with a mark under `span`.
    pub(crate) fn error(&self, span: Span, cause: impl Into<String>) -> Diagnostic {
        let bytes = span.start as usize..span.end as usize;
        Diagnostic::new(cause).in_file(&self.name).marking(&self.text, bytes)
    }
}

fn decode(bytes: &[u8]) -> Option<String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let bytes = &bytes[mark..];
    if encoding != UTF_8 {
        return encoding.decode_without_bom_handling_and_without_replacement(bytes).map(Into::into);
    }
    // Piece by piece, so that one old byte in a comment does not garble the UTF-8 around it.
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    Some(text)
}
