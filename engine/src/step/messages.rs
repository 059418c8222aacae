//! The messages of one step. Each is kept once, however many bags it is in.

use std::borrow::Cow;

use ffdevs_trees::internal::PartId;
use smallvec::SmallVec;

use crate::model::{Bag, Letter, Ticket};

pub(crate) struct Post {
    /// The rows, and what the parts have sent, with the senders' ports.
    pub(crate) letters: Vec<Letter>,
    bags: Vec<SmallVec<[Ticket; 2]>>,
}

impl Post {
    pub(crate) fn new(parts: usize) -> Self {
        let bags = std::iter::repeat_with(SmallVec::new).take(parts).collect();
        Self { letters: Vec::new(), bags }
    }

    /// Puts a letter in a part's bag, and says whether it is the first there.
    #[inline]
    pub(crate) fn put(&mut self, part: PartId, port: u32, letter: usize) -> bool {
        let tickets = &mut self.bags[part.index()];
        tickets.push((port, letter as u32));
        tickets.len() == 1
    }

    #[inline]
    pub(crate) fn bag<'a>(&'a self, part: PartId, names: &'a [Cow<'static, str>]) -> Bag<'a> {
        Bag { names, tickets: &self.bags[part.index()], letters: &self.letters }
    }

    #[inline]
    pub(crate) fn empty(&mut self, part: PartId) {
        self.bags[part.index()].clear();
    }

    /// Makes these letters, at the part's own ports, its bag. All other bags are empty.
    pub(crate) fn hand(&mut self, part: PartId, letters: &mut Vec<Letter>) {
        self.letters.clear();
        self.letters.append(letters);
        let ports = self.letters.iter().map(|(port, _)| *port);
        self.bags[part.index()].extend(ports.zip(0..));
    }
}
