//! Where the fits start: the best first frequency on a wide grid, for each kind of building.

use super::building_prior::BuildingPrior;
use super::explanation::{Explanation, Kind};
use super::fit::Fit;
use super::gaussian::Gaussian;
use super::prior::{Prior, unit};
use super::terms::{Fact, TERM_SCORES, Term, student_cost};
use crate::signal::{add_scaled, dot};
use libm::log;

/// The logarithms of the first frequency that are tried: a factor of three each way.
pub const SHIFT_SPACING: f64 = 0.07;
pub const SHIFTS: usize = 32;
/// How far from the declared strength the scan tries one: in standard deviations of the declaration, and at least by
/// this logarithm.
const STRENGTH_SCORE: f64 = 2.0;
const MIN_STRENGTH_SHIFT: f64 = 0.5;
/// The negative logarithm of the prior odds of such a strength.
const UNUSUAL_COST: f64 = 1.5;
/// A strength that changes the misfit by less than this has not been reached.
const MIN_YIELD_EFFECT: f64 = 1.0;
/// The logarithms of the ratio between a side's two lines that are tried, where parallel sensors can tell.
const RATIOS: [f64; 5] = [0.0, -1.3, 1.3, -2.8, 2.8];

/// With this power, a building a quarter slower than [`Term::WallSpeed`] is a tenth as likely to be a wall.
const WALL_SHARPNESS: f64 = 8.0;

pub fn shift(point: usize) -> f64 {
    (point as f64 - 0.5 * SHIFTS as f64) * SHIFT_SPACING
}

/// The negative logarithm of the prior density of a shift, with heavy tails.
pub fn prior_cost(shift: f64, slopes: &[f64]) -> f64 {
    student_cost(shift * shift / dot(slopes, slopes))
}

/// The best point of the grid for one kind of one side.
#[derive(Clone)]
pub struct Start {
    pub kind: Kind,
    /// Whether it is weaker than the scan found best. It then has the cost of the best.
    pub is_weakened: bool,
    /// The kind's prior probability.
    pub probability: f64,
    /// The negative logarithm of the posterior there, but for a constant.
    pub cost: f64,
    /// Of the side's own scores.
    pub posterior: Gaussian,
    /// The index and the value of the score of its lines' ratio.
    pub ratio: Option<(usize, f64)>,
}

/// From 0 for a building too flexible to have walls to 1, given the logarithm of its frequency over the declared one.
fn wall_plausibility(prior: &Prior, shift: f64) -> f64 {
    let typical = prior.candidate(&[0.0; TERM_SCORES]);
    let speed = typical.model.heights.iter().sum::<f64>() / typical.period() * libm::exp(shift);
    1.0 / (1.0 + libm::pow(prior.median(Term::WallSpeed) / speed, WALL_SHARPNESS))
}

/// The scores of a building that is stronger by as much as its declaration allows, with the same frequency. Then the score
/// of model error that makes up the rest of [`MIN_STRENGTH_SHIFT`].
fn stronger(prior: &Prior, frequency_slopes: &[f64]) -> (Vec<f64>, f64) {
    let mut slopes = prior.strength_slopes(frequency_slopes.len());
    let of_error = slopes[Term::Strength as usize];
    // Only the scenario's own variables count, and not those that scale the mass or the stiffness as well.
    let median = prior.candidate(&[0.0; TERM_SCORES]);
    for (index, slope) in slopes.iter_mut().enumerate() {
        let is_heavier = || prior.candidate(&unit(index)).model.mass != median.model.mass;
        if index < TERM_SCORES
            || frequency_slopes[index].abs() > 1e-9
            || *slope != 0.0 && is_heavier()
        {
            *slope = 0.0;
        }
    }
    let spread = dot(&slopes, &slopes).sqrt();
    slopes.iter_mut().filter(|_| spread > 0.0).for_each(|slope| *slope *= STRENGTH_SCORE / spread);
    let rest = (MIN_STRENGTH_SHIFT - STRENGTH_SCORE * spread).max(0.0);
    (slopes, if of_error > 0.0 { rest / of_error } else { 0.0 })
}

