//! Volume 1 of Iran's Building and Housing Research Center: the components L, V and T in turn.

use super::csmip::unit_in;
use super::lines::{Fields, Lines, after, first_word, numbers_in};
use super::{TextFormat, unknown_unit};
use crate::outcome::Failure;
use crate::records::{Orientation, Timing, Trace};

pub(super) const FORMAT: TextFormat =
    TextFormat { name: "BHRC", detect: |head| head[0].starts_with("* vol1ds"), read };

fn read(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    let text = lines.text(13)?;
    let unit = unit_in(text[11]).ok_or_else(|| unknown_unit(lines.number() - 1, text[11]))?;
    let count = lines.promised(numbers_in(text[10]).next())?;
    lines.text(7)?;
    let rate = lines.header(35, Fields(5, 13))?.get(6).filter(|rate| *rate > 0.0);
    let component = first_word(after(text[6], "comp").unwrap_or(""));
    let azimuth = |letter| numbers_in(after(after(text[7], "azimuth")?, letter)?).next();
    let station = text[7].to_ascii_lowercase().find("station").map_or("", |end| &text[7][..end]);
    let mut trace = Trace {
        station: station.trim().into(),
        component: component.into(),
        orientation: match component.chars().next() {
            Some('V') => Orientation::Vertical,
            Some('L') => Orientation::from_degrees(azimuth("l")),
            Some('T') => Orientation::from_degrees(azimuth("t")),
            _ => Orientation::Unknown,
        },
        timing: rate.map_or(Timing::Unknown, |rate| Timing::every(1.0 / rate)),
        unit: Some(unit),
        ..Trace::default()
    };
    trace.samples = lines.free_samples(count, &mut trace.warnings)?;
    lines.skip_closing();
    Ok(vec![trace])
}
