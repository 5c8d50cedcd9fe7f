//! The chance of each damage state, given the demand.
//!
//! A unit draws one standard normal score, and reaches each limit state whose threshold lies above it.
//! That is the inverse of the damage state's distribution (Porter and others, equation 3-11).

use super::batch::Batch;
use super::variables::common_capacity;
use crate::ir::loss::{Assembly, Capacity, Curve, Inventory};
use crate::lanes::Real;
use crate::probability::{Uncertain, normal};
use crate::signal::interpolate;

/// A demand over a factor on the capacity, and its logarithm, in each simulation. A group's states mostly share one.
struct Scaled<'a> {
    of: (&'a Uncertain, usize),
    demands: (Vec<f64>, Vec<f64>),
}

/// Raises each threshold to Φ⁻¹ of the probability that the capacity lies below the demand.
fn raise<'a>(
    thresholds: &mut [f64],
    batch: &Batch,
    (capacity, demand): (&'a Capacity, usize),
    last: &mut Option<Scaled<'a>>,
) {
    let scaled = capacity.factor.as_ref().map(|factor| {
        last.take_if(|last| last.of != (factor, demand));
        let scale = || {
            let factors = batch.column(factor);
            let demands =
                batch.demands[demand].iter().enumerate().map(|(at, it)| it / factors.at(at));
            Scaled { of: (factor, demand), demands: demands.map(|it| (it, libm::log(it))).unzip() }
        };
        &last.get_or_insert_with(scale).demands
    });
    let (demands, log_demands) = match scaled {
        Some((demands, log_demands)) => (demands, log_demands),
        None => (&batch.demands[demand], batch.log_demands(demand)),
    };
    let certain = |reached: bool| if reached { f64::INFINITY } else { f64::NEG_INFINITY };
    match capacity.curve {
        Curve::Lognormal { log_median, beta: 0.0 } => {
            raise_by(thresholds, log_demands, |it| certain(it > log_median))
        }
        Curve::Lognormal { log_median, beta } => {
            let slope = beta.recip().min(f64::MAX);
            raise_by(thresholds, log_demands, |it| (it - log_median) * slope)
        }
        Curve::Points(ref points) => {
            raise_by(thresholds, demands, |demand| match interpolate(points, demand) {
                probability if probability <= 0.0 || probability >= 1.0 => {
                    certain(probability > 0.0)
                }
                probability => normal::quantile(probability),
            })
        }
    }
}

fn raise_by(thresholds: &mut [f64], demands: &[f64], threshold: impl Fn(f64) -> f64) {
    thresholds
        .iter_mut()
        .zip(demands)
        .for_each(|(highest, &demand)| *highest = Real::max(*highest, threshold(demand)));
}

/// A group in a batch.
pub(super) struct Exposure<'a> {
    pub assembly: &'a Assembly,
    /// On the units' own scores, as `[limit state][simulation]`. They never rise from one limit state to the
    /// next: where curves cross, the worse state carries the lesser along.
    pub thresholds: Vec<Vec<f64>>,
}

impl<'a> Exposure<'a> {
    pub fn new(batch: &Batch<'a>, group: usize) -> Self {
        let (assembly, group) = (batch.model.assembly_of(group), &batch.model.groups[group]);
        // Everything in a collapsed building is in its worst state.
        let start = |&collapsed: &bool| if collapsed { f64::INFINITY } else { f64::NEG_INFINITY };
        let mut highest: Vec<f64> = batch.collapsed.iter().map(start).collect();
        let mut scaled = None;
        let mut thresholds = vec![Vec::new(); assembly.limit_states.len()];
        for (state, thresholds) in assembly.limit_states.iter().zip(&mut thresholds).rev() {
            raise(&mut highest, batch, (&state.capacity, group.demand), &mut scaled);
            if let Some((capacity, shear)) = state.shear.as_ref().zip(group.shear) {
                raise(&mut highest, batch, (capacity, shear), &mut scaled);
            }
            thresholds.clone_from(&highest);
        }
        let mut exposure = Self { assembly, thresholds };
        exposure.correlate(batch, &batch.model.inventories[group.inventory]);
        exposure
    }

    /// A unit's score is part its assembly's, part its inventory's, and the rest its own.
    fn correlate(&mut self, batch: &Batch, inventory: &Inventory) {
        let own = 1.0 - self.assembly.correlation - inventory.correlation;
        if own == 1.0 {
            return;
        }
        let shares = [
            ("assembly", &self.assembly.name, self.assembly.correlation),
            ("inventory", &inventory.name, inventory.correlation),
        ];
        for (kind, name, share) in shares.into_iter().filter(|(.., share)| *share > 0.0) {
            let scores = &batch.draws.columns[&common_capacity(kind, name)];
            for thresholds in &mut self.thresholds {
                thresholds
                    .iter_mut()
                    .zip(scores)
                    .for_each(|(it, score)| *it -= share.sqrt() * score);
            }
        }
        let spread = own.max(f64::MIN_POSITIVE).sqrt();
        self.thresholds.iter_mut().flatten().for_each(|threshold| *threshold /= spread);
    }

    /// The probability of each damage state from 0, which sum to one.
    pub fn probabilities(&self, simulation: usize) -> Vec<f64> {
        let threshold = |index: usize| {
            self.thresholds.get(index).map_or(f64::NEG_INFINITY, |it| it[simulation])
        };
        let mut probabilities = Vec::with_capacity(self.assembly.states.len() + 1);
        probabilities.push(normal::cdf(-threshold(0)));
        for (index, state) in self.assembly.limit_states.iter().enumerate() {
            let (high, low) = (threshold(index), threshold(index + 1));
            // Φ has no precision left in its upper tail.
            let (high, low) = if low > 0.0 { (-low, -high) } else { (high, low) };
            let between = (normal::cdf(high) - normal::cdf(low)).max(0.0);
            let states = &self.assembly.states[state.states.clone()];
            probabilities.extend(states.iter().map(|state| between * state.weight));
        }
        probabilities
    }
}
