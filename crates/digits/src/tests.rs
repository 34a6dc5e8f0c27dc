use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn digits(text: &str) -> Digits {
    text.parse().unwrap()
}

#[test]
fn map_pads_with_f_and_global_titles_with_zero() {
    assert_eq!(*digits("04921").to_tbcd(), [0x40, 0x29, 0xF1]);
    assert_eq!(*digits("04921").to_signals(), [0x40, 0x29, 0x01]);
    assert_eq!(Digits::from_signals(&[0x40, 0x29, 0x01], false), Ok(digits("049210")));
}

#[test]
fn fillers_may_only_trail() {
    assert_eq!(Digits::from_tbcd(&[0x21, 0xF3, 0xFF]), Ok(digits("123")));
    assert_eq!(Digits::from_tbcd(&[0xF1, 0x32]), Err(Error::InnerFiller));
    assert_eq!(Digits::from_tbcd(&[0x11; 16]), Err(Error::TooLong));
}

#[test]
fn text_is_checked() {
    assert_eq!("12x".parse::<Digits>(), Err(Error::NotADigit('x')));
    assert_eq!("1".repeat(31).parse::<Digits>(), Err(Error::TooLong));
}

#[test]
fn decimal_values_keep_their_width() {
    assert_eq!(Digits::from_decimal(49, 3), Some(digits("049")));
    assert_eq!(Digits::from_decimal(1000, 3), None);
    assert_eq!(digits("049").to_decimal(), Some(49));
    assert_eq!(digits("04#").to_decimal(), None);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn behaves_as_text(a in "[0-9*#a-c]{0,30}", b in "[0-9]{0,15}", cut in 0usize..35) {
        let (left, right) = (digits(&a), digits(&b));
        let (head, tail) = a.split_at(cut.min(a.len()));
        prop_assert_eq!(left.to_string(), a.clone());
        prop_assert_eq!((left.take(cut), left.skip(cut)), (digits(head), digits(tail)));
        prop_assert_eq!(left.strip_prefix(digits(head)), Some(digits(tail)));
        prop_assert_eq!(left.starts_with(right), a.starts_with(&b));
        prop_assert_eq!(left.join(right), format!("{a}{b}").parse().ok());
        prop_assert_eq!(left.is_decimal(), a.bytes().all(|c| c.is_ascii_digit()));
        prop_assert_eq!(Digits::from_tbcd(&left.to_tbcd()), Ok(left));
        prop_assert_eq!(Digits::from_signals(&left.to_signals(), a.len() % 2 == 1), Ok(left));
    }

    #[test]
    fn words_sort_as_text(a in "[0-9]{0,15}", b in "[0-9]{0,15}") {
        let (left, right) = (digits(&a).to_word().unwrap(), digits(&b).to_word().unwrap());
        prop_assert_eq!(Digits::from_word(left), digits(&a));
        prop_assert_eq!(left.cmp(&right), a.cmp(&b));
    }

    #[test]
    fn any_octets_read_or_are_refused(octets in prop::collection::vec(any::<u8>(), 0..20)) {
        if let Ok(read) = Digits::from_tbcd(&octets) {
            prop_assert!(octets.starts_with(&read.to_tbcd()));
        }
    }
}
