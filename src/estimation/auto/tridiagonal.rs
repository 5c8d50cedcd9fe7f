//! Symmetric tridiagonal systems, for one model or for one in each lane.

use super::lanes::Lanes;
use std::ops::{Mul, Sub};

/// The factors `L D Lᵀ` of a positive definite matrix.
#[derive(Debug, Clone)]
pub struct Tridiagonal<T> {
    /// For each row, the entry of `L` left of the diagonal and the inverse of the entry of `D`.
    rows: Vec<(T, T)>,
}

impl Tridiagonal<f64> {
    /// `beside[i]` joins rows `i` and `i + 1`.
    pub fn factor(diagonal: &[f64], beside: &[f64]) -> Self {
        let mut rows: Vec<(f64, f64)> = vec![(0.0, 1.0 / diagonal[0])];
        for (row, (diagonal, beside)) in diagonal[1..].iter().zip(beside).enumerate() {
            let left = beside * rows[row].1;
            rows.push((left, 1.0 / (diagonal - left * beside)));
        }
        Self { rows }
    }
}

impl Tridiagonal<Lanes> {
    pub fn gather(systems: &[Tridiagonal<f64>]) -> Self {
        let row = |row: usize| {
            (
                Lanes::each(|lane| systems[lane].rows[row].0),
                Lanes::each(|lane| systems[lane].rows[row].1),
            )
        };
        Self { rows: (0..systems[0].rows.len()).map(row).collect() }
    }
}

impl<T: Copy + Sub<Output = T> + Mul<Output = T>> Tridiagonal<T> {
    /// Replaces each system's right-hand side by its solution. A row waits for the one before, so two systems of one
    /// size take hardly longer than one.
    #[inline(always)]
    pub fn solve<const COUNT: usize>(systems: [&Self; COUNT], values: &mut [[T; COUNT]]) {
        let (last, mut carried) = (values.len() - 1, values[0]);
        for (row, values) in values.iter_mut().enumerate().skip(1) {
            for (index, system) in systems.iter().enumerate() {
                carried[index] = values[index] - system.rows[row].0 * carried[index];
            }
            *values = carried;
        }
        for (index, system) in systems.iter().enumerate() {
            carried[index] = carried[index] * system.rows[last].1;
        }
        values[last] = carried;
        for (row, values) in values[..last].iter_mut().enumerate().rev() {
            for (index, Self { rows }) in systems.iter().enumerate() {
                carried[index] = values[index] * rows[row].1 - rows[row + 1].0 * carried[index];
            }
            *values = carried;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_a_system_worked_by_hand() {
        let mut values = [[0.0], [-2.0], [10.0]];
        Tridiagonal::solve([&Tridiagonal::factor(&[2.0, 1.0, 4.0], &[-1.0, -1.0])], &mut values);
        for ([found], expected) in values.iter().zip([1.0, 2.0, 3.0]) {
            assert!((found - expected).abs() < 1e-12, "{values:?}");
        }
    }
}
