//! Parquet. Each row is a record, and each field that holds one value in a row is a column.
//!
//! The crate `parquet` decodes the footer and the values. It trusts the sizes that a file gives and
//! may panic, so `footer` and `pages` check what it is given, and `guard` catches the rest.

#[cfg(feature = "parquet")]
mod cells;
#[cfg(feature = "parquet")]
mod codecs;
#[cfg(feature = "parquet")]
mod durations;
#[cfg(feature = "parquet")]
mod footer;
#[cfg(feature = "parquet")]
mod guard;
#[cfg(feature = "parquet")]
mod pages;
#[cfg(feature = "parquet")]
mod table;
#[cfg(feature = "parquet")]
mod types;

use super::Signature;
#[cfg(feature = "parquet")]
use table::open;

pub(super) const FORMAT: Signature<[u8]> =
    Signature { is_likely: |bytes, _| is_likely(bytes), open };

/// A file starts and ends with `PAR1`, or with `PARE` if it is encrypted. A heading can start so
/// too, but text has no control characters such as those that follow, or that precede the end.
fn is_likely(bytes: &[u8]) -> bool {
    match bytes {
        [b'P', b'A', b'R', b'1', 0x15, ..] => true,
        [b'P', b'A', b'R', b'1' | b'E', .., 0..=8, b'P', b'A', b'R', b'1' | b'E'] => true,
        _ => bytes.starts_with(b"PAR1") && bytes.iter().take(32).any(|&byte| byte == 0),
    }
}

#[cfg(not(feature = "parquet"))]
fn open<'a>(
    _: &'a [u8],
    _: &crate::flags::Flags<'a>,
    _: &mut crate::base::Remarks,
) -> super::Opened<'a> {
    use crate::base::{Diagnostic, DiagnosticInternals};

    Err(Diagnostic::new("the file is Parquet, which this build of ffdevs cannot read")
        .help("build it with the cargo feature `parquet`, or save the file as CSV"))
}
