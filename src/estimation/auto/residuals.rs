//! What the sensors saw less what sixteen models did, and how far its double integral can be trusted.

use super::observer::Observer;
use super::products::dot;
use super::readings::{Reading, Readings};
use super::wavelet::octaves;
use crate::lanes::{Real, SINGLE_LANES, Singles};
use crate::signal::{BandPass, Butterworth, rms};
use std::f64::consts::TAU;

/// The share of what the residuals hold about the corner that counts as uncertain.
const AT_CORNER: f64 = 0.5;

/// A sensor near the base hardly moves against it, so it is judged by at least this share of the liveliest's motion.
const MIN_MOTION: f64 = 0.3;

/// Each series is as `[sensor][sample]`.
pub struct Residuals {
    /// The residual of the displacement between each sensor and the one below it, m.
    pub deformation: Vec<Vec<Singles>>,
    pub velocity: Vec<Vec<Singles>>,
    pub acceleration: Vec<Vec<Singles>>,
    /// The residual acceleration, averaged over the models.
    pub shared: Vec<Vec<f32>>,
    pub agreement: Vec<Agreement>,
}

/// How the models and one sensor compare.
#[derive(Debug, Clone, Copy, Default)]
pub struct Agreement {
    /// The share of the sensor's velocity over the base that the mean model misses, beyond noise and above
    /// half the first frequency.
    pub missed: f64,
    /// The standard error of its displacement over the sensor below, m.
    pub integration_error: f64,
}

impl Residuals {
    /// `frequency` is the building's first, Hz.
    pub fn new(mut observer: Observer, frequency: f64) -> Self {
        let readings = observer.readings;
        let (step, samples) = (readings.recorded_step, readings.samples());
        let mut velocity = vec![vec![Singles::ZERO; samples]; readings.sensors.len()];
        let (mut deformation, mut acceleration) = (velocity.clone(), velocity.clone());
        let mut raw = vec![Singles::ZERO; readings.sensors.len()];
        for sample in 0..samples {
            observer.advance();
            let time = sample as f64 * step;
            for (index, sensor) in readings.sensors.iter().enumerate() {
                let modelled = observer.at(sensor, |story| story.velocity);
                raw[index] = Singles::splat(readings.at(&sensor.raw, time)) - modelled;
                deformation[index][sample] =
                    raw[index] - sensor.below.map_or(Singles::ZERO, |it| raw[it]);
                velocity[index][sample] =
                    Singles::splat(readings.at(&sensor.filtered, time)) - modelled;
                acceleration[index][sample] =
                    Singles::splat(sensor.channel.motion.acceleration[sample] as f32)
                        - observer.at(sensor, |story| story.acceleration);
            }
        }
        let agreement = compare(&mut deformation, &velocity, readings, frequency);
        let means = |series: &Vec<Singles>| series.iter().map(|value| value.mean()).collect();
        let shared = acceleration.iter().map(means).collect();
        Self { deformation, velocity, acceleration, shared, agreement }
    }
}

/// Also turns `deformation` from velocities into displacements.
fn compare(
    deformation: &mut [Vec<Singles>],
    velocity: &[Vec<Singles>],
    readings: &Readings,
    frequency: f64,
) -> Vec<Agreement> {
    let (step, corner, sensors) = (readings.recorded_step, 0.5 * frequency, &readings.sensors);
    let power = |value: &dyn Fn(usize) -> f32| {
        let mut values: Vec<f64> =
            (0..readings.samples()).map(|sample| f64::from(value(sample))).collect();
        Butterworth::high_pass(corner, step).zero_phase(&mut values);
        square(rms(&values))
    };
    let measured =
        |sensor: &Reading| power(&|sample| readings.at(&sensor.filtered, sample as f64 * step));
    let measured: Vec<f64> = sensors.iter().map(measured).collect();
    let agreement = |(index, series): (usize, &mut Vec<Singles>)| {
        let sensor = &sensors[index];
        let of_side = sensors.iter().zip(&measured).filter(|(other, _)| other.side == sensor.side);
        let least = square(MIN_MOTION) * of_side.map(|(_, &power)| power).fold(1e-30, f64::max);
        let density = |other: f64| 2.0 * step * (sensor.noise * sensor.noise + other * other);
        let noise_below = sensor.below.map_or(sensor.base_noise, |below| sensors[below].noise);
        let integration_error =
            integrate(series, step, sensor.low_corner, density(noise_below), frequency);
        let from_noise = density(sensor.base_noise) / (TAU * TAU * corner);
        let missed = (power(&|sample| velocity[index][sample].mean()) - from_noise).max(0.0);
        Agreement {
            missed: (missed / measured[index].max(least)).sqrt().min(1.0),
            integration_error,
        }
    };
    deformation.iter_mut().enumerate().map(agreement).collect()
}

