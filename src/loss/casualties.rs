//! Injuries and deaths, from the structure after Hazus and from falling components after FEMA P-58.

use super::damage::binomial;
use super::simulation::collapses;
use super::story_states::story_states;
use super::{Engine, Input, Outcome, Simulated};
use crate::ir::loss::Assembly;
use crate::ir::loss::casualties::{Casualties, Rates};
use crate::probability::{substream, uniform};
use rand::Rng;

/// Hazus's complete damage.
const COMPLETE: usize = 4;

/// What is kept of all the simulations, for injuries and for deaths.
#[derive(Debug, Clone, Default)]
pub struct Toll {
    /// The numbers drawn in each simulation.
    pub drawn: Vec<[u32; 2]>,
    /// Sums of the expected numbers, which show a risk too small for any draw to.
    pub expected: [f64; 2],
    /// Sums of the probabilities that there is any.
    pub any: [f64; 2],
    /// The sum of the people present.
    pub people: f64,
}

impl Toll {
    pub fn of(engine: &Engine, casualties: &Casualties) -> Self {
        let mut all = Self::default();
        engine.run(
            |simulated| Self::of_batch(simulated, casualties),
            |more| {
                all.drawn.extend(more.drawn);
                super::tally::add(&mut all.expected, &more.expected);
                super::tally::add(&mut all.any, &more.any);
                all.people += more.people;
            },
        );
        all
    }

    fn of_batch(simulated: &Simulated, casualties: &Casualties) -> Self {
        let states = story_states(&simulated.batch, casualties.occupants.len());
        let falling = falling(simulated, casualties);
        let seed = simulated.batch.stream("casualties", &Input::Replacement).next_u64();
        let peak: f64 = casualties.occupants.iter().sum();
        // A `whole_story` may have drawn Hazus's share of collapse already, but the means still take the share itself.
        let draws = |it: &Assembly| it.is_story && it.states.iter().any(|state| state.collapse);
        let is_drawn = simulated.batch.model.assemblies.iter().any(draws);
        let otherwise = collapses(&simulated.batch, &simulated.damage, |it| !it.is_story);
        let mut toll = Self::default();
        for (at, total) in simulated.totals.iter().enumerate() {
            let stream = &mut substream(seed, at as u64);
            let hour = (uniform(stream) * casualties.present.len() as f64) as usize;
            let present = casualties.present[hour.min(casualties.present.len() - 1)];
            // A fraction of a person is rounded at random.
            let people = (present * peak + uniform(stream)).floor();
            let is_complete = states.iter().any(|story| story[at] == COMPLETE);
            let share = match otherwise[at] {
                true => 1.0,
                false => f64::from(is_complete) * casualties.collapse_share,
            };
            let mut standing = Rates::default();
            for ((occupants, state), falling) in
                casualties.occupants.iter().zip(&states).zip(&falling)
            {
                let own =
                    state[at].checked_sub(1).map_or(Rates::default(), |it| casualties.rates[it]);
                let deaths = (own.deaths + falling[at].deaths).min(1.0);
                let injuries = (own.injuries + falling[at].injuries).min(1.0 - deaths);
                let weight = occupants / peak.max(f64::MIN_POSITIVE);
                standing.injuries += weight * injuries;
                standing.deaths += weight * deaths;
            }
            let collapsed = casualties.rates[COMPLETE];
            toll.expect(people, share, collapsed);
            toll.expect(people, 1.0 - share, standing);
            let falls = uniform(stream) < share;
            let falls = if is_drawn { total.outcome == Outcome::Collapse } else { falls };
            let rates = if falls { collapsed } else { standing };
            let deaths = binomial(people as u32, rates.deaths, stream);
            let injuries =
                binomial(people as u32 - deaths, rates.injuries / (1.0 - rates.deaths), stream);
            toll.drawn.push([injuries, deaths]);
            toll.people += people;
        }
        toll
    }

    fn expect(&mut self, people: f64, probability: f64, rates: Rates) {
        for (kind, rate) in [rates.injuries, rates.deaths].into_iter().enumerate() {
            self.expected[kind] += probability * people * rate;
            self.any[kind] += probability * (1.0 - libm::pow(1.0 - rate.min(1.0), people));
        }
    }
}

/// The shares of each story's people that falling components hurt, as `[story - 1][simulation]`.
fn falling(simulated: &Simulated, casualties: &Casualties) -> Vec<Vec<Rates>> {
    let (batch, stories) = (&simulated.batch, casualties.occupants.len());
    let mut rates = vec![vec![Rates::default(); batch.count()]; stories];
    for hazard in &casualties.hazards {
        let [injuries, deaths] = [&hazard.injuries, &hazard.deaths].map(|rate| batch.column(rate));
        let mut floor = vec![vec![0.0; batch.count()]; stories];
        // No one is under what stands on the roof.
        let groups = batch.model.groups.iter().zip(&simulated.damage);
        for (group, damage) in
            groups.filter(|(it, _)| it.assembly == hazard.assembly && it.story <= stories)
        {
            for hit in damage.hits.iter().filter(|hit| hazard.states.contains(&hit.state.into())) {
                floor[group.story - 1][usize::from(hit.simulation)] += hit.quantity * hazard.floor;
            }
        }
        for (rates, floor) in rates.iter_mut().zip(floor) {
            for (at, (rates, floor)) in rates.iter_mut().zip(floor).enumerate() {
                rates.injuries += floor.min(1.0) * injuries.at(at).min(1.0);
                rates.deaths += floor.min(1.0) * deaths.at(at).min(1.0);
            }
        }
    }
    rates
}
