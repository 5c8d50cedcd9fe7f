//! Butterworth filters, by the bilinear transform with the corner prewarped.

use crate::lanes::Real;
use std::f64::consts::PI;

/// A fourth-order filter at each corner that it has. Run both ways, its gain at a corner is 1/2.
#[derive(Debug, Clone, Copy)]
pub struct Butterworth {
    sections: [Section; 4],
}

/// `(b0 + b1/z + b2/z²) / (1 + a1/z + a2/z²)`.
#[derive(Debug, Clone, Copy)]
struct Section {
    b: [f64; 3],
    a: [f64; 2],
}

impl Section {
    const THROUGH: Self = Self { b: [1.0, 0.0, 0.0], a: [0.0; 2] };

    /// The two sections of one corner, given in cycles per sample.
    fn pair(corner: f64, high_pass: bool) -> [Self; 2] {
        if corner <= 0.0 || corner >= 0.5 {
            return [Self::THROUGH; 2];
        }
        let warped = libm::tan(PI * corner);
        let square = warped * warped;
        [PI / 8.0, 3.0 * PI / 8.0].map(|angle| {
            let damping = 2.0 * libm::cos(angle) * warped;
            let scale = 1.0 / (1.0 + damping + square);
            let b = if high_pass { [1.0, -2.0, 1.0] } else { [square, 2.0 * square, square] };
            Self {
                b: b.map(|term| term * scale),
                a: [2.0 * (square - 1.0) * scale, (1.0 - damping + square) * scale],
            }
        })
    }
}

impl Butterworth {
    /// Corners are in Hz and `step` in s. A corner at 0, or at or above half the sampling rate, is left out.
    pub fn band_pass((low, high): (f64, f64), step: f64) -> Self {
        let ([first, second], [third, fourth]) =
            (Section::pair(low * step, true), Section::pair(high * step, false));
        Self { sections: [first, second, third, fourth] }
    }

    pub fn low_pass(corner: f64, step: f64) -> Self {
        Self::band_pass((0.0, corner), step)
    }

    pub fn high_pass(corner: f64, step: f64) -> Self {
        Self::band_pass((corner, f64::INFINITY), step)
    }

    /// Filters forward and then backward, from rest and with no padding.
    pub fn zero_phase(&self, samples: &mut [f64]) {
        self.both_ways(samples);
    }

    #[inline(always)]
    pub(super) fn both_ways<T: Real>(&self, samples: &mut [T]) {
        let Some(zero) = samples.first().map(|sample| sample.like(0.0)) else { return };
        self.pass(zero, samples.iter_mut());
        self.pass(zero, samples.iter_mut().rev());
    }

    #[inline(always)]
    fn pass<'a, T: Real + 'a>(&self, zero: T, samples: impl Iterator<Item = &'a mut T>) {
        let mut states = [[zero; 2]; 4];
        for sample in samples {
            for (Section { b, a }, state) in self.sections.iter().zip(&mut states) {
                let output = *sample * b[0] + state[0];
                *state =
                    [*sample * b[1] + state[1] - output * a[0], *sample * b[2] - output * a[1]];
                *sample = output;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::{burst, largest_difference};

    #[test]
    fn gain_follows_the_closed_form_with_no_delay() {
        let step = 0.01;
        for frequency in [1.0, 2.0, 4.0] {
            let ratio = libm::pow(libm::tan(PI * frequency * step) / libm::tan(PI * 0.02), 8.0);
            for (filter, gain) in [
                (Butterworth::low_pass(2.0, step), 1.0 / (1.0 + ratio)),
                (Butterworth::high_pass(2.0, step), ratio / (1.0 + ratio)),
            ] {
                let mut samples = burst(frequency, step, 50_000);
                let expected: Vec<f64> = samples.iter().map(|sample| gain * sample).collect();
                filter.zero_phase(&mut samples);
                assert!(largest_difference(&samples, &expected) < 2e-3);
            }
        }
    }
}
