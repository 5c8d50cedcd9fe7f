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
    let wanted = match line {
        Line::Centre => return Some(centre.1),
        Line::At(millimetres) => 1e-3 * millimetres as f64,
        Line::Worst | Line::Spread => 0.0,
    };
    // Each is an offset with its peak: the outermost lines, and those next to the wanted one on either side.
    let ([mut first, mut last, mut left, mut right], mut worst) = ([centre; 4], centre.1);
    for known in &sample.lines {
        let Some(known) = peak(Some(known)).map(|peak| (known.offset, peak)) else { continue };
        worst = worst.max(known.1);
        first = if known.0 < first.0 { known } else { first };
        last = if known.0 > last.0 { known } else { last };
        left =
            if known.0 <= wanted && (known.0 > left.0 || left.0 > wanted) { known } else { left };
        right = if known.0 >= wanted && (known.0 < right.0 || right.0 < wanted) {
            known
        } else {
            right
        };
    }
    let along = |from: (f64, f64), to: (f64, f64)| match to.0 - from.0 {
        0.0 => from.1,
        run => from.1 + (to.1 - from.1) * (wanted - from.0) / run,
    };
    Some(match line {
        Line::Worst => worst,
        // Simpson's rule.
        Line::Spread => {
            ((first.1 * first.1 + 4.0 * centre.1 * centre.1 + last.1 * last.1) / 6.0).sqrt()
        }
        // Beyond the lines it grows on, or else stays as it is.
        _ if wanted < first.0 => along(centre, first).max(first.1),
        _ if wanted > last.0 => along(centre, last).max(last.1),
        _ => along(left, right),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drift_is_read_between_the_lines_and_beyond_them() {
        let line =
            |offset, drift| LinePeaks { offset, drift: vec![drift], residual_drift: Vec::new() };
        let lines = vec![line(10.0, 5.0), line(-10.0, 1.0), line(4.0, 3.0)];
        let sample = Sample { drift: vec![2.0], lines, ..Sample::default() };
        let drift = |line| {
            on_line(&sample, line, |it| Some(it.map_or(&sample.drift, |it| &it.drift)[0])).unwrap()
        };
        let at = [-20, -5, 2, 7, 10, 20].map(|metres| drift(Line::At(1000 * metres)));
        assert_eq!(at, [1.0, 1.5, 2.5, 4.0, 5.0, 8.0]);
        assert_eq!([Line::Centre, Line::Worst, Line::Spread].map(drift), [2.0, 5.0, 7f64.sqrt()]);
    }
}
