//! The pages of one column in one row group, unpacked and checked before the crate decodes them.

use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, Encoding};
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::Result;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::serialized_reader::SerializedPageReader;

use super::codecs;
use super::footer::varint;
use super::guard::{Budget, damaged};
use crate::base::{Diagnostic, DiagnosticInternals};

/// The most that the crate keeps for one entry of a dictionary, beside the entry's own bytes.
const ENTRY_BYTES: usize = 32;

pub(super) struct Pages {
    /// It is told that the pages are not compressed, so it yields them as they are in the file.
    packed: SerializedPageReader<Bytes>,
    codec: Compression,
    /// How many bits it takes to say whether a value is null. It is 0 if none can be.
    level_bits: usize,
    /// Whether the footer says that a text may repeat the start of the one before it.
    pub(super) has_prefixes: bool,
    budget: Budget,
}

/// The bytes of the file that hold this column's pages.
pub(super) fn bytes_of<'a>(file: &'a [u8], chunk: &ColumnChunkMetaData) -> Option<&'a [u8]> {
    // Some writers put 0 for a dictionary that is not there.
    let dictionary = chunk.dictionary_page_offset().filter(|&start| start > 0);
    let start = usize::try_from(dictionary.unwrap_or(chunk.data_page_offset())).ok()?;
    file.get(start..)?.get(..usize::try_from(chunk.compressed_size()).ok()?)
}

impl Pages {
    pub(super) fn new(file: &[u8], chunk: &ColumnChunkMetaData, budget: Budget) -> Result<Self> {
        if chunk.file_path().is_some_and(|path| !path.is_empty()) {
            let error = Diagnostic::new("its values are in another file");
            return Err(error.help("give the files that hold the rows").into());
        }
        let bytes = bytes_of(file, chunk).ok_or_else(|| damaged("its pages are past the end"))?;
        let alone = ColumnChunkMetaData::builder(chunk.column_descr_ptr())
            .set_compression(Compression::UNCOMPRESSED)
            .set_total_compressed_size(chunk.compressed_size())
            .build()?;
        let (bytes, rows) = (Arc::new(Bytes::copy_from_slice(bytes)), chunk.num_values() as usize);
        Ok(Self {
            packed: SerializedPageReader::new(bytes, &alone, rows, None)?,
            codec: chunk.compression(),
            level_bits: (i16::BITS - chunk.column_descr().max_def_level().leading_zeros()) as usize,
            has_prefixes: chunk.encodings().any(|it| it == Encoding::DELTA_BYTE_ARRAY),
            budget,
        })
    }

    fn unpack(&self, page: &mut Page) -> Result<(), Diagnostic> {
        let (start, is_packed) = match &*page {
            Page::DataPageV2 { is_compressed, .. } => (self.values_start(page), *is_compressed),
            _ => (Some(0), true),
        };
        let (Page::DataPage { buf, .. }
        | Page::DataPageV2 { buf, .. }
        | Page::DictionaryPage { buf, .. }) = page;
        if is_packed && self.codec != Compression::UNCOMPRESSED {
            let parts = start.and_then(|start| buf.split_at_checked(start));
            let (levels, packed) = parts.ok_or_else(|| damaged("a page is too short"))?;
            let mut bytes = codecs::unpack(self.codec, packed, self.budget.left())?;
            self.budget.spend(bytes.len())?;
            bytes.splice(0..0, levels.iter().copied());
            bytes.shrink_to_fit();
            *buf = bytes.into();
        }
        Ok(())
    }

    /// Where the values start in a page. The levels before them say which rows are null.
    fn values_start(&self, page: &Page) -> Option<usize> {
        match page {
            Page::DataPageV2 { def_levels_byte_len, rep_levels_byte_len, .. } => {
                Some(def_levels_byte_len.checked_add(*rep_levels_byte_len)? as usize)
            }
            Page::DataPage { buf, def_level_encoding: Encoding::RLE, .. }
                if self.level_bits > 0 =>
            {
                (u32::from_le_bytes(*buf.first_chunk()?) as usize).checked_add(4)
            }
            _ => Some((page.num_values() as usize).checked_mul(self.level_bits)?.div_ceil(8)),
        }
    }

    /// Charges the budget for what the crate will allocate, on the page's word alone, to decode it.
    fn check_counts(&self, page: &Page) -> Result<(), Diagnostic> {
        let count = page.num_values() as usize;
        let lists_of_lengths = match page.encoding() {
            // An entry takes a bit at the least.
            _ if page.is_dictionary_page() && count / 8 > page.buffer().len() => {
                return Err(damaged("a dictionary claims more entries than it holds"));
            }
            _ if page.is_dictionary_page() => {
                return self.budget.spend(count.saturating_mul(ENTRY_BYTES));
            }
            Encoding::DELTA_LENGTH_BYTE_ARRAY => 1,
            Encoding::DELTA_BYTE_ARRAY if self.has_prefixes => 2,
            Encoding::DELTA_BYTE_ARRAY => {
                return Err(damaged("a page has an encoding that the footer does not list"));
            }
            _ => return Ok(()),
        };
        let values = self.values_start(page).and_then(|start| page.buffer().get(start..));
        let mut values = values.ok_or_else(|| damaged("a page is too short"))?;
        for _ in 0..lists_of_lengths {
            if !values.is_empty() {
                let lengths = skip_deltas(&mut values).filter(|&lengths| lengths <= count);
                let lengths = lengths.ok_or_else(|| damaged("a page's lengths do not fit it"))?;
                self.budget.spend(lengths.saturating_mul(size_of::<i32>()))?;
            }
        }
        Ok(())
    }
}

/// Takes a list in the encoding `DELTA_BINARY_PACKED` off the start, and returns its length. It has
/// a header with the first number, and then blocks. A block gives the bits per number of each of
/// its parts, and then the parts that are needed.
fn skip_deltas(bytes: &mut &[u8]) -> Option<usize> {
    let mut size = || usize::try_from(varint(bytes)?).ok();
    let (per_block, parts, count) = (size()?, size()?, size()?);
    let per_part = per_block.checked_div(parts)?;
    varint(bytes)?;
    let mut left = count.saturating_sub(1);
    while left > 0 {
        varint(bytes)?;
        for &bits in bytes.split_off(..parts)? {
            if left > 0 {
                bytes.split_off(..per_part.checked_mul(bits.into())? / 8)?;
                left = left.saturating_sub(per_part);
            }
        }
    }
    Some(count)
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let Some(mut page) = self.packed.get_next_page()? else { return Ok(None) };
        self.unpack(&mut page)?;
        self.check_counts(&page)?;
        Ok(Some(page))
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.packed.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.packed.skip_next_page()
    }
}

impl Iterator for Pages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}
