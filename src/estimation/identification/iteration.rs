//! Passes of the filter over the whole record, each starting from the last: weighted global iteration.

use super::chain::{Block, WIDTH};
use super::filter::{self, Extent, Moment, Pass, Response, Settings};
use super::gaussian::Gaussian;
use super::{Identification, Role, diverged, newmark};
use crate::outcome::{Failure, Warning};
use nalgebra::{DMatrix, DVector};

/// How many common factors on the stiffness are tried for a start, over this many standard deviations either way.
const TRIALS: usize = 6 * WIDTH;
const TRIAL_RANGE: f64 = 3.0;
const SIZE_WEIGHT: f64 = 0.03;
/// The passes have settled once no stiffness moves by more than this many standard deviations, or this share.
const SETTLED_SCORE: f64 = 0.5;
const SETTLED_SHARE: f64 = 0.003;
/// A filter that cannot predict the next reading better than this has lost the records.
const LOST: f64 = 0.8;
const POOR_FIT: f64 = 0.6;

#[derive(Debug, Clone, Copy)]
pub struct Schedule {
    pub passes: usize,
    /// By how much a pass's covariance is widened to start the next.
    pub weight: f64,
    /// The standard deviation that the logarithms of stiffness and damping gain in a second.
    pub walk: Option<f64>,
    /// That of the last pass.
    pub last: Extent,
}

#[derive(Debug, Clone)]
pub struct Fit {
    /// The parameters taken as constant.
    pub constant: Gaussian,
    /// The parameters through the record, given all of it.
    pub moments: Vec<Moment>,
    pub log_evidence: f64,
    pub passes: usize,
    /// The error of the constant model's velocities under the base record alone, over the readings' size.
    pub misfit: f64,
    pub response: Response,
    pub warnings: Vec<Warning>,
}

impl Fit {
    pub fn end(&self) -> &Moment {
        &self.moments[self.moments.len() - 1]
    }
}

/// What the records alone say of the parameters: a likelihood exp(`pull`ᵀθ − θᵀ`precision`θ / 2), θ being counted
/// from the prior's mean.
///
/// The papers' iteration counts the record once more in each pass and forgets the prior. Taking each pass's start
/// out of its result counts both once, so that the intervals mean what they say.
struct Information {
    precision: DMatrix<f64>,
    pull: DVector<f64>,
}

impl Information {
    fn gained(prior: &Gaussian, start: &Gaussian, end: &Gaussian) -> Option<Self> {
        let (before, after) = (start.precision()?, end.precision()?);
        let pull = &after * (&end.mean - &prior.mean) - &before * (&start.mean - &prior.mean);
        Some(Self { precision: after - before, pull })
    }

    /// The posterior, with the records' precision divided by `weight` in its covariance.
    fn posterior(&self, prior: &Gaussian, weight: f64) -> Option<Gaussian> {
        let known = prior.precision()?;
        let mean = (&known + &self.precision).cholesky()?.solve(&self.pull) + &prior.mean;
        Some(Gaussian {
            mean,
            covariance: (known + &self.precision / weight).cholesky()?.inverse(),
        })
    }
}

fn singular() -> Failure {
    diverged("at the end of a pass", "its covariance is no longer positive")
}

impl Identification {
    pub fn solve(&self, schedule: Schedule, progress: &dyn Fn(f64)) -> Result<Fit, Failure> {
        let prior = &self.prior;
        let mut start = Gaussian { mean: self.best_start(), ..prior.clone() };
        let (mut redundancy, mut passes, mut settled) = (1.0, 0, false);
        loop {
            passes += 1;
            let last = settled || passes >= schedule.passes;
            let extent =
                if last && schedule.walk.is_none() { schedule.last } else { Extent::StrongMotion };
            let pass =
                filter::run(self, &Settings { start: &start, redundancy, walk: None, extent })?;
            let end = &pass.end().parameters;
            let information = Information::gained(prior, &start, end).ok_or_else(singular)?;
            let posterior = information.posterior(prior, 1.0).ok_or_else(singular)?;
            let steady = self.has_settled(&start.mean, &posterior);
            progress(passes as f64 / (schedule.passes + 2) as f64);
            if last {
                let mut fit = self.constant_fit(&start, pass, posterior, passes)?;
                match schedule.walk {
                    Some(walk) => self.follow(&mut fit, walk, redundancy, schedule.last)?,
                    None => fit.warnings = doubts(&fit, settled || steady),
                }
                return Ok(fit);
            }
            (settled, redundancy) = (steady, pass.redundancy);
            start = information.posterior(prior, schedule.weight).ok_or_else(singular)?;
        }
    }

