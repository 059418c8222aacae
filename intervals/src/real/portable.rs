//! The operations that round, for processors that inari does not build for. They give the same
//! bounds as inari.
//!
//! Each takes the nearest float, and works out exactly on which side of it the result lies.

use std::cmp::Ordering;

use super::{Ends, around};

pub(super) fn add(left: Ends, right: Ends) -> Ends {
    [sum(left[0], right[0])[0], sum(left[1], right[1])[1]]
}

pub(super) fn multiply(left: Ends, right: Ends) -> Ends {
    hull(left.into_iter().flat_map(|a| right.map(|b| product(a, b))))
}

pub(super) fn divide(left: Ends, [low, high]: Ends) -> Option<Ends> {
    // A zero stands for the numbers just beside it, on the side of its sign.
    let below = (low < 0.0).then_some([low, if high < 0.0 { high } else { -0.0 }]);
    let above = (high > 0.0).then_some([if low > 0.0 { low } else { 0.0 }, high]);
    let divisors = below.into_iter().chain(above).flatten();
    below.or(above).map(|_| hull(divisors.flat_map(|b| left.map(|a| quotient(a, b)))))
}

pub(super) fn sqrt([low, high]: Ends) -> Ends {
    [root(low)[0], root(high)[1]]
}

fn hull(corners: impl Iterator<Item = Ends>) -> Ends {
    let nothing = [f64::INFINITY, f64::NEG_INFINITY];
    corners.fold(nothing, |[low, high], corner| [low.min(corner[0]), high.max(corner[1])])
}

fn sum(a: f64, b: f64) -> Ends {
    let (large, small, nearest) = if a.abs() < b.abs() { (b, a, a + b) } else { (a, b, a + b) };
    // Dekker's error term is exact. It is no number only where an operand is infinite.
    let error = small - (nearest - large);
    around(nearest, error.partial_cmp(&0.0).unwrap_or(Ordering::Equal))
}

fn product(a: f64, b: f64) -> Ends {
    match a * b {
        _ if a == 0.0 || b == 0.0 => [0.0; 2],
        nearest if a.is_infinite() || b.is_infinite() => [nearest; 2],
        nearest => signed(nearest, compare_sizes(a, b, nearest)),
    }
}

fn quotient(a: f64, b: f64) -> Ends {
    match a / b {
        _ if a == 0.0 || b.is_infinite() => [0.0; 2],
        nearest if a.is_infinite() || b == 0.0 => [nearest; 2],
        nearest if nearest.is_infinite() => signed(nearest, Ordering::Less),
        nearest => signed(nearest, compare_sizes(nearest, b, a).reverse()),
    }
}

fn root(square: f64) -> Ends {
    match square.sqrt() {
        nearest if nearest.is_infinite() => [nearest; 2],
        nearest => around(nearest, compare_sizes(nearest, nearest, square).reverse()),
    }
}

/// The floats on either side of an exact result. `size` compares its absolute value with that of
/// the `nearest` float.
fn signed(nearest: f64, size: Ordering) -> Ends {
    around(nearest, if nearest.is_sign_negative() { size.reverse() } else { size })
}

/// Compares `|a × b|` with `|c|`, exactly. The factors are finite.
fn compare_sizes(a: f64, b: f64, c: f64) -> Ordering {
    /// `(m, e)` such that `|number|` is `m × 2^e`.
    fn split(number: f64) -> (u128, i32) {
        let bits = number.abs().to_bits();
        let (power, fraction) = ((bits >> 52) as i32, bits & ((1 << 52) - 1));
        (u128::from(fraction | u64::from(power > 0) << 52), power.max(1) - 1075)
    }
    // With the leading bits lined up, the power decides first.
    let key = |(whole, power): (u128, i32)| {
        let zeros = whole.leading_zeros();
        (whole > 0).then(|| (power - zeros as i32, whole << zeros))
    };
    if c.is_infinite() {
        return Ordering::Less;
    }
    let ((a, a_power), (b, b_power)) = (split(a), split(b));
    key((a * b, a_power + b_power)).cmp(&key(split(c)))
}
