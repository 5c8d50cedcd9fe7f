//! From response histories to their peaks.

use crate::estimation::{CHECKPOINTS, Growth, Histories, Sample, checkpoint_ends};
use std::sync::Arc;

/// The peaks of `histories`, with their growth, as a sample of weight one.
///
/// Velocities are absolute, so they are left out without the base's own, `base_velocity`.
pub fn peaks(
    histories: &Histories,
    heights: &[f64],
    step: f64,
    base_velocity: Option<&[f64]>,
) -> Sample {
    let drifts = heights.iter().enumerate().map(|(story, &height)| histories.drift(story, height));
    let (drift, drift_growth) = growing(drifts);
    let (acceleration, acceleration_growth) = growing(histories.acceleration.iter());
    let each_peak = |series: &[Vec<f64>]| series.iter().map(|series| peak(series)).collect();
    let velocity = base_velocity.map_or_else(Vec::new, |base| {
        histories.displacement.iter().map(|level| peak_velocity(level, base, step)).collect()
    });
    Sample {
        weight: 1.0,
        drift,
        displacement: each_peak(&histories.displacement),
        acceleration,
        velocity,
        shear: each_peak(&histories.shear),
        growth: Some(Arc::new(Growth { drift: drift_growth, acceleration: acceleration_growth })),
        ..Sample::default()
    }
}

/// Each story's shear as the inertia of the floors above it, which Bernal and Nasser found more accurate
/// than stiffness times drift. `mass` is at levels 1..n and `acceleration` absolute at levels 0..n.
pub fn story_shears(mass: &[f64], acceleration: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut shear = vec![0.0; acceleration.first().map_or(0, Vec::len)];
    let mut shears = Vec::with_capacity(mass.len());
    for (mass, floor) in mass.iter().zip(&acceleration[1..]).rev() {
        for (shear, acceleration) in shear.iter_mut().zip(floor) {
            *shear -= mass * acceleration;
        }
        shears.push(shear.clone());
    }
    shears.reverse();
    shears
}

fn peak(series: &[f64]) -> f64 {
    series.iter().fold(0.0, |peak, value| value.abs().max(peak))
}

fn peak_velocity(displacement: &[f64], base_velocity: &[f64], step: f64) -> f64 {
    let relative = displacement.windows(3).map(|three| (three[2] - three[0]) / (2.0 * step));
    relative
        .zip(base_velocity.iter().skip(1))
        .fold(0.0, |peak, (relative, base)| (relative + base).abs().max(peak))
}

/// The peak of each series, and the share of it reached by each checkpoint.
fn growing(all: impl Iterator<Item = impl AsRef<[f64]>>) -> (Vec<f64>, Vec<Vec<f32>>) {
    let mut growth = vec![Vec::new(); CHECKPOINTS];
    let mut finals = Vec::new();
    for series in all {
        let series = series.as_ref();
        let whole = peak(series);
        let (mut start, mut so_far) = (0, 0.0);
        for (shares, end) in growth.iter_mut().zip(checkpoint_ends(series.len())) {
            so_far = peak(&series[start..end]).max(so_far);
            shares.push(if whole > 0.0 { (so_far / whole) as f32 } else { 1.0 });
            start = end;
        }
        finals.push(whole);
    }
    (finals, growth)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ramp_grows_evenly_to_its_peak() {
        let ramp: Vec<f64> = (1..=80).map(|sample| -f64::from(sample)).collect();
        let acceleration = vec![vec![0.0; 80], ramp.clone(), vec![1.0; 80]];
        let shear = story_shears(&[2.0, 3.0], &acceleration);
        let displacement = vec![vec![0.0; 80], ramp.clone(), ramp];
        let histories = Histories { displacement, acceleration, shear };
        let sample = peaks(&histories, &[4.0, 3.0], 0.5, Some(&[-1.0; 80]));
        assert_eq!(sample.drift, [20.0, 0.0]);
        assert_eq!(sample.shear, [157.0, 3.0]);
        assert_eq!(sample.velocity, [1.0, 3.0, 3.0]);
        assert_eq!(sample.growth.unwrap().drift[9], [0.25, 1.0]);
    }
}
