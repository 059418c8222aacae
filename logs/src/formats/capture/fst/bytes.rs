//! The numbers and texts that an FST file is made of.

use std::borrow::Cow;

/// What is wrong with a block.
pub(super) struct Damage(pub(super) String);

impl From<&str> for Damage {
    fn from(why: &str) -> Self {
        Self(why.into())
    }
}

const TOO_SHORT: &str = "it is damaged, and ends too early";

/// The bytes that are still to be read.
pub(super) struct Bytes<'a>(pub(super) &'a [u8]);

impl<'a> Bytes<'a> {
    pub(super) fn take(&mut self, count: u64) -> Result<&'a [u8], Damage> {
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        Ok(self.0.split_off(..count).ok_or(TOO_SHORT)?)
    }

    pub(super) fn take_last(&mut self, count: u64) -> Result<Self, Damage> {
        let start = (self.0.len() as u64).checked_sub(count).ok_or(TOO_SHORT)?;
        Ok(Self(self.0.split_off(start as usize..).ok_or(TOO_SHORT)?))
    }

    pub(super) fn byte(&mut self) -> Result<u8, Damage> {
        Ok(*self.0.split_off_first().ok_or(TOO_SHORT)?)
    }

    /// A number of eight bytes, with the highest first.
    pub(super) fn fixed(&mut self) -> Result<u64, Damage> {
        Ok(self.take(8)?.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
    }

    /// An unsigned LEB128 number.
    pub(super) fn varint(&mut self) -> Result<u64, Damage> {
        Ok(self.leb128()?.0)
    }

    /// A signed LEB128 number.
    pub(super) fn signed_varint(&mut self) -> Result<i64, Damage> {
        let (bits, count) = self.leb128()?;
        let unused = u64::BITS.saturating_sub(count);
        Ok((bits << unused).cast_signed() >> unused)
    }

    /// The bits of a number, and how many were written.
    fn leb128(&mut self) -> Result<(u64, u32), Damage> {
        let mut bits = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = self.byte()?;
            bits |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok((bits, shift + 7));
            }
        }
        Err("it is damaged, and has a number of over 64 bits".into())
    }

    /// A text that ends in a zero byte.
    pub(super) fn text(&mut self) -> Result<Cow<'a, str>, Damage> {
        let length = self.0.iter().position(|&byte| byte == 0).ok_or(TOO_SHORT)?;
        Ok(String::from_utf8_lossy(&self.take(length as u64 + 1)?[..length]))
    }
}
