//! The building in plan: its sides, and the column lines whose drifts are wanted.

use crate::check::sensors::RECORDS;
use crate::check::{Blocks, Checker, codes};
use crate::schema::Fields;
use crate::source::Diagnostic;

/// m.
const SIDES: std::ops::RangeInclusive<f64> = 0.1..=2000.0;

/// `None` where no sound `plan` is given. The loss reports a list of the wrong length.
pub fn sides(checker: &mut Checker, fields: &Fields) -> Option<[f64; 2]> {
    let sides = fields.quantity("plan")?.series.expand(2)?;
    let sides = [sides[0].median(), sides[1].median()];
    if sides.iter().all(|side| SIDES.contains(side)) {
        return Some(sides);
    }
    checker.fail(
        Diagnostic::error(codes::OUT_OF_RANGE, "a side of the `plan` is from 0.1 to 2000 m long")
            .at(fields.place_of("plan"), "unlike a real building")
            .help("check its unit"),
    )
}

/// For x and for y: the lines that `records` names, or else both edges.
pub fn column_lines(blocks: &Blocks, plan: Option<[f64; 2]>) -> [Vec<f64>; 2] {
    let records = blocks.first(&RECORDS).map(|block| &block.fields);
    [("column_lines_x", 1), ("column_lines_y", 0)].map(|(field, across)| {
        let edges = plan.map(|sides| vec![-0.5 * sides[across], 0.5 * sides[across]]);
        records.and_then(|fields| fields.numbers(field)).or(edges).unwrap_or_default()
    })
}
