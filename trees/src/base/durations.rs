//! Durations for people, each in a unit that suits it.

use ffdevs_intervals::{Interval, Seconds};

use super::legend::{SECOND, number};

/// From here on, a duration is given in days, hours and minutes.
const LONG: i128 = 600 * SECOND;

/// The least and the greatest of some durations: `750 ns`, `19.9 to 20.1 s`, `89 d to 89 d 2 h`.
/// Nothing is rounded.
pub fn durations(interval: Interval) -> String {
    let [(least, its_unit), (greatest, unit)] = [interval.min, interval.max].map(in_unit);
    let [first, last] =
        [(&least, its_unit), (&greatest, unit)].map(|(n, unit)| format!("{n}{unit}"));
    match interval.min {
        min if min == interval.max => last,
        Seconds::ZERO => format!("0 to {last}"),
        _ if its_unit == unit => format!("{least} to {last}"),
        _ => format!("{first} to {last}"),
    }
}

/// The number and its unit or, for a long one, all its parts and no unit.
fn in_unit(duration: Seconds) -> (String, &'static str) {
    let attos = duration.as_attos();
    if attos >= LONG {
        let (mut left, mut parts) = (attos, Vec::new());
        for (size, unit) in [(86_400 * SECOND, "d"), (3_600 * SECOND, "h"), (60 * SECOND, "min")] {
            parts.extend((left >= size).then(|| format!("{} {unit}", left / size)));
            left %= size;
        }
        let left = duration - Seconds::from_attos(attos - left);
        parts.extend((left > Seconds::ZERO).then(|| format!("{} s", number(left))));
        return (parts.join(" "), "");
    }
    let units = [(1, " s"), (1_000, " ms"), (1_000_000, " us")];
    // A fraction is plainest in seconds: 1/3 s, and not 1000/3 ms.
    let fits = |(scale, _): &(i128, _)| {
        attos == 0 || !duration.is_decimal() || attos.abs() >= SECOND / scale
    };
    let (scale, unit) = units.into_iter().find(fits).unwrap_or((1_000_000_000, " ns"));
    (number(duration.times(scale)), unit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_duration_has_a_unit_that_suits_it() {
        for (least, greatest, text) in [
            ("0.00000075", "0.00000075", "750 ns"),
            ("0", "0", "0 s"),
            ("0", "0.0015", "0 to 1.5 ms"),
            ("0.05", "1.2", "50 ms to 1.2 s"),
            ("19.9", "20.1", "19.9 to 20.1 s"),
            ("599", "601.5", "599 s to 10 min 1.5 s"),
            ("7689600", "7696800", "89 d to 89 d 2 h"),
        ] {
            let ends = [least, greatest].map(|end| end.parse::<Seconds>().unwrap());
            assert_eq!(durations(Interval::closed(ends[0], ends[1])), text);
        }
    }
}
