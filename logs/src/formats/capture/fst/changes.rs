//! An FST block of changes. From its start it holds every signal's first level and then each
//! signal's changes, packed one by one. From its end it holds the times and an index of the signals.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::bytes::{Bytes, Damage};
use super::unpack;
use crate::formats::capture::levels;
use crate::formats::capture::timeline::{Entry, Said};

/// The newest kind of this block, whose index has signed numbers.
pub(super) const SIGNED_INDEX: u8 = 8;

/// In one block. Each takes eight bytes.
const MOST_TIMES: u64 = unpack::MOST_BYTES / 8;

const BAD_INDEX: &str = "its index of signals is damaged";
const BAD_TIMES: &str = "its times are damaged";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Bits(u32),
    Real,
    Text,
}

impl Shape {
    pub(super) fn of_width(width: u64) -> Result<Self, Damage> {
        Ok(match u32::try_from(width).map_err(|_| "a signal's width is damaged")? {
            0 => Self::Real,
            u32::MAX => Self::Text,
            width => Self::Bits(width),
        })
    }

    /// How many bytes a level has, where it has one for each bit.
    fn size(self) -> u64 {
        match self {
            Self::Bits(width) => width.into(),
            Self::Real => 8,
            Self::Text => 0,
        }
    }

    /// How many of its block's times a change is after the one before, given its first number.
    fn delay(self, head: u64) -> u64 {
        head >> if self == Self::Bits(1) { 2 << (head & 1) } else { 1 }
    }
}

/// The changes of one selected signal in one block.
struct Track {
    id: usize,
    bytes: Vec<u8>,
    seen: usize,
}

/// Gives the changes of the selected signals, block by block.
#[derive(Default)]
pub(super) struct Changes {
    shapes: Vec<Shape>,
    is_big_endian: bool,
    tracks: Vec<Track>,
    firsts: Vec<Entry>,
    times: Vec<u64>,
    /// How many times the earlier blocks had, and the last tick so far.
    earlier: u32,
    last_tick: Option<u64>,
    /// For each track that goes on: the place in `times` of its next change, and its own place.
    due: BinaryHeap<Reverse<(usize, usize)>>,
}

impl Changes {
    pub(super) fn new(shapes: Vec<Shape>, is_big_endian: bool) -> Self {
        Self { shapes, is_big_endian, ..Self::default() }
    }

    pub(super) fn select(&mut self, ids: &[usize]) {
        self.tracks = ids.iter().map(|&id| Track { id, bytes: Vec::new(), seen: 0 }).collect();
    }

    /// A record is one of the file's times, so its number is the same whichever signals are read.
    fn record(&self, time: usize) -> u32 {
        self.earlier.saturating_add(time as u32 + 1)
    }

    /// The last tick so far, and its record.
    pub(super) fn last(&self) -> (u64, u32) {
        (self.last_tick.unwrap_or(0), self.record(self.times.len().saturating_sub(1)))
    }

    /// Starts on the next block.
    pub(super) fn load(&mut self, kind: u8, mut body: Bytes<'_>) -> Result<(), Damage> {
        let (start, _end, _memory) = (body.fixed()?, body.fixed()?, body.fixed()?);
        let (size, packed_size, _count) = (body.varint()?, body.varint()?, body.varint()?);
        let firsts = body.take(packed_size)?;
        self.earlier = self.earlier.saturating_add(self.times.len() as u32);
        self.times = times(&mut body)?;
        let floor = self.last_tick.unwrap_or(start);
        if self.times.first().is_some_and(|&first| first < floor) {
            return Err(BAD_TIMES.into());
        }
        if self.last_tick.replace(self.times.last().copied().unwrap_or(floor)).is_none() {
            self.load_firsts(&unpack::zlib_if_smaller(firsts, size)?, start)?;
        }

        let _count = body.varint()?;
        let index_size = body.take_last(8)?.fixed()?;
        let index =
            Index::read(kind, body.take_last(index_size)?, self.shapes.len(), body.0.len())?;
        let mut total = 0_u64;
        for place in 0..self.tracks.len() {
            let track = &mut self.tracks[place];
            (track.bytes, track.seen) = (Vec::new(), 0);
            let Some(range) = index.range(track.id)? else { continue };
            let mut packed = Bytes(&body.0[range]);
            let size = packed.varint()?;
            total = total.saturating_add(size.max(packed.0.len() as u64));
            unpack::check_size(total)?;
            track.bytes = match body.0[0] {
                _ if size == 0 => packed.0.to_vec(),
                b'4' => unpack::lz4(packed.0, size)?,
                b'F' => unpack::fastlz(packed.0, size)?,
                _ => unpack::zlib(packed.0, size)?,
            };
            self.schedule(place, 0)?;
        }
        Ok(())
    }

