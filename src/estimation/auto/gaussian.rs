//! A normal distribution of a model's scores.

use super::terms::{Term, student_cost};
use crate::probability::{Stream, standard_normal};
use nalgebra::{DMatrix, DVector};

#[derive(Debug, Clone)]
pub struct Gaussian {
    pub mean: DVector<f64>,
    /// The covariance is this times its transpose.
    pub root: DMatrix<f64>,
}

impl Gaussian {
    pub fn standard(dimension: usize) -> Self {
        Self { mean: DVector::zeros(dimension), root: DMatrix::identity(dimension, dimension) }
    }

    /// The prior, given that the logarithm of the first frequency is `shift ± spread` from its median.
    ///
    /// `slopes` are those of that logarithm. What the declaration cannot plausibly explain goes to the model error.
    pub fn at_frequency(slopes: &[f64], shift: f64, spread: f64) -> Self {
        let slopes = DVector::from_column_slice(slopes);
        let (term, declared) = (Term::Frequency as usize, slopes.norm());
        let plausible = shift.clamp(-2.0 * declared, 2.0 * declared);
        let mut posterior = Self::standard(slopes.len());
        posterior.mean = &slopes * (plausible / (declared * declared));
        posterior.mean[term] += (shift - plausible) / slopes[term];
        let narrowing = (1.0 - spread / declared).max(0.0);
        posterior.root -= &slopes * slopes.transpose() * (narrowing / (declared * declared));
        posterior
    }

    /// The Kullback-Leibler divergence from a standard normal prior in which these scores follow Student's t.
    pub fn divergence(&self, heavy_tailed: &[usize]) -> Option<f64> {
        let factor = (&self.root * self.root.transpose()).cholesky()?.unpack();
        let term = |index: usize| {
            let square = self.mean[index] * self.mean[index] + self.variance(index);
            let cost =
                if heavy_tailed.contains(&index) { student_cost(square) } else { 0.5 * square };
            cost - 0.5 - libm::log(factor[(index, index)])
        };
        Some((0..self.mean.len()).map(term).sum())
    }

    pub fn variance(&self, index: usize) -> f64 {
        self.root.row(index).norm_squared()
    }

    /// Two models for each column of `normal`, on opposite sides of the mean. Rows to spare are passed on as
    /// they are.
    pub fn pairs(&self, normal: &DMatrix<f64>) -> Vec<Vec<f64>> {
        let mut offsets = normal.clone();
        let known = self.mean.len();
        offsets.rows_mut(0, known).copy_from(&(&self.root * normal.rows(0, known)));
        let model = |column: usize, side: f64| {
            let score =
                |row: usize| self.mean.get(row).unwrap_or(&0.0) + side * offsets[(row, column)];
            (0..normal.nrows()).map(score).collect()
        };
        (0..normal.ncols()).flat_map(|column| [model(column, 1.0), model(column, -1.0)]).collect()
    }
}

/// Standard normal columns. Where there are more of them than rows, their second moments are made exact.
pub fn normal_columns(stream: &mut Stream, rows: usize, columns: usize) -> DMatrix<f64> {
    let normal = DMatrix::from_fn(rows, columns, |_, _| standard_normal(stream));
    let moments = (columns > rows).then(|| &normal * normal.transpose() / columns as f64);
    let factor = moments.and_then(DMatrix::cholesky);
    factor.and_then(|factor| factor.l().solve_lower_triangular(&normal)).unwrap_or(normal)
}
