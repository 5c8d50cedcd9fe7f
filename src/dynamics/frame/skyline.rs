//! A symmetric matrix kept from each row's first entry to its diagonal, and factorised there as L D Lᵀ.

use crate::signal::dot;

#[derive(Debug, Clone)]
pub struct Skyline {
    /// The column of each row's first entry.
    firsts: Vec<usize>,
    /// Where each row begins in `entries`, and where the last one ends.
    starts: Vec<usize>,
    entries: Vec<f64>,
    /// The reciprocals of D.
    compliances: Vec<f64>,
}

impl Skyline {
    /// A zero matrix with room for entries between the members of each group. Indices from `size` on are ignored.
    pub fn new<'a>(size: usize, groups: impl Iterator<Item = &'a [usize]>) -> Self {
        let mut firsts: Vec<usize> = (0..size).collect();
        for group in groups {
            let least = group.iter().copied().min().unwrap_or(size);
            for &row in group.iter().filter(|&&row| row < size) {
                firsts[row] = firsts[row].min(least);
            }
        }
        let mut starts = vec![0];
        for (row, first) in firsts.iter().enumerate() {
            starts.push(starts[row] + row - first + 1);
        }
        Self { entries: vec![0.0; starts[size]], firsts, starts, compliances: vec![0.0; size] }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.entries.copy_from_slice(&other.entries);
    }

    /// Adds a symmetric block, of which `entry` gives each value by its positions in `group`.
    pub fn add(&mut self, group: &[usize], entry: impl Fn(usize, usize) -> f64) {
        for (i, &row) in group.iter().enumerate().filter(|(_, row)| **row < self.firsts.len()) {
            for (j, &column) in group.iter().enumerate().filter(|(_, column)| **column <= row) {
                self.entries[self.starts[row] + column - self.firsts[row]] += entry(i, j);
            }
        }
    }

    pub fn diagonal(&self) -> Vec<f64> {
        self.starts[1..].iter().map(|end| self.entries[end - 1]).collect()
    }

    /// Gives whether the matrix was positive definite, beyond doubt from rounding.
    pub fn factorize(&mut self) -> bool {
        let mut is_definite = true;
        for (row, &first) in self.firsts.iter().enumerate() {
            let (above, rest) = self.entries.split_at_mut(self.starts[row]);
            let (own, diagonal) = rest.split_at_mut(row - first);
            for column in first + 1..row {
                let shared = column - first.max(self.firsts[column]);
                let (end, at) = (self.starts[column + 1] - 1, column - first);
                own[at] -= dot(&own[at - shared..at], &above[end - shared..end]);
            }
            let mut pivot = diagonal[0];
            for (at, entry) in own.iter_mut().enumerate() {
                let factor = *entry * self.compliances[first + at];
                pivot -= *entry * factor;
                *entry = factor;
            }
            is_definite &= pivot > 1e-10 * diagonal[0].abs();
            self.compliances[row] = pivot.recip();
        }
        is_definite
    }

    /// Replaces the loads by the displacements that they cause.
    pub fn solve(&self, loads: &mut [f64]) {
        let row_of = |row: usize| &self.entries[self.starts[row]..self.starts[row + 1] - 1];
        for (row, &first) in self.firsts.iter().enumerate() {
            loads[row] -= dot(row_of(row), &loads[first..row]);
        }
        loads.iter_mut().zip(&self.compliances).for_each(|(load, compliance)| *load *= compliance);
        for (row, &first) in self.firsts.iter().enumerate().rev() {
            let (solved, factors) = (loads[row], row_of(row));
            for (at, load) in loads[first..][..factors.len()].iter_mut().enumerate() {
                *load -= factors[at] * solved;
            }
        }
    }
}
