//! The standard normal distribution.

use std::f64::consts::{PI, SQRT_2};

pub fn density(score: f64) -> f64 {
    libm::exp(-0.5 * score * score) / (2.0 * PI).sqrt()
}

pub fn cdf(score: f64) -> f64 {
    0.5 * libm::erfc(-score / SQRT_2)
}

/// The inverse of [`cdf`], kept finite at 0 and 1.
pub fn quantile(probability: f64) -> f64 {
    let probability = probability.clamp(1e-300, 1.0 - f64::EPSILON / 2.0);
    -SQRT_2 * statrs::function::erf::erfc_inv(2.0 * probability)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_tabulated_values() {
        assert!((cdf(1.0) - 0.841_344_746).abs() < 1e-9);
        assert!((quantile(0.975) - 1.959_963_985).abs() < 1e-8);
        assert!(quantile(0.0).is_finite() && quantile(1.0).is_finite());
    }
}
