//! Unpacks zstd, around a whole file or a page of Parquet.

use std::io::{self, Read};

use ruzstd::decoding::StreamingDecoder;
use ruzstd::decoding::errors::FrameDecoderError;

pub(super) const MAGIC: &[u8] = b"\x28\xb5\x2f\xfd";

/// `pzstd` starts its files with a skippable frame.
pub(super) fn is_likely(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC) || is_skippable(bytes)
}

/// Whether these bytes start with a frame that holds a program's own notes, and no content.
fn is_skippable(bytes: &[u8]) -> bool {
    matches!(bytes, [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..])
}

/// The content of all frames. Reading stops one byte past `most`, so that the caller can tell.
pub(super) fn unpack(packed: &[u8], most: u64) -> io::Result<Vec<u8>> {
    let (mut bytes, mut rest) = (Vec::new(), packed);
    while !rest.is_empty() && bytes.len() as u64 <= most {
        let start = packed.len() - rest.len();
        add_frame(&mut rest, &mut bytes, most).map_err(|cause| {
            io::Error::other(format!("the frame that starts at byte {start} {cause}"))
        })?;
        // Tapes and `dd` fill the last block with zeros.
        rest = &rest[rest.iter().take_while(|&&byte| byte == 0).count()..];
    }
    Ok(bytes)
}

/// Takes one frame off `rest`. An error says what is wrong with the frame.
fn add_frame(rest: &mut &[u8], bytes: &mut Vec<u8>, most: u64) -> Result<(), &'static str> {
    const DAMAGED: &str = "is damaged or cut short";
    if is_skippable(rest) {
        let (size, content) = rest[4..].split_first_chunk().ok_or(DAMAGED)?;
        *rest = content.get(u32::from_le_bytes(*size) as usize..).ok_or(DAMAGED)?;
        return Ok(());
    }
    let mut frame = StreamingDecoder::new(rest).map_err(|error| match error {
        FrameDecoderError::WindowSizeTooBig { .. } => {
            "needs a window of over 128 MiB; unpack it with `zstd -d --long=31`"
        }
        FrameDecoderError::DictNotProvided { .. } => {
            "needs a dictionary; unpack it with `zstd -d -D DICTIONARY`"
        }
        _ => DAMAGED,
    })?;
    let room = most + 1 - bytes.len() as u64;
    let size = (&mut frame).take(room).read_to_end(bytes).map_err(|_| DAMAGED)? as u64;
    if size == room {
        return Ok(());
    }
    // ruzstd leaves both checks to its caller. A frame that states no size gives 0.
    let (stated, checksum) = (frame.decoder.content_size(), frame.decoder.get_checksum_from_data());
    if checksum.is_some() && checksum != frame.decoder.get_calculated_checksum() {
        return Err("is damaged: its checksum is wrong");
    }
    if stated != 0 && stated != size { Err(DAMAGED) } else { Ok(()) }
}