/// Turns residual velocities into displacements above the corner below which they are mostly noise, and returns
/// the standard error of that, m. `density` is the one-sided density of the noise in acceleration.
fn integrate(
    series: &mut [Singles],
    step: f64,
    low_corner: f64,
    density: f64,
    frequency: f64,
) -> f64 {
    let bands = slow_octaves(series, step, frequency);
    let corner = wiener_corner(&bands, density, low_corner, 0.5 * frequency);
    let band_pass = BandPass::new(step, (corner, f64::INFINITY));
    let slopes = |lane: usize| {
        let slope = |sample: usize| {
            let (before, after) = (sample.saturating_sub(1), (sample + 1).min(series.len() - 1));
            (series[after].lane(lane) - series[before].lane(lane)) / (2.0 * step)
        };
        (0..series.len()).map(slope).collect()
    };
    let mut motions: Vec<Vec<f64>> = (0..SINGLE_LANES).map(slopes).collect();
    band_pass.displacements(&mut motions);
    for (sample, value) in series.iter_mut().enumerate() {
        *value = Singles::from_fn(|lane| motions[lane][sample]);
    }
    let circular = TAU * corner;
    let from_noise = density / (3.0 * TAU * circular * circular * circular);
    let at_corner = bands.iter().rfind(|band| band.frequency > 0.5 * corner).map_or(0.0, |band| {
        (band.density - density / square(TAU * band.frequency)).max(0.0) * corner / square(circular)
    });
    (from_noise + AT_CORNER * at_corner).sqrt()
}

fn square(value: f64) -> f64 {
    value * value
}

struct Octave {
    /// The frequency at its middle, Hz.
    frequency: f64,
    /// The one-sided spectral density of the velocity.
    density: f64,
    coefficients: f64,
}

/// The octaves below `frequency`, highest first.
fn slow_octaves(series: &[Singles], step: f64, frequency: f64) -> Vec<Octave> {
    let mut middle = 0.5f64.sqrt() / step;
    let octave = |values: Vec<Singles>| {
        middle *= 0.5;
        let coefficients = values.len() as f64;
        let density = 2.0 * step * f64::from(dot(&values, &values).mean()) / coefficients;
        Octave { frequency: middle, density, coefficients }
    };
    octaves(series.to_vec())
        .into_iter()
        .map(octave)
        .filter(|octave| octave.frequency < 0.7 * frequency)
        .collect()
}

/// A model errs by steps in displacement, whose velocity is white, while integrated noise grows as 1/f².
/// This is the most likely frequency at which the two are equal, Hz.
fn wiener_corner(octaves: &[Octave], density: f64, lowest: f64, highest: f64) -> f64 {
    let cost = |corner: f64| -> f64 {
        let term = |octave: &Octave| {
            let expected =
                density / square(TAU * corner) + density / square(TAU * octave.frequency);
            octave.coefficients.min(16.0) * (libm::log(expected) + octave.density / expected)
        };
        octaves.iter().filter(|octave| octave.frequency > 0.5 * lowest).map(term).sum()
    };
    let corners = std::iter::successors(Some(lowest), |corner| {
        Some(corner * 1.2).filter(|&next| next < highest)
    });
    let costs = corners.map(|corner| (cost(corner), corner)).filter(|(cost, _)| cost.is_finite());
    costs.min_by(|left, right| left.0.total_cmp(&right.0)).map_or(lowest, |best| best.1)
}