    /// The parameters after a single pass.
    pub fn rough(&self) -> Result<DVector<f64>, Failure> {
        let start = Gaussian { mean: self.best_start(), ..self.prior.clone() };
        let pass = filter::run(
            self,
            &Settings { start: &start, redundancy: 1.0, walk: None, extent: Extent::StrongMotion },
        )?;
        Ok(pass.end().parameters.mean.clone())
    }

    fn has_settled(&self, before: &DVector<f64>, now: &Gaussian) -> bool {
        self.free(Role::Stiffness).into_iter().all(|index| {
            (now.mean[index] - before[index]).abs()
                <= SETTLED_SHARE.max(SETTLED_SCORE * now.std(index))
        })
    }

    fn constant_fit(
        &self,
        start: &Gaussian,
        mut pass: Pass,
        posterior: Gaussian,
        passes: usize,
    ) -> Result<Fit, Failure> {
        if pass.miss.is_nan() || pass.miss > LOST {
            let cause = "it predicts the next reading hardly better than no model does";
            return Err(diverged("over the whole record", cause));
        }
        // Bayes's rule at one point swaps the pass's start for the prior.
        let density =
            |gaussian: &Gaussian| gaussian.log_density(&posterior.mean).ok_or_else(singular);
        let swap = density(&self.prior)? - density(&posterior)? - density(start)?
            + density(&pass.end().parameters)?;
        pass.moments.iter_mut().for_each(|moment| moment.parameters = posterior.clone());
        let [cross, own] = self.agreement(std::slice::from_ref(&posterior.mean))[0];
        Ok(Fit {
            misfit: (1.0 - 2.0 * cross + own).max(0.0).sqrt(),
            constant: posterior,
            moments: pass.moments,
            log_evidence: pass.log_likelihood + swap,
            passes,
            response: pass.response,
            warnings: Vec::new(),
        })
    }

    /// Lets the parameters walk. The second pass starts from where the first says that they began.
    fn follow(
        &self,
        fit: &mut Fit,
        walk: f64,
        redundancy: f64,
        last: Extent,
    ) -> Result<(), Failure> {
        let mut gained =
            Gaussian { covariance: &self.prior.covariance * 0.0, ..self.prior.clone() };
        for role in [Role::Stiffness, Role::Damping] {
            gained.widen(&self.free(role), walk * walk, walk * walk);
        }
        let mut start = Gaussian { mean: fit.constant.mean.clone(), ..self.prior.clone() };
        let mut redundancy = libm::pow(redundancy, 0.5);
        for extent in [Extent::Record, last] {
            let walk = Some(&gained.covariance);
            let pass = filter::run(self, &Settings { start: &start, redundancy, walk, extent })?;
            fit.moments = smoothed(pass.moments, &gained.covariance).ok_or_else(singular)?;
            let first = &fit.moments[0].parameters.mean;
            let swap = self.prior.log_density(first).zip(start.log_density(first));
            fit.log_evidence =
                pass.log_likelihood + swap.map_or(0.0, |(prior, start)| prior - start);
            (fit.response, fit.passes) = (pass.response, fit.passes + 1);
            (start.mean, redundancy) = (first.clone(), libm::pow(pass.redundancy, 0.5));
        }
        Ok(())
    }

