//! A graph in a file.
//!
//! `envelope` guards the bytes, `version_1` to `version_3` say what they are, and `write`, `read` and
//! `numbers` convert. `soundness` checks what the rest of this crate takes for granted of a graph,
//! within a `budget`.
//!
//! May import: `base`, `graph`.

mod budget;
mod envelope;
mod numbers;
mod read;
mod soundness;
#[cfg(test)]
mod tests;
mod version_1;
mod version_2;
mod version_3;
mod write;

use std::io;
use std::io::{Read, Write};

use easy_ext::ext;

use crate::base::Limit;
use crate::graph::{Counts, Graph};

/// Why a saved run cannot be loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The reader failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// It does not start as a saved run does.
    #[error("it is not a saved run")]
    NotSaved,
    /// Its format has this version, which is later than any that this release knows.
    #[error("it has format version {0}, and this release reads up to version {newest}", newest = envelope::VERSION)]
    Newer(u32),
    /// It ends too early.
    #[error("it is cut short")]
    Cut,
    /// Its bytes are not those that were written.
    #[error("it is damaged: its length or its checksum does not match")]
    Damaged,
    /// Its checksum matches, but what it holds cannot be used, for this reason.
    #[error("it holds no sound graph: {0}")]
    Unsound(String),
}

impl Graph {
    /// Writes all that it holds, in a format that later releases will read.
    ///
    /// A graph that is past the limits of [`load`](Self::load) is an error, and nothing is written.
    pub fn save(&self, writer: impl Write) -> io::Result<()> {
        let (version, body) = write::body(&self.store).map_err(io::Error::other)?;
        soundness::check(&self.store, body.len()).map_err(io::Error::other)?;
        envelope::write(version, &body, writer)
    }

    /// Reads what [`save`](Self::save) wrote, to the reader's end. It needs no model.
    pub fn load(reader: impl Read) -> Result<Self, LoadError> {
        Self::load_until(reader, &mut || None)
    }
}

/// What the other ffdevs crates need of a [`Graph`].
#[ext(GraphLoading)]
pub impl Graph {
    /// As [`Graph::load`], but counting stops once a limit is `exceeded`.
    fn load_until(
        reader: impl Read,
        exceeded: &mut dyn FnMut() -> Option<Limit>,
    ) -> Result<Graph, LoadError> {
        let (version, body) = envelope::read(reader)?;
        let store = read::store(version, &body).map_err(LoadError::Unsound)?;
        soundness::check(&store, body.len()).map_err(LoadError::Unsound)?;
        drop(body);
        // Counting can take room that is exponential in the edges.
        let most_sets = 5_000_000 + 20 * store.edges.len();
        let counts = Counts::of(&store, &mut |sets| {
            exceeded().or((sets > most_sets).then_some(Limit::Memory))
        });
        Ok(Self { store, counts })
    }
}
