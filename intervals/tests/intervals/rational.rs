//! Rationals, and the times that no decimal gives.

use fastrand::Rng;
use ffdevs_intervals::Seconds;
use ffdevs_intervals::internal::Rational;

fn number(text: &str) -> Rational {
    text.parse().unwrap()
}

#[test]
fn numbers_pass_the_range_of_a_word_and_come_back_equal() {
    let rng = &mut Rng::with_seed(0);
    let mut any = || {
        let mut word = || [rng.i64(..), rng.i64(-9..9), i64::MIN, i64::MAX][rng.usize(..4)];
        Rational::new(word().into(), (word() | 1).into())
    };
    for _ in 0..2_000 {
        let (a, b, c) = (any(), any(), any());
        assert_eq!(&(&a + &b) - &b, a);
        assert_eq!(&(&a + &b) * &c, &(&a * &c) + &(&b * &c));
        assert!(b.is_zero() || &(&a * &b) / &b == a);
        assert_eq!(a.cmp(&b), (&a - &b).sign());
        assert!(a.floor() <= a && a < &a.floor() + &Rational::ONE && a <= a.ceil());
        let (product, mut words) = (&(&a * &b) * &c, Vec::new());
        product.encode(&mut words);
        let rest = &mut &words[..];
        assert_eq!((Rational::decode(rest), rest.len()), (product.clone(), 0));
        assert_eq!(number(&product.to_string()), product);
    }
}

#[test]
fn a_number_is_written_as_a_decimal_where_one_gives_it() {
    for (above, below, text) in
        [(10, 3, "10/3"), (-1, 8, "-0.125"), (6, -3, "-2"), (1, 500, "0.002")]
    {
        assert_eq!(Rational::new(above, below).to_string(), text);
    }
    assert_eq!(Rational::of_decimal(0.1), Rational::new(1, 10));
    assert_eq!(number("1.5e3"), 1500.into());
    for bad in ["", "1/0", "1/-2", "a", "1e", "1_0", "1e99999999", ".", "1.-5"] {
        assert!(bad.parse::<Rational>().is_err(), "{bad}");
    }
}

#[test]
fn thirds_of_a_second_add_up_exactly() {
    let [third, one] = ["1/3", "1"].map(|text| text.parse::<Seconds>().unwrap());
    assert_eq!(third + third + third, one);
    assert_eq!((one - third).to_string(), "2/3");
    assert!(Seconds::from_attos(third.as_attos()) < third && !third.is_decimal());
    let fine = "0.0000000000000000000125";
    assert_eq!(fine.parse::<Seconds>().unwrap().to_string(), fine);
}
