//! FEMA P-58's normative quantities, as inventories of a catalog's components.

use super::{Writer, figure};
use crate::check::Block;
use crate::check::building::BUILDING;
use crate::check::loss::blocks::TYPICAL_PART;
use crate::ir::loss::DESIGN_LEVELS;
use crate::report::words::spaced;
use crate::schema::Fields;
use crate::schema::units::FOOT;

const ANCHORED: &str = "typical_anchored";
/// A building that needs this share of a machine has one.
const LEAST_MACHINE: f64 = 0.2;

/// Some of a part, and where it is.
struct Lot {
    /// Tells its inventory from the part's others.
    suffix: &'static str,
    /// The fields that place it.
    place: String,
    /// One for all its stories, or one for each; in SI.
    amounts: Vec<f64>,
}

impl Writer<'_, '_, '_> {
    pub(super) fn components(&mut self, catalog: &str) -> Option<()> {
        if !self.wishes.is_given("anchored") {
            let years = self.builder.checker.standard_numbers("anchorage_years")?;
            let year = self.facts.whole("year").unwrap_or(0) as f64;
            let era = years.partition_point(|&first| first <= year);
            let chance = 100.0 * self.builder.checker.standard_numbers("anchorage_chances")?[era];
            let [no, yes] = [100.0 - chance, chance].map(|it| figure(it, 4));
            self.text +=
                "\n# 1 if ceilings, pipes and machines are braced and anchored, and 0 if not.\n";
            self.unknown(
                ANCHORED,
                &format!("discrete(values = [0, 1], probabilities = [{no}%, {yes}%])"),
                "whether its services are anchored",
                "state `anchored` in `typical`",
            );
            self.list("anchorage", format!("drawn, with a chance of {yes}%"));
        }
        for part in self.builder.library(&TYPICAL_PART) {
            if self.wants(&part.name.text) {
                self.part(&part, catalog)?;
            }
        }
        Some(())
    }

    /// The figure of the building's occupancy in a list that has one for each.
    fn of_occupancy(&mut self, part: &Fields, field: &str) -> Option<f64> {
        let uses = BUILDING.fields.iter().find(|it| it.name == "occupancy")?.kind.words();
        let own = uses.iter().position(|it| Some(*it) == self.facts.choice("occupancy"))?;
        Some(self.builder.known(part, field, uses.len(), "occupancies")?[own])
    }

    fn part(&mut self, Block { name, fields: part, .. }: &Block, catalog: &str) -> Option<()> {
        let name = &name.text;
        let (amount, dispersion) =
            (self.of_occupancy(part, "amounts")?, self.of_occupancy(part, "dispersions")?);
        let is_wood = self.systems.iter().all(|it| it.name == "wood");
        let is_older = self.systems.iter().any(|it| it.design_level != DESIGN_LEVELS[0]);
        let plain = (part.texts("in_wood").filter(|_| is_wood))
            .or(part.texts("older").filter(|_| is_older))
            .or(part.texts("component"));
        let (size, mut lots) = self.lots(part, amount)?;
        lots.retain(|lot| lot.amounts.iter().any(|&amount| amount > 0.0));
        let Some(plain) = plain.filter(|_| !lots.is_empty()) else { return Some(()) };
        let variants = match (part.texts("anchored"), self.wishes.flag("anchored")) {
            (Some(anchored), None) => vec![
                ("", plain, format!(" * (1 - {ANCHORED})")),
                ("anchored_", anchored, format!(" * {ANCHORED}")),
            ],
            (Some(anchored), Some(true)) => vec![("", anchored, String::new())],
            _ => vec![("", plain, String::new())],
        };
        self.text += "\n";
        let mut drawn = String::new();
        if dispersion > 0.0 {
            let variable = format!("typical_{name}");
            self.unknown(
                &variable,
                &format!("lognormal(median = 1, beta = {dispersion})"),
                &format!("the amount of {}", spaced(name)),
                &format!("give an inventory that `replaces = {name}`"),
            );
            drawn = format!(" * {variable}");
        }
        let blocks = part.count("blocks").map_or(String::new(), |it| format!(", blocks = {it}"));
        let common = 100.0 * self.constant("common_variance")?;
        for Lot { suffix, place, amounts } in lots {
            let quantity = self.quantity(&amounts, part);
            for (variant, ids, factor) in &variants {
                let id = ids.get(size).or(ids.last())?;
                self.text += &format!(
                    "inventory {variant}{name}{suffix} {{ catalog = {catalog}, component = \"{id}\", {place}, quantity = {quantity}{drawn}{factor}{blocks}, correlation = {common}% }}\n"
                );
            }
        }
        Some(())
    }

    /// Which of the part's sizes the building has, and where.
    fn lots(&self, part: &Fields, amount: f64) -> Option<(usize, Vec<Lot>)> {
        let unit = part.unit("unit").map_or(1.0, |unit| unit.factor);
        let of_story = amount * unit * self.floor_area() / (FOOT * FOOT);
        let (stories, has_upstairs) = (self.story_list(), f64::from(self.stories.len() > 1));
        let lot = |suffix, place: String, amounts: Vec<f64>| Lot { suffix, place, amounts };
        let each_way = |amount: f64| {
            vec![lot("", format!("stories = {stories}, direction = each"), vec![amount / 2.0])]
        };
        let wall = |suffix, direction: &str, length: f64| {
            let areas = self.stories.iter().map(|(_, height)| amount * 2.0 * length * height);
            lot(suffix, format!("stories = {stories}, direction = {direction}"), areas.collect())
        };
        let (total, sizes) =
            (of_story * self.stories.len() as f64, part.numbers("sizes").unwrap_or(vec![1.0]));
        let size = sizes.partition_point(|&size| size <= total).saturating_sub(1);
        let needed = total / sizes.get(size)?;
        let machines = needed.round().max(f64::from(needed >= LEAST_MACHINE));
        let once = |story: usize, amount| vec![lot("", format!("stories = {story}"), vec![amount])];
        let lowest = self.stories.first()?.0;
        let lots = match part.choice("placed")? {
            "both_directions" => each_way(of_story),
            "stairwells" => {
                each_way(has_upstairs * of_story.round().max(f64::from(of_story > 0.0)))
            }
            "outer_walls" => vec![wall("_x", "x", self.plan[0]), wall("_y", "y", self.plan[1])],
            "roofing" => once(self.roof, amount * self.floor_area()),
            "ground" => once(lowest, machines),
            "shafts" => once(lowest, has_upstairs * machines),
            "roof" => once(self.roof, machines),
            _ => vec![lot("", format!("stories = {stories}"), vec![of_story])],
        };
        Some((size, lots))
    }

    /// In the units that the scenario prefers.
    fn quantity(&self, amounts: &[f64], part: &Fields) -> String {
        let mut runs = self.builder.blocks.0.iter().filter(|block| block.kind.name == "run");
        let (symbol, size) = match runs.any(|run| run.fields.choice("units") == Some("us")) {
            true => ("ft", FOOT),
            false => ("m", 1.0),
        };
        let (unit, size) = match part.unit("unit").map_or(0, |unit| unit.dimension.length) {
            0 => (String::new(), 1.0),
            1 => (format!(" {symbol}"), size),
            power => (format!(" {symbol}^{power}"), libm::pow(size, power.into())),
        };
        let written = |run: &[f64]| match (figure(run[0] / size, 4), run.len()) {
            (amount, count) if count == 1 || count == amounts.len() => amount,
            (amount, count) => format!("{count} of {amount}"),
        };
        match &amounts.chunk_by(|left, right| left == right).map(written).collect::<Vec<_>>()[..] {
            [amount] => format!("{amount}{unit}"),
            runs => format!("[{}]{unit}", runs.join(", ")),
        }
    }
}
