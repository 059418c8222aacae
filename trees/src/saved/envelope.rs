//! The header of a saved run: magic number, version, length and checksum.

use std::io;
use std::io::{Read, Write};

use super::LoadError;

/// As in PNG, it has a high byte and both kinds of line ending, so a transfer in text mode changes
/// it, and the damage shows.
const MAGIC: [u8; 8] = *b"\x89FFD\r\n\x1a\n";
/// The latest. Each from 1 on can be read.
pub(super) const VERSION: u32 = 3;
const MOST_BYTES: u64 = 4_000_000_000;

pub(super) fn write(version: u32, body: &[u8], mut writer: impl Write) -> io::Result<()> {
    let length = body.len() as u64;
    if length > MOST_BYTES {
        return Err(io::Error::other("a saved run may have 4 GB"));
    }
    let checksum = crc32fast::hash(body).to_le_bytes();
    writer.write_all(
        &[&MAGIC[..], &version.to_le_bytes(), &length.to_le_bytes(), &checksum].concat(),
    )?;
    writer.write_all(body)?;
    writer.flush()
}

/// The version and the body, once it is known to be as it was written.
pub(super) fn read(mut reader: impl Read) -> Result<(u32, Vec<u8>), LoadError> {
    let magic = up_to(MAGIC.len() as u64, &mut reader)?;
    if magic.is_empty() || !MAGIC.starts_with(&magic) {
        return Err(LoadError::NotSaved);
    }
    let version = match u32::from_le_bytes(field(&mut reader)?) {
        0 => return Err(LoadError::Damaged),
        version @ 1..=VERSION => version,
        newer => return Err(LoadError::Newer(newer)),
    };
    let length = u64::from_le_bytes(field(&mut reader)?);
    let checksum = u32::from_le_bytes(field(&mut reader)?);
    if length > MOST_BYTES {
        return Err(LoadError::Damaged);
    }
    let body = up_to(length + 1, &mut reader)?;
    match (body.len() as u64, crc32fast::hash(&body) == checksum) {
        (found, true) if found == length => Ok((version, body)),
        (found, false) if found < length => Err(LoadError::Cut),
        _ => Err(LoadError::Damaged),
    }
}

/// Reads up to `most` bytes. It allocates as bytes arrive, so a false length in a header costs no
/// memory.
fn up_to(most: u64, reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn field<const N: usize>(reader: impl Read) -> Result<[u8; N], LoadError> {
    up_to(N as u64, reader)?.try_into().map_err(|_| LoadError::Cut)
}
