//! The linear statics of a model on a fixed base, in time proportional to its stories.

use super::{Bending, Model, column};
use crate::lanes::Tridiagonal;
use crate::signal::running_sums;
use nalgebra::DMatrix;

/// The sum of the values from each one to the last, such as story shears from floor forces.
pub fn sums_from_top(values: impl DoubleEndedIterator<Item = f64>) -> Vec<f64> {
    let mut sums = running_sums(values.rev());
    sums.reverse();
    sums
}

impl Bending {
    /// The story drifts, m, that overall bending alone gives under these story shears.
    pub fn drifts(&self, heights: &[f64], shears: &[f64]) -> Vec<f64> {
        let moments =
            sums_from_top(shears.iter().zip(heights).map(|(shear, height)| shear * height));
        let turns =
            moments.iter().zip(&self.stiffness).map(|(moment, stiffness)| moment / stiffness);
        running_sums(turns)
            .iter()
            .zip(heights)
            .map(|(rotation, height)| rotation * height)
            .collect()
    }
}

/// A model's initial stiffness, factored.
pub(super) struct Stiffness<'a> {
    model: &'a Model,
    /// Gives the column's moments.
    pub column: Option<Tridiagonal<f64>>,
    /// Gives the stories' rigid rotations, from the moments that their springs exert with the floors held.
    pub bending: Option<Tridiagonal<f64>>,
}

impl<'a> Stiffness<'a> {
    pub fn of(model: &'a Model) -> Self {
        let rotations = |bending: &Bending| {
            let held = model.stiffness.iter().zip(&model.heights).map(|(k, h)| k * h * h);
            Tridiagonal::new(&held.collect::<Vec<_>>(), &bending.stiffness)
        };
        Self {
            model,
            column: model.column.as_ref().map(|column| column.flexibility(&model.heights, |_| 0.0)),
            bending: model.bending.as_ref().map(rotations),
        }
    }

    /// The story shears, N, that these story drifts, m, give.
    pub fn shears(&self, drifts: &[f64]) -> Vec<f64> {
        let Model { heights, stiffness, .. } = self.model;
        let mut shears: Vec<f64> =
            stiffness.iter().zip(drifts).map(|(k, drift)| k * drift).collect();
        if let Some(bending) = &self.bending {
            let mut rotations: Vec<f64> =
                shears.iter().zip(heights).map(|(shear, h)| shear * h).collect();
            bending.solve(&mut rotations);
            for (story, shear) in shears.iter_mut().enumerate() {
                *shear -= stiffness[story] * rotations[story] * heights[story];
            }
        }
        if let Some(column) = &self.column {
            let in_column = column::shears(column, heights, drifts);
            shears.iter_mut().zip(in_column).for_each(|(shear, more)| *shear += more);
        }
        shears
    }

    /// The stiffness matrix for the displacements of levels 1..n.
    pub fn matrix(&self) -> DMatrix<f64> {
        let stories = self.model.stories();
        let mut matrix = DMatrix::zeros(stories, stories);
        for moved in 0..stories {
            let drift = |story: usize| f64::from(story == moved) - f64::from(story == moved + 1);
            let shears = self.shears(&(0..stories).map(drift).collect::<Vec<_>>());
            for level in moved..stories {
                let force = shears[level] - shears.get(level + 1).unwrap_or(&0.0);
                (matrix[(level, moved)], matrix[(moved, level)]) = (force, force);
            }
        }
        matrix
    }
}

pub struct FirstMode {
    /// rad/s.
    pub frequency: f64,
    /// The displacements of levels 1..n, to any scale.
    pub shape: Vec<f64>,
}

impl FirstMode {
    /// Stodola's iteration from a straight line, given the story drifts that story shears cause. The frequency is
    /// Rayleigh's quotient, which two rounds make right to about a part in a thousand.
    pub fn iterate(mass: &[f64], rounds: usize, drifts: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        let mut shape: Vec<f64> = (1..=mass.len()).map(|level| level as f64).collect();
        let mut square = 1.0;
        for _ in 0..rounds {
            let shears = sums_from_top(mass.iter().zip(&shape).map(|(mass, shape)| mass * shape));
            let mut next = running_sums(drifts(&shears).into_iter());
            let product = |other: &[f64]| -> f64 {
                (0..mass.len()).map(|level| mass[level] * next[level] * other[level]).sum()
            };
            square = product(&shape) / product(&next);
            next.iter_mut().for_each(|displacement| *displacement *= square);
            shape = next;
        }
        Self { frequency: square.sqrt(), shape }
    }

    /// The damping ratio that these story dashpots, N·s/m, give it.
    pub fn damping_ratio(&self, mass: &[f64], dashpots: &[f64]) -> f64 {
        let (mut below, mut dissipation, mut inertia) = (0.0, 0.0, 0.0);
        for ((mass, dashpot), &here) in mass.iter().zip(dashpots).zip(&self.shape) {
            inertia += mass * here * here;
            dissipation += dashpot * (here - below) * (here - below);
            below = here;
        }
        dissipation / (2.0 * self.frequency * inertia)
    }
}

impl Model {
    /// On a fixed base, and quickly. The column's part is approximate where there is overall bending too.
    pub fn approximate_first_mode(&self) -> FirstMode {
        FirstMode::iterate(&self.mass, 2, |shears| {
            let mut drifts = match &self.bending {
                Some(bending) => bending.drifts(&self.heights, shears),
                None => vec![0.0; shears.len()],
            };
            for (story, drift) in drifts.iter_mut().enumerate() {
                *drift += shears[story] / self.stiffness[story];
                *drift /= 1.0 + self.added_stiffness(story) * *drift / shears[story];
            }
            let Some(column) = &self.column else { return drifts };
            // The column takes some of each shear, and the rest gives a drift in proportion.
            let flexibility =
                column.flexibility(&self.heights, |story| drifts[story] / shears[story]);
            let in_column = column::shears(&flexibility, &self.heights, &drifts);
            for (story, drift) in drifts.iter_mut().enumerate() {
                *drift *= 1.0 - in_column[story] / shears[story];
            }
            drifts
        })
    }
}
