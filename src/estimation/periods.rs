//! The first period that a building's motion shows.
//!
//! In one mode the absolute acceleration is −ω² times the displacement from the base, plus a part from damping that is
//! out of phase with it. So ω² is the slope of the one on the other, whatever the ground does.

use super::{Histories, Periods};
use crate::records::Observations;
use crate::signal::{add_scaled, centered, difference, dot, energy_window, peak};
use std::f64::consts::TAU;
use std::ops::Range;

/// The shares of the mode's kinetic energy that bound the stretches before and after the strong shaking.
const BEFORE: Range<f64> = 0.0002..0.02;
const AFTER: Range<f64> = 0.985..0.9995;
/// The shortest stretch that shows a period, in periods. The one about the peak is twice as long.
const MIN_CYCLES: f64 = 1.0;
/// A stretch shows a period only if the two series are at least this well correlated.
const MIN_CORRELATION: f64 = 0.7;

/// The motion in the shape that the floors' displacements mostly have.
struct FirstMode {
    displacement: Vec<f64>,
    acceleration: Vec<f64>,
    step: f64,
}

impl FirstMode {
    /// Each floor has its mass, its displacement from the base and its absolute acceleration. The highest comes last.
    fn new(floors: &[(f64, &[f64], &[f64])], step: f64) -> Option<Self> {
        let top = floors.last()?.1;
        let mut mode =
            Self { displacement: vec![0.0; top.len()], acceleration: vec![0.0; top.len()], step };
        for &(mass, displacement, acceleration) in floors {
            let weight = mass * dot(displacement, top) / dot(top, top);
            add_scaled(&mut mode.displacement, weight, displacement);
            add_scaled(&mut mode.acceleration, weight, acceleration);
        }
        Some(mode)
    }

    /// `None` where the samples do not oscillate as a mode does.
    fn period(&self, samples: Range<usize>) -> Option<f64> {
        let displacement = centered(self.displacement.get(samples.clone())?);
        let acceleration = centered(&self.acceleration[samples.clone()]);
        let (product, square) =
            (-dot(&displacement, &acceleration), dot(&displacement, &displacement));
        let period = TAU / (product / square).sqrt();
        let is_clear =
            product > MIN_CORRELATION * (square * dot(&acceleration, &acceleration)).sqrt();
        (is_clear && samples.len() as f64 * self.step >= MIN_CYCLES * period).then_some(period)
    }
}

/// From the estimated motion of floors with these masses. `expected` is a rough period, s.
pub fn over_time(histories: &Histories, mass: &[f64], step: f64, expected: f64) -> Option<Periods> {
    let floor = |(index, &mass): (usize, &f64)| {
        (mass, &histories.displacement[index + 1][..], &histories.acceleration[index + 1][..])
    };
    let mode = FirstMode::new(&mass.iter().enumerate().map(floor).collect::<Vec<_>>(), step)?;
    let samples = mode.displacement.len();
    let velocity = difference(mode.displacement.get(1..)?, &mode.displacement);
    let largest = peak(&mode.displacement);
    let at_peak = mode.displacement.iter().position(|value| value.abs() == largest)?;
    let cycle = |period: f64| (MIN_CYCLES * period / step).ceil() as usize;
    let about_peak = |period: f64| {
        mode.period(at_peak.saturating_sub(cycle(period))..samples.min(at_peak + cycle(period)))
    };
    let first = about_peak(2.0 * expected);
    let during = first.and_then(about_peak).or(first);
    let [before, after] = [BEFORE, AFTER].map(|shares| energy_window(&velocity, shares));
    // A sudden onset leaves less than a cycle, so the stretch then begins earlier.
    let before = before.start.min(before.end.saturating_sub(2 * cycle(expected)))..before.end;
    let periods = Periods { before: mode.period(before), during, after: mode.period(after) };
    periods.before.or(periods.during).or(periods.after).map(|_| periods)
}

/// From the sensors alone, over the whole record. Higher modes make it a little too short.
pub fn recorded(observations: &Observations) -> Option<f64> {
    let base = &observations.base()?.motion.displacement;
    let upper = observations.upper();
    let moved: Vec<Vec<f64>> =
        upper.iter().map(|it| difference(&it.motion.displacement, base)).collect();
    let floors: Vec<_> = upper
        .iter()
        .zip(&moved)
        .map(|(it, moved)| (1.0, &moved[..], &it.motion.acceleration[..]))
        .collect();
    FirstMode::new(&floors, observations.step)?.period(0..base.len())
}
