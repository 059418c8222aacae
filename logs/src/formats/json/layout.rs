//! Reads an object that is written just as an earlier one was, but for its values.
//!
//! A program writes its fields in the same order and with the same spaces each time. So the text
//! between the values need only be compared, and no name is parsed or looked up. Whatever does not fit
//! is left to the full parser.

use std::borrow::Cow;

/// A log with more kinds of object is read all the same, but more slowly.
const MOST_LAYOUTS: usize = 8;

/// The layouts of the last few kinds of object, the most recently used first.
#[derive(Default)]
pub(super) struct Layouts(Vec<Layout>);

struct Layout {
    /// For each value: the text before it, and its column.
    fields: Vec<(Box<[u8]>, usize)>,
    end: Box<[u8]>,
}

impl Layouts {
    /// `values` are slices of `object`, in order, each with its column.
    pub(super) fn learn(&mut self, object: &str, values: &[(usize, &str)]) {
        let mut columns = Vec::from_iter(values.iter().map(|(column, _)| *column));
        columns.sort_unstable();
        let is_plain = |(_, value): &(usize, &str)| !value.starts_with(['[', '{']);
        if object.contains(['\n', '\r'])
            || !values.iter().all(is_plain)
            || columns.windows(2).any(|pair| pair[0] == pair[1])
        {
            return;
        }
        let (mut done, mut fields) = (0, Vec::with_capacity(values.len()));
        for &(column, value) in values {
            let start = value.as_ptr().addr() - object.as_ptr().addr();
            fields.push((object.as_bytes()[done..start].into(), column));
            done = start + value.len();
        }
        let layout = Layout { fields, end: object.as_bytes()[done..].into() };
        // An object with an escape in a text has a known layout, and still does not fit it.
        if self.0.iter().all(|known| (&known.fields, &known.end) != (&layout.fields, &layout.end)) {
            self.0.truncate(MOST_LAYOUTS - 1);
            self.0.insert(0, layout);
        }
    }

    /// Fills the empty `cells` from the object that `text` starts with, and gives its length, if it has a
    /// known layout. `filled` gets the columns.
    #[inline]
    pub(super) fn read<'t>(
        &mut self,
        text: &'t str,
        cells: &mut [Cow<'t, str>],
        filled: &mut Vec<usize>,
    ) -> Option<usize> {
        for place in 0..self.0.len() {
            if let Some(length) = self.0[place].read(text, cells, filled) {
                self.0.swap(place, place.saturating_sub(1));
                return Some(length);
            }
            filled.drain(..).for_each(|column| cells[column] = "".into());
        }
        None
    }
}

impl Layout {
    #[inline]
    fn read<'t>(
        &self,
        text: &'t str,
        cells: &mut [Cow<'t, str>],
        filled: &mut Vec<usize>,
    ) -> Option<usize> {
        let (bytes, mut done) = (text.as_bytes(), 0);
        for (before, column) in &self.fields {
            starts_with(&bytes[done..], before).then_some(())?;
            let (cell, length) = value(&text[done + before.len()..])?;
            done += before.len() + length;
            cells[*column] = cell.into();
            filled.push(*column);
        }
        starts_with(&bytes[done..], &self.end).then_some(done + self.end.len())
    }
}

/// Most of these texts are a few bytes, for which a call to `memcmp` costs more than the comparison.
#[inline(always)]
fn starts_with(bytes: &[u8], start: &[u8]) -> bool {
    fn ends<const N: usize>(bytes: &[u8]) -> Option<(&[u8; N], &[u8; N])> {
        bytes.first_chunk().zip(bytes.last_chunk())
    }
    bytes.get(..start.len()).is_some_and(|bytes| match start.len() {
        1 => bytes[0] == start[0],
        4..8 => ends::<4>(bytes) == ends(start),
        8..=16 => ends::<8>(bytes) == ends(start),
        _ => bytes == start,
    })
}

/// The cell of the plain value that `text` starts with, and that value's length.
#[inline]
fn value(text: &str) -> Option<(&str, usize)> {
    let bytes = text.as_bytes();
    let length = match bytes {
        [b'"', inside @ ..] => {
            let end =
                inside.iter().position(|&byte| byte == b'"' || byte == b'\\' || byte < b' ')?;
            return (inside[end] == b'"').then(|| (text[1..=end].trim(), end + 2));
        }
        [b'n', b'u', b'l', b'l', ..] => return Some(("", 4)),
        [b't', b'r', b'u', b'e', ..] => 4,
        [b'f', b'a', b'l', b's', b'e', ..] => 5,
        _ => number_length(bytes)?,
    };
    Some((&text[..length], length))
}

/// The length of a number with no exponent, as JSON allows it to be written.
#[inline]
fn number_length(bytes: &[u8]) -> Option<usize> {
    let digits =
        |from: usize| bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let sign = usize::from(bytes.first() == Some(&b'-'));
    let whole =
        Some(digits(sign)).filter(|&count| count == 1 || (count > 1 && bytes[sign] != b'0'))?;
    match bytes.get(sign + whole) {
        Some(b'.') => {
            Some(digits(sign + whole + 1)).filter(|&it| it > 0).map(|it| sign + whole + 1 + it)
        }
        _ => Some(sign + whole),
    }
}
