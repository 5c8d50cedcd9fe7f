//! Sensors whose sign, scale or clock disagrees with the others'.

use super::transfer::{Arrival, SlowMatch, Spectra};
use super::{Action, Fault, Probe, Setting, can_spare, rough, spare};
use crate::outcome::Failure;
use crate::schema::units::{FOOT, GRAVITY, INCH};
use crate::signal::{peak, resample_from};
use rayon::prelude::*;

/// Slow motions that correlate less than this are too noisy to judge by.
const SOUND: f64 = 0.93;
/// The share of the time that motion takes to the roof of an isolated building that it spends in the bearings.
const IN_BEARINGS: f64 = 0.9;
/// In g: a ground acceleration that is hardly ever recorded, and one of any level that cannot be.
const RARE: f64 = 2.5;
const IMPOSSIBLE: f64 = 10.0;
/// The ratios that a mistaken unit gives, each with its reciprocal.
const UNIT_RATIOS: [f64; 6] =
    [1.0 / FOOT, GRAVITY, 1.0 / INCH, 100.0, GRAVITY / INCH, 100.0 * GRAVITY];

/// One sensor against the lowest.
#[derive(Debug, Clone, Copy)]
struct Comparison {
    arrival: Arrival,
    slow: Option<SlowMatch>,
    /// The ratio of the peak accelerations.
    ratio: f64,
    displacement_ratio: f64,
    /// The first period, s.
    period: f64,
    /// Its height as a share of the highest sensor's.
    share: f64,
}

impl Comparison {
    fn is_reversed(&self) -> bool {
        match self.slow {
            Some(slow) => {
                slow.gain < 0.0 && (!self.arrival.is_upright || self.arrival.clarity < 1.1)
            }
            None => {
                !self.arrival.is_upright && self.arrival.clarity > 1.3 && self.arrival.stands_out
            }
        }
    }

    fn gain(&self) -> f64 {
        self.slow.map_or((self.ratio * self.displacement_ratio).sqrt(), |slow| slow.gain.abs())
    }

    /// The gain, if no building could give it.
    fn wrong_gain(&self) -> Option<f64> {
        match self.slow {
            Some(_) => {
                // Without the gain, the peaks must stand in a ratio that a building can give.
                let is_borne_out = (0.2..8.0).contains(&(self.ratio / self.gain()));
                (is_borne_out && !(0.6..2.2).contains(&self.gain())
                    || !(0.2..6.0).contains(&self.gain()))
                .then_some(self.gain())
            }
            None => {
                let is_large = self.ratio > 5.0 && self.displacement_ratio > 8.0;
                (is_large || self.ratio < 0.25 && self.displacement_ratio < 0.35)
                    .then_some(self.gain())
            }
        }
    }

    /// How late the record is, s, as nearly as can be told.
    fn delay(&self) -> f64 {
        self.slow.map_or(self.late_arrival(), |slow| slow.delay)
    }

    fn late_arrival(&self) -> f64 {
        self.arrival.lag - 0.25 * self.period * self.share
    }

    /// A wrong clock moves the wave's arrival and the slow motion alike, against the sound sensor `below`.
    /// A soft story delays only the first, and a story that yields to one side only the second.
    fn is_shifted(&self, below: Option<&Self>) -> bool {
        let (lag, delay, share) =
            below.map_or((0.0, 0.0, 0.0), |below| (below.arrival.lag, below.delay(), below.share));
        let (lag, delay) = (self.arrival.lag - lag, self.delay() - delay);
        let travel = self.period * (self.share - share);
        let is_late = delay.min(lag - 0.3 * travel) > (0.07 * self.period + 0.02).max(0.07);
        let is_early = delay.max(lag - 0.15 * travel) < -(0.06 * self.period + 0.03).max(0.07);
        let is_stray = self.arrival.strayness > 1.5;
        match self.slow {
            Some(slow) => {
                is_late || is_early || is_stray && slow.delay.abs() > (0.2 * self.period).max(0.07)
            }
            None => {
                is_stray
                    && self.arrival.stands_out
                    && !(-0.1 * self.period - 0.05..0.5 * self.period + 0.2)
                        .contains(&self.arrival.lag)
            }
        }
    }
}

