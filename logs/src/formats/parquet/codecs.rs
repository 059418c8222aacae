//! Unpacks one page, within a limit. The codecs of the crate `parquet` have none, and its zstd would
//! be a second one, in C.

use std::io::{self, Read};

use lz4_flex::block::{DecompressError, decompress_into};
use parquet::basic::Compression;

use super::guard::{damaged, too_large};
use crate::base::{Diagnostic, DiagnosticInternals};
use crate::formats::zstd;

/// The result may be longer than `most`, but then it is not whole.
pub(super) fn unpack(codec: Compression, page: &[u8], most: usize) -> Result<Vec<u8>, Diagnostic> {
    let bounded = |source: &mut dyn Read| {
        let mut bytes = Vec::new();
        source.take(most as u64 + 1).read_to_end(&mut bytes).map(|_| bytes)
    };
    let unpacked = match codec {
        // A page of nulls has no values, and some writers do not pack those.
        _ if page.is_empty() => Ok(Vec::new()),
        Compression::UNCOMPRESSED => Ok(page.to_vec()),
        Compression::SNAPPY if snap::raw::decompress_len(page).is_ok_and(|size| size > most) => {
            return Err(too_large());
        }
        Compression::SNAPPY => snap::raw::Decoder::new().decompress_vec(page).map_err(Into::into),
        Compression::GZIP(_) => bounded(&mut flate2::bufread::MultiGzDecoder::new(page)),
        Compression::BROTLI(_) => bounded(&mut brotli_decompressor::Decompressor::new(page, 4096)),
        Compression::ZSTD(_) => zstd::unpack(page, most as u64),
        Compression::LZ4_RAW => lz4(page, most),
        // Writers have meant two things by this one.
        Compression::LZ4 => hadoop_lz4(page, most).map_or_else(|| lz4(page, most), Ok),
        Compression::LZO => {
            return Err(Diagnostic::new("it is compressed with LZO, which cannot be read")
                .help("write the file with snappy or zstd"));
        }
    };
    unpacked.map_err(|_| damaged("a page cannot be unpacked"))
}

/// A block of LZ4 does not state its size, so the room for it is doubled until it fits.
fn lz4(block: &[u8], most: usize) -> io::Result<Vec<u8>> {
    let mut room = block.len().saturating_mul(4).max(1);
    loop {
        let mut bytes = vec![0; room.min(most + 1)];
        match decompress_into(block, &mut bytes) {
            Ok(size) => bytes.truncate(size),
            Err(DecompressError::OutputTooSmall { .. }) if room <= most => {
                room *= 2;
                continue;
            }
            Err(DecompressError::OutputTooSmall { .. }) => {}
            Err(_) => return Err(io::ErrorKind::InvalidData.into()),
        }
        return Ok(bytes);
    }
}

/// Blocks of LZ4, each after its unpacked and its packed size.
fn hadoop_lz4(mut rest: &[u8], most: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while !rest.is_empty() && bytes.len() <= most {
        let mut size = || Some(u32::from_be_bytes(rest.split_off(..4)?.try_into().ok()?) as usize);
        let (unpacked, packed) = (size()?, size()?);
        let room = most - bytes.len();
        let block = lz4(rest.split_off(..packed)?, room).ok()?;
        if block.len() != unpacked && block.len() <= room {
            return None;
        }
        bytes.extend(block);
    }
    Some(bytes)
}
