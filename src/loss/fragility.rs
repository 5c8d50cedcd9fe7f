//! The chance of each damage state, given the demand.
//!
//! A unit draws one standard normal score, and reaches each limit state whose threshold lies above it.
//! That is the inverse of the damage state's distribution (Porter and others, equation 3-11).

use super::batch::{Batch, Column};
use super::variables::common_capacity;
use crate::ir::loss::{Assembly, Capacity, Curve};
use crate::probability::normal;

/// Straight between points in rising order, and level beyond them.
pub fn interpolate(points: &[(f64, f64)], at: f64) -> f64 {
    let next = points.partition_point(|point| point.0 < at);
    match (next.checked_sub(1).map(|previous| points[previous]), points.get(next)) {
        (Some(low), Some(high)) => low.1 + (high.1 - low.1) * (at - low.0) / (high.0 - low.0),
        (Some(end), None) | (None, Some(&end)) => end.1,
        (None, None) => 1.0,
    }
}

/// Φ⁻¹ of the probability that the capacity lies below the demand.
fn threshold(curve: &Curve, demand: f64, log_demand: f64) -> f64 {
    let certain = |reached: bool| if reached { f64::INFINITY } else { f64::NEG_INFINITY };
    match curve {
        Curve::Lognormal { log_median, beta: 0.0 } => certain(log_demand > *log_median),
        Curve::Lognormal { log_median, beta } => (log_demand - log_median) / beta,
        Curve::Points(points) => match interpolate(points, demand) {
            probability if probability <= 0.0 || probability >= 1.0 => certain(probability > 0.0),
            probability => normal::quantile(probability),
        },
    }
}

/// One way for a group to reach a limit state.
struct Mode<'a> {
    limit_state: usize,
    curve: &'a Curve,
    factor: Option<Column>,
    demands: &'a [f64],
    log_demands: &'a [f64],
}

/// A group in a batch.
pub(super) struct Exposure<'a> {
    pub assembly: &'a Assembly,
    collapsed: &'a [bool],
    modes: Vec<Mode<'a>>,
    /// The part of the units' scores that they have in common; empty if none.
    common: Vec<f64>,
    /// The standard deviation of the rest.
    own: f64,
}

impl<'a> Exposure<'a> {
    pub fn new(batch: &'a Batch, group: usize) -> Self {
        let (assembly, group) = (batch.model.assembly_of(group), &batch.model.groups[group]);
        let inventory = &batch.model.inventories[group.inventory];
        let mode = |limit_state, capacity: &'a Capacity, demand: usize| Mode {
            limit_state,
            curve: &capacity.curve,
            factor: capacity.factor.as_ref().map(|factor| batch.column(factor)),
            demands: &batch.demands[demand],
            log_demands: &batch.log_demands[demand],
        };
        let mut modes = Vec::new();
        for (index, state) in assembly.limit_states.iter().enumerate() {
            modes.push(mode(index, &state.capacity, group.demand));
            modes.extend(state.shear.as_ref().zip(group.shear).map(|(it, on)| mode(index, it, on)));
        }
        let mut common = Vec::new();
        let shares = [
            ("assembly", &assembly.name, assembly.correlation),
            ("inventory", &inventory.name, inventory.correlation),
        ];
        for (kind, name, share) in shares.into_iter().filter(|(.., share)| *share > 0.0) {
            common.resize(batch.count(), 0.0);
            let scores = &batch.draws.columns[&common_capacity(kind, name)];
            common.iter_mut().zip(scores).for_each(|(sum, score)| *sum += share.sqrt() * score);
        }
        let own = (1.0 - assembly.correlation - inventory.correlation).max(0.0).sqrt();
        Self { assembly, collapsed: &batch.collapsed, modes, common, own }
    }

    /// One for each limit state, never rising: where curves cross, the worse state carries the lesser along.
    pub fn thresholds(&self, simulation: usize, thresholds: &mut [f64]) {
        if self.collapsed[simulation] {
            return thresholds.fill(f64::INFINITY);
        }
        let mut highest = f64::NEG_INFINITY;
        for mode in self.modes.iter().rev() {
            let (mut demand, mut log_demand) =
                (mode.demands[simulation], mode.log_demands[simulation]);
            if let Some(factor) = &mode.factor {
                demand /= factor.at(simulation);
                log_demand = libm::log(demand);
            }
            highest = highest.max(threshold(mode.curve, demand, log_demand));
            thresholds[mode.limit_state] = highest;
        }
        if let Some(common) = self.common.get(simulation) {
            let own = self.own.max(f64::MIN_POSITIVE);
            thresholds.iter_mut().for_each(|threshold| *threshold = (*threshold - common) / own);
        }
    }

    /// The probability of each damage state from 0, which sum to one.
    pub fn probabilities(&self, simulation: usize) -> Vec<f64> {
        let mut thresholds = vec![0.0; self.assembly.limit_states.len()];
        self.thresholds(simulation, &mut thresholds);
        let mut probabilities = vec![normal::cdf(-thresholds[0])];
        for (index, state) in self.assembly.limit_states.iter().enumerate() {
            let (high, low) =
                (thresholds[index], thresholds.get(index + 1).map_or(f64::NEG_INFINITY, |it| *it));
            // Φ has no precision left in its upper tail.
            let (high, low) = if low > 0.0 { (-low, -high) } else { (high, low) };
            let between = (normal::cdf(high) - normal::cdf(low)).max(0.0);
            let states = &self.assembly.states[state.states.clone()];
            probabilities.extend(states.iter().map(|state| between * state.weight));
        }
        probabilities
    }
}