/// One for each sensor but the lowest; none where the shaking cannot tell.
fn compare(probes: &[&mut Probe], setting: &Setting) -> Vec<Comparison> {
    let [lowest, .., highest] = probes else { return Vec::new() };
    let spectra = Spectra::new(setting);
    let base = spectra.of(&lowest.samples);
    let measured = spectra.resonance(&base, &spectra.of(&highest.samples));
    let Some(measured) = measured.filter(|_| !spectra.is_narrow(&base)) else { return Vec::new() };
    let period = measured.max(setting.period.unwrap_or(0.0));
    let height = (highest.member.height - lowest.member.height).max(f64::MIN_POSITIVE);
    let comparison = |probe: &&mut Probe| {
        let share = (probe.member.height - lowest.member.height) / height;
        let on_bearings = probe.member.is_isolated && !lowest.member.is_isolated;
        let share = if on_bearings { IN_BEARINGS + (1.0 - IN_BEARINGS) * share } else { share };
        let spectrum = spectra.of(&probe.samples);
        // A soft story low down can take most of the travel time.
        let arrival =
            spectra.arrival(&base, &spectrum, -0.05..0.05 + period * (0.25 + 0.1 * share));
        let near = |lag: f64| {
            spectra.slow_match(&base, &spectrum, period, lag - 0.6 * period..lag + 0.3 * period)
        };
        // A stray pulse is believed only if the slow motion clearly matches better there.
        let (in_step, astray) =
            (near(0.15 * period), (arrival.strayness > 1.0).then(|| near(arrival.lag)).flatten());
        let misfit = |slow: Option<SlowMatch>| slow.map_or(1.0, |slow| 1.0 - slow.correlation);
        let slow = if misfit(astray) < 0.5 * misfit(in_step) { astray } else { in_step };
        Comparison {
            arrival,
            // Clipping and gaps distort slow motion most.
            slow: slow.filter(|slow| slow.correlation > SOUND && lowest.losses.is_empty()),
            ratio: peak(&probe.samples) / peak(&lowest.samples),
            period,
            share,
            displacement_ratio: spectra.displacement_ratio(&base, &spectrum),
        }
    };
    probes[1..].par_iter().map(comparison).collect()
}

/// Where every other sensor disagrees with the lowest in one way, the fault is the lowest's.
pub fn examine(probes: &mut [&mut Probe], setting: &Setting) -> Result<(), Failure> {
    let comparisons = compare(probes, setting);
    if !comparisons.is_empty() {
        examine_clocks(probes, &comparisons, setting);
        examine_signs(probes, &comparisons);
        examine_scales(probes, &comparisons)?;
    }
    Ok(())
}

fn lowest_can_be_outvoted(probes: &[&mut Probe]) -> bool {
    !probes[0].is_settled && (probes.len() > 2 || probes[1].member.trusted || probes[1].is_settled)
}

fn examine_signs(probes: &mut [&mut Probe], comparisons: &[Comparison]) {
    let reversed: Vec<usize> =
        (1..probes.len()).filter(|at| comparisons[at - 1].is_reversed()).collect();
    let is_upright =
        |comparison: &&Comparison| comparison.arrival.is_upright && !comparison.is_reversed();
    let blames_lowest = lowest_can_be_outvoted(probes)
        && comparisons.iter().filter(is_upright).count() + 1 < reversed.len().max(2)
        && !reversed.is_empty();
    let culprits = if blames_lowest {
        (0..probes.len()).filter(|at| *at == 0 || is_upright(&&comparisons[at - 1])).collect()
    } else {
        reversed.clone()
    };
    let witness =
        if blames_lowest { probes[reversed[0]].member.name } else { probes[0].member.name };
    for index in culprits {
        let evidence =
            format!("is reversed: it moves against `{witness}` even at the longest periods");
        if probes[index].is_working()
            && probes[index].find(Fault::Reversed, evidence, Action::Corrected)
        {
            probes[index].multiply(-1.0);
        }
    }
}

/// Each sensor is held against the last sound one below it.
fn shifted(probes: &[&mut Probe], comparisons: &[Comparison]) -> Vec<usize> {
    let (mut shifted, mut below) = (Vec::new(), None::<(usize, &Comparison)>);
    for (index, comparison) in (1..).zip(comparisons) {
        let is_shifted = comparison.is_shifted(below.map(|(_, below)| below));
        // If this one keeps better time with the lowest, the one below had slipped through.
        let slipped =
            below.filter(|(_, below)| comparison.delay().abs() < 0.5 * below.delay().abs());
        if is_shifted
            && comparison.arrival.strayness <= 1.5
            && let Some((lower, _)) = slipped
        {
            shifted.push(lower);
        } else if is_shifted && !probes[index].is_settled {
            shifted.push(index);
            continue;
        }
        below = comparison.slow.map(|_| (index, comparison)).or(below);
    }
    shifted
}

