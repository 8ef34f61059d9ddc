//! Machine words against big numbers, and functions against their inverses.

use super::*;

#[test]
fn machine_words_agree_with_big_numbers() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut number = || {
        let shift = random.u32(0..64);
        Num::ratio(random.i64(..) >> shift, (random.i64(..) >> random.u32(0..64)) | 1)
    };
    for _ in 0..5000 {
        let (a, b) = (number(), number());
        assert_eq!(&a + &b, Num::from_big(a.big() + b.big()));
        assert_eq!(&a - &b, Num::from_big(a.big() - b.big()));
        assert_eq!(&a * &b, Num::from_big(a.big() * b.big()));
        assert_eq!(a.cmp(&b), a.big().cmp(&b.big()));
        let (long, short) = (&(&a * &b) * &a, &a * &b);
        assert_eq!(
            (&long * &short, long.cmp(&short)),
            (Num::from_big(long.big() * short.big()), long.big().cmp(&short.big()))
        );
        assert_eq!(a.floor(), Num::from_big(a.big().floor()));
        assert_eq!(a.divide(&b), (!b.is_zero()).then(|| Num::from_big(a.big() / b.big())));
    }
}

#[test]
fn decimals_are_exact() {
    assert_eq!(Num::parse("0.4"), Some(Num::ratio(2, 5)));
    assert_eq!(Num::parse("2.5e-3"), Some(Num::ratio(1, 400)));
    assert!(Num::parse("0.4000000000000000001").unwrap() > Num::ratio(2, 5));
    assert_eq!(Num::parse("1e999999999"), None);
}

#[test]
fn powers_without_a_value() {
    assert_eq!(Num::ZERO.pow(&Num::ZERO), Some(Num::ONE));
    assert_eq!(Num::ZERO.pow(&Num::int(-1)), None);
    assert_eq!(Num::int(-8).pow(&Num::ratio(1, 3)), None);
    assert_eq!(Num::int(2).pow(&Num::int(1_000_000)), None);
    assert_eq!(Num::int(-1).pow(&Num::int(1_000_001)), Some(Num::int(-1)));
}

#[test]
fn printing() {
    assert_eq!(Num::ratio(-3, 4).to_string(), "-0.75");
    assert_eq!(Num::ratio(1, 3).to_string(), "1/3");
    assert_eq!(Num::ratio(1, 3).rounded(), "0.3333");
    assert_eq!(Num::ratio(1, 2).rounded(), "0.5");
    assert_eq!(Num::ratio(999_999, 1_000_000).rounded(), "1.0000");
    let tiny = Num::ratio(1, 2).pow(&Num::int(1100)).unwrap();
    assert_eq!((-&tiny).rounded(), "-7.362e-332");
    assert_eq!((&Num::ONE - &tiny).rounded(), "1.0000");
    assert_eq!(Num::parse("1e400").unwrap().divide(&Num::int(3)).unwrap().rounded(), "3.333e399");
}

fn assert_close(found: Option<Num>, expected: &Num) {
    let ratio = found.and_then(|found| found.divide(expected)).map(|ratio| ratio.to_f64());
    assert!(ratio.is_some_and(|ratio| (ratio - 1.0).abs() < 1e-11), "{ratio:?} of {}", expected.rounded());
}

#[test]
fn functions_keep_their_digits_past_the_range_of_floats() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let (digits, tens) = (random.i64(1..1000), random.i64(-450..450));
        let root = Num::parse(&format!("{digits}e{tens}")).unwrap();
        let square = &root * &root;
        assert_close(square.sqrt(), &root);
        assert_close((&square * &root).pow(&Num::ratio(2, 3)), &square);
        assert_close(square.log().and_then(|logarithm| logarithm.exp()), &square);
        let logarithm = 2.0 * ((digits as f64).ln() + tens as f64 * std::f64::consts::LN_10);
        assert_close(square.log(), &Num::from_f64(logarithm).unwrap());
    }
}

#[test]
fn functions_keep_their_digits_near_one() {
    for small in ["1e-9", "-1e-30", "1e-400"].map(|text| Num::parse(text).unwrap()) {
        let series = &small - &(&(&small * &small) * &Num::ratio(1, 2));
        let near = &Num::ONE + &small;
        assert_close(near.log(), &series);
        let exponent = &Num::ONE.divide(&small).unwrap() + &Num::ratio(1, 2);
        assert_close(near.pow(&exponent), &Num::from_f64(std::f64::consts::E).unwrap());
    }
}

#[test]
fn functions_without_a_value() {
    let (tiny, largest) = (Num::parse("1e-400").unwrap(), Num::largest_exponent());
    assert_eq!([(-&tiny).sqrt(), (-&tiny).log(), Num::ZERO.log()], [None, None, None]);
    assert_eq!(Num::ZERO.pow(&tiny), Some(Num::ZERO));
    assert_eq!(Num::int(2).pow(&Num::ratio(-2_000_001, 2)), None);
    assert!(largest.exp().is_some() && (-&largest).exp().is_some_and(|value| value.is_positive()));
}
