//! Natural frequencies and mode shapes of lumped masses.

use nalgebra::DMatrix;
use std::f64::consts::TAU;

/// Bounds the eigensolver, which would otherwise never stop on a matrix that is not finite.
const SWEEPS_PER_MODE: usize = 100;

#[derive(Debug, Clone)]
pub struct Modes {
    /// Circular frequencies, rad/s, lowest first.
    pub frequencies: Vec<f64>,
    /// One column for each mode, with φᵀMφ = 1 and the last entry not negative.
    pub shapes: DMatrix<f64>,
    /// φᵀM1 for each mode.
    pub participation: Vec<f64>,
}

impl Modes {
    /// Solves Kφ = ω²Mφ for a diagonal M. Everything is NaN if the matrices are not finite.
    pub fn of(mass: &[f64], stiffness: &DMatrix<f64>) -> Self {
        let count = mass.len();
        let solved = scaled(mass, stiffness)
            .and_then(|matrix| matrix.try_symmetric_eigen(f64::EPSILON, SWEEPS_PER_MODE * count));
        let Some(eigen) = solved else {
            let (unknown, shapes) =
                (vec![f64::NAN; count], DMatrix::repeat(count, count, f64::NAN));
            return Self { frequencies: unknown.clone(), shapes, participation: unknown };
        };
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by(|&a, &b| eigen.eigenvalues[a].total_cmp(&eigen.eigenvalues[b]));
        let shapes = DMatrix::from_fn(count, count, |level, mode| {
            let vector = eigen.eigenvectors.column(order[mode]);
            vector[level] / mass[level].sqrt().copysign(vector[count - 1])
        });
        let participation = shapes
            .column_iter()
            .map(|shape| shape.iter().zip(mass).map(|(entry, mass)| entry * mass).sum())
            .collect();
        let frequencies = order.iter().map(|&mode| eigen.eigenvalues[mode].abs().sqrt()).collect();
        Self { frequencies, shapes, participation }
    }

    /// s, longest first.
    pub fn periods(&self) -> Vec<f64> {
        self.frequencies.iter().map(|frequency| TAU / frequency).collect()
    }

    /// The matrix M Φ diag(2ζω) Φᵀ M that gives every mode the damping ratio ζ.
    pub fn damping_matrix(&self, mass: &[f64], ratio: f64) -> DMatrix<f64> {
        let weighted = DMatrix::from_fn(mass.len(), mass.len(), |level, mode| {
            mass[level] * self.shapes[(level, mode)] * (2.0 * ratio * self.frequencies[mode]).sqrt()
        });
        &weighted * weighted.transpose()
    }
}

/// The circular frequencies alone, lowest first: several times cheaper than [`Modes::of`].
pub fn frequencies(mass: &[f64], stiffness: &DMatrix<f64>) -> Vec<f64> {
    let Some(matrix) = scaled(mass, stiffness) else { return vec![f64::NAN; mass.len()] };
    let mut found: Vec<f64> =
        matrix.symmetric_eigenvalues().iter().map(|square| square.abs().sqrt()).collect();
    found.sort_by(f64::total_cmp);
    found
}

/// M^-½ K M^-½, if it is finite.
fn scaled(mass: &[f64], stiffness: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let scale: Vec<f64> = mass.iter().map(|mass| 1.0 / mass.sqrt()).collect();
    let matrix =
        stiffness.map_with_location(|row, column, entry| entry * scale[row] * scale[column]);
    matrix.iter().all(|entry| entry.is_finite()).then_some(matrix)
}
