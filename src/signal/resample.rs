//! Band-limited interpolation with a windowed sinc (Smith and Gossett).

use super::dot;
use std::f64::consts::PI;
use std::sync::LazyLock;

/// Zero crossings of the sinc on each side.
const CROSSINGS: usize = 32;
const ENTRIES_PER_CROSSING: usize = 512;
/// The share of a lower rate's Nyquist frequency at which the gain is 1/2; the roll-off ends below it.
const CUTOFF: f64 = 0.92;
/// Times closer than this share of a step are the same.
const SAME_TIME: f64 = 1e-4;
/// The most sets of weights that are kept for two rates in a simple ratio.
const MAX_PHASES: usize = 64;

/// One side of the sinc under a Blackman window.
static KERNEL: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let entry = |index: usize| {
        let angle = PI * index as f64 / ENTRIES_PER_CROSSING as f64;
        let across = angle / CROSSINGS as f64;
        let window = 0.42 + 0.5 * libm::cos(across) + 0.08 * libm::cos(2.0 * across);
        if index == 0 { 1.0 } else { window * libm::sin(angle) / angle }
    };
    (0..=CROSSINGS * ENTRIES_PER_CROSSING).map(entry).collect()
});

/// The same span of signal every `new_step` seconds. What a lower rate cannot hold is filtered out.
pub fn resample(samples: &[f64], step: f64, new_step: f64) -> Vec<f64> {
    let Some(intervals) = samples.len().checked_sub(1) else { return Vec::new() };
    let count = (intervals as f64 * step / new_step + SAME_TIME) as usize + 1;
    resample_from(samples, step, new_step, 0.0, count)
}

/// `count` values from `offset` seconds after the first sample. Times outside the signal give 0.
pub fn resample_from(
    samples: &[f64],
    step: f64,
    new_step: f64,
    offset: f64,
    count: usize,
) -> Vec<f64> {
    let ratio = new_step / step;
    let scale = if ratio > 1.0 + SAME_TIME { CUTOFF / ratio } else { 1.0 };
    let last = samples.len() as f64 - 1.0;
    let position = |index: usize| offset / step + index as f64 * ratio;
    let has_middle = 2.0 * CROSSINGS as f64 / scale < last;
    let phases = has_middle.then(|| Phases::new(position, ratio, scale, count)).flatten();
    let value = |index: usize| {
        let position = position(index);
        if position < -0.5 || position >= last + 0.5 {
            0.0
        } else if scale == 1.0 && (position - position.round()).abs() < SAME_TIME {
            samples[position.round() as usize]
        } else {
            let repeated = phases.as_ref().and_then(|phases| phases.interpolate(samples, index));
            repeated.unwrap_or_else(|| interpolate(samples, position, scale))
        }
    };
    (0..count).map(value).collect()
}

/// The signal at positions counted in its own samples, which must lie about one apart. Its ends are held.
pub fn resample_at(samples: &[f64], positions: impl Iterator<Item = f64>) -> Vec<f64> {
    let last = samples.len().saturating_sub(1) as f64;
    positions.map(|position| interpolate(samples, position.clamp(0.0, last), 1.0)).collect()
}

/// The weights of two rates in a simple ratio, which repeat (a polyphase filter).
struct Phases {
    /// Each one's first sample, and weights that sum to one.
    weights: Vec<(i64, Vec<f64>)>,
    /// The samples after which they repeat.
    stride: i64,
}

impl Phases {
    fn new(position: impl Fn(usize) -> f64, ratio: f64, scale: f64, count: usize) -> Option<Self> {
        let repeats = |&period: &usize| {
            let stride = period as f64 * ratio;
            (stride - stride.round()).abs() * (count as f64) < 1e-3 * SAME_TIME
        };
        let period = (1..=MAX_PHASES.min(count / 8)).find(repeats)?;
        let phase = |index: usize| {
            let (position, reach) = (position(index), CROSSINGS as f64 / scale);
            let within = (position - reach).ceil() as i64..=(position + reach).floor() as i64;
            let weights = within.clone().map(|sample| weight(sample as f64 - position, scale));
            let total: f64 = weights.clone().sum();
            (*within.start(), weights.map(|weight| weight / total).collect())
        };
        let stride = (period as f64 * ratio).round() as i64;
        Some(Self { weights: (0..period).map(phase).collect(), stride })
    }

    /// `None` near the ends.
    fn interpolate(&self, samples: &[f64], index: usize) -> Option<f64> {
        let (first, weights) = &self.weights[index % self.weights.len()];
        let first = first.checked_add((index / self.weights.len()) as i64 * self.stride)?;
        let within = samples.get(usize::try_from(first).ok()?..)?.get(..weights.len())?;
        Some(dot(weights, within))
    }
}

/// The weight of a sample so many steps away.
fn weight(offset: f64, scale: f64) -> f64 {
    let (kernel, distance) =
        (KERNEL.as_slice(), offset.abs() * scale * ENTRIES_PER_CROSSING as f64);
    let entry = (distance as usize).min(kernel.len() - 2);
    kernel[entry] + (distance - entry as f64) * (kernel[entry + 1] - kernel[entry])
}

/// Dividing by the sum of the weights keeps a constant exact, also near the ends.
fn interpolate(samples: &[f64], position: f64, scale: f64) -> f64 {
    let reach = CROSSINGS as f64 / scale;
    let (first, last) = ((position - reach).ceil() as usize, (position + reach) as usize);
    let (mut sum, mut total) = (0.0, 0.0);
    for (index, sample) in samples.iter().enumerate().take(last.saturating_add(1)).skip(first) {
        let weight = weight(index as f64 - position, scale);
        sum += weight * sample;
        total += weight;
    }
    sum / total
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::{burst, largest_difference, peak};

    #[test]
    fn keeps_what_both_rates_hold() {
        for (step, count, new_step, new_count) in
            [(0.005, 2000, 0.02, 500), (0.02, 500, 0.008, 1250)]
        {
            let found = resample(&burst(15.0, step, count), step, new_step);
            assert!(
                largest_difference(&found, &burst(15.0, new_step, new_count)[..found.len()]) < 1e-3
            );
        }
    }

    #[test]
    fn kept_weights_give_what_fresh_ones_do() {
        let samples = burst(3.0, 0.01, 3000);
        for (ratio, scale, start) in [(0.25, 1.0, -7.3), (2.5, 0.368, 0.0), (1.0, 1.0, 0.4)] {
            let position = |index: usize| start + index as f64 * ratio;
            let phases = Phases::new(position, ratio, scale, 1000).unwrap();
            assert_eq!(phases.interpolate(&samples, 0), None);
            for index in 300..1000 {
                let found = phases.interpolate(&samples, index).unwrap();
                assert!((found - interpolate(&samples, position(index), scale)).abs() < 1e-9);
            }
        }
        assert!(Phases::new(|index| index as f64 * 1.0001, 1.0001, 1.0, 1000).is_none());
    }

    #[test]
    fn does_not_alias() {
        assert!(peak(&resample(&burst(26.0, 0.005, 2000), 0.005, 0.02)) < 1e-3);
    }

    #[test]
    fn a_shift_by_whole_samples_copies_them() {
        assert_eq!(resample_from(&[1.0, 2.0, 3.0], 0.01, 0.01, 0.01, 3), [2.0, 3.0, 0.0]);
    }
}
