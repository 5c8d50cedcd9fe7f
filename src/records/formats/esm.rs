//! The ASCII format of the Engineering Strong-Motion database and ITACA.

use super::lines::Lines;
use super::{TextFormat, not_acceleration, unknown_unit};
use crate::outcome::Failure;
use crate::records::{Orientation, Start, Timing, Trace, acceleration_unit};
use crate::source::text::excerpt;

pub(super) const FORMAT: TextFormat =
    TextFormat { name: "ESM", detect: |head| head[0].starts_with("event_name:"), read };

fn read(lines: &mut Lines) -> Result<Option<Trace>, Failure> {
    let is_entry = |line: &&str| line.trim().parse::<f64>().is_err();
    let (before, length) = (lines.number(), lines.clone().take_while(is_entry).count());
    let header = lines.text(length)?;
    let entry = |key: &str| {
        header.iter().zip(before + 1..).find_map(|(line, number)| {
            let (found, value) = line.split_once(':')?;
            found.trim().eq_ignore_ascii_case(key).then_some((value.trim(), number))
        })
    };
    let value = |key: &str| entry(key).map_or("", |(value, _)| value);
    if !value("data_type").eq_ignore_ascii_case("acceleration") {
        return Err(not_acceleration(&format!(
            "`{}`, by its DATA_TYPE",
            excerpt(value("data_type"))
        )));
    }
    let (unit, unit_line) = entry("units").unwrap_or(("", lines.number()));
    let stream = value("stream");
    let mut trace = Trace {
        station: value("station_code").into(),
        component: stream.into(),
        orientation: match stream.get(2..) {
            Some(letter @ ("E" | "N" | "Z")) => Orientation::from_label(letter),
            _ => Orientation::Unknown,
        },
        start: start(value("date_time_first_sample_yyyymmdd_hhmmss")),
        timing: value("sampling_interval_s").parse().map_or(Timing::Unknown, Timing::every),
        unit: Some(acceleration_unit(unit).ok_or_else(|| unknown_unit(unit_line, unit))?),
        ..Trace::default()
    };
    let count = lines.promised(value("ndata").parse().ok())?;
    trace.samples = lines.free_samples(count, &mut trace.warnings)?;
    Ok(Some(trace))
}

/// From `20190728_160905.700`.
fn start(written: &str) -> Option<Start> {
    let parts = [0..4, 4..6, 6..8, 9..11, 11..13, 13..written.len()];
    let numbers: Option<Vec<f64>> =
        parts.into_iter().map(|at| written.get(at)?.parse().ok()).collect();
    Start::utc(numbers?.try_into().ok()?)
}
