//! The operations that round, by inari, which sets the processor's rounding mode.

use inari::Interval;

use super::Ends;
#[cfg(test)]
use super::around;

#[cfg(test)]
#[path = "portable.rs"]
mod portable;

fn interval([low, high]: Ends) -> Interval {
    Interval::try_from((low, high)).expect("the ends are those of an interval")
}

fn ends(interval: Interval) -> Ends {
    [interval.inf(), interval.sup()]
}

pub(super) fn add(left: Ends, right: Ends) -> Ends {
    ends(interval(left) + interval(right))
}

pub(super) fn multiply(left: Ends, right: Ends) -> Ends {
    ends(interval(left) * interval(right))
}

pub(super) fn divide(left: Ends, right: Ends) -> Option<Ends> {
    Some(interval(left) / interval(right)).filter(|quotient| !quotient.is_empty()).map(ends)
}

pub(super) fn sqrt(square: Ends) -> Ends {
    ends(interval(square).sqrt())
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::real::Real;

    fn number(rng: &mut Rng) -> f64 {
        let special = [0.0, 5e-324, f64::MIN_POSITIVE, 1.0, f64::MAX, f64::INFINITY];
        let size = match rng.u8(..6) {
            0 => special[rng.usize(..special.len())],
            1 => f64::from_bits(rng.u64(..1 << 53)),
            2 => f64::from(rng.u8(..)) / 8.0,
            3 => rng.f64() * 100.0,
            4 => f64::from_bits(f64::MAX.to_bits() - rng.u64(..1 << 54)),
            _ => f64::from_bits(rng.u64(..f64::INFINITY.to_bits())),
        };
        if rng.bool() { size } else { -size }
    }

    fn operand(rng: &mut Rng) -> Real {
        let one = number(rng);
        let other = if rng.u8(..4) == 0 { one } else { number(rng) };
        Real::new(one.min(other), one.max(other)).unwrap_or(Real::ANY)
    }

    #[test]
    fn the_stand_in_gives_the_bounds_of_inari() {
        let rng = &mut Rng::with_seed(1788);
        for _ in 0..200_000 {
            let (first, second) = (operand(rng), operand(rng));
            let (a, b, square) = (first.0, second.0, first.abs().0);
            assert_eq!(portable::add(a, b), add(a, b), "{a:?} + {b:?}");
            assert_eq!(portable::multiply(a, b), multiply(a, b), "{a:?} * {b:?}");
            assert_eq!(portable::divide(a, b), divide(a, b), "{a:?} / {b:?}");
            assert_eq!(portable::sqrt(square), sqrt(square), "sqrt {square:?}");
            // These need no rounding, and are the same code in both builds.
            assert_eq!((first - second).0, ends(interval(a) - interval(b)), "{a:?} - {b:?}");
            assert_eq!(square, ends(interval(a).abs()), "abs {a:?}");
            assert_eq!(first.min(second).0, ends(interval(a).min(interval(b))));
            assert_eq!(first.max(second).0, ends(interval(a).max(interval(b))));
        }
    }
}
