//! The U.S. Geological Survey's text format from before SMC: blocks of acceleration, velocity and displacement.

use super::lines::{Fields, Lines, after, first_word, numbers_in};
use super::{TextFormat, unknown_unit};
use crate::outcome::Failure;
use crate::records::{Orientation, Start, Timing, Trace, acceleration_unit};

pub(super) const FORMAT: TextFormat = TextFormat {
    name: "USGS text",
    detect: |head| head[5].contains("samples/sec=") && head[6].contains("no of points="),
    read,
};

fn read(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    let text = lines.text(7)?;
    let value = |label: &str| text[4..].iter().find_map(|line| after(line, label));
    let number = |label: &str| numbers_in(first_word(value(label)?)).next();
    let unit_line = lines.number();
    let samples = lines.samples(lines.promised(number("no of points="))?, Fields(10, 8))?;
    if value("data type=").map(first_word) != Some("AC") {
        return Ok(Vec::new());
    }
    // The units of all three quantities are listed, that of acceleration first.
    let unit = value("units=").and_then(|units| units.split(',').next()).unwrap_or("");
    let component = first_word(value("component=").unwrap_or(""));
    let time = ["year=", "julian day=", "hour=", "minute=", "second="].map(number);
    let mut trace = Trace {
        location: text[0].into(),
        component: component.into(),
        orientation: Orientation::from_label(component),
        timing: number("samples/sec=").map_or(Timing::Unknown, |rate| Timing::every(1.0 / rate)),
        unit: Some(acceleration_unit(unit).ok_or_else(|| unknown_unit(unit_line, unit))?),
        samples,
        ..Trace::default()
    };
    trace.set_start(text[4], Start::ordinal(time.map(|part| part.unwrap_or(f64::NAN))));
    Ok(vec![trace])
}
