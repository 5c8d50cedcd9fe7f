//! Drifts along column lines, for an estimate that has only those at the centre of the plan.

use super::{Estimate, LinePeaks};
use crate::ir::Direction;
use crate::ir::building::Building;
use crate::probability::{Sampler, standard_normal};
use crate::records::Measurements;
use crate::records::diaphragm::Diaphragm;
use crate::signal::{add_scaled, difference, peak};
use libm::{exp, hypot};

/// Scales each sample's drifts by the twist that parallel sensors show, or else by one that is drawn.
pub fn complete(
    building: &Building,
    direction: Direction,
    measurements: Option<&Measurements>,
    sampler: Sampler,
    estimate: &mut Estimate,
) {
    let offsets = &building.column_lines[direction as usize];
    if offsets.is_empty() || estimate.samples.iter().any(|sample| !sample.lines.is_empty()) {
        return;
    }
    let (half_width, spread) = (building.half_width(direction), building.unmeasured_torsion);
    let (measured, expected) =
        (measurements.and_then(|it| measured(it, offsets)), static_twist(building, direction));
    let mut stream = sampler.stream("torsion", direction as u64);
    let has_intervals = estimate.samples.len() > 1;
    for sample in &mut estimate.samples {
        let [in_phase, apart] = [(); 2].map(|()| spread * standard_normal(&mut stream));
        let line = |(index, &offset): (usize, &f64)| {
            let place = if offset == 0.0 { 0.0 } else { offset / half_width };
            let factor = match (&measured, has_intervals) {
                // The twist of the whole height says only so much of each story's.
                (Some(factors), true) => factors[index] * exp(in_phase * place),
                (Some(factors), false) => factors[index],
                // Twist that is out of phase with the sway adds to both edges.
                (None, true) => hypot(1.0 + (expected + in_phase) * place, apart * place),
                // Either edge may be the one that moves more.
                (None, false) => (1.0 + expected * place).abs() + spread * place.abs(),
            };
            let scaled = |peaks: &[f64]| peaks.iter().map(|peak| peak * factor).collect();
            LinePeaks {
                offset,
                drift: scaled(&sample.drift),
                residual_drift: scaled(&sample.residual_drift),
            }
        };
        sample.lines = offsets.iter().enumerate().map(line).collect();
    }
}

/// What a declared eccentricity adds at the edge with the positive offset, over the centre's drift, if the stiffness
/// is spread over the plan as the mass is.
fn static_twist(building: &Building, direction: Direction) -> f64 {
    let eccentricity = &building.along(direction).eccentricity;
    let Some((eccentricity, [length, width])) = eccentricity.as_ref().zip(building.plan) else {
        return 0.0;
    };
    let (eccentricity, square) = (eccentricity.median(), (length * length + width * width) / 12.0);
    -eccentricity * building.half_width(direction) / (square + eccentricity * eccentricity)
}

/// Each line's peak displacement from the base over the centre's, at the highest floor whose sensors show its twist.
fn measured(measurements: &Measurements, offsets: &[f64]) -> Option<Vec<f64>> {
    let centres = measurements.at_centres();
    let base = &centres.base()?.motion.displacement;
    let upper = measurements.upper_on_lines();
    let pair = upper.windows(2).rfind(|pair| pair[0].channel.level == pair[1].channel.level)?;
    let Diaphragm { centre, rotation } = Diaphragm::new(&[pair[0].offset, pair[1].offset]);
    let rotation = rotation?;
    let at = |offset: f64| {
        let mut moved = vec![0.0; base.len()];
        for (index, sensor) in pair.iter().enumerate() {
            let weight = centre[index] + offset * rotation[index];
            add_scaled(&mut moved, weight, &sensor.channel.motion.displacement);
        }
        peak(&difference(&moved, base))
    };
    let at_centre = Some(at(0.0)).filter(|&peak| peak > 0.0)?;
    Some(offsets.iter().map(|&offset| at(offset) / at_centre).collect())
}
