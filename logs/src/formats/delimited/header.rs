//! Finds the header, and with it the delimiter.
//!
//! The header is the first line that some delimiter splits into the columns that are needed. So
//! nothing is guessed from how often a character occurs, and a title cannot pass for the header.

use super::Records;
use crate::base::{Diagnostic, DiagnosticInternals, Remarks, counted};
use crate::columns::{self, Header, Heading, Known, Record};
use crate::flags::Flags;
use crate::formats::{Family, Format, Opened, Reader, split_line};

const DELIMITERS: &[u8] = b",;\t|";

/// How far down the header may start, and where it must end.
const MOST_LINES: u32 = 1_000;
const MOST_BYTES: usize = 1 << 20;

type Needed<'a> = &'a dyn Fn(&[Heading]) -> usize;

/// A line that may be the header, under one delimiter.
struct Candidate {
    header: Header,
    /// Where in the text its first cell starts.
    start: usize,
    /// How many lines above it are neither empty nor comments.
    titles: usize,
    rank: Rank,
}

/// How much a line looks like the header. Ranks compare field by field, and the greatest wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// How many of the two needed columns, for the time and the port, it has.
    needed: usize,
    /// NumPy writes its header as a comment, but a comment may also describe the true header.
    uncommented: bool,
    cells: usize,
}

/// The header, and the records below it. With no true header it is the line that comes nearest,
/// so that the message about a missing column can list the columns that are there.
pub(crate) fn find<'a>(text: &'a str, flags: &Flags<'_>, remarks: &mut Remarks) -> Opened<'a> {
    find_by(text, &|headings| columns::needed_among(headings, flags), remarks)
}

/// The same for any table. `needed` says how many of two columns that it must have are among some headings.
pub(crate) fn find_by<'a>(text: &'a str, needed: Needed<'_>, remarks: &mut Remarks) -> Opened<'a> {
    let Some(Candidate { header, start, titles, .. }) = likeliest_by(text, needed) else {
        Records::new(text, 1, b',').read(&mut Record::default())?;
        return Err(Diagnostic::new("the file has no header")
            .help("a table starts with a line such as `time,uncertainty,port`"));
    };
    if titles > 0 {
        let titles = counted(titles, "line");
        remarks
            .note(format!("skipped {titles} above the header, which is on line {}", header.line));
    }
    let mut records = Records::new(&text[start..], header.line, header.delimiter);
    records.read(&mut Record::default())?;
    let name = match header.delimiter {
        b';' => "CSV with semicolons",
        b'\t' => "CSV with tabs",
        b'|' => "CSV with bars",
        _ => "CSV",
    };
    Ok((header, Format { family: Family::Delimited, ..Format::new(name, records) }))
}

/// The number of the line that names both a time and a port column, if there is one.
pub(crate) fn line(text: &str, flags: &Flags<'_>) -> Option<u32> {
    likeliest(text, flags).filter(|best| best.rank.needed == 2).map(|best| best.header.line)
}

/// The number of the line that [`find`] takes. A log of one kind of event has no port column there.
pub(crate) fn likeliest_line(text: &str, flags: &Flags<'_>) -> Option<u32> {
    likeliest(text, flags).map(|best| best.header.line)
}

fn likeliest(text: &str, flags: &Flags<'_>) -> Option<Candidate> {
    likeliest_by(text, &|headings| columns::needed_among(headings, flags))
}

fn likeliest_by(text: &str, needed: Needed<'_>) -> Option<Candidate> {
    let top = &text[..text.floor_char_boundary(MOST_BYTES)];
    let mut rest = top.trim_start_matches('\u{feff}');
    let (mut delimiters, mut titles) = (DELIMITERS, 0);
    let mut best: Option<Candidate> = None;
    for line in 1..=MOST_LINES {
        let (here, (written, below)) = (rest, split_line(rest));
        rest = below;
        if let Some(declared) = declared_delimiter(written) {
            delimiters = declared;
            continue;
        }
        if written.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"')) {
            continue;
        }
        let comment = here.trim_start_matches(' ').strip_prefix('#');
        let cells = comment.unwrap_or(here);
        for &delimiter in delimiters {
            let Some(header) = split(cells, line, delimiter, comment.is_some()) else { continue };
            let needed = needed(&header.headings);
            let rank =
                Rank { needed, uncommented: comment.is_none(), cells: header.headings.len() };
            if best.as_ref().is_none_or(|best| best.is_beaten_by(rank, line)) {
                best = Some(Candidate { header, start: top.len() - cells.len(), titles, rank });
            }
        }
        if best.as_ref().is_some_and(|best| best.rank.needed == 2 && best.rank.uncommented) {
            break;
        }
        titles += usize::from(comment.is_none());
    }
    // A header that the limit cuts short would lose columns in silence.
    best.filter(|best| top.len() == text.len() || top[best.start..].contains(['\n', '\r']))
}

impl Candidate {
    fn is_beaten_by(&self, rank: Rank, line: u32) -> bool {
        // The number of cells decides between delimiters on one line, and against a title of one
        // cell. It does not let a wider row below replace the header.
        let counts_cells = line == self.header.line || self.rank.cells == 1;
        Rank { cells: if counts_cells { rank.cells } else { 0 }, ..rank } > self.rank
    }
}

fn split(text: &str, line: u32, delimiter: u8, is_comment: bool) -> Option<Header> {
    let mut record = Record::default();
    Records::new(text, line, delimiter).read(&mut record).ok()?;
    let headings = record.cells.iter().map(|cell| Heading::new(cell)).collect();
    Some(Header { line, delimiter, headings, is_comment, known: Known::default() })
}

/// Excel's `sep=;` line.
fn declared_delimiter(line: &str) -> Option<&[u8]> {
    let (start, rest) = line.trim_matches([' ', '"']).as_bytes().split_at_checked(4)?;
    let delimiter = rest.get(..1).filter(|byte| DELIMITERS.contains(&byte[0]))?;
    start.eq_ignore_ascii_case(b"sep=").then_some(delimiter)
}