/// The best first. Three strengths are tried for the first kind, so that yielding does not pass for a long period.
pub fn scan(fit: &Fit, prior: &BuildingPrior, side: usize) -> Vec<Start> {
    let (slopes, first) = (prior.frequency_slopes(side), prior.first_score(side));
    let sensors = &fit.subject.sides[side].sensors;
    let is_parallel = sensors.iter().any(|sensor| sensor.offset != sensors[0].offset);
    let ratios = &RATIOS
        [..if is_parallel && prior.ratio_score(side, 0.0).is_some() { RATIOS.len() } else { 1 }];
    let mut strengths = vec![0.0, -1.0, 1.0];
    let (stronger, beyond) = stronger(&prior.sides[side], &slopes);
    let mut starts = Vec::new();
    for (kind, probability) in prior.sides[side].kinds() {
        let of_side = |other: usize| Explanation {
            kind: if other == side { kind } else { Kind::Regular },
            weak_story: None,
        };
        let given = prior.given((0..=side).map(of_side));
        let variants = ratios
            .iter()
            .flat_map(|&ratio| strengths.iter().map(move |&strength| (ratio, strength)));
        let points: Vec<(f64, f64, f64)> = variants
            .flat_map(|(ratio, strength)| (0..SHIFTS).map(move |it| (shift(it), ratio, strength)))
            .collect();
        let model = |&(shift, ratio, strength): &(f64, f64, f64)| {
            let mut scores = vec![0.0; prior.fitted()];
            scores[first + Term::Frequency as usize] = shift / slopes[Term::Frequency as usize];
            add_scaled(&mut scores[first..], strength, &stronger);
            scores[first + Term::Strength as usize] += strength * beyond;
            prior
                .ratio_score(side, ratio)
                .into_iter()
                .for_each(|(index, score)| scores[index] = score);
            scores
        };
        let misfits = fit.misfits(&given, &points.iter().map(model).collect::<Vec<_>>(), side);
        let cost = |(&(shift, ratio, strength), misfit): (&(f64, f64, f64), f64)| {
            let of_ratio = prior
                .ratio_score(side, ratio)
                .map_or(0.0, |(_, score)| student_cost(score * score));
            let of_strength = if strength == 0.0 { 0.0 } else { UNUSUAL_COST };
            (misfit + prior_cost(shift, &slopes) + of_ratio + of_strength, shift, ratio)
        };
        let costs: Vec<_> = points.iter().zip(misfits).map(cost).collect();
        let best = |costs: &[(f64, f64, f64)]| {
            let finite = costs.iter().copied().filter(|it| it.0.is_finite());
            finite.min_by(|left, right| left.0.total_cmp(&right.0)).unwrap_or((f64::MAX, 0.0, 0.0))
        };
        let at = |strength: f64| {
            let alike = costs.iter().zip(&points).filter(|(_, point)| point.2 == strength);
            (best(&alike.map(|(cost, _)| *cost).collect::<Vec<_>>()), strength)
        };
        let mut found: Vec<_> = strengths.iter().map(|&strength| at(strength)).collect();
        found.sort_by(|left, right| left.0.0.total_cmp(&right.0.0));
        // Yielding that damps and softens a building can pass for a long period with much damping, and a fit does not
        // find its way from the one to the other. So where a weak building would have yielded, a fit starts there too.
        let (best_cost, chosen) = (found[0].0.0, found[0].1);
        let has_yielded = |cost: f64| (cost - UNUSUAL_COST - best_cost).abs() > MIN_YIELD_EFFECT;
        let is_unknown = !prior.sides[side].states(Fact::Strength);
        found.retain(|&((cost, ..), strength)| {
            strength == chosen || strength < 0.0 && is_unknown && has_yielded(cost)
        });
        // The other kinds are tried at the strength that suited the first.
        strengths = vec![chosen];
        for &((_, shift, ratio), strength) in &found {
            let plausibility =
                if kind == Kind::Wall { wall_plausibility(&prior.sides[side], shift) } else { 1.0 };
            let probability = probability * plausibility;
            let mut posterior = Gaussian::at_frequency(&slopes, shift, 1.5 * SHIFT_SPACING);
            add_scaled(posterior.mean.as_mut_slice(), strength, &stronger);
            starts.push(Start {
                kind,
                is_weakened: strength != chosen,
                probability,
                cost: best_cost - log(probability),
                posterior,
                ratio: prior.ratio_score(side, ratio),
            });
        }
    }
    starts.sort_by(|left, right| left.cost.total_cmp(&right.cost));
    starts
}
