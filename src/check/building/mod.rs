//! The `building` block.

mod fields;
mod plausibility;
mod properties;

pub use fields::{BUILDING, PROPERTIES, X, Y, joined};

use super::{Block, Blocks, Checker, codes};
use crate::ir::Direction;
use crate::ir::building::Building;
use crate::schema::{BlockKind, Fields, Series};
use crate::source::{Code, Diagnostic};
use fields::MOST_STORIES;
use properties::Properties;

pub static BLOCKS: &[&BlockKind] = &[&BUILDING];
pub const CODES: &[Code] = &[plausibility::IMPLAUSIBLE];

/// Fields that stand for each other, so that one given later replaces them all.
const ALTERNATIVES: &[[&str; 2]] = &[
    ["mass", "weight"],
    ["stiffness", "period"],
    ["stiffness", "profile"],
    ["spring", "yield_drift"],
];

pub fn check(checker: &mut Checker, blocks: &Blocks) -> Option<Building> {
    let block = blocks.first(&BUILDING)?;
    for other in blocks.of(&BUILDING).skip(1) {
        checker.report(
            Diagnostic::error(codes::CONFLICT, "a scenario has one building")
                .at(other.name.place, "a second building")
                .at(block.name.place, "the first")
                .help("give each building its own scenario, and `use` what they share"),
        );
    }
    assemble(checker, &[block])
}

/// The declared building with the [`PROPERTIES`] of `changes`, and of its `x` and `y` blocks, in place of its own.
pub fn vary(checker: &mut Checker, blocks: &Blocks, changes: &Block) -> Option<Building> {
    // The declared building's defaults are listed already, and those of a variant are not the estimate's.
    let listed = checker.defaults.len();
    let varied = assemble(checker, &[blocks.first(&BUILDING)?, changes]);
    checker.defaults.truncate(listed);
    varied
}

/// Each of `layers` overrides those before it; the first is the building's own block.
fn assemble(checker: &mut Checker, layers: &[&Block]) -> Option<Building> {
    let block = layers[0];
    let heights = heights(checker, block)?;
    let floors = Vec::new();
    let [x, y] = Direction::BOTH.map(|direction| {
        let kind = if direction == Direction::X { &X } else { &Y };
        let sides =
            |layer: &&Block| layer.children.0.iter().any(|child| !child.fields.entries.is_empty());
        let name = &block.name.text;
        let label =
            if layers.iter().any(sides) { format!("{name}.{}", kind.name) } else { name.clone() };
        let written = layers
            .iter()
            .flat_map(|layer| std::iter::once(*layer).chain(layer.children.first(kind)));
        let fields =
            written.fold(Fields { place: block.fields.place, ..Fields::default() }, overlay);
        let structure =
            Properties { checker, fields: &fields, heights: &heights, label }.structure()?;
        plausibility::structure(checker, &fields, &structure, &heights).map(|()| structure)
    });
    Some(Building {
        name: block.name.text.clone(),
        heights,
        floors,
        x: x?,
        y: y?,
        place: block.fields.place,
    })
}

fn overlay(mut fields: Fields, layer: &Block) -> Fields {
    for &[first, second] in ALTERNATIVES {
        if layer.fields.is_given(first) {
            fields.entries.remove(second);
        }
        // A yield drift replaces only the strength of the spring before it.
        if layer.fields.is_given(second) && first != "spring" {
            fields.entries.remove(first);
        }
    }
    fields.entries.extend(layer.fields.entries.clone());
    fields
}

fn heights(checker: &mut Checker, block: &Block) -> Option<Vec<f64>> {
    let fields = &block.fields;
    fields.quantity("height")?;
    let stories = if fields.is_given("stories") {
        fields.count("stories")?
    } else {
        let length = |fields: &Fields, name| match &fields.quantity(name)?.series {
            Series::List(values) => Some(values.len()),
            Series::Same(_) => None,
        };
        let all = std::iter::once(block).chain(&block.children.0);
        let mut lists = all.flat_map(|block| {
            block.kind.fields.iter().filter_map(|field| length(&block.fields, field.name))
        });
        lists.next().unwrap_or(1)
    };
    if !(1..=MOST_STORIES).contains(&stories) {
        return checker.fail(
            Diagnostic::error(
                codes::LIMIT,
                format!("a building has from 1 to {MOST_STORIES} stories"),
            )
            .at(fields.place_of("height"), format!("{stories} stories"))
            .help("give one height for each story"),
        );
    }
    let heights = checker.expand(fields, "height", stories, "stories")?;
    let heights: Vec<f64> = heights.iter().map(|height| height.median()).collect();
    plausibility::heights(checker, fields, &heights);
    Some(heights)
}
