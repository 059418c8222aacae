//! Values as bytes. This is the one module that knows the format, which is bincode's.

use bincode::config::{Config, standard};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// The most bytes of one value, and the most that decoding it may allocate.
pub const MOST_BYTES: usize = 1 << 30;

/// Why a value cannot be encoded, or some bytes cannot be decoded.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

fn config() -> impl Config {
    standard().with_limit::<MOST_BYTES>()
}

/// Appends a value's bytes.
pub fn encode(value: &(impl Serialize + ?Sized), bytes: &mut Vec<u8>) -> Result<(), Error> {
    match bincode::serde::encode_into_std_write(value, bytes, config()) {
        Ok(length) if length <= MOST_BYTES => Ok(()),
        Ok(length) => Err(Error(format!("{length} bytes are over the limit of {MOST_BYTES}"))),
        Err(error) => Err(Error(error.to_string())),
    }
}

/// The value that has exactly these bytes.
pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Error> {
    match bincode::serde::decode_from_slice(bytes, config()) {
        Ok((value, length)) if length == bytes.len() => Ok(value),
        Ok((_, length)) => Err(Error(format!("{} bytes are left over", bytes.len() - length))),
        Err(error) => Err(Error(error.to_string())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::state::State;
    use crate::base::value::Value;

    fn bytes(value: &impl Serialize) -> Vec<u8> {
        let mut bytes = Vec::new();
        encode(value, &mut bytes).unwrap();
        bytes
    }

    #[test]
    fn a_state_comes_back_and_no_part_of_its_bytes_is_one() {
        let list = Value::List([Value::from(1.5), "a".into()].into_iter().collect());
        let state = State::new("busy").with("queue", list);
        let whole = bytes(&state);
        assert_eq!(decode::<State>(&whole).unwrap(), state);
        assert!((0..whole.len()).all(|end| decode::<State>(&whole[..end]).is_err()));
        assert!(decode::<State>(&[&whole[..], &[0]].concat()).is_err());
    }

    #[test]
    fn a_huge_length_is_refused_before_it_is_allocated() {
        assert!(decode::<String>(&bytes(&(1_u64 << 50))).is_err());
    }

    #[test]
    fn the_two_zeros_have_the_same_bytes() {
        assert_eq!(bytes(&Value::Real(-0.0)), bytes(&Value::Real(0.0)));
    }
}
