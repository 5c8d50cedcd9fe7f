//! Basis fitting (Bernal and Nasser): every level's motion as one matrix times the sensors' motions.
//!
//! Each matrix has a row for each of the levels 0..n and a column for each sensor. `levels` rise.

use super::{peaks, story_shears};
use crate::estimation::{Estimate, Histories, Problem};
use crate::outcome::Warning;
use crate::records::Motion;
use nalgebra::DMatrix;

/// What holds at the base and the roof of a cubic spline.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ends {
    /// No curvature at either.
    Natural,
    /// No slope at either.
    Shear,
    /// No slope at the base, and no curvature at the roof.
    Flexure,
}

/// The elevation of levels 0..n as a share of the building's height.
pub fn elevations(heights: &[f64]) -> Vec<f64> {
    let total: f64 = heights.iter().sum();
    let mut reached = 0.0;
    let upper = heights.iter().map(|height| {
        reached += height;
        reached / total
    });
    std::iter::once(0.0).chain(upper).collect()
}

/// Straight lines between two sensors or more, continued beyond the outer ones.
pub fn linear(heights: &[f64], levels: &[usize]) -> DMatrix<f64> {
    let elevations = elevations(heights);
    let mut basis = DMatrix::zeros(elevations.len(), levels.len());
    for (level, elevation) in elevations.iter().enumerate() {
        let above = levels.partition_point(|&sensor| sensor <= level).clamp(1, levels.len() - 1);
        let (low, high) = (elevations[levels[above - 1]], elevations[levels[above]]);
        let share = (elevation - low) / (high - low);
        basis[(level, above - 1)] = 1.0 - share;
        basis[(level, above)] = share;
    }
    basis
}

/// The cubic spline over elevation through two sensors or more.
///
/// It is `a + b z + c z² + Σ w (z - sensor)₊³` with `Σ w = 0`: the shape of least curvature, also where the
/// base or the roof has no sensor.
pub fn spline(heights: &[f64], levels: &[usize], ends: Ends) -> DMatrix<f64> {
    let elevations = elevations(heights);
    let terms = |z: f64, derivative: usize| -> Vec<f64> {
        let polynomial = [[1.0, z, z * z], [0.0, 1.0, 2.0 * z], [0.0, 0.0, 2.0], [0.0; 3]];
        let cubics = levels.iter().map(|&level| {
            let above = (z - elevations[level]).max(0.0);
            [above * above * above, 3.0 * above * above, 6.0 * above, 6.0][derivative]
        });
        polynomial[derivative].into_iter().chain(cubics).collect()
    };
    let (at_base, at_roof) = match ends {
        Ends::Natural => (2, 2),
        Ends::Shear => (1, 1),
        Ends::Flexure => (1, 2),
    };
    let size = levels.len() + 3;
    let conditions = levels.iter().map(|&level| terms(elevations[level], 0));
    let conditions = conditions.chain([terms(0.0, at_base), terms(1.0, at_roof), terms(1.0, 3)]);
    let conditions = DMatrix::from_row_iterator(size, size, conditions.flatten());
    // Only sensors too close to tell apart make the conditions singular.
    let Some(coefficients) = conditions.lu().solve(&DMatrix::identity(size, levels.len())) else {
        return linear(heights, levels);
    };
    let values = elevations.iter().flat_map(|&z| terms(z, 0));
    through_sensors(
        DMatrix::from_row_iterator(elevations.len(), size, values) * coefficients,
        levels,
    )
}

/// Makes each instrumented level read its own sensor exactly.
fn through_sensors(mut basis: DMatrix<f64>, levels: &[usize]) -> DMatrix<f64> {
    for (sensor, &level) in levels.iter().enumerate() {
        basis.row_mut(level).fill(0.0);
        basis[(level, sensor)] = 1.0;
    }
    basis
}

