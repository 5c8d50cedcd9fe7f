//! The `casualties` block, and the casualties that a building gets without one.

use super::Builder;
use super::blocks::{CASUALTIES, FALLING_HAZARD, RECOVERY};
use super::classes::longest_match;
use super::occupancy::Facts;
use crate::check::Block;
use crate::ir::loss::Measure;
use crate::ir::loss::casualties::{Casualties, FallingHazard, Rates};
use crate::probability::{Distribution, Uncertain};

const HOURS: usize = 24;

impl Builder<'_, '_> {
    pub(super) fn casualties(&mut self, facts: &Facts) -> Option<Casualties> {
        let block = self.blocks.first(&CASUALTIES).map(|block| &block.fields);
        let is_counted =
            self.blocks.first(&RECOVERY).is_some_and(|it| it.fields.is_given("occupants"));
        let is_implied = self.is_described(facts) || is_counted && self.knows(&Measure::Drift);
        let place = block.map(|it| it.place).or(is_implied.then_some(facts.fields.place))?;
        self.need_story_states("casualties depend", place)?;
        let (occupants, class) = (self.occupants(facts)?, self.occupancy(facts)?);
        let mut present = self.known(&class, "present", HOURS, "hours")?;
        match block.and_then(|it| it.count("hour")) {
            Some(hour) => present = vec![present[hour]],
            None => self
                .checker
                .default_taken("casualties.hour", "unknown, and drawn in each simulation"),
        }
        let mut casualties = Casualties {
            occupants,
            present,
            rates: Default::default(),
            collapse_share: 0.0,
            hazards: Vec::new(),
            unrated: Vec::new(),
        };
        for system in self.systems()? {
            self.add_system(&system.name, &mut casualties)?;
        }
        self.add_falling_hazards(facts, &mut casualties)?;
        Some(casualties)
    }

    /// Where the two directions have different systems, the worse figure holds.
    fn add_system(&mut self, name: &str, casualties: &mut Casualties) -> Option<()> {
        let states = (casualties.rates.len(), "states");
        let injuries = self.system_figures(name, "injuries", states)?;
        let deaths = self.system_figures(name, "deaths", states)?;
        for (rates, (injuries, deaths)) in
            casualties.rates.iter_mut().zip(injuries.into_iter().zip(deaths))
        {
            *rates =
                Rates { injuries: rates.injuries.max(injuries), deaths: rates.deaths.max(deaths) };
        }
        let share = self.collapse_share(name, casualties.occupants.len())?;
        casualties.collapse_share = casualties.collapse_share.max(share);
        Some(())
    }

    fn add_falling_hazards(&mut self, facts: &Facts, casualties: &mut Casualties) -> Option<()> {
        if self.from_catalogs.is_empty() {
            return Some(());
        }
        let standard = self.checker.standard_blocks(&FALLING_HAZARD);
        let blocks: Vec<&Block> = self.blocks.of(&FALLING_HAZARD).chain(&standard.0).collect();
        for assembly in self.from_catalogs.clone() {
            let id = self.model.assemblies[assembly].name.clone();
            let Some(Block { fields, name, .. }) = longest_match(blocks.iter().copied(), &id)
            else {
                continue;
            };
            let Some((area, injuries)) = fields.number("area").zip(fields.number("injuries"))
            else {
                casualties.unrated.push(id);
                continue;
            };
            let [length, width] =
                self.plan(facts, "falling components endanger a share of the floor")?;
            let scatter =
                Distribution::Lognormal { median: 1.0, beta: fields.number("dispersion")? };
            let scatter = Uncertain::draw(&format!("falling_hazard.{}.rates", name.text), scatter);
            casualties.hazards.push(FallingHazard {
                assembly,
                states: fields.wholes("states")?.iter().map(|&state| state as usize).collect(),
                floor: area / (length * width),
                injuries: scatter.clone().times(injuries),
                deaths: scatter.times(fields.number("deaths")?),
            });
        }
        Some(())
    }
}
