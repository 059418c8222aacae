//! Finds a file's footer, which holds its schema and says where its columns are, and checks it.

use parquet::file::metadata::ParquetStatisticsPolicy::SkipAll;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataOptions, ParquetMetaDataReader};

use super::guard::{damaged, guarded};
use crate::base::{Diagnostic, DiagnosticInternals};

/// A decoded footer takes many times its size.
const MOST_BYTES: usize = 1 << 26;

/// A few bytes can stand for any number of equal rows. This is about what 1 GiB of CSV can hold.
const MOST_ROWS: i64 = 200_000_000;

/// The crate follows nested fields by recursion, and gives each a copy of its whole path.
const MOST_FIELDS: u64 = 20_000;
const DEEPEST: usize = 64;
const LONGEST_PATH: usize = 2_000;

pub(super) fn read(file: &[u8]) -> Result<ParquetMetaData, Diagnostic> {
    if file.ends_with(b"PARE") {
        return Err(Diagnostic::new("the Parquet file is encrypted, which cannot be read"));
    }
    let Some((rest, size)) = file.strip_suffix(b"PAR1").and_then(|it| it.split_last_chunk()) else {
        return Err(Diagnostic::new(format!(
            "the Parquet file is cut short: it ends at byte {}, with no footer",
            file.len()
        ))
        .help("copy it again, once the program that writes it has closed it"));
    };
    let size = u32::from_le_bytes(*size) as usize;
    let start = rest.len().checked_sub(size);
    let start = start.ok_or_else(|| damaged("its footer claims to be longer than the file"))?;
    let in_footer = |error: Diagnostic| error.about(&format!("in the footer, from byte {start}"));
    decode(&rest[start..]).map_err(in_footer)
}

fn decode(footer: &[u8]) -> Result<ParquetMetaData, Diagnostic> {
    if footer.len() > MOST_BYTES {
        return Err(Diagnostic::new("it is larger than the limit of 64 MiB")
            .help("write the file with fewer row groups or fewer columns"));
    }
    match Thrift(footer).is_within_limits() {
        Some(true) => {}
        Some(false) => {
            return Err(Diagnostic::new(format!(
                "a schema may have at most {MOST_FIELDS} fields, nested {DEEPEST} deep, with \
                 names of {LONGEST_PATH} bytes"
            )));
        }
        None => return Err(damaged("its bytes cannot be decoded")),
    }
    // Statistics are not needed, and some writers get them wrong.
    let options = ParquetMetaDataOptions::new()
        .with_column_stats_policy(SkipAll)
        .with_encoding_stats_policy(SkipAll)
        .with_size_stats_policy(SkipAll);
    let footer =
        guarded(|| ParquetMetaDataReader::decode_metadata_with_options(footer, Some(&options)))?;
    let mut counts = footer.row_groups().iter().map(|group| group.num_rows());
    let rows = counts.try_fold(0_i64, |sum, rows| (rows >= 0).then(|| sum.saturating_add(rows)));
    let rows = rows.ok_or_else(|| damaged("a count of rows is negative"))?;
    if rows > MOST_ROWS {
        let cause = format!("the file claims {rows} rows, and the limit is 200 million");
        return Err(Diagnostic::new(cause).help("cut it down to the rows that matter"));
    }
    // Some old writers leave the total at 0.
    let total = footer.file_metadata().num_rows();
    if total != rows && total != 0 {
        return Err(damaged(format!("it claims {total} rows, but its row groups have {rows}")));
    }
    Ok(footer)
}

/// Takes an unsigned number of seven bits to a byte off the start.
pub(super) fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let size = bytes.iter().take(10).position(|byte| byte & 0x80 == 0)? + 1;
    let digits = bytes.split_off(..size)?;
    Some(digits.iter().rev().fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)))
}

/// The unread bytes of a footer, which is in Thrift's compact protocol. A method returns `None` if
/// they are malformed.
struct Thrift<'a>(&'a [u8]);

