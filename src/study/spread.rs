//! The distribution of a figure in one run, and of many runs pooled in bounded memory.

use crate::probability::{Summary, normal};
use std::collections::BTreeMap;
use std::sync::LazyLock;

/// The equally likely values that stand for a distribution known only by its summary.
const STRATA: usize = 100;

#[derive(Debug, Clone)]
pub struct Spread {
    pub summary: Summary,
    /// Equally likely values, rising; empty where only the summary is known.
    values: Vec<f64>,
}

impl From<Summary> for Spread {
    fn from(summary: Summary) -> Self {
        Self { summary, values: Vec::new() }
    }
}

impl Spread {
    /// `quantiles` cut the distribution into equally likely parts.
    pub fn with_cdf(summary: Summary, quantiles: impl Iterator<Item = f64>) -> Self {
        let quantiles: Vec<f64> = quantiles.collect();
        let (Some(first), Some(last)) = (quantiles.first(), quantiles.last()) else {
            return summary.into();
        };
        let inner = quantiles.windows(2).map(|pair| 0.5 * (pair[0] + pair[1]));
        let mut values: Vec<f64> = [*first].into_iter().chain(inner).collect();
        // The top part takes what the mean still lacks, so that a rare total loss is not forgotten.
        let rest = summary.mean * (values.len() + 1) as f64 - values.iter().sum::<f64>();
        values.push(rest.max(*last));
        Self { summary, values }
    }

    /// Equally likely values, rising. Between a summary's percentiles they are linear in the normal score.
    pub fn values(&self) -> Vec<f64> {
        static SCORES: LazyLock<Vec<f64>> = LazyLock::new(|| {
            (0..STRATA)
                .map(|stratum| normal::quantile((stratum as f64 + 0.5) / STRATA as f64))
                .collect()
        });
        const KNOTS: [f64; 5] = [-1.644_853_627, -1.281_551_566, 0.0, 1.281_551_566, 1.644_853_627];
        let Summary { mean, std, p05, p10, p50, p90, p95 } = self.summary;
        if std == 0.0 {
            return vec![mean];
        }
        if !self.values.is_empty() {
            return self.values.clone();
        }
        let percentiles = [p05, p10, p50, p90, p95];
        let value = |score: &f64| {
            let left = KNOTS[1..4].partition_point(|knot| knot < score);
            let slope =
                (percentiles[left + 1] - percentiles[left]) / (KNOTS[left + 1] - KNOTS[left]);
            let value = percentiles[left] + slope * (score - KNOTS[left]);
            if p05 >= 0.0 { value.max(0.0) } else { value }
        };
        SCORES.iter().map(value).collect()
    }
}

/// Distributions mixed in equal parts. The moments are exact; the percentiles come from bins under 1% wide.
#[derive(Default)]
pub struct Mixture {
    count: f64,
    first: Summary,
    mean: f64,
    /// Welford's sum of squares of the means, and the sum of the variances.
    squares: f64,
    /// The weight in each bin and its mean value, by the value's sign, exponent and first seven binary digits.
    bins: BTreeMap<u64, (f64, f64)>,
}

impl Mixture {
    pub fn add(&mut self, spread: &Spread) {
        let summary = spread.summary;
        if self.count == 0.0 {
            self.first = summary;
        }
        self.count += 1.0;
        let step = summary.mean - self.mean;
        self.mean += step / self.count;
        self.squares += step * (summary.mean - self.mean) + summary.std * summary.std;
        let values = spread.values();
        let share = 1.0 / values.len() as f64;
        for value in values {
            let (weight, mean) = self.bins.entry(value.to_bits() >> 45).or_insert((0.0, value));
            *weight += share;
            *mean += (value - *mean) * share / *weight;
        }
    }

    pub fn summary(&self) -> Summary {
        if self.count <= 1.0 {
            return self.first;
        }
        let binned = Summary::weighted(self.bins.values().map(|&(weight, mean)| (mean, weight)));
        Summary { mean: self.mean, std: (self.squares / self.count).sqrt(), ..binned }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gaussian(mean: f64, std: f64) -> Spread {
        let [p05, p10, p50, p90, p95] =
            [0.05, 0.1, 0.5, 0.9, 0.95].map(|share| mean + std * normal::quantile(share));
        Summary { mean, std, p05, p10, p50, p90, p95 }.into()
    }

    #[test]
    fn normals_about_normal_means_pool_to_a_normal() {
        let mut mixture = Mixture::default();
        for index in 0..2000 {
            mixture.add(&gaussian(
                50.0 + 3.0 * normal::quantile((f64::from(index) + 0.5) / 2000.0),
                4.0,
            ));
        }
        let (found, exact) = (mixture.summary(), gaussian(50.0, 5.0).summary);
        assert!((found.mean - 50.0).abs() < 1e-9 && (found.std - 5.0).abs() < 2e-3, "{found:?}");
        for (found, exact) in
            [(found.p05, exact.p05), (found.p50, exact.p50), (found.p90, exact.p90)]
        {
            assert!((found / exact - 1.0).abs() < 0.004, "{found} for {exact}");
        }
        assert!(mixture.bins.len() < 200);
    }

    #[test]
    fn a_loss_too_rare_for_the_quantiles_stays_in_the_mean() {
        let summary = Summary { mean: 1000.0, std: 31_607.0, ..Summary::default() };
        let values = Spread::with_cdf(summary, [0.0; 199].into_iter()).values();
        assert_eq!(values.iter().sum::<f64>() / 200.0, 1000.0);
    }
}
