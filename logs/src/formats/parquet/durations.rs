//! Finds the columns that hold durations, and their units.
//!
//! Parquet has no type for them. pandas, Polars and pyarrow write a duration as a plain integer,
//! which would be read as seconds. Its unit is only in a copy of the schema in Arrow's own format,
//! which they leave in the footer: a FlatBuffer, in base64.

use parquet::file::metadata::FileMetaData;

/// Arrow's numbers for two of its types.
const STRUCT: u8 = 13;
const DURATION: u8 = 18;

/// The places of the fields that are needed, in the tables of Arrow's `Message.fbs` and `Schema.fbs`.
const MESSAGE_HEADER: usize = 2;
const SCHEMA_FIELDS: usize = 1;
const FIELD_TYPE_NUMBER: usize = 2;
const FIELD_TYPE: usize = 3;
const FIELD_CHILDREN: usize = 5;
const DURATION_UNIT: usize = 0;

/// The bytes of Arrow's schema, if the footer has one.
pub(super) struct ArrowSchema(Vec<u8>);

impl ArrowSchema {
    pub(super) fn of(footer: &FileMetaData) -> Option<Self> {
        let pair = footer.key_value_metadata()?.iter().find(|it| it.key == "ARROW:schema")?;
        let mut bytes = from_base64(pair.value.as_deref()?)?;
        // The message follows its length, and since 2019 a mark before that.
        let start = if bytes.starts_with(&[0xff; 4]) { 8 } else { 4 };
        (start <= bytes.len()).then(|| Self(bytes.split_off(start)))
    }

    /// The symbol of a field's unit, if it is a duration. `path` is the field's place in the
    /// schema, then in that struct, and so on. Arrow's fields are in the order of Parquet's.
    pub(super) fn unit(&self, path: &[usize]) -> Option<&'static str> {
        let schema = self.follow(self.field(self.follow(0)?, MESSAGE_HEADER)?)?;
        let (mut table, mut children, mut number) = (schema, SCHEMA_FIELDS, STRUCT);
        for &place in path {
            let list = self.follow(self.field(table, children)?)?;
            if number != STRUCT || place >= u32::from_le_bytes(self.bytes(list)?) as usize {
                return None;
            }
            (table, children) = (self.follow(list + 4 + 4 * place)?, FIELD_CHILDREN);
            [number] = self.bytes(self.field(table, FIELD_TYPE_NUMBER)?)?;
        }
        let duration =
            self.follow(self.field(table, FIELD_TYPE).filter(|_| number == DURATION)?)?;
        // A field that has its default value is left out.
        let Some(unit) = self.field(duration, DURATION_UNIT) else { return Some("ms") };
        ["s", "ms", "us", "ns"].get(usize::from(u16::from_le_bytes(self.bytes(unit)?))).copied()
    }

    fn bytes<const N: usize>(&self, start: usize) -> Option<[u8; N]> {
        self.0.get(start..)?.first_chunk().copied()
    }

    /// Where the pointer at this place points.
    fn follow(&self, pointer: usize) -> Option<usize> {
        pointer.checked_add(u32::from_le_bytes(self.bytes(pointer)?) as usize)
    }

    /// Where a table has this field. A table starts with the distance back to a list of its fields'
    /// offsets, which follow the size of that list and the size of the table.
    fn field(&self, table: usize, place: usize) -> Option<usize> {
        let back = i32::from_le_bytes(self.bytes(table)?);
        let list = usize::try_from(table as i64 - i64::from(back)).ok()?;
        let short = |start| self.bytes(start).map(|it| usize::from(u16::from_le_bytes(it)));
        let entry = 4 + 2 * place;
        let offset = if entry < short(list)? { short(list + entry)? } else { 0 };
        (offset != 0).then_some(table + offset)
    }
}

fn from_base64(text: &str) -> Option<Vec<u8>> {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let (mut bytes, mut bits, mut count) = (Vec::new(), 0_usize, 0);
    for digit in text.trim_end_matches('=').bytes() {
        (bits, count) = (bits << 6 | DIGITS.iter().position(|&it| it == digit)?, count + 6);
        if count >= 8 {
            count -= 8;
            bytes.push((bits >> count) as u8);
        }
    }
    Some(bytes)
}
