//! The older text format of the Italian Accelerometric Archive: one channel. Its current files are ESM's.

use super::lines::{Lines, after, first_word};
use super::{TextFormat, has_lines, not_acceleration, unknown_unit};
use crate::outcome::Failure;
use crate::records::{Orientation, Timing, Trace, acceleration_unit};
use crate::source::text::excerpt;

pub(super) const FORMAT: TextFormat = TextFormat {
    name: "ITACA",
    detect: |head| has_lines(head, &["time increment (s)", "number of data"]),
    read,
};

fn read(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    let header = lines.entries()?;
    let title = header.last();
    // Real files spell the word in several ways.
    if after(title, "acce").is_none() {
        return Err(not_acceleration(&format!("`{}`", excerpt(title))));
    }
    let unit = title.split_whitespace().next_back().and_then(acceleration_unit);
    let component = header.value("orientation");
    let mut trace = Trace {
        station: first_word(header.value("station code")).into(),
        component: component.into(),
        orientation: Orientation::from_label(component),
        timing: header.number("time increment").map_or(Timing::Unknown, Timing::every),
        unit: Some(unit.ok_or_else(|| unknown_unit(lines.number(), title))?),
        ..Trace::default()
    };
    let count = lines.promised(header.number("number of data"))?;
    trace.samples = lines.free_samples(count, &mut trace.warnings)?;
    Ok(vec![trace])
}
