//! The error of a ShakeMap as a random field, so that neighbours are shaken harder or softer together.

use crate::ir::study::Portfolio;
use crate::probability::{Sampler, standard_normal, uniform};
use std::f64::consts::TAU;

/// Waves in one simulation's field. Its scores are normal and their correlation exact for any number.
const WAVES: usize = 8;
/// m.
const EARTH_RADIUS: f64 = 6.371e6;

/// A sum of random waves through the Earth (Matheron's spectral method), which needs no list of the sites.
pub struct Field {
    /// For each simulation, the score that the whole event has.
    event: Vec<f64>,
    /// [`WAVES`] for each simulation.
    waves: Vec<Wave>,
    /// The event's share of the variance.
    shared: f64,
}

struct Wave {
    amplitude: f64,
    phase: f64,
    /// rad/m.
    number: [f64; 3],
}

impl Field {
    /// The correlation at a distance h is exp(−3 h / range) (Jayaram and Baker), whose spectrum is Cauchy's.
    pub fn new(portfolio: &Portfolio, sampler: Sampler, simulations: usize) -> Self {
        let stream = &mut sampler.stream("study/shaking/waves", 0);
        let wave = |_| {
            let scale = 3.0 / portfolio.shaking_range / standard_normal(stream).abs().max(1e-12);
            Wave {
                number: [(); 3].map(|()| scale * standard_normal(stream)),
                amplitude: (-2.0 * libm::log(uniform(stream)) / WAVES as f64).sqrt(),
                phase: TAU * uniform(stream),
            }
        };
        Self {
            waves: (0..simulations * WAVES).map(wave).collect(),
            event: sampler.scores("study/shaking/event", 0, simulations),
            shared: portfolio.shaking_correlation,
        }
    }

    /// The standard normal score at a latitude and a longitude, in degrees, in each simulation.
    pub fn scores(&self, position: [f64; 2]) -> Vec<f64> {
        let [(north, level), (east, front)] =
            position.map(|angle| libm::sincos(angle.to_radians()));
        let point = [level * front, level * east, north].map(|it| it * EARTH_RADIUS);
        let height = |wave: &Wave| {
            let travelled: f64 =
                wave.number.iter().zip(point).map(|(number, at)| number * at).sum();
            wave.amplitude * libm::cos(travelled + wave.phase)
        };
        let score = |(waves, event): (&[Wave], &f64)| {
            self.shared.sqrt() * event
                + (1.0 - self.shared).sqrt() * waves.iter().map(height).sum::<f64>()
        };
        self.waves.chunks(WAVES).zip(&self.event).map(score).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::probability::Scheme;

    #[test]
    fn scores_go_together_as_the_exponential_model_says() {
        let portfolio =
            Portfolio { shaking_range: 26e3, shaking_correlation: 0.2, ..Portfolio::default() };
        let field =
            Field::new(&portfolio, Sampler { seed: 1, scheme: Scheme::LatinHypercube }, 20_000);
        let here = field.scores([37.0, -122.0]);
        for distance in [0.0, 2e3, 10e3, 200e3] {
            let there = field.scores([37.0 + f64::to_degrees(distance / EARTH_RADIUS), -122.0]);
            let found = crate::signal::dot(&here, &there) / here.len() as f64;
            let expected = 0.2 + 0.8 * libm::exp(-3.0 * distance / 26e3);
            assert!((found - expected).abs() < 0.03, "{found} against {expected}");
        }
    }
}