const I32: u8 = 5;
const BINARY: u8 = 8;
const LIST: u8 = 9;
const STRUCT: u8 = 12;

impl Thrift<'_> {
    /// Also walks all the rest, since the crate makes room for as many items as a list claims.
    fn is_within_limits(&mut self) -> Option<bool> {
        const SCHEMA: i64 = 2;
        let mut id = 0;
        while let kind @ 1.. = self.field(&mut id)? {
            match (id, kind) {
                (SCHEMA, LIST) if self.is_small_schema()? => {}
                (SCHEMA, LIST) => return Some(false),
                (SCHEMA, _) => return None,
                _ => self.skip(kind, 0)?,
            }
        }
        Some(true)
    }

    /// A schema lists its fields depth first, each with its number of children.
    fn is_small_schema(&mut self) -> Option<bool> {
        let (count, STRUCT) = self.list()? else { return None };
        // For each field that encloses the next: its children to come, and its path's length.
        let mut parents = Vec::<(i64, usize)>::new();
        for _ in 0..count {
            let (name, children) = self.schema_field()?;
            while parents.pop_if(|(children, _)| *children <= 0).is_some() {}
            let path = parents.last_mut().map_or(name, |(children, path)| {
                *children -= 1;
                *path + name
            });
            if count > MOST_FIELDS || parents.len() > DEEPEST || path > LONGEST_PATH {
                return Some(false);
            }
            parents.push((children, path));
        }
        Some(true)
    }

    /// The length of its name, and its number of children.
    fn schema_field(&mut self) -> Option<(usize, i64)> {
        let (mut id, mut name, mut children) = (0, 0, 0);
        while let kind @ 1.. = self.field(&mut id)? {
            match (id, kind) {
                (4, BINARY) => name = self.binary()?,
                (5, I32) => children = i64::from(i32::try_from(self.integer()?).ok()?),
                (1..=3 | 6..=9, I32) | (10, STRUCT) | (11.., _) => self.skip(kind, 0)?,
                _ => return None,
            }
        }
        Some((name, children))
    }

    /// The kind of a struct's next field, or 0 at its end. `id` moves on to that field's.
    fn field(&mut self, id: &mut i64) -> Option<u8> {
        let (step, kind) = self.nibbles()?;
        if kind != 0 {
            *id = if step == 0 { self.integer()? } else { *id + i64::from(step) };
        }
        i16::try_from(*id).ok().map(|_| kind)
    }

    /// The number and the kind of a list's items.
    fn list(&mut self) -> Option<(u64, u8)> {
        let (count, kind) = self.nibbles()?;
        Some((if count == 15 { varint(&mut self.0)? } else { count.into() }, kind))
    }

    fn nibbles(&mut self) -> Option<(u8, u8)> {
        self.0.split_off_first().map(|byte| (byte >> 4, byte & 15))
    }

    fn integer(&mut self) -> Option<i64> {
        varint(&mut self.0).map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }

    /// Skips a text, and returns its length.
    fn binary(&mut self) -> Option<usize> {
        let size = usize::try_from(varint(&mut self.0)?).ok()?;
        self.0.split_off(..size).map(<[u8]>::len)
    }

    fn skip(&mut self, kind: u8, depth: usize) -> Option<()> {
        match kind {
            _ if depth > DEEPEST => return None,
            // A truth that is a field is in the field's kind.
            1 | 2 => {}
            3 => _ = self.0.split_off_first()?,
            4..=6 => _ = self.integer()?,
            7 => _ = self.0.split_off(..8)?,
            BINARY => _ = self.binary()?,
            LIST | 10 => {
                // A truth in a list takes a byte.
                let (count, kind) = self.list()?;
                let kind = if matches!(kind, 1 | 2) { 3 } else { kind };
                (0..count).try_for_each(|_| self.skip(kind, depth + 1))?;
            }
            STRUCT => {
                while let kind @ 1.. = self.field(&mut 0)? {
                    self.skip(kind, depth + 1)?;
                }
            }
            _ => return None,
        }
        Some(())
    }
}
