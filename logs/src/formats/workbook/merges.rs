//! A workbook's merged cells. The file holds the text in the first cell alone, but a person sees it
//! beside every row that the cell spans.

use std::collections::BTreeMap;

use calamine::Dimensions;

/// Each cell that spans several rows: from its column and its first line, to its last line.
#[derive(Default)]
pub(crate) struct Merges(BTreeMap<(u32, u32), u32>);

impl Merges {
    /// The merged cells below the header. A merged title or heading is not copied into the rows
    /// that it spans.
    pub(crate) fn below(header_line: u32, regions: &[Dimensions]) -> Self {
        let spans = regions.iter().filter(|it| it.start.0 >= header_line && it.end.0 > it.start.0);
        Self(spans.map(|it| ((it.start.1, it.start.0 + 1), it.end.0.saturating_add(1))).collect())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The last line of the merged cell that starts here, if one does.
    pub(crate) fn last_line(&self, line: u32, column: u32) -> Option<u32> {
        self.0.get(&(column, line)).copied()
    }

    /// Whether this cell is part of one that starts above it.
    pub(crate) fn continues(&self, line: u32, column: usize) -> bool {
        let column = column as u32;
        self.0.range((column, 0)..(column, line)).next_back().is_some_and(|(_, last)| *last >= line)
    }
}
