//! The period and the strength that are typical of a building's system, for one that no sensor can correct.

use crate::check::loss::{height_class, systems};
use crate::check::{Block, Blocks, Checker};
use crate::ir::Direction;
use crate::ir::building::{Building, Structure};
use crate::ir::loss::System;
use crate::probability::{Distribution, Operator, Uncertain};
use crate::schema::units::GRAVITY;
use crate::schema::{BlockKind, Dimension, Field, Fields, Kind};
use std::f64::consts::TAU;

const HEIGHT_CLASSES: usize = 3;
const STRENGTHS: Kind = Kind::positive(Dimension::ACCELERATION).list();

pub static TYPICAL_STRUCTURE: BlockKind = BlockKind::named(
    "typical_structure",
    "The period and the strength of the `system` of that name, where a `site` shakes a building that leaves them out. Each list is for up to 3 stories, for up to 7, and for more. It takes the place of the block in `std.typical_structures`.",
    &[
        Field::required(
            "height",
            Kind::positive(Dimension::LENGTH).list(),
            "[20, 50, 120] ft",
            "The heights at which the periods hold.",
        ),
        Field::required(
            "period",
            Kind::positive(Dimension::TIME).list(),
            "[0.4, 0.75, 1.45] s",
            "The first period.",
        ),
        Field::optional(
            "high_code",
            STRENGTHS,
            "[0.5, 0.42, 0.2] g",
            "The spectral acceleration at which a building of this design level yields.",
        ),
        Field::optional("moderate_code", STRENGTHS, "[0.25, 0.21, 0.1] g", "The same."),
        Field::optional("low_code", STRENGTHS, "[0.12, 0.1, 0.05] g", "The same."),
        Field::optional("pre_code", STRENGTHS, "[0.12, 0.1, 0.05] g", "The same."),
    ],
);

/// A direction with no stated `system` keeps the wide defaults.
pub fn complete(checker: &mut Checker, blocks: &Blocks, building: &mut Building) -> Option<()> {
    let listed = checker.defaults.len();
    let systems = systems(checker, blocks)?;
    // Whether a system was assumed is the placard's to say.
    checker.defaults.truncate(listed);
    let standard = checker.standard_blocks(&TYPICAL_STRUCTURE);
    let known: Vec<&Block> = blocks.of(&TYPICAL_STRUCTURE).chain(&standard.0).collect();
    let Building { name, heights, x, y, .. } = building;
    for ((direction, structure), system) in Direction::BOTH.into_iter().zip([x, y]).zip(&systems) {
        let typical = known.iter().find(|it| it.name.text == system.name && !system.is_assumed);
        if let Some(typical) = typical.filter(|_| structure.frame.is_none()) {
            let mut stand_in =
                StandIn { checker, name, direction, heights, typical: &typical.fields };
            stand_in.period(structure)?;
            stand_in.strength(structure, system);
        }
    }
    Some(())
}

struct StandIn<'s, 'c> {
    checker: &'s mut Checker<'c>,
    /// The building's.
    name: &'s str,
    direction: Direction,
    heights: &'s [f64],
    typical: &'s Fields,
}

impl StandIn<'_, '_> {
    fn figure(&mut self, field: &str) -> Option<f64> {
        let figures =
            self.checker.expand(self.typical, field, HEIGHT_CLASSES, "classes of height")?;
        Some(figures[height_class(self.heights.len())].median())
    }

    /// One draw for both directions, about this median.
    fn drawn(&mut self, what: &str, median: f64) -> Option<Uncertain> {
        let beta = *self.checker.standard_numbers(&format!("{what}_dispersion"))?.first()?;
        let key = format!("building.{}.typical_{what}", self.name);
        Some(Uncertain::draw(&key, Distribution::Lognormal { median, beta }))
    }

    /// Lists a value in the place of the wide default.
    fn list(&mut self, field: &str, value: String) {
        let along = format!("{}.{}.{field}", self.name, self.direction.name());
        let shared = format!("{}.{field}", self.name);
        self.checker.defaults.retain(|it| it.field != along && it.field != shared);
        self.checker.default_taken(along, value);
    }

    fn period(&mut self, structure: &mut Structure) -> Option<()> {
        if structure.declared.period || structure.period.is_none() {
            return Some(());
        }
        let exponent =
            self.checker.library_value("period_exponent", Kind::positive(Dimension::NONE))?;
        let taller = self.heights.iter().sum::<f64>() / self.figure("height")?;
        let median = self.figure("period")? * libm::pow(taller, exponent.median());
        structure.period = Some(self.drawn("period", median)?);
        self.list("period", format!("about {median:.2} s, after Hazus"));
        Some(())
    }

    /// The drift at which an oscillator of the first period reaches the strength, if the first mode is a straight
    /// line through equal floors.
    fn strength(&mut self, structure: &mut Structure, system: &System) -> Option<()> {
        let usual = structure.yield_drift.as_ref().filter(|_| !structure.declared.strength)?;
        let (median, stories) = (self.figure(system.design_level)?, self.heights.len() as f64);
        let period = match &structure.period {
            Some(period) => period.clone(),
            None => structure.periods(self.heights, &|_| 0.0)[0].into(),
        };
        let participation = 3.0 * stories / (2.0 * stories + 1.0);
        let scale = participation / (TAU * TAU * self.heights.iter().sum::<f64>());
        let drift = self
            .drawn("strength", median)?
            .times(period.combine(Operator::Power, 2.0.into()))
            .times(scale);
        let beta = *self.checker.standard_numbers("story_dispersion")?.first()?;
        let key =
            crate::probability::Variable::new(&format!("building.{}.story_strength", self.name));
        let scatter = Uncertain::Each(key, Distribution::Lognormal { median: 1.0, beta }.into());
        structure.yield_drift = Some(
            (0..usual.len()).map(|story| drift.clone().times(scatter.at_element(story))).collect(),
        );
        self.list(
            "yield_drift",
            format!("that of a strength of about {:.2} g, after Hazus", median / GRAVITY),
        );
        Some(())
    }
}
