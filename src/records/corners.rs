//! The corners of the band-pass.

use super::LOWEST_CORNER;
use super::health::{Probe, Setting};
use crate::ir::sensors::Processing;
use crate::outcome::{Failure, Warning};

/// Hz.
const LOW: f64 = 0.1;
const HIGH: f64 = 20.0;
/// A building whose period doubles with damage still loses under 4% at a third of its first frequency.
const PERIODS_BELOW: f64 = 3.0;

/// The corners that the scenario sets, or else the defaults.
pub fn initial(
    step: f64,
    period: Option<f64>,
    processing: &Processing,
) -> Result<(f64, f64), Failure> {
    let for_period =
        period.map_or(LOW, |period| (1000.0 / (PERIODS_BELOW * period)).round() / 1000.0);
    let low = processing.low_corner.unwrap_or(LOW.min(for_period).max(LOWEST_CORNER));
    let high = processing.high_corner.unwrap_or(HIGH.min(0.4 / step));
    if high >= 0.5 / step {
        return Err(Failure::new(
            format!(
                "`high_corner` is {high} Hz, but samples {step} s apart hold nothing from {} Hz up",
                0.5 / step
            ),
            "lower it, or leave it out",
        ));
    }
    if high < 2.0 * low {
        return Err(Failure::new(
            format!("corners of {low} and {high} Hz leave almost nothing of the records"),
            "put `low_corner` and `high_corner` an octave apart at least",
        ));
    }
    Ok((low, high))
}

pub fn raised(_probes: &[Probe], setting: &Setting, _warnings: &mut Vec<Warning>) -> (f64, f64) {
    setting.band
}
