//! Puts the unknowns in the order of the times that the ties allow.
//!
//! A clock that is said to be within 2 s is often held to milliseconds by the messages that it
//! exchanges. In the order of the declared bounds its rows would stand 2 s early, and a search would
//! carry all the rows of those 2 s in its zone.

use std::cmp::Reverse;

use super::paths::Paths;
use super::{Tie, Ties, Unknown};

/// The unknowns keep their order unless some row is more than so many rows from its place. A
/// witness's numbers are picked in that order, so it is not changed for a small gain.
const MOST_DISPLACED: usize = 16;

impl Ties {
    /// The same system, with the rows in about the order of their earliest times. Any order gives
    /// the same runs. The origin and the clocks' offsets stay first, and the ties keep their places
    /// in the list.
    #[must_use]
    pub fn in_order_of_time(self) -> Self {
        let count = self.unknowns.len();
        let is_row = |&place: &usize| matches!(self.unknowns[place], Unknown::Time { .. });
        let mut rows: Vec<_> = (0..count).filter(is_row).enumerate().collect();
        let below = Paths::new(count, self.ties.iter().copied()).below(0);
        rows.sort_by_key(|&(_, place)| Reverse(below[place]));
        if rows.iter().enumerate().all(|(new, &(old, _))| new.abs_diff(old) <= MOST_DISPLACED) {
            return self;
        }
        let is_first =
            |&place: &usize| matches!(self.unknowns[place], Unknown::Origin | Unknown::Offset(_));
        // A drifting clock's offset at a row comes just before the first row that has it.
        let with_offsets = rows.iter().flat_map(|&(_, place)| match self.unknowns[place] {
            Unknown::Time { offset, .. } => [offset as usize, place],
            _ => [place; 2],
        });
        let (mut places, mut unknowns) = (vec![None; count], Vec::with_capacity(count));
        for old in (0..count).filter(is_first).chain(with_offsets) {
            places[old].get_or_insert_with(|| {
                unknowns.push(self.unknowns[old]);
                unknowns.len() as u32 - 1
            });
        }
        let moved = |old: u32| places[old as usize].expect("each drifted offset is a row's");
        for unknown in &mut unknowns {
            if let Unknown::Time { offset, .. } = unknown {
                *offset = moved(*offset);
            }
        }
        let ties = self.ties.iter().map(|tie| Tie(moved(tie.0), moved(tie.1), tie.2));
        Self { unknowns, ties: ties.collect() }
    }
}
