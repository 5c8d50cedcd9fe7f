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

/// The lowest `wanted` of them for masses joined by story springs alone, each in time proportional to their number.
///
/// The squared frequencies are the eigenvalues of BᵀB for a bidiagonal B, found by Rutishauser's differential
/// quotient-difference steps. Each is shifted by one Newton step from zero, which never passes the least of them.
pub fn chain_frequencies(mass: &[f64], stiffness: &[f64], wanted: usize) -> Vec<f64> {
    let (count, wanted) = (mass.len(), wanted.min(mass.len()));
    let pair = |level: usize| {
        let above = stiffness.get(level + 1).copied().unwrap_or(0.0);
        (stiffness[level] / mass[level], above / mass[level])
    };
    let mut pairs: Vec<(f64, f64)> = (0..count).map(pair).collect();
    let (mut found, mut shifted) = (Vec::with_capacity(wanted), 0.0);
    for _ in 0..SWEEPS_PER_MODE * count {
        let Some(&(last, _)) = pairs.last() else { break };
        let coupling = pairs.len().checked_sub(2).map_or(0.0, |index| pairs[index].1);
        if coupling <= 1e-16 * (shifted + last) {
            found.push(shifted + last);
            pairs.pop();
            // Those that are left all lie above the shift.
            if found.len() >= wanted
                && found.iter().filter(|&&square| square <= shifted * (1.0 + 1e-6)).count()
                    >= wanted
            {
                break;
            }
        } else {
            shifted += quotient_difference_step(&mut pairs);
        }
    }
    found.sort_by(f64::total_cmp);
    found.resize(wanted, f64::NAN);
    found.iter_mut().for_each(|square| *square = square.sqrt());
    found
}

/// The highest circular frequency of such a chain, or up to 0.1% more, by bisection on Sylvester's law of inertia.
pub fn chain_highest(mass: &[f64], stiffness: &[f64]) -> f64 {
    let diagonal = |level: usize| stiffness[level] + stiffness.get(level + 1).unwrap_or(&0.0);
    // It lies between the largest diagonal entry and twice that (Gershgorin).
    let mut low = (0..mass.len()).map(|level| diagonal(level) / mass[level]).fold(0.0, f64::max);
    let mut width = low;
    for _ in 0..3 {
        // Eight trials side by side cut the interval in eight.
        width /= 8.0;
        let trials: [f64; 8] = std::array::from_fn(|trial| low + width * (trial + 1) as f64);
        let (mut pivots, mut least) = ([f64::INFINITY; 8], [f64::INFINITY; 8]);
        for level in 0..mass.len() {
            for trial in 0..8 {
                let taken = stiffness[level] * (stiffness[level] / pivots[trial]);
                pivots[trial] = trials[trial] * mass[level] - diagonal(level) - taken;
                least[trial] =
                    if pivots[trial] < least[trial] { pivots[trial] } else { least[trial] };
            }
        }
        low += width * least[..7].iter().filter(|&&pivot| pivot <= 0.0).count() as f64;
    }
    (low + width).sqrt()
}

/// Gives the shift that it took from every eigenvalue.
fn quotient_difference_step(pairs: &mut [(f64, f64)]) -> f64 {
    let (mut trace, mut carried) = (0.0, 0.0);
    for (quotient, difference) in pairs.iter() {
        let term = (1.0 + carried) * quotient.recip();
        trace += term;
        carried = term * difference;
    }
    let shift = (1.0 - 1e-10) / trace;
    let mut pivot = pairs[0].0 - shift;
    for index in 0..pairs.len() - 1 {
        let quotient = pivot + pairs[index].1;
        let ratio = pairs[index + 1].0 / quotient;
        pairs[index] = (quotient, pairs[index].1 * ratio);
        pivot = pivot * ratio - shift;
    }
    pairs[pairs.len() - 1].0 = pivot;
    shift
}

/// M^-½ K M^-½, if it is finite.
fn scaled(mass: &[f64], stiffness: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let scale: Vec<f64> = mass.iter().map(|mass| 1.0 / mass.sqrt()).collect();
    let matrix =
        stiffness.map_with_location(|row, column, entry| entry * scale[row] * scale[column]);
    matrix.iter().all(|entry| entry.is_finite()).then_some(matrix)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dynamics::story_matrix;
    use crate::probability::{Sampler, Scheme, standard_normal};

    #[test]
    fn a_chain_has_the_frequencies_of_its_matrix() {
        let mut stream = Sampler { seed: 1, scheme: Scheme::MonteCarlo }.stream("chain", 0);
        for (count, spread) in
            [1, 2, 3, 7, 40, 200].into_iter().flat_map(|n| [0.0, 0.1, 1.0, 2.0].map(|s| (n, s)))
        {
            let mut draw = || -> Vec<f64> {
                (0..count).map(|_| libm::exp(spread * standard_normal(&mut stream))).collect()
            };
            let (mass, stiffness) = (draw(), draw());
            let expected = frequencies(&mass, &story_matrix(&stiffness));
            let highest = chain_highest(&mass, &stiffness) / expected[count - 1];
            assert!((1.0 - 1e-9..1.001).contains(&highest), "{count}, {spread}: {highest}");
            let [all, lowest] =
                [count, 3].map(|wanted| chain_frequencies(&mass, &stiffness, wanted));
            assert_eq!((all.len(), lowest.len()), (count, count.min(3)));
            for (found, expected) in all.iter().zip(&expected).chain(lowest.iter().zip(&expected)) {
                assert!(
                    (found / expected - 1.0).abs() < 1e-6,
                    "{count}, {spread}: {found}, {expected}"
                );
            }
        }
    }
}
