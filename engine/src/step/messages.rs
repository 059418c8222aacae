//! The messages of one step. Each is kept once, however many bags it is in.

use std::borrow::Cow;

use ffdevs_trees::internal::PartId;
use smallvec::SmallVec;

use crate::model::{Bag, BagEntry, PlainValues, PortValue};

pub(crate) struct MessageBuffer {
    /// The step's rows, and then what the parts have sent. Each has the port that it came from.
    pub(crate) port_values: Vec<PortValue>,
    pub(super) plain: PlainValues,
    bags: Vec<SmallVec<[BagEntry; 2]>>,
}

impl MessageBuffer {
    pub(crate) fn new(parts: usize) -> Self {
        let bags = std::iter::repeat_with(SmallVec::new).take(parts).collect();
        Self { port_values: Vec::new(), plain: PlainValues::default(), bags }
    }

    /// Puts a message in a part's bag, and says whether it is the first there.
    #[inline]
    pub(crate) fn put(&mut self, part: PartId, port: u32, place: usize) -> bool {
        let entries = &mut self.bags[part.index()];
        entries.push((port, place as u32));
        entries.len() == 1
    }

    #[inline]
    pub(crate) fn bag<'a>(&'a self, part: PartId, names: &'a [Cow<'static, str>]) -> Bag<'a> {
        Bag {
            names,
            entries: &self.bags[part.index()],
            port_values: &self.port_values,
            plain: &self.plain,
        }
    }

    #[inline]
    pub(crate) fn empty(&mut self, part: PartId) {
        self.bags[part.index()].clear();
    }

    /// Moves these messages, whose ports are the part's own inputs, into its bag. All bags must be
    /// empty.
    pub(crate) fn hand(&mut self, part: PartId, port_values: &mut Vec<PortValue>) {
        self.port_values.clear();
        self.port_values.append(port_values);
        let ports = self.port_values.iter().map(|(port, _)| *port);
        self.bags[part.index()].extend(ports.zip(0..));
    }
}
