//! The one band-pass that records go through, and model responses that are compared with them.

use super::calculus::accumulate;
use super::{Butterworth, centered, differentiate_twice};
use std::f64::consts::PI;

/// Seconds of cosine taper at each end.
const TAPER: f64 = 1.0;
/// Zeros are added for this many periods of the low corner, over which the filter's ringing falls to 1e-6.
const PAD_PERIODS: f64 = 6.0;
const LONGEST_PAD: usize = 1 << 22;

/// Removes the mean, tapers the ends, pads with zeros and filters with zero phase. Every method is linear.
#[derive(Debug, Clone)]
pub struct BandPass {
    step: f64,
    filter: Butterworth,
    pad: usize,
}

impl BandPass {
    /// `band` holds the low and high corners, Hz.
    pub fn new(step: f64, band: (f64, f64)) -> Self {
        let pad = if band.0 > 0.0 { (PAD_PERIODS / (band.0 * step)) as usize } else { 0 };
        Self { step, filter: Butterworth::band_pass(band, step), pad: pad.min(LONGEST_PAD) }
    }

    /// The band-passed acceleration.
    pub fn acceleration(&self, acceleration: &[f64]) -> Vec<f64> {
        self.padded(acceleration)[..acceleration.len()].to_vec()
    }

    /// The displacement that a record of this acceleration gives.
    pub fn displacement(&self, acceleration: &[f64]) -> Vec<f64> {
        let mut series = self.padded(acceleration);
        self.integrate(&mut series);
        self.integrate(&mut series);
        series[..acceleration.len()].to_vec()
    }

    /// The displacement that an accelerometer would give of this true one, which may end with an offset.
    pub fn as_recorded(&self, displacement: &[f64]) -> Vec<f64> {
        self.displacement(&differentiate_twice(displacement, self.step))
    }

    /// The band-passed acceleration, velocity and displacement.
    pub fn kinematics(&self, acceleration: &[f64]) -> [Vec<f64>; 3] {
        let mut series = self.padded(acceleration);
        std::array::from_fn(|integrals| {
            if integrals > 0 {
                self.integrate(&mut series);
            }
            series[..acceleration.len()].to_vec()
        })
    }

    fn padded(&self, acceleration: &[f64]) -> Vec<f64> {
        let mut series = centered(acceleration);
        let count = series.len();
        let taper = ((TAPER / self.step).round() as usize).min(count / 10);
        for index in 0..taper {
            let weight = 0.5 - 0.5 * libm::cos(PI * index as f64 / taper as f64);
            series[index] *= weight;
            series[count - 1 - index] *= weight;
        }
        series.resize(count + self.pad, 0.0);
        self.filter.zero_phase(&mut series);
        series
    }

    /// The filtered motion is at rest at both ends of time. Integrating back from the end of the pad
    /// therefore gives what a second pad before the record would, for half the work.
    fn integrate(&self, series: &mut [f64]) {
        accumulate(series.iter_mut().rev(), -self.step);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::{burst, integrate, largest_difference, peak};

    #[test]
    fn recovers_a_displacement_within_the_band() {
        let displacement = burst(1.0, 0.005, 6000);
        let found = BandPass::new(0.005, (0.1, 20.0)).as_recorded(&displacement);
        assert!(largest_difference(&found, &displacement) < 0.01);
    }

    #[test]
    fn equals_padding_both_ends_and_integrating_forward() {
        let (step, pad) = (0.01, 6000);
        let mut pulse = vec![0.0; 2000];
        pulse[300..400].copy_from_slice(&burst(1.0, step, 100));
        let mut long = [vec![0.0; pad], pulse.clone(), vec![0.0; pad]].concat();
        Butterworth::band_pass((0.1, 20.0), step).zero_phase(&mut long);
        let expected = &integrate(&integrate(&long, step), step)[pad..pad + 2000];
        let [_, _, found] = BandPass::new(step, (0.1, 20.0)).kinematics(&pulse);
        assert!(largest_difference(&found, expected) < 1e-3 * peak(expected));
    }
}
