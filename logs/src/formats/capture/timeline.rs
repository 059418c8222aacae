//! The changes of some signals, in time order. What all formats of captures share is settled here:
//! first levels, repeated levels, pulses of no width, and pauses in dumping.

use ffdevs_engine::Duration;

use super::clock::Clock;
use crate::base::{Diagnostic, Remarks, WarningKind, counted};

/// Yields what a file says of some signals.
pub(super) trait Source {
    /// Is told, before the first entry, the ids of the signals to read.
    fn select(&mut self, ids: &[usize]);

    /// Ticks never go back. It is not called again after [`Said::End`].
    fn next(&mut self) -> Result<Entry, Diagnostic>;
}

pub(super) struct Entry {
    pub(super) tick: u64,
    /// As [`Record::line`](crate::columns::Record::line) counts.
    pub(super) place: u32,
    pub(super) said: Said,
}

pub(super) enum Said {
    /// A signal, by its place among those selected, has this level. It may have had it before.
    Level(usize, String),
    DumpOff,
    DumpOn,
    /// Every change up to this tick has been given.
    End,
}

/// A signal's first level, or a change of it.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    /// Its place among those that are followed.
    pub(crate) signal: usize,
    /// The nanoseconds between which its sample lies.
    pub(crate) stamp: [i64; 2],
    pub(super) place: u32,
}

pub(crate) struct Timeline<'a> {
    source: Box<dyn Source + 'a>,
    clock: Clock,
    /// Each signal's level, which is empty until it has one, and the tick of its last change.
    levels: Vec<(String, Option<u64>)>,
    /// The first levels that are still to be given, and the entry that was read after them.
    firsts: Vec<Change>,
    ahead: Option<Entry>,
    start: i64,
    /// The latest nanosecond so far, and the place that shows it.
    end: (i64, u32),
    /// How many changes came at the tick of their signal's last, and when the first did.
    glitches: Option<(usize, i64)>,
    /// When the first change came that is not at a whole nanosecond.
    widened: Option<i64>,
    /// When dumping went off, and whether it came on again.
    pause: Option<(i64, bool)>,
}

impl<'a> Timeline<'a> {
    /// Reads the first levels. A simulator may write `x` and then the reset value, both at its
    /// first time, so the last level at that time is the one that counts.
    pub(super) fn new(
        mut source: Box<dyn Source + 'a>,
        clock: Clock,
        count: usize,
    ) -> Result<Self, Diagnostic> {
        let (mut levels, mut start, mut is_on) = (vec![(String::new(), None); count], None, true);
        let ahead = loop {
            let entry = source.next()?;
            match entry.said {
                Said::End => break entry,
                Said::DumpOn => is_on = true,
                _ if start.is_some_and(|(tick, _)| tick < entry.tick) => break entry,
                // Many test benches turn dumping off at once, and on where it gets interesting.
                Said::DumpOff => {
                    levels.fill((String::new(), None));
                    (start, is_on) = (None, false);
                }
                Said::Level(signal, level) if is_on => {
                    start.get_or_insert((entry.tick, entry.place));
                    levels[signal].0 = level;
                }
                Said::Level(..) => {}
            }
        };
        let (tick, place) = start.unwrap_or_default();
        let stamp = if tick == 0 { [0; 2] } else { clock.bounds(tick)? };
        let firsts = (0..count).rev().filter(|&signal| !levels[signal].0.is_empty());
        let firsts = firsts.map(|signal| Change { signal, stamp, place }).collect();
        let (ahead, start, end) = (Some(ahead), stamp[1], (stamp[1], place));
        let (glitches, widened, pause) = (None, None, None);
        Ok(Self { source, clock, levels, firsts, ahead, start, end, glitches, widened, pause })
    }

    /// It is not to be called again once it has given nothing.
    pub(crate) fn next(&mut self) -> Result<Option<Change>, Diagnostic> {
        if let Some(first) = self.firsts.pop() {
            return Ok(Some(first));
        }
        loop {
            let Entry { tick, place, said } =
                self.ahead.take().map_or_else(|| self.source.next(), Ok)?;
            match said {
                Said::Level(signal, level) if level != self.levels[signal].0 => {
                    let stamp = self.clock.bounds(tick)?;
                    let (_, last) =
                        std::mem::replace(&mut self.levels[signal], (level, Some(tick)));
                    if last == Some(tick) {
                        self.glitches.get_or_insert((0, stamp[1])).0 += 1;
                    }
                    self.widened = self.widened.or((stamp[0] < stamp[1]).then_some(stamp[0]));
                    self.end = (stamp[1], place);
                    return Ok(Some(Change { signal, stamp, place }));
                }
                Said::Level(..) | Said::DumpOn => {}
                Said::End => return self.end_at(tick, place).map(|()| None),
                // What the signals did in a pause is not known, so no answer can go past it.
                Said::DumpOff => {
                    self.pause = Some((self.clock.bounds(tick)?[0], self.resumes()?));
                    return self.end_at(tick.saturating_sub(1), place).map(|()| None);
                }
            }
        }
    }

    fn end_at(&mut self, tick: u64, place: u32) -> Result<(), Diagnostic> {
        self.end = (self.end.0.max(self.clock.bounds(tick)?[0]), place);
        Ok(())
    }

    fn resumes(&mut self) -> Result<bool, Diagnostic> {
        loop {
            match self.source.next()?.said {
                Said::DumpOn => return Ok(true),
                Said::End => return Ok(false),
                Said::Level(..) | Said::DumpOff => {}
            }
        }
    }

    /// A signal's level after the last change that was given.
    pub(crate) fn level(&self, signal: usize) -> &str {
        &self.levels[signal].0
    }

    /// The nanosecond of the first levels.
    pub(crate) fn start(&self) -> i64 {
        self.start
    }

    /// The nanosecond up to which the signals were watched, and its place, once all is read.
    pub(crate) fn end(&self) -> (i64, u32) {
        self.end
    }

    pub(crate) fn remark(&self, remarks: &mut Remarks) {
        let time = Duration::from_nanos;
        if let Some(first) = self.widened.filter(|_| self.clock.period().is_none()) {
            remarks.warn(WarningKind::DOUBTFUL_TIME, format!(
                "some times are finer than a nanosecond, first after {}; each is widened to the \
                 whole nanoseconds around it, so a `depends` may come from that alone",
                time(first)
            ));
        }
        if let Some((count, first)) = self.glitches {
            remarks.note(format!(
                "a signal changes again with no time between, {} (from {}); each change is an \
                 edge, so such a pulse has no width",
                counted(count, "time"),
                time(first)
            ));
        }
        match self.pause.map(|(nanos, resumes)| (time(nanos), resumes)) {
            Some((off, true)) => remarks.warn(
                WarningKind::DROPPED_ROWS,
                format!(
                    "dumping pauses at {off}, and all after that is left out, since the edges in \
                     the pause are not known; dump each stretch to a file of its own"
                ),
            ),
            Some((off, false)) => {
                remarks.note(format!("dumping stops at {off}, so the capture ends there"))
            }
            None => {}
        }
    }
}