fn examine_clocks(probes: &mut [&mut Probe], comparisons: &[Comparison], setting: &Setting) {
    let shifted = shifted(probes, comparisons);
    let Some(&first) = shifted.first() else { return };
    let delay = comparisons[first - 1].delay();
    let agrees = |comparison: &Comparison| {
        [comparison.delay(), comparison.late_arrival()]
            .iter()
            .any(|own| (0.5..2.0).contains(&(own / delay)))
    };
    let all_agree = comparisons.iter().all(agrees);
    // The sensor nearest the lowest lags it least by yielding, so it gives the best measure.
    let culprits: Vec<(usize, &Comparison)> = if lowest_can_be_outvoted(probes) && all_agree {
        vec![(0, &comparisons[0])]
    } else {
        shifted.into_iter().map(|index| (index, &comparisons[index - 1])).collect()
    };
    for (index, comparison) in culprits {
        let (delay, witness) =
            if index == 0 { (-comparison.delay(), 1) } else { (comparison.delay(), 0) };
        let how = if delay > 0.0 { "late" } else { "early" };
        let evidence = format!(
            "is shifted in time, about {} s {how} against `{}`",
            rough(delay.abs()),
            probes[witness].member.name
        );
        if can_spare(probes, index) || comparison.slow.is_none() {
            spare(probes, index, Fault::TimeShift, evidence);
        } else if probes[index].find(Fault::TimeShift, evidence, Action::Corrected) {
            let (step, count) = (setting.axis.step, setting.axis.count);
            probes[index].samples =
                resample_from(&probes[index].samples, step, step, delay, count).into();
        }
    }
}

fn examine_scales(probes: &mut [&mut Probe], comparisons: &[Comparison]) -> Result<(), Failure> {
    let is_open =
        |at: usize| probes[at].is_working() && !(probes[at].is_settled && probes[0].is_settled);
    let is_wrong = |at: &usize| is_open(*at) && comparisons[at - 1].wrong_gain().is_some();
    let wrong: Vec<usize> = (1..probes.len()).filter(is_wrong).collect();
    let gain = |index: usize| comparisons[index - 1].gain();
    let Some(&first) = wrong.first() else { return Ok(()) };
    let all_agree = (1..probes.len()).all(|index| {
        (0.33..3.0).contains(&(gain(index) / gain(first))) && !(0.7..1.6).contains(&gain(index))
    });
    let is_absurd = |index: usize, limit: f64| peak(&probes[index].samples) > limit * GRAVITY;
    let is_decided = probes[0].is_settled
        || probes[0].member.trusted
        || gain(first) > 1.0 && is_absurd(first, 2.0 * RARE);
    let culprits = if !all_agree || is_decided {
        wrong.into_iter().map(|index| (index, index, gain(index))).collect()
    } else if lowest_can_be_outvoted(probes) || gain(first) < 1.0 && is_absurd(0, RARE) {
        vec![(0, first, 1.0 / gain(first))]
    } else {
        return Err(wrong_scale(probes[first], probes[0], gain(first)));
    };
    for (index, compared, gain) in culprits {
        let witness = compared - index;
        let evidence = scale_evidence(probes[witness], gain);
        let mut ratios = UNIT_RATIOS.into_iter().flat_map(|ratio| [ratio, 1.0 / ratio]);
        // Even slow motion grows a little with height.
        let measured = if index == 0 { 0.7..1.15 } else { 0.87..1.45 };
        match ratios.find(|ratio| {
            comparisons[compared - 1].slow.is_some() && measured.contains(&(gain / ratio))
        }) {
            Some(ratio) => {
                let evidence = format!(
                    "{evidence}, as a unit that is off by {} would",
                    rough(ratio.max(1.0 / ratio))
                );
                if probes[index].find(Fault::Scale, evidence, Action::Corrected) {
                    probes[index].multiply(1.0 / ratio);
                }
            }
            None if can_spare(probes, index) || probes[index].member.trusted => {
                spare(probes, index, Fault::Scale, evidence)
            }
            None => return Err(wrong_scale(probes[index], probes[witness], gain)),
        }
    }
    Ok(())
}

fn scale_evidence(witness: &Probe, gain: f64) -> String {
    let (times, how) = if gain > 1.0 { (gain, "large") } else { (1.0 / gain, "small") };
    format!(
        "has the wrong scale: it reads about {} times too {how} against `{}`",
        rough(times),
        witness.member.name
    )
}

fn wrong_scale(probe: &Probe, witness: &Probe, gain: f64) -> Failure {
    Failure::new(
        format!("sensor `{}` {}", probe.member.name, scale_evidence(witness, gain)),
        "check the `unit` of both, or give one a `scale`; `trusted = true` marks the one that is right",
    ).of_sensor(probe.member.name)
}

/// A mistaken unit that all the sensors share shows only in their size.
pub fn examine_size(probes: &mut [&mut Probe]) -> Result<(), Failure> {
    for (index, probe) in probes.iter_mut().enumerate().filter(|(_, probe)| !probe.is_settled) {
        let size = peak(&probe.samples) / GRAVITY;
        if size > IMPOSSIBLE && !probe.member.trusted && !probe.member.withheld {
            return Err(Failure::new(
                format!(
                    "sensor `{}` reads {} g, which no earthquake gives",
                    probe.member.name,
                    rough(size)
                ),
                "check its `unit`; `trusted = true` uses it as it is",
            )
            .of_sensor(probe.member.name));
        }
        if size > IMPOSSIBLE || index == 0 && size > RARE {
            let evidence =
                format!("reads {} g, which is hardly ever recorded: check its `unit`", rough(size));
            probe.find(Fault::Scale, evidence, Action::Kept);
        }
    }
    Ok(())
}
