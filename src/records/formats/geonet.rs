//! GeoNet's V1A (uncorrected) and V2A (corrected) files: three components, in mm/s².

use super::TextFormat;
use super::lines::{Fields, Lines, after, first_word};
use crate::outcome::Failure;
use crate::records::{Orientation, Start, StoredUnit, Timing, Trace};

pub(super) const FORMAT: TextFormat = TextFormat {
    name: "GeoNet",
    detect: |head| {
        head[0].trim_start_matches("un").starts_with("corrected accelerogram")
            && head[1].starts_with("site")
    },
    read,
};

const FIELDS: Fields = Fields(10, 8);

fn read(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    let text = lines.text(16)?;
    let (integers, reals) = (lines.header(40, FIELDS)?, lines.header(60, FIELDS)?);
    let samples = lines.samples(lines.promised(integers.get(34))?, FIELDS)?;
    for velocity_then_displacement in [35, 36] {
        lines.samples(lines.promised(integers.get(velocity_then_displacement))?, FIELDS)?;
    }
    let step = reals.get(26).ok_or_else(|| lines.fault("the header gives no time step"))?;
    let start = integers.all([9, 10, 19, 20, 39, 40]).and_then(|mut time| {
        time[5] /= 1000.0;
        Start::utc(time)
    });
    let padding = integers.get(32).unwrap_or(0.0) * step;
    let component = first_word(after(text[12], "component").unwrap_or(""));
    Ok(vec![Trace {
        station: first_word(after(text[1], "site").unwrap_or("")).into(),
        component: component.into(),
        orientation: Orientation::from_label(component),
        start: start.map(|start| start.later(-padding)),
        timing: Timing::every(step),
        samples,
        unit: Some(StoredUnit::new("mm/s^2", 1e-3)),
        ..Trace::default()
    }])
}