    /// Reads the levels from before the first change. A signal that had none by then is all `x`, or
    /// NaN. It is left without a level, as in a VCD, unless time passes before the first change.
    fn load_firsts(&mut self, all: &[u8], tick: u64) -> Result<(), Damage> {
        // GHDL and NVC leave this table short, and give every first level as a change.
        let is_short = (all.len() as u64) < self.shapes.iter().map(|shape| shape.size()).sum();
        if is_short && self.times.first() == Some(&tick) {
            return Ok(());
        }
        for (signal, track) in self.tracks.iter().enumerate() {
            let (mut rest, shape) = (Bytes(all), self.shapes[track.id]);
            rest.take(self.shapes[..track.id].iter().map(|shape| shape.size()).sum())?;
            if shape != Shape::Text {
                let level = self.level(shape, rest.take(shape.size())?);
                let is_set = |level: &String| {
                    self.times.first() != Some(&tick) || !matches!(&**level, "x" | "NaN")
                };
                let level = level.ok().filter(is_set);
                self.firsts.extend(level.map(|it| Entry {
                    tick,
                    place: 1,
                    said: Said::Level(signal, it),
                }));
            }
        }
        Ok(())
    }

    /// Finds when a track's next change is due. Its last was at this place in `times`.
    fn schedule(&mut self, place: usize, last: usize) -> Result<(), Damage> {
        let Track { id, bytes, seen } = &self.tracks[place];
        if *seen < bytes.len() {
            let time = last as u64 + self.shapes[*id].delay(Bytes(&bytes[*seen..]).varint()?);
            if time >= self.times.len() as u64 {
                return Err(BAD_TIMES.into());
            }
            self.due.push(Reverse((time as usize, place)));
        }
        Ok(())
    }

    /// The next change in this block.
    pub(super) fn next(&mut self) -> Result<Option<Entry>, Damage> {
        if let Some(first) = self.firsts.pop() {
            return Ok(Some(first));
        }
        let Some(Reverse((time, place))) = self.due.pop() else { return Ok(None) };
        let Track { id, bytes, seen } = &self.tracks[place];
        let (mut rest, shape) = (Bytes(&bytes[*seen..]), self.shapes[*id]);
        let head = rest.varint()?;
        // The lowest bit says whether the level has anything but 0 and 1.
        let level = match (shape, head & 1 == 1) {
            (Shape::Bits(1), false) => self.level(shape, &[b"01"[head as usize >> 1 & 1]])?,
            (Shape::Bits(1), true) => self.level(shape, &[b"xzhuwl-?"[head as usize >> 1 & 7]])?,
            (Shape::Text, _) => {
                let length = rest.varint()?;
                self.level(shape, rest.take(length)?)?
            }
            (_, true) => self.level(shape, rest.take(shape.size())?)?,
            (_, false) => {
                let (packed, count) =
                    (rest.take(shape.size().div_ceil(8))?, unpack::check_size(shape.size())?);
                let bits = (0..count).map(|bit| b'0' + (packed[bit / 8] >> (7 - bit % 8) & 1));
                self.level(shape, &Vec::from_iter(bits))?
            }
        };
        self.tracks[place].seen = bytes.len() - rest.0.len();
        self.schedule(place, time)?;
        Ok(Some(Entry {
            tick: self.times[time],
            place: self.record(time),
            said: Said::Level(place, level),
        }))
    }

