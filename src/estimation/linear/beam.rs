//! The uniform shear-flexure beam of Miranda and Taghavi.

use std::f64::consts::PI;

/// A beam with α = H √(GA / EI): pure flexure at 0, and pure shear as it grows.
#[derive(Debug, Clone, Copy)]
pub struct Beam {
    pub alpha: f64,
}

/// One mode, by the roots γ and β = √(α² + γ²) of the characteristic equation.
#[derive(Debug, Clone, Copy)]
pub struct BeamMode {
    gamma: f64,
    beta: f64,
}

impl Beam {
    /// Beyond this α the beam is a shear beam to three digits.
    pub const STIFFEST: f64 = 1000.0;

    /// The beam whose first period is `ratio` times its second; `None` outside 3 (shear) to 6.27 (flexure).
    pub fn from_period_ratio(ratio: f64) -> Option<Self> {
        let excess = |alpha: f64| {
            let beam = Self { alpha };
            beam.mode(1).frequency() / beam.mode(0).frequency() - ratio
        };
        (3.0..=6.27).contains(&ratio).then(|| {
            let alpha = if excess(0.0) <= 0.0 { 0.0 } else { root(excess, 0.0, Self::STIFFEST) };
            Self { alpha }
        })
    }

    /// The mode with this index from 0.
    pub fn mode(&self, index: usize) -> BeamMode {
        let square = self.alpha * self.alpha;
        // Divided by cosh β, which would overflow.
        let characteristic = |gamma: f64| {
            let beta = libm::hypot(self.alpha, gamma);
            let coupling = square / (gamma * beta);
            2.0 / libm::cosh(beta)
                + (2.0 + coupling * coupling) * libm::cos(gamma)
                + coupling * libm::sin(gamma) * libm::tanh(beta)
        };
        let gamma = root(characteristic, (index as f64 + 0.25) * PI, (index as f64 + 1.0) * PI);
        BeamMode { gamma, beta: libm::hypot(self.alpha, gamma) }
    }
}

impl BeamMode {
    /// In proportion to the other modes'.
    pub fn frequency(&self) -> f64 {
        self.gamma * self.beta
    }

    /// At a share of the height; 1 at the roof.
    pub fn shape(&self, elevation: f64) -> f64 {
        self.unscaled(elevation) / self.unscaled(1.0)
    }

    /// Γ = ∫φ / ∫φ², by Simpson's rule.
    pub fn participation(&self) -> f64 {
        const INTERVALS: usize = 2000;
        let (mut first, mut second) = (0.0, 0.0);
        for point in 0..=INTERVALS {
            let weight = if point % INTERVALS == 0 { 1.0 } else { 2.0 + 2.0 * (point % 2) as f64 };
            let shape = self.shape(point as f64 / INTERVALS as f64);
            first += weight * shape;
            second += weight * shape * shape;
        }
        first / second
    }

    /// `sin γx - (γ/β) sinh βx + η (cosh βx - cos γx)`, in exponentials that decay from either end.
    fn unscaled(&self, elevation: f64) -> f64 {
        let Self { gamma, beta } = *self;
        let ((sine, cosine), ratio, decay) = (libm::sincos(gamma), gamma / beta, libm::exp(-beta));
        let divisor = ratio * ratio * cosine * decay + 0.5 * (1.0 + decay * decay);
        let from_roof = ratio * (ratio * sine - ratio * ratio * cosine - decay) / divisor;
        let eta = ratio + from_roof * decay;
        libm::sin(gamma * elevation) - eta * libm::cos(gamma * elevation)
            + 0.5 * from_roof * libm::exp(beta * (elevation - 1.0))
            + 0.5 * (eta + ratio) * libm::exp(-beta * elevation)
    }
}

/// Where a function that is positive or negative at `low` changes sign, by bisection; else `high`.
fn root(function: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    let starts_positive = function(low) > 0.0;
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        if (function(middle) > 0.0) == starts_positive {
            low = middle;
        } else {
            high = middle;
        }
    }
    high
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The study of the Atwood Building states α = 2.8, but prints the factors of α = 3. Those of 2.8 are from
    /// 100 finite elements.
    #[test]
    fn matches_the_atwood_buildings_participation_factors() {
        for (alpha, factors) in [(3.0, [1.471, -0.761, 0.494]), (2.8, [1.4803, -0.7718, 0.4958])] {
            for (index, expected) in factors.into_iter().enumerate() {
                let found = Beam { alpha }.mode(index).participation();
                assert!((found - expected).abs() < 5e-4, "{found}");
            }
        }
    }

    #[test]
    fn its_limits_are_the_cantilever_and_the_shear_beam() {
        let (flexure, shear) = (Beam { alpha: 0.0 }, Beam { alpha: Beam::STIFFEST });
        assert!((flexure.mode(0).gamma - 1.875_104).abs() < 1e-6);
        assert!((flexure.mode(1).gamma - 4.694_091).abs() < 1e-6);
        assert!((shear.mode(19).frequency() / shear.mode(0).frequency() - 39.0).abs() < 0.1);
        assert!((shear.mode(0).shape(1.0 / 3.0) - 0.5).abs() < 2e-3);
    }

    #[test]
    fn a_period_ratio_gives_back_its_alpha() {
        let beam = Beam { alpha: 2.8 };
        let ratio = beam.mode(1).frequency() / beam.mode(0).frequency();
        assert!((Beam::from_period_ratio(ratio).unwrap().alpha - 2.8).abs() < 1e-9);
        assert!(Beam::from_period_ratio(2.9).is_none());
    }
}
