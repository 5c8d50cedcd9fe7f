//! How much each part of the innovations counts.
//!
//! What a good model leaves is mostly its own error, of a size nobody knows beforehand. So its covariance between
//! sensors is estimated in each octave, its level in each stretch of time, and an octave is worth only so many
//! independent readings however long the record.

use super::products::{add_scaled, dot};
use crate::lanes::{SINGLE_LANES, Singles};
use nalgebra::DMatrix;

/// The innovations of sixteen models, as `[sensor][octave][coefficient]`.
pub type Innovations = Vec<Vec<Vec<Singles>>>;

/// The most independent readings that an octave of a lone sensor is worth.
const MAX_OBSERVATIONS: f64 = 36.0;
/// The least variance of a stretch of time, as a share of its octave's: quiet stretches must not outvote strong.
const VARIANCE_FLOOR: f64 = 0.7;
/// How many coefficients on each side make up a stretch of time.
const HALF_WINDOW: usize = 4;
/// The share that is always added to a covariance's diagonal, so that like sensors leave it regular.
const MIN_SHRINKAGE: f64 = 0.02;

/// How many independent readings an octave of one sensor is worth.
#[derive(Debug, Clone, Copy)]
pub struct EffectiveObservations(f64);

impl EffectiveObservations {
    /// A model's errors at several sensors are far from independent, so each counts for less.
    pub fn new(sensors: usize, share: f64) -> Self {
        Self(share * MAX_OBSERVATIONS / (sensors as f64).sqrt())
    }

    pub fn of(self, coefficients: usize) -> f64 {
        1.0 / (2.0 / coefficients as f64 + 1.0 / self.0)
    }
}

/// Scales the innovations so that half their sum of squares is the negative logarithm of the likelihood.
///
/// Gives that logarithm for the models together, with the innovations' variances unknown, but for a constant.
pub fn whiten(batches: &mut [Innovations], effective: EffectiveObservations) -> f64 {
    let mut misfit = 0.0;
    for octave in 0..batches[0][0].len() {
        decorrelate(batches, octave);
        for sensor in 0..batches[0].len() {
            let power = |batch: &Innovations| {
                f64::from(dot(&batch[sensor][octave], &batch[sensor][octave]).sum())
            };
            let mean = batches.iter().map(power).sum::<f64>() / batches.len() as f64;
            misfit +=
                0.5 * effective.of(batches[0][sensor][octave].len()) * libm::log(mean + 1e-24);
            let scales =
                scales(batches.iter().map(|batch| batch[sensor][octave].as_slice()), effective);
            for batch in batches.iter_mut() {
                for (value, &scale) in batch[sensor][octave].iter_mut().zip(&scales) {
                    *value = *value * Singles::splat(scale);
                }
            }
        }
    }
    misfit
}

/// Takes from each sensor what those below it predict.
fn decorrelate(batches: &mut [Innovations], octave: usize) {
    let sensors = batches[0].len();
    let mut covariance = DMatrix::from_fn(sensors, sensors, |row, column| {
        let product = |batch: &Innovations| dot(&batch[row][octave], &batch[column][octave]).sum();
        if row < column { 0.0 } else { batches.iter().map(|batch| f64::from(product(batch))).sum() }
    });
    let shrinkage = MIN_SHRINKAGE + sensors as f64 / batches[0][0][octave].len() as f64;
    covariance.set_diagonal(&(covariance.diagonal() * (1.0 + shrinkage)));
    let Some(factor) = covariance.cholesky().map(|factor| factor.unpack()) else { return };
    for batch in batches {
        for sensor in 1..sensors {
            let (below, rest) = batch.split_at_mut(sensor);
            for (other, values) in below.iter().enumerate() {
                let slope = factor[(sensor, other)] / factor[(other, other)];
                add_scaled(&mut rest[0][octave], -slope, &values[octave]);
            }
        }
    }
}

fn scales<'a>(
    batches: impl Iterator<Item = &'a [Singles]>,
    effective: EffectiveObservations,
) -> Vec<f32> {
    let (mut power, mut models) = (Vec::new(), 0.0);
    for values in batches {
        power.resize(values.len(), 0.0);
        for (power, &value) in power.iter_mut().zip(values) {
            *power += f64::from((value * value).sum());
        }
        models += SINGLE_LANES as f64;
    }
    let count = power.len();
    let mean = |power: &[f64]| power.iter().sum::<f64>() / (power.len() as f64 * models);
    let floor = VARIANCE_FLOOR * mean(&power) + 1e-24;
    let variances: Vec<f64> = (0..count)
        .map(|index| {
            floor
                + mean(
                    &power[index.saturating_sub(HALF_WINDOW)..count.min(index + HALF_WINDOW + 1)],
                )
        })
        .collect();
    let total: f64 =
        power.iter().zip(&variances).map(|(power, variance)| power / models / variance).sum();
    variances
        .iter()
        .map(|variance| (effective.of(count) / (total.max(1.0) * variance)).sqrt() as f32)
        .collect()
}
