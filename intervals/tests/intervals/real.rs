use ffdevs_intervals::{Duration, ParseRealError, Real};

fn real(text: &str) -> Real {
    text.parse().unwrap()
}

fn ends(real: Real) -> [f64; 2] {
    [real.low(), real.high()]
}

#[test]
fn decimals_are_rounded_outward_and_only_where_they_must_be() {
    // The float 0.1 is above a tenth, and the float 0.3 below three.
    assert_eq!(ends(real("0.1")), [0.1_f64.next_down(), 0.1]);
    assert_eq!(ends(real("-0.3")), [-0.3_f64.next_up(), -0.3]);
    assert_eq!(ends(real("0.2 ± 0.1")), [0.1_f64.next_down(), 0.3_f64.next_up()]);
    assert_eq!(ends(real("20.25 +/- 0.5")), [19.75, 20.75]);
    assert_eq!(real("[19.8, 20.8]"), real("20.3 ± 0.5"));
    assert_eq!(ends(real("1e-400")), [0.0, 5e-324]);
    assert!(real("1e300 ± 1e-300").contains(1e300));
}

#[test]
fn what_is_no_interval_is_refused() {
    let refusal = |text: &str| text.parse::<Real>().unwrap_err();
    assert_eq!(refusal("1 ± -1"), ParseRealError::Negative);
    assert_eq!(refusal("[2, 1]"), ParseRealError::Reversed);
    assert_eq!(refusal("1e999 ± 1"), ParseRealError::TooLarge);
    assert_eq!(refusal("1e99999999999 ± 1e-99999999999"), ParseRealError::TooLarge);
    assert_eq!(refusal("nan"), ParseRealError::NotANumber);
    assert_eq!(Real::new(f64::NAN, 1.0), None);
}

#[test]
fn seconds_and_nanoseconds_are_rounded_outward() {
    let nanos = Duration::from_nanos;
    assert_eq!(real("[1.5e-9, 2.5e-9]").to_durations(), Some((nanos(1), nanos(3))));
    assert_eq!(real("-0.5").to_durations(), Some((nanos(-500_000_000), nanos(-500_000_000))));
    assert_eq!(real("1e10").to_durations(), None);
    assert_eq!(Real::seconds(nanos(100_000_000), nanos(300_000_000)), real("[0.1, 0.3]"));
}

#[test]
fn an_operation_that_can_be_an_error_has_no_result() {
    assert_eq!(real("1").checked_div(real("[0, 1]")), None);
    assert_eq!(real("[-1, 4]").sqrt(), None);
    assert_eq!(real("[0, 4]").ln(), None);
    assert_eq!(real("[0, 4]").sqrt(), Some(real("[0, 2]")));
}

#[test]
fn every_operation_holds_the_results_of_numbers_inside() {
    let rng = &mut fastrand::Rng::with_seed(7);
    for _ in 0..20_000 {
        let mut draw = || {
            let mut three = [(); 3].map(|()| (rng.f64() - 0.4) * 10_f64.powi(rng.i32(-3..3)));
            three.sort_by(f64::total_cmp);
            (Real::new(three[0], three[2]).unwrap(), three[rng.usize(..3)])
        };
        let ((a, x), (b, y)) = (draw(), draw());
        let results = [
            (Some(a + b), x + y),
            (Some(a - b), x - y),
            (Some(a * b), x * y),
            (a.checked_div(b), x / y),
            (Some(a.abs()), x.abs()),
            (Some(a.min(b)), x.min(y)),
            (Some(a.max(b)), x.max(y)),
            (a.sqrt(), x.sqrt()),
            (Some(a.exp()), x.exp()),
            (a.ln(), x.ln()),
        ];
        for (place, (interval, number)) in results.into_iter().enumerate() {
            assert!(interval.is_none_or(|it| it.contains(number)), "{place}: {a:?}, {b:?}");
        }
    }
}