    fn level(&self, shape: Shape, bytes: &[u8]) -> Result<String, Damage> {
        Ok(match shape {
            Shape::Bits(_) => {
                levels::of_bits(bytes).ok_or("a signal has a level that is not made of bits")?
            }
            Shape::Text => levels::of_text(&String::from_utf8_lossy(bytes)),
            Shape::Real => {
                let bits = Bytes(bytes).fixed()?;
                levels::of_real(f64::from_bits(if self.is_big_endian {
                    bits
                } else {
                    bits.swap_bytes()
                }))
            }
        })
    }
}

/// Takes the ticks off the end of a block.
fn times(body: &mut Bytes<'_>) -> Result<Vec<u64>, Damage> {
    let mut sizes = body.take_last(3 * 8)?;
    let (size, packed_size, count) = (sizes.fixed()?, sizes.fixed()?, sizes.fixed()?);
    if count > MOST_TIMES {
        return Err(Damage(format!(
            "it is damaged, or has more than the limit of {MOST_TIMES} times"
        )));
    }
    let steps = unpack::zlib_if_smaller(body.take_last(packed_size)?.0, size)?;
    let (mut steps, mut tick) = (Bytes(&steps), 0_u64);
    let next = |_| {
        tick = tick.checked_add(steps.varint()?).ok_or(BAD_TIMES)?;
        Ok(tick)
    };
    (0..count).map(next).collect()
}

/// Where in a block each signal's changes are.
struct Index {
    slots: Vec<Slot>,
    /// Where each run of changes starts, and where the last one ends.
    starts: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Slot {
    Unchanged,
    /// The place of its run in [`Index::starts`].
    Run(usize),
    /// It changes just as the signal with this id does.
    Like(u64),
}

impl Index {
    /// There are at most `count` signals, and their changes take `size` bytes.
    fn read(kind: u8, mut rest: Bytes<'_>, count: usize, size: usize) -> Result<Self, Damage> {
        let (mut slots, mut starts, mut like) = (Vec::new(), Vec::<usize>::new(), u64::MAX);
        let mut run = |step: u64| {
            let start = (starts.last().copied().unwrap_or(0) as u64).saturating_add(step);
            starts
                .push(usize::try_from(start).ok().filter(|&start| start < size).ok_or(BAD_INDEX)?);
            Ok::<_, Damage>((Slot::Run(starts.len() - 1), 1))
        };
        while let Some(first) = rest.0.first() {
            let (slot, repeats) = if kind == SIGNED_INDEX && first & 1 == 1 {
                match rest.signed_varint()? >> 1 {
                    step @ 1.. => run(step.unsigned_abs())?,
                    0 => (Slot::Like(like), 1),
                    negative => {
                        like = negative.unsigned_abs() - 1;
                        (Slot::Like(like), 1)
                    }
                }
            } else {
                match rest.varint()? {
                    0 if kind != SIGNED_INDEX => (Slot::Like(rest.varint()?.wrapping_sub(1)), 1),
                    odd if odd & 1 == 1 => run(odd >> 1)?,
                    even => (Slot::Unchanged, even >> 1),
                }
            };
            if repeats > (count - slots.len()) as u64 {
                return Err(BAD_INDEX.into());
            }
            slots.resize(slots.len() + repeats as usize, slot);
        }
        starts.push(size);
        Ok(Self { slots, starts })
    }

    fn range(&self, mut id: usize) -> Result<Option<Range<usize>>, Damage> {
        loop {
            match self.slots.get(id) {
                None | Some(Slot::Unchanged) => return Ok(None),
                Some(&Slot::Run(run)) => return Ok(Some(self.starts[run]..self.starts[run + 1])),
                Some(&Slot::Like(other)) if other < id as u64 => id = other as usize,
                Some(Slot::Like(_)) => return Err(BAD_INDEX.into()),
            }
        }
    }
}
