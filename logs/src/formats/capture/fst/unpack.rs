//! The four kinds of compression in FST. Each function is given the size that the file claims, and
//! takes memory only as far as the packed bytes bear that out.

use std::borrow::Cow;
use std::io::Read;

use flate2::bufread::{GzDecoder, ZlibDecoder};

use super::bytes::{Bytes, Damage};

/// What a part of a block may unpack to.
pub(super) const MOST_BYTES: u64 = 1 << 29;

const WRONG: &str = "it is damaged, and does not unpack to the size that it states";

pub(super) fn check_size(size: u64) -> Result<usize, Damage> {
    match size {
        ..=MOST_BYTES => Ok(size as usize),
        _ => Err("it is damaged, or unpacks to more than the limit of 512 MiB".into()),
    }
}

fn inflate(decoder: impl Read, size: u64) -> Result<Vec<u8>, Damage> {
    let (expected, mut bytes) = (check_size(size)?, Vec::new());
    match decoder.take(size + 1).read_to_end(&mut bytes) {
        Ok(length) if length == expected => Ok(bytes),
        Ok(_) => Err(WRONG.into()),
        Err(why) => Err(Damage(format!("it is damaged: {why}"))),
    }
}

pub(super) fn gzip(packed: &[u8], size: u64) -> Result<Vec<u8>, Damage> {
    inflate(GzDecoder::new(packed), size)
}

pub(super) fn zlib(packed: &[u8], size: u64) -> Result<Vec<u8>, Damage> {
    inflate(ZlibDecoder::new(packed), size)
}

/// A table that would not get smaller is stored as it is.
pub(super) fn zlib_if_smaller(packed: &[u8], size: u64) -> Result<Cow<'_, [u8]>, Damage> {
    if packed.len() as u64 == size { Ok(packed.into()) } else { zlib(packed, size).map(Cow::from) }
}

pub(super) fn lz4(packed: &[u8], size: u64) -> Result<Vec<u8>, Damage> {
    // One byte of LZ4 stands for at most 255.
    let size = Some(check_size(size)?).filter(|size| size / 255 <= packed.len()).ok_or(WRONG)?;
    let mut bytes = vec![0; size];
    match lz4_flex::block::decompress_into(packed, &mut bytes) {
        Ok(length) if length == size => Ok(bytes),
        _ => Err(WRONG.into()),
    }
}

/// FastLZ, at level 1 or 2. The top three bits of an instruction are 0 for a run of plain bytes,
/// and else the length of a copy of earlier ones. In the first instruction they give the level.
pub(super) fn fastlz(packed: &[u8], size: u64) -> Result<Vec<u8>, Damage> {
    const FAR: usize = 0x1fff;
    let (size, mut bytes) = (check_size(size)?, Vec::new());
    let (is_level_2, mut packed) =
        (packed.first().is_some_and(|first| first >> 5 == 1), Bytes(packed));
    while !packed.0.is_empty() {
        let instruction = usize::from(packed.byte()?);
        let (mut length, low) = (instruction >> 5, instruction & 0x1f);
        if length == 0 || bytes.is_empty() {
            bytes.extend(packed.take(low as u64 + 1)?);
            continue;
        }
        let mut goes_on = length == 7;
        while goes_on {
            let more = packed.byte()?;
            length = length.saturating_add(more.into());
            goes_on = is_level_2 && more == 255;
        }
        let mut distance = low << 8 | usize::from(packed.byte()?);
        if is_level_2 && distance == FAR {
            distance += usize::from(packed.byte()?) << 8 | usize::from(packed.byte()?);
        }
        let start = bytes.len().checked_sub(distance + 1);
        let start = start.filter(|_| length <= size.saturating_sub(bytes.len())).ok_or(WRONG)?;
        // The copy may overlap what it makes.
        (start..start + length + 2).for_each(|place| bytes.push(bytes[place]));
    }
    if bytes.len() == size { Ok(bytes) } else { Err(WRONG.into()) }
}
