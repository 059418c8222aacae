//! GTKWave's Fast Signal Trace: a row of blocks, each with a byte for its kind and then its length.
//!
//! A header comes first. Then come the blocks of changes, each for a stretch of time, and last the
//! widths of the signals, the pauses in dumping, and the names. No length in the file is trusted.

mod bytes;
mod changes;
mod names;
mod unpack;

use std::borrow::Cow;
use std::ops::Range;

use super::Capture;
use super::clock::Clock;
use super::signals::MOST_SIGNALS;
use super::timeline::{Entry, Said, Source};
use crate::base::{Diagnostic, DiagnosticInternals};
use crate::columns::Places;
use bytes::{Bytes, Damage};
use changes::{Changes, Shape};

const HEADER: u8 = 0;
const CHANGES: [u8; 3] = [1, 5, changes::SIGNED_INDEX];
const PAUSES: u8 = 2;
const WIDTHS: u8 = 3;
const NAMES: [u8; 3] = [names::GZIP, names::LZ4, names::LZ4_TWICE];
const WRAPPER: u8 = 254;
const UNFINISHED: u8 = 255;

/// A block's kind and length take so many bytes.
const HEAD: usize = 9;

#[derive(Clone)]
struct Block {
    kind: u8,
    /// The bytes after its kind and its length.
    body: Range<usize>,
}

impl Block {
    fn read<'b, T>(
        &self,
        file: &'b [u8],
        read: impl FnOnce(Bytes<'b>) -> Result<T, Damage>,
    ) -> Result<T, Diagnostic> {
        read(Bytes(&file[self.body.clone()])).map_err(|why| damaged(self.body.start - HEAD, why))
    }
}

fn damaged(start: usize, Damage(why): Damage) -> Diagnostic {
    Diagnostic::new(format!("cannot read the block at byte {start} of the FST file: {why}"))
}

/// The block at `start`, or nothing if the file ends there.
fn block_at(file: &[u8], start: usize) -> Result<Option<Block>, Diagnostic> {
    let mut rest = Bytes(&file[start..]);
    let Ok(kind) = rest.byte() else { return Ok(None) };
    let mut read = || {
        let length =
            rest.fixed()?.checked_sub(8).ok_or("the simulator did not finish writing it")?;
        let body = rest.take(length).map_err(|_| "the file is cut short")?;
        let is_known = [&CHANGES[..], &NAMES, &[HEADER, PAUSES, WIDTHS, WRAPPER, UNFINISHED]]
            .iter()
            .any(|it| it.contains(&kind));
        let block = Block { kind, body: start + HEAD..start + HEAD + body.len() };
        is_known.then_some(block).ok_or(Damage::from("its kind is unknown"))
    };
    read().map(Some).map_err(|why| damaged(start, why))
}

/// The first block of one of these kinds, from `start` on.
fn find(file: &[u8], mut start: usize, kinds: &[u8]) -> Result<Option<Block>, Diagnostic> {
    while let Some(block) = block_at(file, start)? {
        if kinds.contains(&block.kind) {
            return Ok(Some(block));
        }
        start = block.body.end;
    }
    Ok(None)
}

pub(super) fn open(file: &[u8]) -> Result<Capture<'_>, Diagnostic> {
    let file = match block_at(file, 0)? {
        Some(block) if block.kind == WRAPPER => Cow::from(block.read(file, |mut body| {
            let size = body.fixed()?;
            unpack::gzip(body.0, size)
        })?),
        _ => file.into(),
    };
    let needed = |kinds: &[u8], what: &str| {
        find(&file, 0, kinds)?.ok_or_else(|| {
            Diagnostic::new(format!(
                "the FST file is cut short: it ends at byte {} without its {what}",
                file.len()
            ))
            .help("a simulator writes that last, so let it close the file")
        })
    };
    let header = needed(&[HEADER], "header")?.read(&file, Header::read)?;
    let shapes = needed(&[WIDTHS], "widths of signals")?.read(&file, shapes)?;
    let names = needed(&NAMES, "names of signals")?;
    let signals = names.read(&file, |body| names::read(names.kind, body, shapes.len()))?;
    let pauses = find(&file, 0, &[PAUSES])?.map(|block| block.read(&file, pauses)).transpose()?;
    let Header { end, clock, has_time_zero, is_big_endian } = header;
    let source = Box::new(Trace {
        file,
        changes: Changes::new(shapes, is_big_endian),
        block: None,
        pauses: pauses.unwrap_or_default(),
        ahead: None,
        end,
    });
    Ok(Capture { name: "FST", signals, clock, places: Places::Records, has_time_zero, source })
}

