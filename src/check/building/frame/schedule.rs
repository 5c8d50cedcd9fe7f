//! Spreads the rows of a schedule over the members or footings that they cover.

use crate::check::{Block, Checker, codes};
use crate::probability::Uncertain;
use crate::schema::{Fields, Value};
use crate::source::{Diagnostic, Place};
use std::collections::BTreeMap;

/// The values that reach one member or footing, each with its place. A flag that is true is one.
#[derive(Debug, Clone, Default)]
pub struct Entry(BTreeMap<&'static str, (Uncertain, Place)>);

impl Entry {
    pub fn uncertain(&self, field: &str) -> Option<Uncertain> {
        self.0.get(field).map(|(value, _)| value.clone())
    }

    pub fn number(&self, field: &str) -> Option<f64> {
        self.0.get(field).map(|(value, _)| value.median())
    }

    pub fn place(&self, field: &str) -> Option<Place> {
        self.0.get(field).map(|(_, place)| *place)
    }
}

/// The field that picks positions along one side of the table, and how many there are.
#[derive(Clone, Copy)]
pub struct Axis {
    pub field: &'static str,
    pub count: usize,
}

/// The entries as `[row][column]`. A list runs over the rows that its block picks.
pub fn spread<'a>(
    checker: &mut Checker,
    blocks: impl Iterator<Item = &'a Block>,
    rows: Axis,
    columns: Axis,
) -> Option<Vec<Vec<Entry>>> {
    let mut table = vec![vec![Entry::default(); columns.count]; rows.count];
    let outcomes: Vec<_> =
        blocks.map(|block| enter(checker, &mut table, &block.fields, rows, columns)).collect();
    outcomes.iter().all(Option::is_some).then_some(table)
}

fn enter(
    checker: &mut Checker,
    table: &mut [Vec<Entry>],
    fields: &Fields,
    rows: Axis,
    columns: Axis,
) -> Option<()> {
    let (picked_rows, picked_columns) =
        (picked(checker, fields, rows), picked(checker, fields, columns));
    let (picked_rows, picked_columns, mut is_sound) = (picked_rows?, picked_columns?, true);
    for (&field, written) in &fields.entries {
        let values = match &written.value {
            Some(Value::Wholes(_)) => continue,
            Some(Value::Flag(flag)) => {
                Some(vec![f64::from(u8::from(*flag)).into(); picked_rows.len()])
            }
            _ => checker.expand(
                fields,
                field,
                picked_rows.len(),
                &format!("this block's {}", rows.field),
            ),
        };
        let mut earlier = None;
        for (&row, value) in picked_rows.iter().zip(values.iter().flatten()) {
            for &column in &picked_columns {
                earlier =
                    earlier.or(table[row][column].0.insert(field, (value.clone(), written.place)));
            }
        }
        if let Some((_, place)) = earlier {
            checker.report(
                Diagnostic::error(codes::CONFLICT, format!("two blocks give `{field}` for the same part of the frame"))
                    .at(written.place, "given here")
                    .at(place, "and here")
                    .help("narrow the range of one of them: blocks may overlap only where they give different fields"),
            );
        }
        is_sound &= values.is_some();
    }
    is_sound.then_some(())
}

/// Indices from 0, in rising order.
fn picked(
    checker: &mut Checker,
    fields: &Fields,
    Axis { field, count }: Axis,
) -> Option<Vec<usize>> {
    if !fields.is_given(field) {
        return Some((0..count).collect());
    }
    let numbers = fields.wholes(field)?;
    let (message, remedy) =
        if let Some(beyond) = numbers.iter().find(|&&number| number as usize > count) {
            (
                format!("`{field}` names {beyond}, but the frame has only {count}"),
                format!("keep within `1..{count}`"),
            )
        } else if !numbers.is_sorted_by(|a, b| a < b) {
            (
                format!("`{field}` must rise, with no repeats"),
                "write them from the bottom, or from the left".into(),
            )
        } else {
            return Some(numbers.iter().map(|&number| number as usize - 1).collect());
        };
    checker.fail(
        Diagnostic::error(codes::OUT_OF_RANGE, message)
            .at(fields.place_of(field), "here")
            .help(remedy),
    )
}
