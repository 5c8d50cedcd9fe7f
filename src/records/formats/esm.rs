//! The ASCII format of the Engineering Strong-Motion database, which ITACA and AFAD use too.

use super::lines::Lines;
use super::{TextFormat, not_acceleration, unknown_unit};
use crate::outcome::Failure;
use crate::records::{Orientation, Start, Timing, Trace, acceleration_unit};
use crate::source::text::excerpt;

pub(super) const FORMAT: TextFormat =
    TextFormat { name: "ESM", detect: |head| head[0].starts_with("event_name:"), read };

fn read(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    let header = lines.entries()?;
    let value = |key: &str| header.value(key);
    if !value("data_type").eq_ignore_ascii_case("acceleration") {
        return Err(not_acceleration(&format!(
            "`{}`, by its DATA_TYPE",
            excerpt(value("data_type"))
        )));
    }
    let (unit, unit_line) = (value("units"), header.line_of("units"));
    let stream = value("stream");
    let mut trace = Trace {
        station: value("station_code").into(),
        component: stream.into(),
        orientation: match stream.get(2..) {
            Some(letter @ ("E" | "N" | "Z")) => Orientation::from_label(letter),
            _ => Orientation::Unknown,
        },
        timing: value("sampling_interval_s").parse().map_or(Timing::Unknown, Timing::every),
        unit: Some(acceleration_unit(unit).ok_or_else(|| unknown_unit(unit_line, unit))?),
        ..Trace::default()
    };
    let written = value("date_time_first_sample_yyyymmdd_hhmmss");
    trace.set_start(written, Start::written(written));
    let count = lines.promised(value("ndata").parse().ok())?;
    trace.samples = lines.free_samples(count, &mut trace.warnings)?;
    Ok(vec![trace])
}