/// `matrix` times the signals at every sample, as `[row][sample]`.
pub fn apply(matrix: &DMatrix<f64>, signals: &[impl AsRef<[f64]>]) -> Vec<Vec<f64>> {
    let samples = signals.first().map_or(0, |signal| signal.as_ref().len());
    let combined = matrix.row_iter().map(|weights| {
        let mut sum = vec![0.0; samples];
        for (&weight, signal) in weights.iter().zip(signals).filter(|(weight, _)| **weight != 0.0) {
            for (sum, value) in sum.iter_mut().zip(signal.as_ref()) {
                *sum += weight * value;
            }
        }
        sum
    });
    combined.collect()
}

/// The response that `basis` gives from the sensors.
pub fn fit(problem: &Problem, basis: &DMatrix<f64>) -> Estimate {
    let observations = problem.observations;
    let signals = |kind: fn(&Motion) -> &[f64]| -> Vec<&[f64]> {
        observations.channels.iter().map(|channel| kind(&channel.motion)).collect()
    };
    let relative = basis.map_with_location(|_, sensor, weight| weight - basis[(0, sensor)]);
    let displacement = apply(&relative, &signals(|motion| &motion.displacement));
    let acceleration = apply(basis, &signals(|motion| &motion.acceleration));
    let base_velocity = apply(&basis.rows(0, 1).into_owned(), &signals(|motion| &motion.velocity));
    let mass: Vec<f64> = problem.structure.mass.iter().map(|mass| mass.median()).collect();
    let shear = story_shears(&mass, &acceleration);
    let histories = Histories { displacement, acceleration, shear };
    Estimate {
        samples: vec![peaks(
            &histories,
            problem.heights,
            observations.step,
            Some(&base_velocity[0]),
        )],
        histories: Some(histories),
        warnings: extrapolation(problem).into_iter().collect(),
        ..Estimate::default()
    }
}

fn extrapolation(problem: &Problem) -> Option<Warning> {
    let observations = problem.observations;
    let ends = match (observations.base(), observations.at(problem.heights.len())) {
        (Some(_), Some(_)) => return None,
        (Some(_), None) => "above the highest sensor",
        (None, Some(_)) => "below the lowest sensor",
        (None, None) => "below the lowest sensor and above the highest",
    };
    let message = format!("the stories {ends} are extrapolated, and may be far off");
    Some(Warning::new("extrapolated", message))
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::{DVector, dvector};

    fn assert_near(found: DVector<f64>, expected: &[f64]) {
        assert!((&found - DVector::from_row_slice(expected)).amax() < 1e-12, "{found:?}");
    }

    #[test]
    fn natural_ends_give_the_deflection_of_a_simply_supported_beam() {
        // Under a central load, the quarter point of a beam deflects 11/16 as far as its middle.
        let shape = spline(&[1.0; 5], &[0, 2, 4], Ends::Natural) * dvector![0.0, 1.0, 0.0];
        assert_near(shape, &[0.0, 11.0 / 16.0, 1.0, 11.0 / 16.0, 0.0, -0.75]);
    }

    #[test]
    fn two_sensors_give_a_line_or_the_shape_of_a_beam_with_those_ends() {
        let shape = |ends| spline(&[1.0, 1.0, 2.0], &[0, 3], ends) * dvector![0.0, 1.0];
        assert_near(shape(Ends::Natural), &[0.0, 0.25, 0.5, 1.0]);
        assert_near(shape(Ends::Shear), &[0.0, 5.0 / 32.0, 0.5, 1.0]); // 3z² - 2z³
        assert_near(shape(Ends::Flexure), &[0.0, 11.0 / 128.0, 5.0 / 16.0, 1.0]); // (3z² - z³) / 2
    }

    #[test]
    fn lines_run_through_the_sensors_and_beyond() {
        let shape = linear(&[1.0; 5], &[1, 3, 4]) * dvector![1.0, 5.0, 4.0];
        assert_near(shape, &[-1.0, 1.0, 3.0, 5.0, 4.0, 3.0]);
    }
}
