//! Velocity and displacement from the samples so far.
//!
//! A causal high-pass shifts each frequency's phase by a different angle, which changes peak drifts by a tenth
//! or more. Running the same filter back from the present takes that shift out of all but the last few seconds,
//! and needs no later sample. It runs on the displacement: cutting an acceleration off in mid-swing would leave
//! a velocity behind, and a false displacement several times the true one.

use crate::records::Motion;
use crate::signal::{Butterworth, integrate};
use nalgebra::{Matrix3, Vector3};

/// From three or more samples in m/s² that are `step` seconds apart, through the corners in `band`, Hz.
pub fn so_far(samples: &[f64], step: f64, band: (f64, f64)) -> Motion {
    let mut displacement = integrate(&integrate(samples, step), step);
    let offset = remove_start(&mut displacement, step, 1.0 / band.0);
    Butterworth::high_pass(band.0, step).zero_phase(&mut displacement);

    let recorded: Vec<f64> = samples.iter().map(|sample| sample - offset).collect();
    let mut acceleration = recorded.clone();
    Butterworth::band_pass(band, step).zero_phase(&mut acceleration);

    let slope = |at: usize| {
        let (before, after) = (at.saturating_sub(1), (at + 1).min(samples.len() - 1));
        (displacement[after] - displacement[before]) / ((after - before) as f64 * step)
    };
    let velocity = (0..samples.len()).map(slope).collect();
    Motion { recorded, acceleration, velocity, displacement }
}

/// Takes out the parabola that best fits the first `span` seconds, and gives the sensor's offset that it implies.
///
/// The parabola stands for that offset and for the unknown motion at the start, which would make the filter ring.
fn remove_start(displacement: &mut [f64], step: f64, span: f64) -> f64 {
    let count = ((span / step) as usize).max(3).min(displacement.len());
    let powers = |index: usize| {
        let share = index as f64 / count as f64;
        Vector3::new(1.0, share, share * share)
    };
    let (mut normal, mut right) = (Matrix3::zeros(), Vector3::zeros());
    for (index, value) in displacement[..count].iter().enumerate() {
        normal += powers(index) * powers(index).transpose();
        right += powers(index) * *value;
    }
    let terms = normal.lu().solve(&right).unwrap_or_default();
    displacement.iter_mut().enumerate().for_each(|(at, value)| *value -= terms.dot(&powers(at)));
    let fitted = count as f64 * step;
    2.0 * terms[2] / (fitted * fitted)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::{difference, differentiate_twice, peak};
    use std::f64::consts::{PI, TAU};

    const STEP: f64 = 0.01;

    /// Two tones that swell and fade from 10 to 40 s.
    fn displacement() -> Vec<f64> {
        let at = |index: i32| {
            let time = f64::from(index) * STEP;
            let swell = libm::sin(PI * ((time - 10.0) / 30.0).clamp(0.0, 1.0));
            swell * swell * (libm::sin(TAU * 0.5 * time) + 0.5 * libm::sin(TAU * 1.5 * time))
        };
        (0..4500).map(at).collect()
    }

    fn error_until(first: usize, end: usize, compared: std::ops::Range<usize>) -> f64 {
        let truth = &displacement()[first..end];
        let mut samples = displacement();
        differentiate_twice(&mut samples, STEP);
        let samples: Vec<f64> = samples[first..end].iter().map(|it| it + 0.3).collect();
        let found = so_far(&samples, STEP, (0.1, 20.0)).displacement;
        peak(&difference(&found, truth)[compared]) / peak(truth)
    }

    #[test]
    fn the_phase_shift_leaves_the_past() {
        // One pass alone leads by 30 degrees at 0.5 Hz, an error of half the amplitude.
        assert!(error_until(0, 4500, 0..4500) < 0.005);
        assert!(error_until(0, 2525, 0..2000) < 0.02);
    }

    #[test]
    fn shaking_that_begins_early_hardly_disturbs_the_fit_of_the_start() {
        assert!(error_until(500, 4500, 0..4000) < 0.03);
    }

    #[test]
    fn a_start_in_mid_swing_is_soon_forgotten() {
        assert!(error_until(2025, 4500, 500..2000) < 0.02);
    }
}
