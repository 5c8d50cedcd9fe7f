//! From the times that a file gives its samples to a step, gaps, and the drift of its clock.

use super::{Mark, Timing, Trace};
use crate::digits::rounded;
use crate::probability::quantile;
use crate::signal::rms;

/// Rounding may put a time this share of a step off; a missing row puts one off by a half at least.
const ROUNDING: f64 = 0.45;
/// The most times over which their rounding and jitter are averaged, as a power of two.
const LONGEST_BLOCK: u32 = 8;
/// A clock that strays by less than this share of a step is taken to be even.
const STEADY: f64 = 0.1;

impl Trace {
    /// Takes its timing from the time of each sample, in s from the first and in order.
    /// It stays unknown where the times are too coarse to give a step.
    pub(super) fn set_times(&mut self, times: &[f64]) {
        self.timing = timing(times);
        if let Timing::Even(_, gaps) = &self.timing
            && !is_coarse(times)
        {
            self.follow(&runs(times, gaps), tick(times));
        }
    }

    /// Takes the course of its clock from the times of some samples, in runs between gaps, which are stated to
    /// a `tick` in s. Nothing changes where rounding and jitter explain all that they stray from the even step.
    pub(super) fn follow(&mut self, runs: &[Vec<Mark>], tick: f64) {
        let Some(step) = self.timing.step() else { return };
        let wander = |marks: &mut dyn Iterator<Item = &Mark>| {
            let widen = |(low, high): (f64, f64), lag: f64| (low.min(lag), high.max(lag));
            let (low, high) = marks.map(|mark| mark.lag(step)).fold((f64::MAX, f64::MIN), widen);
            high - low
        };
        if wander(&mut runs.iter().flatten()) <= STEADY * step {
            return;
        }
        let noise = noise(runs, step).max(tick / 12_f64.sqrt());
        let marks = smoothed(runs, step, noise);
        if wander(&mut marks.iter()) <= (STEADY * step).max(2.0 * noise) {
            return;
        }
        let stray = marks.iter().map(|mark| mark.lag(step).abs()).fold(0.0, f64::max);
        let remark = format!(
            "the file's times stray up to {} s from an even step, so the samples are interpolated on those times",
            rounded(stray, 2)
        );
        if stray > step { &mut self.warnings } else { &mut self.notes }.push(remark);
        self.marks = marks;
    }
}

