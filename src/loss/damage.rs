//! Draws the damage state of every unit of a group.

use super::Input;
use super::batch::{Batch, Column, substream};
use super::fragility::Exposure;
use super::inspection::Seen;
use crate::ir::loss::{Assembly, Division};
use crate::probability::{Stream, standard_normal, uniform};
use rand::Rng;
use rand_distr::{Binomial, Distribution};

/// So many units of a group are drawn one by one; the rest are counted by binomial draws.
pub const DRAWN_SINGLY: u32 = 64;

/// Below this threshold the chance of damage is under 10⁻¹⁵.
const OUT_OF_REACH: f64 = -8.0;

/// Equal units of a group that are in one damage state in one simulation.
#[derive(Debug, Clone, Copy)]
pub struct Hit {
    pub simulation: u16,
    /// From 1.
    pub state: u8,
    /// Whether this is the one smaller unit.
    pub remainder: bool,
    pub units: u32,
    /// Of all of them, in the assembly's `per`.
    pub quantity: f64,
    /// Filled in once the repairs are priced.
    pub cost: f64,
}

pub struct Damage {
    /// In the order of the simulations.
    pub hits: Vec<Hit>,
    pub quantity: Column,
    /// The sum of the limit states that the plan's look would find, in each simulation; empty with no plan.
    pub looks: Vec<u16>,
    /// The units already inspected, summed over the simulations.
    pub seen: u64,
}

pub fn damage(batch: &Batch, index: usize, mut seen: &[Seen]) -> Damage {
    let group = &batch.model.groups[index];
    let exposure = Exposure::new(batch, index);
    let mut damage = Damage {
        hits: Vec::with_capacity(batch.count()),
        quantity: batch.column(&group.quantity),
        looks: Vec::new(),
        seen: seen.iter().map(|seen| u64::from(seen.units)).sum(),
    };
    let mut seeds = batch.stream(&group.key, &Input::Capacities);
    let mut dealer = Dealer::new(&exposure, batch.model.plan.map_or(0, |plan| plan.units));
    for simulation in 0..batch.count() {
        let (whole, size, rest) = group.division.cut(damage.quantity.at(simulation));
        let mut hit = |state: usize, units: u32, quantity: f64, remainder: bool| {
            let (simulation, state) = (simulation as u16, state as u8);
            damage.hits.push(Hit { simulation, state, remainder, units, quantity, cost: 0.0 });
        };
        if group.division == Division::Continuous {
            let shares = exposure.probabilities(simulation).into_iter().enumerate().skip(1);
            let shares = shares.filter(|(_, share)| share * size > 0.0);
            shares.for_each(|(state, share)| hit(state, 1, share * size, false));
            continue;
        }
        let now;
        (now, seen) = seen.split_at(seen.partition_point(|seen| seen.simulation == simulation));
        let last = dealer.deal(simulation, seeds.next_u64(), whole, rest > 0.0, now);
        for (state, units) in dealer.counts.iter_mut().enumerate().skip(1) {
            if *units > 0 {
                hit(state, *units, f64::from(*units) * size, false);
                *units = 0;
            }
        }
        if last > 0 {
            hit(last, 1, rest, true);
        }
        if dealer.look_units > 0 {
            damage.looks.push(dealer.look);
        }
    }
    damage
}

/// Deals the units of a group into damage states.
struct Dealer<'a> {
    exposure: &'a Exposure<'a>,
    thresholds: Vec<f64>,
    /// Full units by damage state. The count of undamaged ones is not kept.
    counts: Vec<u32>,
    look_units: u32,
    look: u16,
}

impl<'a> Dealer<'a> {
    fn new(exposure: &'a Exposure, look_units: u32) -> Self {
        let thresholds = vec![0.0; exposure.assembly.limit_states.len()];
        let counts = vec![0; exposure.assembly.states.len() + 1];
        Self { exposure, thresholds, counts, look_units, look: 0 }
    }

    /// Fills `counts`, and returns the state of the smaller unit, or 0.
    fn deal(
        &mut self,
        simulation: usize,
        seed: u64,
        whole: u32,
        rest: bool,
        seen: &[Seen],
    ) -> usize {
        (self.look, self.counts[0]) = (0, 0);
        self.exposure.thresholds(simulation, &mut self.thresholds);
        if self.thresholds[0] < OUT_OF_REACH && seen.is_empty() {
            return 0;
        }
        let stream = &mut substream(seed, 0);
        let (mut unseen, mut last) = (whole, None);
        for seen in seen {
            let chances = seen.chances(self.exposure.probabilities(simulation));
            let full = seen.units.min(unseen);
            multinomial(full, &chances, stream, &mut self.counts);
            unseen -= full;
            if full < seen.units && rest {
                last = Some(choose(chances.iter().copied(), stream));
            }
        }
        for unit in 0..unseen.min(DRAWN_SINGLY) {
            let state = self.draw(unit, stream);
            self.counts[state] += 1;
        }
        let last = last.unwrap_or_else(|| if rest { self.draw(unseen, stream) } else { 0 });
        if unseen > DRAWN_SINGLY {
            let chances = self.exposure.probabilities(simulation);
            multinomial(unseen - DRAWN_SINGLY, &chances, stream, &mut self.counts);
        }
        last
    }

    fn draw(&mut self, unit: u32, stream: &mut Stream) -> usize {
        let score = standard_normal(stream);
        let reached = self.thresholds.iter().filter(|&&threshold| score < threshold).count();
        if unit < self.look_units {
            self.look += reached as u16;
        }
        state_of(self.exposure.assembly, reached, stream)
    }
}

/// The damage state of a unit that has reached so many limit states.
fn state_of(assembly: &Assembly, reached: usize, stream: &mut Stream) -> usize {
    if assembly.states.len() == assembly.limit_states.len() || reached == 0 {
        return reached;
    }
    let states = assembly.limit_states[reached - 1].states.clone();
    1 + states.start + choose(assembly.states[states].iter().map(|state| state.weight), stream)
}

/// An index, by chances that sum to one. Rounding never picks one that has none.
fn choose(chances: impl Iterator<Item = f64>, stream: &mut Stream) -> usize {
    let (mut remaining, mut chosen) = (uniform(stream), 0);
    for (index, chance) in chances.enumerate().filter(|(_, chance)| *chance > 0.0) {
        (remaining, chosen) = (remaining - chance, index);
        if remaining <= 0.0 {
            break;
        }
    }
    chosen
}

fn multinomial(mut units: u32, chances: &[f64], stream: &mut Stream, counts: &mut [u32]) {
    for (state, chance) in chances.iter().enumerate().filter(|(_, chance)| **chance > 0.0) {
        let share = chance / chances[state..].iter().sum::<f64>();
        let drawn = Binomial::new(units.into(), share.min(1.0)).map_or(0, |it| it.sample(stream));
        counts[state] += drawn as u32;
        units -= drawn as u32;
    }
}