    /// The prior's mean with the common factor on the stiffness whose response is most like the records.
    ///
    /// A filter that starts on the wrong side of a resonance may never find it.
    fn best_start(&self) -> DVector<f64> {
        let mut together = DVector::zeros(self.prior.mean.len());
        self.free(Role::Stiffness).into_iter().for_each(|index| together[index] = 1.0);
        let direction = &self.prior.covariance * &together;
        let std = direction.dot(&together).sqrt();
        if std == 0.0 {
            return self.prior.mean.clone();
        }
        let trial = |index: usize| {
            let score = TRIAL_RANGE * (2.0 * index as f64 / TRIALS as f64 - 1.0);
            &self.prior.mean + &direction * (score / std)
        };
        let trials: Vec<DVector<f64>> = (0..TRIALS).map(trial).collect();
        // The size of the response depends on the unknown damping, so it only breaks ties.
        let likeness =
            |[cross, own]: [f64; 2]| cross / own.sqrt() - SIZE_WEIGHT * libm::log(own).abs();
        let likeness = self.agreement(&trials).into_iter().map(likeness).enumerate();
        let best =
            likeness.filter(|(_, likeness)| *likeness > 0.0).max_by(|a, b| a.1.total_cmp(&b.1));
        trial(best.map_or(TRIALS / 2, |(index, _)| index))
    }

    /// For each model under the base record alone: the product of its velocities with the readings, and their own
    /// square, both over the readings' square.
    fn agreement(&self, models: &[DVector<f64>]) -> Vec<[f64; 2]> {
        let Self { chain, readings, .. } = self;
        let links = chain.links.len();
        let velocities = &readings.series[readings.nodes.len()..];
        let of_block = |models: &[DVector<f64>]| {
            let entry = |row: usize, lane: usize| {
                models[lane.min(models.len() - 1)].as_slice().get(row).copied()
            };
            let row = |row| Block::from_fn(|lane| entry(row, lane).unwrap_or(0.0));
            let mut states: Vec<Block> = (0..chain.states()).map(row).collect();
            let mut reach = vec![0.0; links];
            let mut properties = chain.properties(&states, &reach);
            let (mut measured, mut cross, mut own) = (f64::MIN_POSITIVE, Block::ZERO, Block::ZERO);
            for instant in 0..readings.instants() {
                for (node, series) in readings.nodes.iter().zip(velocities) {
                    let velocity = states[chain.parameters + links + node];
                    measured += series[instant] * series[instant];
                    cross += velocity * series[instant];
                    own += velocity * velocity;
                }
                if chain.degradation.is_some() && models.len() == 1 {
                    chain.note_reach(&properties, &states, &mut reach);
                    properties = chain.properties(&states, &reach);
                }
                let ground = readings.ground_after(instant);
                newmark::advance(
                    chain,
                    &properties,
                    &mut states,
                    ground,
                    readings.step,
                    readings.substeps,
                );
            }
            (0..models.len()).map(move |lane| [cross.0[lane] / measured, own.0[lane] / measured])
        };
        models.chunks(WIDTH).flat_map(of_block).collect()
    }
}

fn doubts(fit: &Fit, settled: bool) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if !settled {
        let message = format!(
            "the identified stiffness was still moving after {} passes, so its intervals are too narrow",
            fit.passes
        );
        warnings.push(Warning::new("not_converged", message));
    }
    if fit.misfit > POOR_FIT {
        let message = format!(
            "under the base record alone, the identified model misses the other records by {:.0}% of their \
             size: its properties are rough averages at best",
            100.0 * fit.misfit
        );
        warnings.push(Warning::new("poor_fit", message));
    }
    warnings
}

/// Rauch, Tung and Striebel's backward pass over the parameters alone, so that a change is not shown late.
fn smoothed(mut moments: Vec<Moment>, walk: &DMatrix<f64>) -> Option<Vec<Moment>> {
    for index in (1..moments.len()).rev() {
        let later = moments[index].clone();
        let Moment { time, parameters, .. } = &mut moments[index - 1];
        let predicted = &parameters.covariance + walk * (later.time - *time);
        let gain = predicted.clone().cholesky()?.solve(&parameters.covariance).transpose();
        parameters.mean += &gain * (later.parameters.mean - &parameters.mean);
        parameters.covariance +=
            &gain * (later.parameters.covariance - predicted) * gain.transpose();
    }
    Some(moments)
}
