//! Keeps a copy of what a pipe gives, so that it can be read a second time.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use ffdevs_models::internal::MOST_BYTES;

/// So much is kept in memory, and the rest in a temporary file if one can be made.
const IN_MEMORY: usize = 1 << 20;

pub(super) struct Spool {
    pipe: Box<dyn Read + Send>,
    start: Vec<u8>,
    rest: Option<io::Result<File>>,
    /// The bytes so far. The copy ends soon after the most that a whole file may have.
    pub(super) length: u64,
}

impl Spool {
    pub(super) fn new(pipe: Box<dyn Read + Send>) -> Self {
        Self { pipe, start: Vec::new(), rest: None, length: 0 }
    }

    fn keep(&mut self, bytes: &[u8]) {
        if self.rest.is_none() && self.start.len() >= IN_MEMORY {
            self.rest = tempfile::tempfile().ok().map(Ok);
        }
        match &mut self.rest {
            _ if self.length > MOST_BYTES => {}
            None => self.start.extend_from_slice(bytes),
            // A full disk matters only if the copy is needed.
            Some(Ok(file)) => self.rest = file.write_all(bytes).err().map(Err).or(self.rest.take()),
            Some(Err(_)) => {}
        }
        self.length += bytes.len() as u64;
    }

    /// All that the pipe gives, or else more than a whole file may have.
    pub(super) fn into_bytes(mut self) -> io::Result<Vec<u8>> {
        if let Some(rest) = self.rest {
            let mut file = rest?;
            file.rewind()?;
            file.read_to_end(&mut self.start)?;
        }
        self.pipe
            .take((MOST_BYTES + 1).saturating_sub(self.length))
            .read_to_end(&mut self.start)?;
        Ok(self.start)
    }
}

impl Read for Spool {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.pipe.read(buffer)?;
        self.keep(&buffer[..length]);
        Ok(length)
    }
}
