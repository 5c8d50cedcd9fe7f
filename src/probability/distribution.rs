//! Distributions, each as a rising function of one standard normal score.
//!
//! Working in scores lets every estimator move, perturb or stratify any distribution in the same way.

use super::normal;
use statrs::function::{beta::beta_reg, gamma::gamma_lr};

#[derive(Debug, Clone, PartialEq)]
pub enum Distribution {
    /// `beta` is the standard deviation of the logarithm.
    Lognormal {
        median: f64,
        beta: f64,
    },
    /// Truncated to `low..high`, either of which may be infinite. `mean` and `std` are those before truncation.
    Normal {
        mean: f64,
        std: f64,
        low: f64,
        high: f64,
    },
    Uniform {
        low: f64,
        high: f64,
    },
    Triangular {
        low: f64,
        mode: f64,
        high: f64,
    },
    Beta {
        alpha: f64,
        beta: f64,
        low: f64,
        high: f64,
    },
    Gamma {
        shape: f64,
        scale: f64,
    },
    /// Values in rising order, with probabilities that sum to one.
    Discrete(Vec<(f64, f64)>),
}

impl Distribution {
    /// The value below which the distribution has the probability Φ(`score`).
    pub fn value(&self, score: f64) -> f64 {
        match *self {
            Self::Lognormal { median, beta } => median * libm::exp(beta * score),
            Self::Normal { mean, std, low, high } => {
                if std == 0.0 || (low.is_infinite() && high.is_infinite()) {
                    return (mean + std * score).clamp(low, high);
                }
                (mean + std * truncated_score(score, (low - mean) / std, (high - mean) / std))
                    .clamp(low, high)
            }
            Self::Uniform { low, high } => low + (high - low) * normal::cdf(score),
            Self::Triangular { low, mode, high } => {
                let (below, width) = (normal::cdf(score), high - low);
                if below * width <= mode - low {
                    low + (below * width * (mode - low)).sqrt()
                } else {
                    high - ((1.0 - below) * width * (high - mode)).sqrt()
                }
            }
            Self::Beta { alpha, beta, low, high } => {
                low + (high - low) * invert(|x| beta_reg(alpha, beta, x), normal::cdf(score), 1.0)
            }
            Self::Gamma { shape, scale } => {
                let beyond_any_draw = shape + 12.0 * shape.sqrt() + 50.0;
                scale * invert(|x| gamma_lr(shape, x), normal::cdf(score), beyond_any_draw)
            }
            Self::Discrete(ref outcomes) => {
                let mut remaining = normal::cdf(score);
                let reached = outcomes.iter().find(|(_, probability)| {
                    remaining -= probability;
                    remaining <= 0.0
                });
                reached.or(outcomes.last()).map_or(0.0, |(value, _)| *value)
            }
        }
    }
}

fn truncated_score(score: f64, low: f64, high: f64) -> f64 {
    // Φ has no precision left in the upper tail, so that side is mirrored.
    if low > 0.0 {
        return -truncated_score(-score, -high, -low);
    }
    let (first, last) = (normal::cdf(low), normal::cdf(high));
    normal::quantile(first + (last - first) * normal::cdf(score))
}

/// Solves `cdf(x) = probability` in `0..high` by bisection, which never returns either end.
fn invert(cdf: impl Fn(f64) -> f64, probability: f64, mut high: f64) -> f64 {
    let mut low = 0.0;
    for _ in 0..48 {
        let middle = 0.5 * (low + high);
        if cdf(middle) < probability { low = middle } else { high = middle }
    }
    0.5 * (low + high)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moments(distribution: &Distribution) -> (f64, f64) {
        let count = 20_000;
        let values: Vec<f64> = (0..count)
            .map(|i| distribution.value(normal::quantile((i as f64 + 0.5) / count as f64)))
            .collect();
        let mean = values.iter().sum::<f64>() / count as f64;
        (
            mean,
            values.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>() / count as f64,
        )
    }

    #[test]
    fn means_and_variances_match_their_closed_forms() {
        let half_normal = (2.0 / std::f64::consts::PI).sqrt();
        let cases = [
            (
                Distribution::Lognormal { median: 2.0, beta: 0.3 },
                2.0 * libm::exp(0.045),
                4.0 * libm::exp(0.09) * libm::expm1(0.09),
            ),
            (
                Distribution::Normal { mean: 0.0, std: 1.0, low: 0.0, high: f64::INFINITY },
                half_normal,
                1.0 - half_normal * half_normal,
            ),
            (Distribution::Uniform { low: 1.0, high: 4.0 }, 2.5, 0.75),
            (Distribution::Triangular { low: 0.0, mode: 1.0, high: 4.0 }, 5.0 / 3.0, 13.0 / 18.0),
            (Distribution::Beta { alpha: 2.0, beta: 3.0, low: 0.0, high: 1.0 }, 0.4, 0.04),
            (Distribution::Gamma { shape: 3.0, scale: 2.0 }, 6.0, 12.0),
            (Distribution::Discrete(vec![(1.0, 0.25), (5.0, 0.75)]), 4.0, 3.0),
        ];
        for (distribution, mean, variance) in cases {
            let found = moments(&distribution);
            assert!((found.0 / mean - 1.0).abs() < 1e-3, "{distribution:?}: mean {}", found.0);
            assert!(
                (found.1 / variance - 1.0).abs() < 3e-3,
                "{distribution:?}: variance {}",
                found.1
            );
        }
    }

    #[test]
    fn truncation_far_in_the_upper_tail_keeps_its_spread() {
        let tail = Distribution::Normal { mean: 0.0, std: 1.0, low: 10.0, high: f64::INFINITY };
        // The inverse Mills ratio at 10.
        assert!((moments(&tail).0 - 10.098_09).abs() < 1e-3);
    }
}