fn steps(times: &[f64]) -> Vec<f64> {
    times.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// Whether many rows share each time, as under stamps of whole seconds.
pub(super) fn is_coarse(times: &[f64]) -> bool {
    let repeats = times.windows(2).filter(|pair| pair[0] == pair[1]).count();
    10 * repeats >= times.len() && repeats > 1
}

fn timing(times: &[f64]) -> Timing {
    let Some(&span) = times.last().filter(|span| (1e-9..1e12).contains(*span)) else {
        return Timing::Unknown;
    };
    let steps = steps(times);
    let mean = span / steps.len() as f64;
    let off_line = |(row, time): (usize, &f64)| (time - row as f64 * mean).abs();
    let scatter = times.iter().enumerate().map(off_line).fold(0.0, f64::max);
    if is_coarse(times) {
        let tick = steps.iter().copied().filter(|step| *step > 0.0).fold(span, f64::min);
        let is_sure = scatter <= 1.01 * tick && tick < 1e-3 * span;
        return if is_sure { Timing::every(simplest(mean, tick / span)) } else { Timing::Unknown };
    }
    if scatter <= ROUNDING * mean {
        return Timing::every(simplest(mean, 2.0 * scatter / span));
    }
    let usual = quantile(&mut steps.clone(), 0.5);
    with_gaps(&steps, usual).unwrap_or_else(|| Timing::Uneven(times.to_vec()))
}

/// An even step with some rows missing, if that is what the steps show.
fn with_gaps(steps: &[f64], usual: f64) -> Option<Timing> {
    let regular: Vec<f64> = steps.iter().copied().filter(|step| *step < 1.5 * usual).collect();
    if 10 * regular.len() < 8 * steps.len()
        || regular.iter().any(|step| (step / usual - 1.0).abs() > 0.25)
    {
        return None;
    }
    let span: f64 = regular.iter().sum();
    let mean = span / regular.len() as f64;
    let scatter = regular.iter().map(|step| (step - mean).abs()).fold(0.0, f64::max);
    let step = simplest(mean, 2.0 * scatter * (steps.len() - regular.len() + 1) as f64 / span);
    let gap = |(row, width): (usize, &f64)| {
        (*width >= 1.5 * usual).then(|| (row + 1, ((width / step).round() as usize).max(2) - 1))
    };
    Some(Timing::Even(step, steps.iter().enumerate().filter_map(gap).collect()))
}

/// The step or rate of fewest digits within a relative tolerance, so that files rounded differently agree.
fn simplest(step: f64, tolerance: f64) -> f64 {
    let candidates =
        (1..=9).flat_map(|digits| [rounded(step, digits), 1.0 / rounded(1.0 / step, digits)]);
    let mut close = candidates.filter(|found: &f64| (found / step - 1.0).abs() <= tolerance + 1e-9);
    close.next().unwrap_or(step)
}

/// Every row's mark, in runs between the gaps.
fn runs(times: &[f64], gaps: &[(usize, usize)]) -> Vec<Vec<Mark>> {
    let (mut first, mut missing) = (0, 0.0);
    let run = |&(end, skipped): &(usize, usize)| {
        let run = (first..end).map(|row| Mark { slot: row as f64 + missing, time: times[row] });
        let run = run.collect();
        (first, missing) = (end, missing + skipped as f64);
        run
    };
    gaps.iter().chain(&[(times.len(), 0)]).map(run).collect()
}

/// The last decimal place that the times are written to, s.
fn tick(times: &[f64]) -> f64 {
    let divides =
        |tick: &f64| times.iter().all(|it| (it / tick - (it / tick).round()).abs() < 1e-3);
    [1e-2, 1e-3, 1e-4, 1e-5].into_iter().find(divides).unwrap_or(1e-6)
}

/// The scatter of single times, from how far each lies off the line between its neighbours, s.
fn noise(runs: &[Vec<Mark>], step: f64) -> f64 {
    let off =
        |three: &[Mark]| three[1].time - Mark::time_of(&[three[0], three[2]], step, three[1].slot);
    let offs: Vec<f64> = runs.iter().flat_map(|run| run.windows(3)).map(off).collect();
    // The neighbours' own scatter adds half as much again to the variance.
    if offs.is_empty() { 0.0 } else { rms(&offs) / 1.5_f64.sqrt() }
}

/// The means of the longest blocks that still fit the marks to within their noise. An error of timing that
/// changes quickly would show as long-period motion, which integration magnifies.
fn smoothed(runs: &[Vec<Mark>], step: f64, noise: f64) -> Vec<Mark> {
    let in_blocks =
        |power: u32| runs.iter().flat_map(|run| block_means(run, 1 << power)).collect::<Vec<_>>();
    let fits = |means: &Vec<Mark>| {
        let miss = |mark: &Mark| mark.time - Mark::time_of(means, step, mark.slot);
        means.is_sorted_by(|a, b| a.time < b.time)
            && rms(&runs.iter().flatten().map(miss).collect::<Vec<_>>()) <= 1.2 * noise
    };
    (1..=LONGEST_BLOCK).rev().map(in_blocks).find(fits).unwrap_or_else(|| runs.concat())
}

/// The middle of each block, and at both ends of the run the least-squares line of the block there.
fn block_means(run: &[Mark], longest: usize) -> Vec<Mark> {
    if run.len() < 3 {
        return run.to_vec();
    }
    let count = run.len().div_ceil(longest).min(run.len() / 2);
    let block = |index: usize| &run[run.len() * index / count..run.len() * (index + 1) / count];
    let middle = |block: &[Mark]| {
        let mean =
            |part: fn(&Mark) -> f64| block.iter().map(part).sum::<f64>() / block.len() as f64;
        Mark { slot: mean(|mark| mark.slot), time: mean(|mark| mark.time) }
    };
    let on_line = |block: &[Mark], slot: f64| {
        let middle = middle(block);
        let moment = |part: &dyn Fn(&Mark) -> f64| -> f64 {
            block.iter().map(|mark| (mark.slot - middle.slot) * part(mark)).sum()
        };
        let slope =
            moment(&|mark| mark.time - middle.time) / moment(&|mark| mark.slot - middle.slot);
        Mark { slot, time: middle.time + slope * (slot - middle.slot) }
    };
    let (first, last) =
        (on_line(block(0), run[0].slot), on_line(block(count - 1), run[run.len() - 1].slot));
    [first].into_iter().chain((0..count).map(block).map(middle)).chain([last]).collect()
}
