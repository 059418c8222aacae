//! The bytes of a pipe, or of a file that grows, is rotated or is truncated.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use ffdevs_models::internal::Fed;

const PIECE: usize = 64 << 10;

/// How often a file that has no more is looked at.
const POLL: Duration = Duration::from_millis(10);

/// So many of the last bytes that were read must still be there, or else the file has been written anew.
const REMEMBERED: usize = 256;

pub(super) enum Tail {
    /// A thread waits on the pipe, so that time can pass and Ctrl-C be heard meanwhile.
    Pipe(Receiver<io::Result<Vec<u8>>>),
    File(Growing),
}

pub(super) struct Growing {
    path: PathBuf,
    file: File,
    position: u64,
    last: Vec<u8>,
}

impl Tail {
    /// `-` is standard input.
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        let path = path.to_owned();
        let is_standard_input = path == Path::new("-");
        if !is_standard_input && path.metadata()?.is_file() {
            return Ok(Self::File(Growing {
                file: File::open(&path)?,
                path,
                position: 0,
                last: Vec::new(),
            }));
        }
        let (sender, receiver) = sync_channel(4);
        let for_error = sender.clone();
        // To open a named pipe waits for its writer.
        let read = move || -> io::Result<()> {
            let mut pipe: Box<dyn Read> =
                if is_standard_input { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
            let mut buffer = vec![0; PIECE];
            loop {
                let piece = match pipe.read(&mut buffer) {
                    Ok(0) => return Ok(()),
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                    read => buffer[..read?].to_vec(),
                };
                if sender.send(Ok(piece)).is_err() {
                    return Ok(());
                }
            }
        };
        std::thread::Builder::new()
            .spawn(move || read().map_err(|error| for_error.send(Err(error))).is_ok())?;
        Ok(Self::Pipe(receiver))
    }

    /// Appends what has come, and waits for that at most so long. It is `None` if nothing has.
    pub(super) fn read(
        &mut self,
        bytes: &mut Vec<u8>,
        patience: Duration,
    ) -> io::Result<Option<Fed>> {
        match self {
            Self::Pipe(pieces) => match pieces.recv_timeout(patience) {
                Ok(piece) => {
                    bytes.extend(piece?);
                    Ok(Some(Fed::More))
                }
                Err(RecvTimeoutError::Timeout) => Ok(None),
                Err(RecvTimeoutError::Disconnected) => Ok(Some(Fed::End)),
            },
            Self::File(file) => match file.read(bytes)? {
                None => {
                    std::thread::sleep(patience.min(POLL));
                    file.read(bytes)
                }
                fed => Ok(fed),
            },
        }
    }
}

impl Growing {
    fn read(&mut self, bytes: &mut Vec<u8>) -> io::Result<Option<Fed>> {
        // A writer that has begun a new file has finished with the old one, so that is looked for first.
        let successor = self.successor();
        let start = bytes.len();
        self.file.seek(SeekFrom::Start(self.position - self.last.len() as u64))?;
        (&self.file).take((self.last.len() + PIECE) as u64).read_to_end(bytes)?;
        let is_same = bytes[start..].starts_with(&self.last);
        let more = (bytes.len() - start).saturating_sub(self.last.len());
        if is_same && more > 0 {
            let known = self.last.len();
            self.last = bytes[start.max(bytes.len().saturating_sub(REMEMBERED))..].to_vec();
            self.position += more as u64;
            bytes.drain(start..start + known);
            return Ok(Some(Fed::More));
        }
        bytes.truncate(start);
        match successor {
            Some(file) if is_same => self.file = file,
            None if is_same => return Ok(None),
            _ => {}
        }
        (self.position, self.last) = (0, Vec::new());
        Ok(Some(Fed::Anew))
    }

    /// The file that now has its name, once that is another and something has been written to it.
    fn successor(&self) -> Option<File> {
        let (named, own) = (self.path.metadata().ok()?, self.file.metadata().ok()?);
        (named.len() > 0 && identity(&named) != identity(&own))
            .then(|| File::open(&self.path).ok())?
    }
}

#[cfg(unix)]
fn identity(file: &Metadata) -> impl PartialEq {
    use std::os::unix::fs::MetadataExt;
    (file.dev(), file.ino())
}

#[cfg(not(unix))]
fn identity(file: &Metadata) -> impl PartialEq {
    file.created().ok()
}
