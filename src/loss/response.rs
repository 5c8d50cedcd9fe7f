//! Reads the demands out of an estimator's samples.

use crate::estimation::{Estimate, LinePeaks, Sample};
use crate::ir::loss::{Channel, Line, Measure};

/// The estimated response; empty where the demands are given.
#[derive(Debug, Clone, Copy, Default)]
pub struct Estimates<'a> {
    /// In x and in y.
    pub estimates: [Option<&'a Estimate>; 2],
    /// The height of the roof above the base, m.
    pub height: f64,
}

impl<'a> Estimates<'a> {
    /// The picked sample of each estimated direction.
    pub fn samples(&self, pick: [u32; 2]) -> impl Iterator<Item = &'a Sample> {
        let picked = self.estimates.into_iter().zip(pick);
        picked.filter_map(|(estimate, index)| estimate?.samples.get(index as usize))
    }

    pub fn sample(&self, channel: &Channel, pick: [u32; 2]) -> Option<&'a Sample> {
        let direction = channel.direction as usize;
        self.estimates[direction]?.samples.get(pick[direction] as usize)
    }
}

/// `None` if the method does not estimate it.
pub fn channel_value(sample: &Sample, channel: &Channel, height: f64) -> Option<f64> {
    let at =
        |values: &[f64], first: usize| values.get(channel.location.checked_sub(first)?).copied();
    match channel.measure {
        Measure::Drift => {
            on_line(sample, channel.line, |line| at(line.map_or(&sample.drift, |it| &it.drift), 1))
        }
        Measure::ResidualDrift => on_line(sample, channel.line, |line| {
            at(line.map_or(&sample.residual_drift, |it| &it.residual_drift), 1)
        }),
        Measure::Acceleration => at(&sample.acceleration, 0),
        Measure::Velocity => at(&sample.velocity, 0),
        Measure::RoofDrift => sample.displacement.last().map(|roof| roof / height),
        Measure::GroundAcceleration => sample.acceleration.first().copied(),
        Measure::ParkAng => at(&sample.padi, 0),
        Measure::ShearRatio => at(&sample.shear_ratio, 0),
        Measure::Other(_) => None,
    }
}

/// `peak` gives that of a column line, or of the centre for `None`.
///
/// A peak is convex across the plan, so a straight line between two that are known errs on the safe side.
fn on_line(
    sample: &Sample,
    line: Line,
    peak: impl Fn(Option<&LinePeaks>) -> Option<f64>,
) -> Option<f64> {
    let centre = (0.0, peak(None)?);
    let known = || {
        sample
            .lines
            .iter()
            .filter_map(|line| Some((line.offset, peak(Some(line))?)))
            .chain([centre])
    };
    let by_offset = |left: &(f64, f64), right: &(f64, f64)| left.0.total_cmp(&right.0);
    let (first, last) = (known().min_by(by_offset)?, known().max_by(by_offset)?);
    Some(match line {
        Line::Centre => centre.1,
        Line::Worst => known().map(|(_, peak)| peak).fold(0.0, f64::max),
        // Simpson's rule.
        Line::Spread => {
            ((first.1 * first.1 + 4.0 * centre.1 * centre.1 + last.1 * last.1) / 6.0).sqrt()
        }
        Line::At(millimetres) => {
            let offset = 1e-3 * millimetres as f64;
            let left = known().filter(|it| it.0 <= offset).max_by(by_offset);
            let right = known().filter(|it| it.0 >= offset).min_by(by_offset);
            let along = |from: (f64, f64), to: (f64, f64)| match to.0 - from.0 {
                0.0 => from.1,
                run => from.1 + (to.1 - from.1) * (offset - from.0) / run,
            };
            match left.zip(right) {
                Some((left, right)) => along(left, right),
                // Beyond the lines it grows on, or else stays as it is.
                None => left.or(right).map(|outer| along(centre, outer).max(outer.1))?,
            }
        }
    })
}

/// The peak reached by a checkpoint, as a share of the final one.
pub fn share_reached(sample: &Sample, channel: &Channel, checkpoint: usize) -> f64 {
    let Some(growth) = &sample.growth else { return 1.0 };
    let at = |shares: &[Vec<f32>], index: usize| shares.get(checkpoint)?.get(index).copied();
    let share = match channel.measure {
        Measure::Drift | Measure::ResidualDrift => at(&growth.drift, channel.location - 1),
        Measure::Acceleration | Measure::Velocity | Measure::GroundAcceleration => {
            at(&growth.acceleration, channel.location)
        }
        _ => None,
    };
    share.map_or_else(|| worst_story_share(sample, checkpoint), f64::from)
}

/// The same share for the story that drifts most, which stands in for demands that have no history.
pub fn worst_story_share(sample: &Sample, checkpoint: usize) -> f64 {
    let worst = sample.drift.iter().enumerate().max_by(|left, right| left.1.total_cmp(right.1));
    let share = || sample.growth.as_ref()?.drift.get(checkpoint)?.get(worst?.0).copied();
    share().map_or(1.0, f64::from)
}
