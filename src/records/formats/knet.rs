//! NIED's K-NET and KiK-net ASCII format: one channel, in counts.

use super::lines::{Lines, after, leading, numbers_in};
use super::{TextFormat, unknown_unit};
use crate::outcome::Failure;
use crate::records::{Orientation, Start, StoredUnit, Timing, Trace, acceleration_unit, damaged};

pub(super) const FORMAT: TextFormat = TextFormat {
    name: "K-NET",
    detect: |head| head[0].starts_with("origin time") && head[1].starts_with("lat"),
    read,
};

/// The record time is in Japan's zone, and 15 s after the first sample.
const AHEAD_OF_START: f64 = 9.0 * 3600.0 + 15.0;
/// KiK-net's directions 1 to 6; the first three are in the borehole.
const NUMBERED: [&str; 6] = ["NS1", "EW1", "UD1", "NS2", "EW2", "UD2"];

fn read(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    let header = lines.text(17)?;
    let value = |label: &str| header.iter().find_map(|line| after(line, label)).unwrap_or("");
    let number = |label: &str| {
        numbers_in(value(label))
            .next()
            .ok_or_else(|| damaged(format!("the header gives no `{label}`")))
    };
    let rate = number("sampling freq(hz)")?;
    let count = lines.promised(Some((rate * number("duration time(s)")?).round()))?;
    let scale = value("scale factor");
    let unit = scale.split(['(', ')']).nth(1).and_then(acceleration_unit);
    let (unit, [full_scale, counts]) =
        unit.zip(leading(scale)).ok_or_else(|| unknown_unit(lines.number() - 3, scale))?;
    let direction = value("dir.").replace('-', "");
    let numbered = direction.parse::<usize>().ok().and_then(|n| NUMBERED.get(n.checked_sub(1)?));
    let component = numbered.map_or(direction.as_str(), |name| name);
    let mut trace = Trace {
        station: value("station code").into(),
        component: component.into(),
        location: numbered
            .map_or("", |name| if name.ends_with('1') { "borehole" } else { "surface" })
            .into(),
        orientation: Orientation::from_label(component.trim_end_matches(['1', '2'])),
        timing: Timing::every(1.0 / rate),
        unit: Some(StoredUnit::new("counts", unit.factor * full_scale / counts)),
        ..Trace::default()
    };
    let written = value("record time");
    trace.set_start(written, Start::written(written).map(|at| at.later(-AHEAD_OF_START)));
    trace.samples = lines.free_samples(count, &mut trace.warnings)?;
    Ok(vec![trace])
}
