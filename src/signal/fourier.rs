//! The radix-2 fast Fourier transform (Cooley and Tukey), with the same bits on every CPU.

use std::f64::consts::TAU;

pub type Complex = nalgebra::Complex<f64>;

/// A transform of one size, to be used many times.
#[derive(Debug, Clone)]
pub struct Fft {
    size: usize,
    twiddles: Vec<Complex>,
}

impl Fft {
    /// The smallest transform that holds `samples`: its size is a power of two.
    pub fn new(samples: usize) -> Self {
        let size = samples.max(2).next_power_of_two();
        let twiddle = |index| {
            let (sine, cosine) = libm::sincos(-TAU * index as f64 / size as f64);
            Complex::new(cosine, sine)
        };
        Self { size, twiddles: (0..size / 2).map(twiddle).collect() }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// The frequency of a bin, Hz, for samples `step` seconds apart.
    pub fn frequency(&self, bin: usize, step: f64) -> f64 {
        bin as f64 / (self.size as f64 * step)
    }

    /// `X[k] = Σ x[n] exp(-2πi k n / size)`, in place.
    pub fn forward(&self, values: &mut [Complex]) {
        assert_eq!(values.len(), self.size, "the transform was planned for another size");
        let shift = usize::BITS - self.size.trailing_zeros();
        for index in 0..self.size {
            let partner = index.reverse_bits() >> shift;
            if index < partner {
                values.swap(index, partner);
            }
        }
        for half in (0..self.size.trailing_zeros()).map(|stage| 1 << stage) {
            for block in values.chunks_exact_mut(2 * half) {
                let (evens, odds) = block.split_at_mut(half);
                let twiddles = self.twiddles.iter().step_by(self.size / (2 * half));
                for ((even, odd), twiddle) in evens.iter_mut().zip(odds).zip(twiddles) {
                    let turned = *odd * twiddle;
                    (*even, *odd) = (*even + turned, *even - turned);
                }
            }
        }
    }

    /// Undoes [`Self::forward`].
    pub fn inverse(&self, values: &mut [Complex]) {
        values.iter_mut().for_each(|value| *value = value.conj());
        self.forward(values);
        values.iter_mut().for_each(|value| *value = value.conj() / self.size as f64);
    }

    /// Bins 0 to `size / 2` of real samples, which are padded with zeros.
    pub fn spectrum(&self, samples: &[f64]) -> Vec<Complex> {
        let mut values: Vec<Complex> = samples.iter().map(|&re| Complex::new(re, 0.0)).collect();
        values.resize(self.size, Complex::default());
        self.forward(&mut values);
        values.truncate(self.size / 2 + 1);
        values
    }

    /// The `size` real samples whose bins 0 to `size / 2` are given.
    pub fn samples(&self, spectrum: &[Complex]) -> Vec<f64> {
        let mut values = spectrum.to_vec();
        values.extend(spectrum[1..self.size / 2].iter().rev().map(Complex::conj));
        self.inverse(&mut values);
        values.iter().map(|value| value.re).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::{burst, largest_difference};

    #[test]
    fn matches_the_direct_sum_and_inverts() {
        let samples = burst(3.3, 0.02, 50);
        let fft = Fft::new(samples.len());
        let spectrum = fft.spectrum(&samples);
        for (bin, found) in spectrum.iter().enumerate() {
            let term = |(index, sample): (usize, &f64)| {
                let (sine, cosine) = libm::sincos(-TAU * (bin * index) as f64 / 64.0);
                Complex::new(cosine, sine) * sample
            };
            let direct: Complex = samples.iter().enumerate().map(term).sum();
            assert!((direct - found).norm_sqr() < 1e-24);
        }
        assert!(largest_difference(&fft.samples(&spectrum)[..50], &samples) < 1e-14);
    }
}
