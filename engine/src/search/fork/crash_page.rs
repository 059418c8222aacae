//! What a running process leaves in shared memory, for the case that it dies.
//!
//! Writing there wakes nobody, and so costs far less than a message.

use std::sync::atomic::{AtomicU8, AtomicU32, Ordering};

use ffdevs_trees::internal::binary;

use super::message::CrashNote;

/// One worker slot's page of shared memory. All zeros is a valid page.
pub(super) struct CrashPage {
    /// The place of the part whose code runs.
    pub(super) part: AtomicU32,
    /// The length of the crash note in `bytes`. It is 0 while one is being written.
    length: AtomicU32,
    bytes: [AtomicU8; 4088],
}

impl CrashPage {
    pub(super) fn clear(&self) {
        self.length.swap(0, Ordering::AcqRel);
    }

    /// Returns `false`, and leaves the page with no note, if this one is too long for it.
    pub(super) fn write(&self, words: &CrashNote) -> bool {
        self.clear();
        let mut bytes = Vec::with_capacity(256);
        let fits = binary::encode(words, &mut bytes).is_ok() && bytes.len() <= self.bytes.len();
        if fits {
            self.bytes
                .iter()
                .zip(&bytes)
                .for_each(|(cell, &byte)| cell.store(byte, Ordering::Relaxed));
            self.length.store(bytes.len() as u32, Ordering::Release);
        }
        fits
    }

    pub(super) fn read(&self) -> Option<CrashNote> {
        let cells = self.bytes.get(..self.length.load(Ordering::Acquire) as usize)?;
        binary::decode(&cells.iter().map(|cell| cell.load(Ordering::Relaxed)).collect::<Vec<_>>())
            .ok()
    }
}