struct Header {
    end: u64,
    clock: Clock,
    has_time_zero: bool,
    /// How its reals are written. All other numbers are the same on every machine.
    is_big_endian: bool,
}

impl Header {
    fn read(mut body: Bytes<'_>) -> Result<Self, Damage> {
        let (_start, end, e) = (body.fixed()?, body.fixed()?, body.fixed()?);
        let is_big_endian = e == std::f64::consts::E.to_bits();
        if !is_big_endian && e.swap_bytes() != std::f64::consts::E.to_bits() {
            return Err("its mark of byte order is wrong".into());
        }
        // Five counts come next, and after the timescale a version, a date and a language.
        body.take(5 * 8)?;
        let clock = Clock::of_timescale(1, body.byte()?.cast_signed().into())
            .ok_or("its timescale is out of range")?;
        body.take(128 + 119 + 1)?;
        Ok(Self { end, clock, has_time_zero: body.fixed()? != 0, is_big_endian })
    }
}

fn shapes(mut body: Bytes<'_>) -> Result<Vec<Shape>, Damage> {
    let (size, count) = (body.fixed()?, body.fixed()?);
    if count > MOST_SIGNALS as u64 {
        return Err(Damage(format!("it has more than the limit of {MOST_SIGNALS} signals")));
    }
    let widths = unpack::zlib_if_smaller(body.0, size)?;
    let mut widths = Bytes(&widths);
    (0..count).map(|_| Shape::of_width(widths.varint()?)).collect()
}

/// The ticks at which dumping goes on (`true`) or off, from the last to the first.
fn pauses(mut body: Bytes<'_>) -> Result<Vec<(u64, bool)>, Damage> {
    /// Reading ends at the first pause that follows a level, so no more are ever needed.
    const MOST: u64 = 1 << 16;
    let (mut pauses, mut tick) = (Vec::new(), 0_u64);
    for _ in 0..body.varint()?.min(MOST) {
        let is_on = body.byte()? != 0;
        tick = tick.saturating_add(body.varint()?);
        pauses.push((tick, is_on));
    }
    pauses.reverse();
    Ok(pauses)
}

struct Trace<'a> {
    file: Cow<'a, [u8]>,
    changes: Changes,
    /// The block whose changes are being given.
    block: Option<Block>,
    pauses: Vec<(u64, bool)>,
    /// An entry that waits for a pause before it to be given.
    ahead: Option<Entry>,
    end: u64,
}

impl Trace<'_> {
    fn next_change(&mut self) -> Result<Entry, Diagnostic> {
        loop {
            let mut start = 0;
            if let Some(block) = &self.block {
                if let Some(entry) = block.read(&self.file, |_| self.changes.next())? {
                    return Ok(entry);
                }
                start = block.body.end;
            }
            let Some(block) = find(&self.file, start, &CHANGES)? else {
                let (tick, place) = self.changes.last();
                return Ok(Entry { tick: tick.max(self.end), place, said: Said::End });
            };
            block.read(&self.file, |body| self.changes.load(block.kind, body))?;
            self.block = Some(block);
        }
    }
}

impl Source for Trace<'_> {
    fn select(&mut self, ids: &[usize]) {
        self.changes.select(ids);
    }

    /// A pause goes before the changes at its tick, which are to `x` or back from it.
    fn next(&mut self) -> Result<Entry, Diagnostic> {
        let entry = self.ahead.take().map_or_else(|| self.next_change(), Ok)?;
        let Some((tick, is_on)) = self.pauses.pop_if(|(tick, _)| *tick <= entry.tick) else {
            return Ok(entry);
        };
        let place = self.ahead.insert(entry).place;
        Ok(Entry { tick, place, said: if is_on { Said::DumpOn } else { Said::DumpOff } })
    }
}
