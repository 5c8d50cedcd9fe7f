//! The corners of the band-pass.

use super::LOWEST_CORNER;
use super::health::{self, Probe, Setting};
use crate::ir::sensors::Processing;
use crate::outcome::{Failure, Warning};
use crate::signal::{BandPass, peak};

/// Hz.
pub const LOW: f64 = 0.1;
const HIGH: f64 = 20.0;
/// A building whose period doubles with damage still loses under 4% at a third of its first frequency.
const PERIODS_BELOW: f64 = 3.0;
/// The low corners that the default may be raised to, Hz.
const STEPS: [f64; 8] = [0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1.0];
/// A mean drift ratio at which no building has yielded.
const ELASTIC_DRIFT: f64 = 0.001;
/// The false drift, as a share of the largest true one, that raises the corner, and that may then remain.
const WORTH_RAISING: f64 = 0.15;
const TOLERATED: f64 = 0.05;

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

/// The band, with its low corner raised if noise or a fault would otherwise pass for drift.
///
/// Yielding also moves a building at long periods, so without a known fault the corner stays
/// unless the drift is too small for that.
pub fn raised(probes: &[Probe], setting: &Setting, warnings: &mut Vec<Warning>) -> (f64, f64) {
    let probes = health::viewed(probes);
    let clear = setting.clear_corner(health::resonance(&probes, setting)).min(setting.band.1 / 4.0);
    let mut corners = vec![setting.band.0];
    corners.extend(
        STEPS.iter().filter(|corner| **corner > setting.band.0 && **corner <= 1.05 * clear),
    );
    let (Some(top), [_, .., highest]) = (probes.last(), &corners[..]) else { return setting.band };
    let drift = |corner: f64| health::drifts(&probes, &setting.displacements(&probes, corner));
    let least = drift(*highest);
    let faulty = probes.iter().find(|probe| probe.spoils_long_periods);
    if peak(&least) > ELASTIC_DRIFT && faulty.is_none() {
        return setting.band;
    }
    // Slow shaking bends a building in step with its acceleration, and that drift is real.
    let force = |corner: f64| {
        peak(&BandPass::new(setting.axis.step, (corner, setting.band.1)).acceleration(&top.samples))
    };
    let least_force = force(*highest);
    let excess = |corner: f64| {
        let real = (force(corner) / least_force).max(1.0);
        let added =
            drift(corner).into_iter().zip(&least).map(|(drift, least)| drift / real - least);
        added.fold(0.0, f64::max) / peak(&least)
    };
    let at_default = excess(setting.band.0);
    if !at_default.is_finite() || at_default < WORTH_RAISING {
        return setting.band;
    }
    let low =
        corners[1..].iter().copied().find(|corner| excess(*corner) < TOLERATED).unwrap_or(*highest);
    let cause = faulty.map_or("long-period noise".into(), |probe| {
        format!("the fault of `{}`", probe.member.name)
    });
    let message = format!(
        "the low corner was raised from {} to {low} Hz, since {cause} would have added {:.0}% of the largest drift. Real drift at longer periods is lost too; `records {{ low_corner = … }}` sets the corner",
        setting.band.0,
        100.0 * at_default
    );
    warnings.push(Warning::new("low_corner_raised", message));
    (low, setting.band.1)
}
