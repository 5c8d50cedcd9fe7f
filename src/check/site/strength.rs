//! The strength that is typical of a building's system and age, for one that no sensor can correct.

use crate::check::loss::{height_class, systems};
use crate::check::{Block, Blocks, Checker};
use crate::ir::Direction;
use crate::ir::building::{Building, Structure};
use crate::probability::{Distribution, Operator, Uncertain, Variable};
use crate::schema::units::GRAVITY;
use crate::schema::{BlockKind, Dimension, Field, Kind};
use std::f64::consts::TAU;

const HEIGHT_CLASSES: usize = 3;
const STRENGTHS: Kind = Kind::positive(Dimension::ACCELERATION).list();

pub static TYPICAL_STRENGTH: BlockKind = BlockKind::named(
    "typical_strength",
    "The strength of the `system` of that name, where a `site` shakes a building that leaves its own out. It takes the place of the block in `std.typical_strengths`.",
    &[
        Field::optional(
            "high_code",
            STRENGTHS,
            "[0.5, 0.42, 0.2] g",
            "The spectral acceleration at which a building of this design level yields: for up to 3 stories, for up to 7, and for more.",
        ),
        Field::optional("moderate_code", STRENGTHS, "[0.25, 0.21, 0.1] g", "The same."),
        Field::optional("low_code", STRENGTHS, "[0.12, 0.1, 0.05] g", "The same."),
        Field::optional("pre_code", STRENGTHS, "[0.12, 0.1, 0.05] g", "The same."),
    ],
);

/// A direction with no stated `system` keeps the wide default.
pub fn complete(checker: &mut Checker, blocks: &Blocks, building: &mut Building) -> Option<()> {
    let listed = checker.defaults.len();
    let systems = systems(checker, blocks)?;
    // Whether a system was assumed is the placard's to say.
    checker.defaults.truncate(listed);
    let standard = checker.standard_blocks(&TYPICAL_STRENGTH);
    let known: Vec<&Block> = blocks.of(&TYPICAL_STRENGTH).chain(&standard.0).collect();
    let Building { name, heights, x, y, .. } = building;
    for ((direction, structure), system) in Direction::BOTH.into_iter().zip([x, y]).zip(&systems) {
        let typical = known.iter().find(|it| it.name.text == system.name && !system.is_assumed);
        let typical = typical.filter(|it| it.fields.is_given(system.design_level));
        let is_left_out = structure.yield_drift.is_some() && !structure.declared.strength;
        let Some(typical) = typical.filter(|_| is_left_out) else { continue };
        let strengths = checker.expand(
            &typical.fields,
            system.design_level,
            HEIGHT_CLASSES,
            "classes of height",
        )?;
        let strength = strengths
            [height_class(heights.len().saturating_sub(structure.form.first_story))]
        .median();
        structure.yield_drift = Some(yield_drifts(checker, name, (structure, heights), strength)?);
        let [shared, along] = [String::new(), format!(".{}", direction.name())]
            .map(|it| format!("{name}{it}.yield_drift"));
        checker.defaults.retain(|it| it.field != along && it.field != shared);
        let value = format!("that of a strength of about {:.2} g, after Hazus", strength / GRAVITY);
        checker.default_taken(along, value);
    }
    Some(())
}

/// The drift at which an oscillator of the first period reaches the strength, if the first mode is a straight line
/// through equal floors. Both directions share the draws.
fn yield_drifts(
    checker: &mut Checker,
    name: &str,
    (structure, heights): (&Structure, &[f64]),
    strength: f64,
) -> Option<Vec<Uncertain>> {
    let mut scatter = |what: &str| {
        let beta = *checker.standard_numbers(&format!("{what}_dispersion"))?.first()?;
        let variable = Variable::new(&format!("building.{name}.typical_{what}"));
        Some((variable, Distribution::Lognormal { median: 1.0, beta }.into()))
    };
    let (of_building, of_story) = (scatter("strength")?, scatter("story")?);
    let bare = || structure.realize_bare(heights, &|_| 0.0).periods()[0].into();
    let period: Uncertain = structure.period.clone().unwrap_or_else(bare);
    let ordinary =
        heights.get(structure.form.first_story..).filter(|it| !it.is_empty()).unwrap_or(heights);
    let stories = ordinary.len() as f64;
    let participation = 3.0 * stories / (2.0 * stories + 1.0);
    let drift = period
        .combine(Operator::Power, 2.0.into())
        .times(strength * participation / (TAU * TAU * ordinary.iter().sum::<f64>()))
        .times(Uncertain::Draw(of_building.0, of_building.1))
        .times(Uncertain::Each(of_story.0, of_story.1));
    Some((0..heights.len()).map(|story| drift.at_element(story)).collect())
}
