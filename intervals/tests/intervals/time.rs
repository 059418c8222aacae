//! Times from text and back.

use ffdevs_intervals::ParseTimeError::{NotANumber, TooFine, TooLarge, UnknownUnit};
use ffdevs_intervals::{Duration, Seconds, Time};

#[test]
fn every_digit_is_kept() {
    for (text, nanos) in [
        ("0.1", 100_000_000),
        (" 45 s ", 45_000_000_000),
        (".25s", 250_000_000),
        ("+5.", 5_000_000_000),
        ("-1.5 min", -90_000_000_000),
        ("−2ms", -2_000_000),
        ("0.001 h", 3_600_000_000),
        ("3 µs", 3_000),
        ("1e-9", 1),
        ("2.5E3 ns", 2_500),
        ("0e999999999999", 0),
        ("1.00000000000000000000000000000000000000000000", 1_000_000_000),
        ("1715612546.123456789", 1_715_612_546_123_456_789),
        ("9223372036.854775807", i64::MAX),
        ("-9223372036.854775808", i64::MIN),
    ] {
        assert_eq!(text.parse(), Ok(Duration::from_nanos(nanos)), "{text}");
        assert_eq!(text.parse(), Ok(Time::from_nanos(nanos)), "{text}");
    }
}

#[test]
fn what_would_be_rounded_wrapped_or_guessed_is_refused() {
    for (error, texts) in [
        (NotANumber, &["", ".", "-", "s", "NaN", "inf", "1,5", "1 2", "1.2.3", "--1", "1 s 2"][..]),
        (UnknownUnit, &["1 m", "1 sec", "1 S", "1e"]),
        (
            TooFine,
            &[
                "0.0000000001",
                "1.5 ns",
                "1e-999999999999",
                "0.1234567890123456789012345678901234567890123",
            ],
        ),
        (TooLarge, &["9223372036.854775808", "2562048 h", "1e999999999999", &"9".repeat(500)]),
    ] {
        for text in texts {
            assert_eq!(text.parse::<Duration>(), Err(error.clone()), "{text}");
        }
    }
}

#[test]
fn what_is_printed_reads_back() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let duration = Duration::from_nanos(rng.i64(..) >> rng.u32(..64));
        assert_eq!(duration.to_string().parse(), Ok(duration));
        let seconds = Seconds::from_attos(rng.i128(..) >> rng.u32(36..128));
        assert_eq!(seconds.to_string().parse(), Ok(seconds));
    }
}

#[test]
fn short_durations_are_printed_in_a_smaller_unit() {
    let shown = [0, -5, 1_500, 1_000_000, -250_000_000]
        .map(|nanos| Duration::from_nanos(nanos).to_string());
    assert_eq!(shown, ["0 s", "-5 ns", "1.5 us", "0.001 s", "-0.25 s"]);
}

#[test]
fn seconds_are_bare_numbers_of_any_fineness() {
    assert_eq!("1e-18".parse(), Ok(Seconds::from_attos(1)));
    assert!("1e-19".parse::<Seconds>().is_ok_and(|it| it > Seconds::ZERO && it.as_attos() == 0));
    assert_eq!("1 s".parse::<Seconds>(), Err(NotANumber));
    assert_eq!("1e10".parse::<Seconds>(), Err(TooLarge));
}

#[test]
#[should_panic(expected = "a time overflowed")]
fn overflow_never_wraps() {
    let (last, tick) = (Time::from_nanos(i64::MAX), Duration::from_nanos(1));
    assert_eq!(last.checked_add(tick), None);
    let _ = last + tick;
}
