//! sigrok's session files, in versions 1 and 2.
//!
//! Such a file is a zip archive. Its entry `metadata` names the channels, and the samples are in
//! `logic-1`, or in `logic-1-1`, `logic-1-2` and so on. A sample has a bit for each channel.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{Cursor, Read};

use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;
use zip::{CompressionMethod, ZipArchive};

use super::Capture;
use super::clock::{self, Clock};
use super::signals::Signals;
use super::timeline::{Entry, Said, Source};
use crate::base::{Diagnostic, DiagnosticInternals, quoted};
use crate::columns::Places;

/// What the samples may unpack to. They are never all in memory, but their numbers have 32 bits.
const MOST_BYTES: u64 = u32::MAX as u64;

const MOST_METADATA_BYTES: u64 = 1 << 20;
const MOST_BYTES_IN_A_SAMPLE: usize = 128;
const SAMPLES_AT_ONCE: usize = 4096;

const ANALOG: &str =
    "it is an analog channel, which has no edges; make a logic channel of it with a threshold";
const UNSAVED: &str = "the file names it, but its samples have no bit for it";

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// The first entry's name also tells a file that is cut short, and so has no list of entries.
pub(super) fn is_likely(bytes: &[u8]) -> bool {
    let starts_with_version =
        bytes.get(26..28) == Some(&[7, 0]) && bytes.get(30..37) == Some(b"version");
    let has_entries = |archive: Archive<'_>| {
        ["version", "metadata"].iter().all(|it| archive.index_for_name(it).is_some())
    };
    bytes.starts_with(b"PK\x03\x04")
        && (starts_with_version || ZipArchive::new(Cursor::new(bytes)).is_ok_and(has_entries))
}

pub(super) fn open(bytes: &[u8]) -> Result<Capture<'_>, Diagnostic> {
    let mut archive =
        ZipArchive::new(Cursor::new(bytes)).map_err(|why| damaged("its list of entries", why))?;
    let version = small_entry(&mut archive, "version")?;
    if !matches!(version.trim(), "1" | "2") {
        let cause = format!(
            "the sigrok file has the version {}, and only 1 and 2 can be read",
            quoted(version.trim())
        );
        return Err(Diagnostic::new(cause).help("export it as VCD"));
    }
    let metadata = small_entry(&mut archive, "metadata")?;
    let settings = settings(&metadata)?;
    let setting = |key: &str| settings.iter().find(|it| it.0 == key).map(|it| it.1);
    let rate = setting("samplerate").and_then(clock::hertz).ok_or_else(|| {
        Diagnostic::new(
            "the sigrok file states no sample rate that can be read, so its samples have no times",
        )
        .help("give its entry `metadata` a line such as `samplerate=4 MHz`")
    })?;
    let (width, chunks) = match setting("capturefile") {
        Some(stem) => {
            let width = setting("unitsize").and_then(|it| it.parse().ok());
            let width = width.filter(|width| (1..=MOST_BYTES_IN_A_SAMPLE).contains(width));
            let why = || {
                damaged(
                    "`metadata`",
                    format!("`unitsize` is not from 1 to {MOST_BYTES_IN_A_SAMPLE}"),
                )
            };
            (width.ok_or_else(why)?, chunks(&mut archive, bytes, stem)?)
        }
        None => (0, Vec::new()),
    };
    let mut signals = Signals::default();
    for (key, name) in settings {
        let bit = |prefix| key.strip_prefix(prefix)?.parse::<usize>().ok()?.checked_sub(1);
        if let Some(bit) = bit("probe") {
            signals.add(name, if bit < 8 * width { Ok(bit) } else { Err(UNSAVED) })?;
        } else if bit("analog").is_some() {
            signals.add(name, Err(ANALOG))?;
        }
    }
    let source = Box::new(Samples { width: width.max(1), chunks, ..Samples::default() });
    let (clock, places) = (Clock::of_samples(rate), Places::Samples);
    Ok(Capture { name: "sigrok", signals, clock, places, has_time_zero: false, source })
}

