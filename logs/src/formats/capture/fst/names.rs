//! The block that declares an FST file's scopes and signals.

use super::bytes::{Bytes, Damage};
use super::unpack;
use crate::formats::capture::signals::{EVENT, Signals};

/// The kinds of this block, by how it is packed.
pub(super) const GZIP: u8 = 4;
pub(super) const LZ4: u8 = 6;
pub(super) const LZ4_TWICE: u8 = 7;

/// The bytes that start its entries. Each type of signal has one, from that of an event on.
const EVENT_TYPE: u8 = 0;
const LAST_TYPE: u8 = 29;
const ATTRIBUTE: u8 = 252;
const ATTRIBUTE_END: u8 = 253;
const SCOPE: u8 = 254;
const SCOPE_END: u8 = 255;

/// `count` is how many signals have a width. A signal's id is its place among those.
pub(super) fn read(kind: u8, mut body: Bytes<'_>, count: usize) -> Result<Signals, Damage> {
    let size = body.fixed()?;
    let unpacked = match kind {
        GZIP => unpack::gzip(body.0, size)?,
        LZ4 => unpack::lz4(body.0, size)?,
        _ => {
            let between = body.varint()?;
            unpack::lz4(&unpack::lz4(body.0, between)?, size)?
        }
    };
    let (mut rest, mut signals, mut declared) = (Bytes(&unpacked), Signals::default(), 0);
    while let Ok(entry) = rest.byte() {
        let added = match entry {
            SCOPE => {
                let (_type, name, _component) = (rest.byte()?, rest.text()?, rest.text()?);
                signals.enter(&name)
            }
            SCOPE_END => {
                signals.leave();
                continue;
            }
            ATTRIBUTE => {
                let (_types, _name, _argument) = (rest.take(2)?, rest.text()?, rest.varint()?);
                continue;
            }
            ATTRIBUTE_END => continue,
            EVENT_TYPE..=LAST_TYPE => {
                let (_direction, name, _width) = (rest.byte()?, rest.text()?, rest.varint()?);
                // It is another name of the signal with this number, from 1, or else a new signal.
                let alias = rest.varint()?;
                declared += u64::from(alias == 0);
                let id = if alias == 0 { declared } else { alias } - 1;
                if id >= count as u64 {
                    return Err("it is damaged, and names a signal that has no width".into());
                }
                signals.add(&name, if entry == EVENT_TYPE { Err(EVENT) } else { Ok(id as usize) })
            }
            _ => return Err("it has a declaration of an unknown kind".into()),
        };
        added.map_err(|error| Damage::from(error.cause()))?;
    }
    Ok(signals)
}
