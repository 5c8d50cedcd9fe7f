//! Hazus's three systems, each priced as a share of the building's value.

use super::{Writer, figure};
use crate::ir::loss::{DESIGN_LEVELS, STORY_STATES};
use crate::schema::units::GRAVITY;
use crate::schema::{Dimension, Kind};

/// What each state of a story means for ATC-138, by this project's judgement. Extensive damage earns a red tag, as it
/// does on the placard.
const WORK: [&str; 4] = [
    "",
    ", permit = full, effects = redesign",
    ", permit = full, effects = [redesign, requires_shoring], safety_class = 3",
    ", permit = full, effects = [redesign, requires_shoring], safety_class = 4",
];
/// More bays than this would only slow the simulations.
const MAX_BAYS: f64 = 64.0;

fn percent(share: f64) -> String {
    format!("{}%", figure(100.0 * share, 6))
}

impl Writer<'_, '_, '_> {
    /// The cost of each state of a system, as a share of the building's value.
    fn ratios(&mut self, system: &str) -> Option<Vec<f64>> {
        self.builder.known(&self.costs, system, STORY_STATES.len(), "states")
    }

    /// Beside components it is counted in bays, by which ATC-138 sizes its crews.
    pub(super) fn structure(&mut self, in_bays: bool) -> Option<()> {
        if !self.wants("structure") {
            return Some(());
        }
        let ratios = self.ratios("structure")?;
        let [x, y] = &self.systems;
        let halves: &[(&str, &str)] = match x.name == y.name {
            true => &[("", "larger")],
            false => &[("_x", "x"), ("_y", "y")],
        };
        let bay =
            self.builder.checker.library_value("bay_area", Kind::positive(Dimension::AREA))?;
        let bays = (self.floor_area() / bay.median()).round().clamp(1.0, MAX_BAYS);
        let (whole, parts) = (percent(ratios[3]), self.stories.len() * halves.len());
        let (divisor, amount) = match in_bays {
            true => ((parts as f64 * bays).to_string(), format!("quantity = {bays}")),
            false => (whole.clone(), format!("share = {whole} / {parts}")),
        };
        for (suffix, direction) in halves {
            self.text +=
                "\n# Each story's structure, in Hazus's states as the placard judges them.\n";
            self.text += &format!("assembly typical_structure{suffix} {{\n");
            self.text += &format!("demand = drift\ndirection = {direction}\nwhole_story = true\n");
            for (index, state) in STORY_STATES.into_iter().chain(["collapse"]).enumerate() {
                let fate = if index < ratios.len() { "" } else { ", collapse = true" };
                let index = index.min(ratios.len() - 1);
                let work = match in_bays {
                    true => {
                        format!("\nrepair_work {{ trade = structural, crew = 4{} }}\n", WORK[index])
                    }
                    false => String::new(),
                };
                let cost = percent(ratios[index]);
                self.text +=
                    &format!("state {state} {{ cost_ratio = {cost} / {divisor}{fate}{work} }}\n");
            }
            self.text += &format!(
                "}}\ninventory structure{suffix} {{ assembly = typical_structure{suffix}, stories = {}, {amount} }}\n",
                self.story_list()
            );
        }
        Some(())
    }

    pub(super) fn finishes_and_services(&mut self) -> Option<()> {
        if self.wants("finishes") {
            let medians = self.builder.checker.standard_numbers("finishes_drift")?;
            self.text += "\n# What drift damages: partitions, cladding and glazing.\n";
            let unknown = (
                "typical_finish_quality",
                "how much drift its finishes can bear",
                "give an inventory that `replaces = finishes`",
            );
            let medians = medians.into_iter().map(percent).collect();
            self.system(
                "finishes",
                "demand = drift\nsubsystem = partitions",
                medians,
                Some(unknown),
            )?;
        }
        if self.wants("services") {
            let worse = |level: &&str| self.systems.iter().any(|it| it.design_level == *level);
            let level = match self.wishes.flag("anchored") {
                Some(true) => DESIGN_LEVELS[0],
                Some(false) => DESIGN_LEVELS[DESIGN_LEVELS.len() - 1],
                None => DESIGN_LEVELS.into_iter().rfind(worse)?,
            };
            let medians = self.builder.checker.standard_numbers(&format!("services_{level}"))?;
            self.text += "\n# What acceleration damages: ceilings, pipes and machines.\n";
            let unknown = (
                "typical_anchorage",
                "how well its services are anchored",
                "state `anchored` in `typical`",
            );
            let medians =
                medians.iter().map(|it| format!("{} g", figure(it / GRAVITY, 6))).collect();
            let unknown = Some(unknown).filter(|_| !self.wishes.is_given("anchored"));
            self.system(
                "services",
                "demand = acceleration\nsubsystem = equipment",
                medians,
                unknown,
            )?;
        }
        Some(())
    }

    /// Part of the dispersion is one draw for the building, where `unknown` names that.
    fn system(
        &mut self,
        name: &str,
        fields: &str,
        medians: Vec<String>,
        unknown: Option<(&str, &str, &str)>,
    ) -> Option<()> {
        let (ratios, dispersion) =
            (self.ratios(name)?, self.constant(&format!("{name}_dispersion"))?);
        let common = if unknown.is_some() { self.constant("common_variance")? } else { 0.0 };
        let [shared, own] =
            [common, 1.0 - common].map(|share| figure(dispersion * share.sqrt(), 4));
        let mut factor = String::new();
        if let Some((variable, what, remedy)) = unknown {
            self.unknown(
                variable,
                &format!("lognormal(median = 1, beta = {shared})"),
                what,
                remedy,
            );
            factor = format!(" * {variable}");
        }
        let whole = percent(ratios[3]);
        self.text += &format!("assembly typical_{name} {{\n{fields}\n");
        for ((state, median), ratio) in STORY_STATES.into_iter().zip(medians).zip(ratios) {
            self.text += &format!(
                "state {state} {{\ncapacity = lognormal(median = {median}, beta = {own}){factor}\ncost_ratio = {} / {whole}\n}}\n",
                percent(ratio)
            );
        }
        let (blocks, stories) = (self.constant("parts_of_a_story")?, self.story_list());
        self.text += &format!(
            "}}\ninventory {name} {{ assembly = typical_{name}, stories = {stories}, share = {whole} / {}, blocks = {blocks} }}\n",
            self.stories.len()
        );
        Some(())
    }
}