fn small_entry(archive: &mut Archive<'_>, name: &str) -> Result<String, Diagnostic> {
    let (place, mut bytes) = (quoted(name), Vec::new());
    let entry = archive.by_name(name).map_err(|why| damaged(&place, why))?;
    let length = entry
        .take(MOST_METADATA_BYTES)
        .read_to_end(&mut bytes)
        .map_err(|why| damaged(&place, why))?;
    if length as u64 == MOST_METADATA_BYTES {
        return Err(damaged(&place, "it is larger than the limit of 1 MiB"));
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// The keys and values in `metadata`.
fn settings(metadata: &str) -> Result<Vec<(&str, &str)>, Diagnostic> {
    if metadata.lines().filter(|line| line.starts_with("[device")).count() > 1 {
        return Err(Diagnostic::new(
            "the sigrok file has several devices, and only one can be read",
        )
        .help("save each device's capture to a file of its own"));
    }
    let pairs = metadata.lines().filter_map(|line| line.split_once('='));
    Ok(pairs.map(|(key, value)| (key.trim(), value.trim())).collect())
}

/// One entry of samples. It is unpacked here and not by the crate zip, whose readers borrow their
/// archive and so cannot be kept beside it.
struct Chunk<'a> {
    name: String,
    packed: &'a [u8],
    is_deflated: bool,
    size: u64,
    checksum: u32,
}

/// The entries that hold the samples, from the last to the first.
fn chunks<'a>(
    archive: &mut Archive<'a>,
    bytes: &'a [u8],
    stem: &str,
) -> Result<Vec<Chunk<'a>>, Diagnostic> {
    let (mut chunks, mut total) = (BTreeMap::new(), 0_u64);
    for index in 0..archive.len() {
        let entry = archive
            .by_index_raw(index)
            .map_err(|why| damaged(format!("entry {}", index + 1), why))?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        let number = name.strip_prefix(stem).and_then(|end| match end {
            "" => Some(1),
            _ => end.strip_prefix('-')?.parse::<usize>().ok(),
        });
        let Some(number) = number else { continue };
        let is_deflated = entry.compression() == CompressionMethod::DEFLATE;
        let packed = entry.data_start().and_then(|start| {
            bytes
                .get(usize::try_from(start).ok()?..)?
                .get(..entry.compressed_size().try_into().ok()?)
        });
        let packed =
            packed.filter(|_| is_deflated || entry.compression() == CompressionMethod::STORE);
        let place = quoted(&name);
        let packed = packed.ok_or_else(|| damaged(&place, "it cannot be unpacked"))?;
        total = total.saturating_add(entry.size());
        let chunk =
            Chunk { name, packed, is_deflated, size: entry.size(), checksum: entry.crc32() };
        if chunks.insert(number, chunk).is_some() {
            return Err(damaged(place, "another entry has its number"));
        }
    }
    if let Some(missing) = (1..=chunks.len().max(1)).find(|number| !chunks.contains_key(number)) {
        return Err(damaged(quoted(&format!("{stem}-{missing}")), "it is missing"));
    }
    if total > MOST_BYTES {
        return Err(Diagnostic::new("the samples unpack to more than the limit of 4 GiB")
            .help("export the capture as VCD, which holds only the changes"));
    }
    Ok(chunks.into_values().rev().collect())
}

#[derive(Default)]
struct Samples<'a> {
    /// How many bytes a sample has.
    width: usize,
    chunks: Vec<Chunk<'a>>,
    open: Option<(Chunk<'a>, CrcReader<Box<dyn Read + 'a>>)>,
    /// Some whole samples, and how many bytes of them have been looked at.
    buffer: Vec<u8>,
    seen: usize,
    /// How many samples have been looked at.
    count: u32,
    /// The bit of each selected channel, and its level, which is 2 before the first sample.
    channels: Vec<(usize, u8)>,
    /// The channels that changed in the last sample and are still to be given.
    changed: Vec<usize>,
}

impl Samples<'_> {
    /// Unpacks more samples, unless there are no more.
    fn refill(&mut self) -> Result<bool, Diagnostic> {
        self.buffer.clear();
        self.seen = 0;
        while self.buffer.is_empty() {
            let Some((chunk, reader)) = &mut self.open else {
                let Some(chunk) = self.chunks.pop() else { return Ok(false) };
                let reader: Box<dyn Read> = match chunk.is_deflated {
                    true => Box::new(DeflateDecoder::new(chunk.packed).take(chunk.size)),
                    false => Box::new(chunk.packed.take(chunk.size)),
                };
                self.open = Some((chunk, CrcReader::new(reader)));
                continue;
            };
            let refuse = |why: &dyn Display| {
                damaged(format!("{}, near sample {}", quoted(&chunk.name), self.count), why)
            };
            let room = (SAMPLES_AT_ONCE * self.width) as u64;
            let length =
                reader.take(room).read_to_end(&mut self.buffer).map_err(|why| refuse(&why))?;
            if length % self.width != 0 {
                return Err(refuse(&"it ends within a sample"));
            }
            if length == 0 {
                if (reader.crc().sum(), reader.crc().amount().into())
                    != (chunk.checksum, chunk.size)
                {
                    return Err(refuse(&"its checksum or its size is wrong"));
                }
                self.open = None;
            }
        }
        Ok(true)
    }

    /// Looks at samples until a channel changes, or the buffer ends.
    fn scan(&mut self) {
        let (rest, width) = (&self.buffer[self.seen..], self.width);
        let level = |sample: &[u8], bit: usize| sample[bit / 8] >> (bit % 8) & 1;
        // In most of a capture nothing changes, and one comparison of memory shows that.
        let is_still = rest[width..] == rest[..rest.len() - width];
        let mut samples = rest.chunks_exact(width).take(if is_still { 1 } else { usize::MAX });
        let found = samples
            .position(|sample| self.channels.iter().any(|&(bit, old)| level(sample, bit) != old));
        let count = found.map_or(rest.len() / width, |place| place + 1);
        let last = &rest[(count - 1) * width..];
        for (channel, (bit, old)) in self.channels.iter_mut().enumerate().rev() {
            if std::mem::replace(old, level(last, *bit)) != *old {
                self.changed.push(channel);
            }
        }
        self.seen += count * width;
        self.count += count as u32;
    }
}

impl Source for Samples<'_> {
    fn select(&mut self, ids: &[usize]) {
        self.channels = ids.iter().map(|&bit| (bit, 2)).collect();
    }

    fn next(&mut self) -> Result<Entry, Diagnostic> {
        while self.changed.is_empty() && (self.seen < self.buffer.len() || self.refill()?) {
            self.scan();
        }
        let level = |channel: usize| Said::Level(channel, self.channels[channel].1.to_string());
        let (said, place) =
            (self.changed.pop().map_or(Said::End, level), self.count.saturating_sub(1));
        Ok(Entry { tick: place.into(), place, said })
    }
}

fn damaged(place: impl Display, why: impl Display) -> Diagnostic {
    Diagnostic::new(format!("the sigrok file is damaged or cut short, in {place}: {why}"))
}
