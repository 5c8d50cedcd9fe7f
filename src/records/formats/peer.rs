//! PEER AT2: four lines of header, then acceleration in g.

use super::lines::{Lines, after, first_word};
use super::{TextFormat, not_acceleration, unknown_unit};
use crate::outcome::Failure;
use crate::records::{Orientation, Timing, Trace, acceleration_unit};

pub(super) const FORMAT: TextFormat = TextFormat {
    name: "PEER AT2",
    detect: |head| head[3].contains("npts") && head[3].contains("dt"),
    read,
};

fn read(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    let header = lines.text(4)?;
    for quantity in ["velocity", "displacement"] {
        if after(header[2], quantity).is_some() {
            return Err(not_acceleration(&format!("{quantity}, not acceleration, as line 3 says")));
        }
    }
    let words = header[3].split([' ', '\t', ',', '=']);
    let mut numbers =
        words.filter_map(|word| word.trim_end_matches(char::is_alphabetic).parse().ok());
    let count = lines.promised(numbers.next())?;
    let step = numbers.next().ok_or_else(|| lines.fault("the header gives no `DT`"))?;
    let mut trace = Trace { timing: Timing::every(step), ..Trace::default() };
    if let Some(stated) = after(header[2], "units") {
        let mut words = stated.split_whitespace().map(|word| word.trim_end_matches([',', ';']));
        let unit = words.by_ref().take(2).find_map(acceleration_unit);
        trace.unit = Some(unit.ok_or_else(|| unknown_unit(lines.number() - 1, header[2]))?);
    }
    // Line 2 is free text in files that only borrow the layout.
    if after(header[0], "peer").or(after(header[0], "pacific")).is_some() {
        let mut parts = header[1].rsplit(',');
        trace.component = first_word(parts.next().unwrap_or("")).into();
        trace.station = parts.next().unwrap_or("").into();
        trace.orientation = Orientation::from_label(&trace.component);
    }
    trace.samples = lines.free_samples(count, &mut trace.warnings)?;
    Ok(vec![trace])
}
