//! The text of a signal's level. Each level has one spelling, so equal texts mean no change.

/// The level of these bits, of which the first is the highest, or nothing if one is no bit.
///
/// | bits | level |
/// |---|---|
/// | `0101` | `5` |
/// | 64 or more, after any zeros | `0x8000000000000000` |
/// | `xxxx`, `ZZ` | `x`, `z` |
/// | `0001x0` | `b1x0` |
pub(super) fn of_bits(bits: &[u8]) -> Option<String> {
    let plain = |bit: &u8| match bit.to_ascii_lowercase() {
        // VHDL's weak levels, such as that of a pull-up, count as its `rising_edge` counts them.
        b'0' | b'l' => Some('0'),
        b'1' | b'h' => Some('1'),
        other @ (b'x' | b'z' | b'u' | b'w' | b'-' | b'?') => Some(char::from(other)),
        _ => None,
    };
    let bits: String = bits.iter().map(plain).collect::<Option<_>>()?;
    let first = bits.chars().next()?;
    if bits.bytes().all(|bit| matches!(bit, b'0' | b'1')) {
        return Some(number(&bits));
    }
    // A VCD may leave out leading bits that repeat, so no level keeps them.
    Some(match bits.trim_start_matches(first) {
        "" => first.into(),
        _ if first == '1' => format!("b{bits}"),
        rest if first == '0' && rest.starts_with('1') => format!("b{rest}"),
        rest => format!("b{first}{rest}"),
    })
}

fn number(bits: &str) -> String {
    let bits = bits.trim_start_matches('0').as_bytes();
    let value = |bits: &[u8]| bits.iter().fold(0, |sum, bit| sum << 1 | u64::from(bit & 1));
    if bits.len() < 64 {
        return value(bits).to_string();
    }
    let digits = bits.rchunks(4).rev().filter_map(|it| char::from_digit(value(it) as u32, 16));
    "0x".chars().chain(digits).collect()
}

/// It has a point even if it is whole, so that a model gets a real.
pub(super) fn of_real(real: f64) -> String {
    // Adding 0 makes -0 into 0.
    format!("{}{}", real + 0.0, if real.fract() == 0.0 { ".0" } else { "" })
}

/// An empty cell would mean that nothing changed.
pub(super) fn of_text(text: &str) -> String {
    if text.trim().is_empty() { "\"\"" } else { text.trim() }.to_owned()
}
