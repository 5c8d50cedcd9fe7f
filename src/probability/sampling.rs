//! Random streams keyed by seed, purpose and index, so that no draw depends on threads or on other draws.

use super::{Variable, normal};
use rand::{Rng, SeedableRng};
use rand_distr::{Distribution, StandardNormal};
use rayon::prelude::*;
use sha2::{Digest, Sha256};
use std::collections::{BTreeMap, BTreeSet};

pub type Stream = rand_pcg::Pcg64Dxsm;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scheme {
    MonteCarlo,
    LatinHypercube,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Sampler {
    pub seed: u64,
    pub scheme: Scheme,
}

/// A number strictly between 0 and 1.
pub fn uniform(stream: &mut Stream) -> f64 {
    ((stream.next_u64() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
}

pub fn standard_normal(stream: &mut Stream) -> f64 {
    StandardNormal.sample(stream)
}

impl Sampler {
    /// `index` is that of a sample or of a fixed-size chunk, never of a thread.
    pub fn stream(&self, purpose: &str, index: u64) -> Stream {
        let digest = Sha256::new()
            .chain_update(self.seed.to_le_bytes())
            .chain_update(index.to_le_bytes())
            .chain_update(purpose)
            .finalize();
        Stream::from_seed(digest.into())
    }

    /// Standard normal scores; with Latin hypercube sampling, one in each of `count` equally likely strata.
    pub fn scores(&self, purpose: &str, index: u64, count: usize) -> Vec<f64> {
        let mut stream = self.stream(purpose, index);
        if self.scheme == Scheme::MonteCarlo {
            return (0..count).map(|_| standard_normal(&mut stream)).collect();
        }
        let mut scores: Vec<f64> = (0..count)
            .map(|stratum| normal::quantile((stratum as f64 + uniform(&mut stream)) / count as f64))
            .collect();
        for last in (1..count).rev() {
            scores.swap(last, ((uniform(&mut stream) * (last + 1) as f64) as usize).min(last));
        }
        scores
    }

    /// A variable's scores depend only on the seed, the purpose, its own key and the count.
    pub fn draws(&self, purpose: &str, variables: &BTreeSet<Variable>, count: usize) -> Draws {
        let column = |variable: &Variable| {
            self.scores(&format!("{purpose}/{}", variable.key), variable.element as u64, count)
        };
        let columns: Vec<_> =
            variables.par_iter().map(|variable| (variable.clone(), column(variable))).collect();
        Draws { count, columns: columns.into_iter().collect() }
    }
}

/// The standard normal score of each variable in each of a number of simulations.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Draws {
    count: usize,
    pub columns: BTreeMap<Variable, Vec<f64>>,
}

impl Draws {
    pub fn empty(count: usize) -> Self {
        Self { count, columns: BTreeMap::new() }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The scores of one simulation. A variable that was not drawn is at its median.
    pub fn row(&self, index: usize) -> impl Fn(&Variable) -> f64 + '_ {
        move |variable| self.columns.get(variable).map_or(0.0, |column| column[index])
    }

    /// The simulations with these indices, in this order.
    pub fn select(&self, indices: &[usize]) -> Self {
        let picked = |column: &Vec<f64>| indices.iter().map(|&index| column[index]).collect();
        let columns = self
            .columns
            .iter()
            .map(|(variable, column)| (variable.clone(), picked(column)))
            .collect();
        Self { count: indices.len(), columns }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLER: Sampler = Sampler { seed: 7, scheme: Scheme::LatinHypercube };

    #[test]
    fn a_latin_hypercube_fills_every_stratum_once() {
        let strata: BTreeSet<usize> = SAMPLER
            .scores("test", 0, 50)
            .iter()
            .map(|&score| (normal::cdf(score) * 50.0) as usize)
            .collect();
        assert_eq!(strata, (0..50).collect());
    }

    #[test]
    fn adding_a_variable_leaves_the_others_draws_alone() {
        let (first, second) = (Variable::new("b"), Variable::new("a"));
        let alone = SAMPLER.draws("test", &[first.clone()].into(), 20);
        let together = SAMPLER.draws("test", &[first.clone(), second.clone()].into(), 20);
        assert_eq!(alone.columns[&first], together.columns[&first]);
        assert_ne!(together.columns[&first], together.columns[&second]);
    }
}
