//! Draws the damage state of every unit of a group.

use super::Input;
use super::batch::{Batch, Column};
use super::fragility::Exposure;
use super::inspection::Seen;
use super::random::{keyed, substream};
use crate::ir::loss::{Assembly, Division};
use crate::probability::{Stream, normal, uniform};
use rand::Rng;
use rand_distr::{Binomial, Distribution};
use std::sync::LazyLock;

/// So many units of a group are drawn one by one; the rest are counted by binomial draws.
pub const DRAWN_SINGLY: u32 = 64;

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
    if group.division == Division::Continuous {
        spread(&exposure, batch.count(), &mut damage);
        return damage;
    }
    let seed = batch.stream(&group.key, &Input::Capacities).next_u64();
    let mut dealer = Dealer::new(&exposure, seed, batch.model.plan.map_or(0, |plan| plan.units));
    let fixed = group.quantity.constant().map(|quantity| group.division.cut(quantity));
    for simulation in 0..batch.count() {
        let (whole, size, rest) =
            fixed.unwrap_or_else(|| group.division.cut(damage.quantity.at(simulation)));
        let now;
        (now, seen) =
            seen.split_at(seen.iter().take_while(|seen| seen.simulation == simulation).count());
        let last = dealer.deal(simulation, whole, rest > 0.0, now);
        for (state, units) in
            dealer.counts.iter_mut().enumerate().skip(1).filter(|(_, units)| **units > 0)
        {
            damage.hits.push(Hit::new(simulation, state, *units, f64::from(*units) * size));
            *units = 0;
        }
        if last > 0 {
            damage.hits.push(Hit { remainder: true, ..Hit::new(simulation, last, 1, rest) });
        }
        if dealer.look_units > 0 {
            damage.looks.push(dealer.look);
        }
    }
    damage
}

impl Hit {
    fn new(simulation: usize, state: usize, units: u32, quantity: f64) -> Self {
        Self {
            simulation: simulation as u16,
            state: state as u8,
            remainder: false,
            units,
            quantity,
            cost: 0.0,
        }
    }
}

/// Puts into each state the share that is its probability.
fn spread(exposure: &Exposure, count: usize, damage: &mut Damage) {
    for simulation in 0..count {
        let whole = damage.quantity.at(simulation);
        let parts = exposure.probabilities(simulation).into_iter().map(|share| share * whole);
        let parts = parts.enumerate().skip(1).filter(|(_, quantity)| *quantity > 0.0);
        damage.hits.extend(parts.map(|(state, quantity)| Hit::new(simulation, state, 1, quantity)));
    }
}

/// Steps to a standard deviation in the table of Φ, which is then right to 2 × 10⁻⁶.
const STEPS: f64 = 128.0;
/// The table spans this many standard deviations each way, and takes what lies beyond as certain.
const REACH: f64 = 8.0;
/// A unit's draw is a whole number below this.
const DRAWS: f64 = (1u64 << 53) as f64;

/// Φ times [`DRAWS`]. Comparing uniform draws with it is several times quicker than drawing scores.
static CUTOFFS: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let steps = (2.0 * REACH * STEPS) as u32;
    let inner = (1..steps).map(|step| DRAWS * normal::cdf(f64::from(step) / STEPS - REACH));
    [0.0].into_iter().chain(inner).chain([DRAWS; 2]).collect()
});

/// Deals the units of a group into damage states.
struct Dealer<'a> {
    exposure: &'a Exposure<'a>,
    seed: u64,
    /// A unit whose draw is lower has reached the limit state; `[simulation × limit states]`.
    cutoffs: Vec<i64>,
    /// Full units by damage state. The count of undamaged ones is not kept.
    counts: Vec<u32>,
    look_units: u32,
    look: u16,
}

impl<'a> Dealer<'a> {
    fn new(exposure: &'a Exposure, seed: u64, look_units: u32) -> Self {
        let (table, limit_states) = (&CUTOFFS[..], exposure.thresholds.len());
        let mut cutoffs = vec![0; limit_states * exposure.thresholds[0].len()];
        for (state, thresholds) in exposure.thresholds.iter().enumerate() {
            for (cutoff, threshold) in
                cutoffs[state..].iter_mut().step_by(limit_states).zip(thresholds)
            {
                let position = (threshold.clamp(-REACH, REACH) + REACH) * STEPS;
                let step = position as u32;
                let (low, high) = (table[step as usize], table[step as usize + 1]);
                *cutoff = (low + (high - low) * (position - f64::from(step))) as i64;
            }
        }
        let counts = vec![0; exposure.assembly.states.len() + 1];
        Self { exposure, seed, cutoffs, counts, look_units, look: 0 }
    }

    /// Fills `counts`, and returns the state of the smaller unit, or 0.
    #[inline]
    fn deal(&mut self, simulation: usize, whole: u32, rest: bool, seen: &[Seen]) -> usize {
        (self.look, self.counts[0]) = (0, 0);
        let (mut unseen, mut last) = (whole, None);
        if whole > DRAWN_SINGLY || !seen.is_empty() {
            (unseen, last) = self.deal_in_bulk(simulation, whole, rest, seen);
        }
        for unit in 0..unseen {
            let state = self.draw(simulation, unit);
            self.counts[state] += 1;
        }
        last.unwrap_or_else(|| if rest { self.draw(simulation, unseen) } else { 0 })
    }

    /// Deals the units that were seen, and those too many to draw singly. Returns how many full ones are
    /// left, and the state of the smaller one if it was seen.
    fn deal_in_bulk(
        &mut self,
        simulation: usize,
        whole: u32,
        rest: bool,
        seen: &[Seen],
    ) -> (u32, Option<usize>) {
        let stream = &mut substream(self.seed, simulation as u64);
        let probabilities = self.exposure.probabilities(simulation);
        let (mut unseen, mut last) = (whole, None);
        for seen in seen {
            let chances = seen.chances(probabilities.clone());
            let full = seen.units.min(unseen);
            multinomial(full, &chances, stream, &mut self.counts);
            unseen -= full;
            if full < seen.units && rest {
                last = Some(choose(chances.into_iter(), uniform(stream)));
            }
        }
        multinomial(unseen.saturating_sub(DRAWN_SINGLY), &probabilities, stream, &mut self.counts);
        (unseen.min(DRAWN_SINGLY), last)
    }

    /// The damage state of one unit, whose draw depends on nothing but the group, the simulation and its number.
    #[inline(always)]
    fn draw(&mut self, simulation: usize, unit: u32) -> usize {
        let Assembly { limit_states, states, .. } = self.exposure.assembly;
        let bits = keyed(self.seed, (simulation as u64) << 8 | u64::from(unit));
        let cutoffs = &self.cutoffs[simulation * limit_states.len()..][..limit_states.len()];
        let reached = cutoffs.iter().filter(|&&cutoff| ((bits >> 11) as i64) < cutoff).count();
        if unit < self.look_units {
            self.look += reached as u16;
        }
        if states.len() == limit_states.len() || reached == 0 {
            return reached;
        }
        let range = limit_states[reached - 1].states.clone();
        let weights = states[range.clone()].iter().map(|state| state.weight);
        1 + range.start + choose(weights, (keyed(bits, 0) >> 11) as f64 / DRAWS)
    }
}

/// An index, by chances that sum to one and a uniform draw. Rounding never picks one that has no chance.
fn choose(chances: impl Iterator<Item = f64>, mut remaining: f64) -> usize {
    let mut chosen = 0;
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
