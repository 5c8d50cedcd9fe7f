//! Linear Gaussian systems in discrete time.

use nalgebra::{DMatrix, Matrix2, Matrix4, Vector2};

/// `x ← A x + b u + √e G L w` at each step, and then `y = C x + v`; `w` is standard normal.
#[derive(Debug, Clone)]
pub struct System {
    /// A.
    pub transition: DMatrix<f64>,
    /// b, for the known input u.
    pub control: Vec<f64>,
    /// G, which is mostly zeros.
    pub disturbance: DMatrix<f64>,
    /// L, which correlates the disturbances.
    pub mixing: DMatrix<f64>,
    /// e at each step; empty where it is always one.
    pub envelope: Vec<f64>,
    /// C.
    pub observation: DMatrix<f64>,
    /// The variance of each element of v.
    pub noise: Vec<f64>,
    /// The variance of each state before the first step, about zero.
    pub initial: Vec<f64>,
}

impl System {
    pub fn states(&self) -> usize {
        self.control.len()
    }

    pub fn envelope_at(&self, step: usize) -> f64 {
        self.envelope.get(step).copied().unwrap_or(1.0)
    }

    /// The covariance that one step adds where the envelope is one.
    pub fn process_covariance(&self) -> DMatrix<f64> {
        let factor = &self.disturbance * &self.mixing;
        &factor * factor.transpose()
    }

    /// Lets the state start anywhere that the disturbances could have brought it.
    pub fn start_stationary(&mut self) {
        self.initial = self.stationary_covariance().diagonal().as_slice().to_vec();
    }

    /// The covariance that the state settles to with no readings, found by doubling the horizon.
    pub fn stationary_covariance(&self) -> DMatrix<f64> {
        let (mut power, mut covariance) = (self.transition.clone(), self.process_covariance());
        for _ in 0..16 {
            let added = &power * &covariance * power.transpose();
            covariance += &added;
            if added.diagonal().iter().zip(&covariance.diagonal()).all(|(a, b)| *a <= 1e-3 * b) {
                break;
            }
            power = (&power * &power).map(|entry| if entry.abs() < 1e-60 { 0.0 } else { entry });
        }
        covariance
    }
}

/// One exact step of `ẍ + 2ζωẋ + ω²x = p`, for a load that varies linearly over the step.
#[derive(Debug, Clone, Copy)]
pub struct OscillatorStep {
    /// Of the displacement and the velocity.
    pub transition: Matrix2<f64>,
    pub from_start: Vector2<f64>,
    pub from_end: Vector2<f64>,
}

impl OscillatorStep {
    /// `frequency` is circular.
    pub fn new(frequency: f64, damping: f64, step: f64) -> Self {
        // The exponential for [x / dt², ẋ / dt, p, Δp], by Taylor's series with scaling and squaring.
        let angle = frequency * step;
        let generator = nalgebra::matrix![
            0.0, 1.0, 0.0, 0.0;
            -angle * angle, -2.0 * damping * angle, 1.0, 0.0;
            0.0, 0.0, 0.0, 1.0;
            0.0, 0.0, 0.0, 0.0
        ];
        let halvings = (libm::log2(generator.amax()).ceil() as i32).clamp(0, 60) + 3;
        let small = generator * libm::ldexp(1.0, -halvings);
        let identity = Matrix4::identity();
        let series =
            (1..=12).rev().fold(identity, |sum, term| identity + small * sum / f64::from(term));
        let whole = (0..halvings).fold(series, |power, _| power * power);
        let load =
            |column| Vector2::new(whole[(0, column)] * step * step, whole[(1, column)] * step);
        Self {
            transition: Matrix2::new(
                whole[(0, 0)],
                whole[(0, 1)] * step,
                whole[(1, 0)] / step,
                whole[(1, 1)],
            ),
            from_start: load(2) - load(3),
            from_end: load(3),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_undamped_step_matches_its_closed_form() {
        let (frequency, step) = (170.0, 0.02);
        let found = OscillatorStep::new(frequency, 0.0, step);
        let (sine, cosine) = libm::sincos(frequency * step);
        let ramp = (1.0 - sine / (frequency * step)) / (frequency * frequency);
        assert!((found.transition[(1, 0)] + frequency * sine).abs() < 1e-10);
        assert!((found.from_end[0] / ramp - 1.0).abs() < 1e-12);
        assert!(
            ((found.from_start + found.from_end)[0] * 170.0 * 170.0 - 1.0 + cosine).abs() < 1e-12
        );
    }
}
