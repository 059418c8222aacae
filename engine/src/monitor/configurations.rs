//! Gives a number to each *configuration*, which is the name of every part's state.
//!
//! A configuration is a tree over the parts, and equal subtrees are stored once. So equal
//! configurations have equal numbers, and a step costs only what it has changed.

use ffdevs_trees::internal::PartId;
use foldhash::fast::RandomState;
use indexmap::IndexSet;

/// A subtree has two to this power children.
const BITS: u32 = 3;

/// In place of a subtree or a name, where the configuration leaves the parts out.
const LEFT_OUT: u32 = u32::MAX;

/// The number of a configuration. It means something only to the table that gave it.
#[derive(Clone, Copy)]
pub(super) struct Configuration(pub(super) u32);

impl Configuration {
    /// The one that leaves all parts out.
    pub(super) const EMPTY: Self = Self(LEFT_OUT);

    /// Its place among the table's subtrees, unless it is empty.
    pub(super) fn index(self) -> Option<usize> {
        (self.0 != LEFT_OUT).then_some(self.0 as usize)
    }
}

#[derive(PartialEq, Eq, Hash)]
struct Subtree {
    first_part: u32,
    /// Each child covers two to this power parts. At 0 the children are names.
    shift: u32,
    children: [u32; 1 << BITS],
}

/// What a subtree is made of.
pub(crate) enum Child<'a> {
    /// Another subtree, whose place is lower.
    Subtree(usize),
    /// The name of one part's state.
    State(PartId, &'a str),
}

/// The configurations that a question has met.
pub(crate) struct Configurations {
    root_shift: u32,
    subtrees: IndexSet<Subtree, RandomState>,
    names: IndexSet<Box<str>, RandomState>,
}

impl Configurations {
    pub(crate) fn new(parts: usize) -> Self {
        let root_shift = (parts.max(2) - 1).ilog2() / BITS * BITS;
        Self { root_shift, subtrees: IndexSet::default(), names: IndexSet::default() }
    }

    /// The number of a state's name.
    pub(super) fn name(&mut self, name: &str) -> u32 {
        let known = self.names.get_index_of(name);
        known.unwrap_or_else(|| self.names.insert_full(name.into()).0) as u32
    }

    /// The configuration in which these parts, which are in order, have these names.
    pub(super) fn with(&mut self, old: Configuration, changes: &[(PartId, u32)]) -> Configuration {
        Configuration(self.change(old.0, 0, self.root_shift, changes))
    }

    fn change(&mut self, old: u32, first_part: u32, shift: u32, changes: &[(PartId, u32)]) -> u32 {
        let before = self.subtrees.get_index(old as usize);
        let before = before.map_or([LEFT_OUT; 1 << BITS], |subtree| subtree.children);
        let mut children = before;
        let place_of = |(part, _): &(PartId, u32)| (part.index() as u32 - first_part) >> shift;
        for changes in changes.chunk_by(|one, other| place_of(one) == place_of(other)) {
            let place = place_of(&changes[0]);
            let child = &mut children[place as usize];
            *child = match shift {
                0 => changes[0].1,
                _ => self.change(*child, first_part + (place << shift), shift - BITS, changes),
            };
        }
        if children == before {
            return old;
        }
        self.subtrees.insert_full(Subtree { first_part, shift, children }).0 as u32
    }

    /// The children of the subtree at this place.
    pub(crate) fn children(&self, place: usize) -> impl Iterator<Item = Child<'_>> {
        let Subtree { first_part, shift, children } = self.subtrees[place];
        let children = (first_part as usize..).zip(children);
        children.filter(|(_, child)| *child != LEFT_OUT).map(move |(part, child)| match shift {
            0 => Child::State(PartId::new(part), &self.names[child as usize]),
            _ => Child::Subtree(child as usize),
        })
    }
}
