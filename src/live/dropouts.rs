//! Where a channel lost its signal: gaps, a stuck value, or a sudden hush.
//!
//! Each leaves a step in velocity that would pass for drift. The full report looks for many more faults, with
//! checks that need the whole record.

use crate::signal::{centered, rms};
use std::ops::Range;

/// A straight line over a longer gap than this loses too much velocity, s.
const LONGEST_BRIDGE: f64 = 0.045;
/// Shaking does not give one value for so long, s, and for so many samples.
const STUCK: (f64, usize) = (0.06, 4);
/// Nor does it fall for so long to this share of what it has just been; a fade takes longer.
const HUSH: (f64, usize) = (0.25, 8);
const HUSHED: f64 = 0.03;

/// The samples of the last loss, and the root mean square of all. Gaps, which are NaN, are bridged.
///
/// `trigger` is the acceleration that counts as shaking.
pub fn examine(samples: &mut [f64], step: f64, trigger: f64) -> (Option<Range<usize>>, f64) {
    let broken = last_break(samples, step, trigger);
    bridge(samples);
    let motion = centered(samples);
    let losses = broken.into_iter().chain(last_hush(&motion, step, trigger));
    (losses.reduce(later), rms(&motion))
}

/// The loss that ends last, taking in the other if they touch.
fn later(first: Range<usize>, second: Range<usize>) -> Range<usize> {
    let (early, late) = if first.end <= second.end { (first, second) } else { (second, first) };
    if late.start <= early.end { early.start.min(late.start)..late.end } else { late }
}

fn length((seconds, fewest): (f64, usize), step: f64) -> usize {
    fewest.max((seconds / step) as usize)
}

fn second_before(samples: &[f64], end: usize, step: f64) -> &[f64] {
    &samples[end.saturating_sub((1.0 / step) as usize)..end]
}

fn last_break(samples: &[f64], step: f64, trigger: f64) -> Option<Range<usize>> {
    let (mut start, mut last) = (0, None);
    for run in samples.chunk_by(|left, right| left == right || left.is_nan() && right.is_nan()) {
        let is_lost = if run[0].is_nan() {
            run.len() > 1 && (run.len() + 1) as f64 * step > LONGEST_BRIDGE
        } else {
            // A coarse recorder repeats values as a matter of course.
            let before = second_before(samples, start, step);
            run.len() >= length(STUCK, step)
                && 10 * before.windows(2).filter(|pair| pair[0] == pair[1]).count() < before.len()
                && rms(&centered(before)) > trigger
        };
        last = if is_lost { Some(start..start + run.len()) } else { last };
        start += run.len();
    }
    last
}

fn last_hush(motion: &[f64], step: f64, trigger: f64) -> Option<Range<usize>> {
    let block = length(HUSH, step);
    let first = motion.len() % block;
    let sizes: Vec<f64> = motion[first..].chunks(block).map(rms).collect();
    // The size of the shaking that stopped, while the hush lasts.
    let (mut stopped, mut last) = (None, None);
    for (index, &now) in sizes.iter().enumerate() {
        let before = rms(&sizes[index.saturating_sub(2)..index]);
        stopped = match stopped {
            Some(size) => (now < 3.0 * HUSHED * size).then_some(size),
            None => (before > trigger && now < HUSHED * before).then_some(before),
        };
        if stopped.is_some() {
            let hush = first + (index - 1) * block..first + (index + 1) * block;
            last = Some(last.map_or(hush.clone(), |last| later(last, hush)));
        }
    }
    last
}

/// Straight lines across gaps; the first and last readings stand for any missing at the ends.
pub fn bridge(samples: &mut [f64]) {
    let mut start = 0;
    while let Some(skipped) = samples[start..].iter().position(|sample| sample.is_nan()) {
        start += skipped;
        let length = samples[start..].iter().take_while(|sample| sample.is_nan()).count();
        let (before, after) = (samples[..start].last(), samples.get(start + length));
        let [from, to] = [before.or(after), after.or(before)].map(|it| it.map_or(0.0, |it| *it));
        for (index, sample) in samples[start..start + length].iter_mut().enumerate() {
            *sample = from + (to - from) * (index + 1) as f64 / (length + 1) as f64;
        }
        start += length;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_gaps_are_bridged_and_long_ones_are_lost() {
        let gapped = || [f64::NAN, 1.0, f64::NAN, f64::NAN, 4.0, f64::NAN];
        assert_eq!(
            [0.01, 0.02].map(|step| examine(&mut gapped(), step, 9.0).0),
            [None, Some(2..4)]
        );
        let mut samples = gapped();
        bridge(&mut samples);
        assert_eq!(samples, [1.0, 1.0, 2.0, 3.0, 4.0, 4.0]);
    }

    #[test]
    fn only_a_sensor_that_was_shaking_can_stick_or_hush() {
        let loss = |size: f64, rest: [f64; 2]| {
            examine(&mut [[size, -size].repeat(50), rest.repeat(50)].concat(), 0.01, 0.05).0
        };
        assert_eq!(loss(1.0, [0.5, 0.5]), Some(100..200));
        assert_eq!(loss(1.0, [0.01, -0.01]), Some(75..200));
        assert_eq!(loss(1.0, [0.1, -0.1]), None);
        assert_eq!(loss(0.01, [0.0, 0.0]), None);
    }
}
