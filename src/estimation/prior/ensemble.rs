//! Equally likely models of the declared building, each run through the base record.

use crate::dynamics::ensemble::{self, TOGETHER};
use crate::dynamics::{Model, Peaks, Request, Response, Shaking};
use crate::estimation::linear::story_shears;
use crate::estimation::{
    CHECKPOINTS, Estimate, Growth, Histories, Layout, Problem, Sample, checkpoint_ends,
};
use crate::ir::building::{Responses, Structure};
use crate::ir::options::Prior;
use crate::outcome::{Failure, Warning};
use crate::probability::Draws;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

const DEFAULT_MODELS: usize = 1024;
const DEFAULT_FRAMES: usize = 100;
/// One member of a frame costs about as much work in a step as this many stories of a shear building.
const MEMBER_WORK: usize = 200;
/// Models times stories, which the samples' memory grows with.
const MAX_STORIES: usize = 2_000_000;
/// Models times stories times samples: some minutes of work.
const MAX_WORK: f64 = 1e11;
/// Above this many models times stories, those that run together share the growth of their peaks.
const MAX_OWN_GROWTHS: usize = 25_000;
/// The more models are handed over together, the better they sort by step; but the threads need enough jobs.
const MAX_TOGETHER: usize = 256;
const MIN_JOBS: usize = 16;
/// The numbers of history that one thread holds at once.
const MAX_HISTORY: usize = 8_000_000;
const NOTABLE_COLLAPSE: f64 = 0.001;

fn models(structure: &Structure, options: &Prior) -> usize {
    options.models.unwrap_or(if structure.frame.is_some() {
        DEFAULT_FRAMES
    } else {
        DEFAULT_MODELS
    })
}

fn members(structure: &Structure) -> usize {
    structure.frame.as_ref().map_or(0, |frame| frame.members().len())
}

fn needs_base(method: &str) -> Failure {
    Failure::new(
        format!("{method} needs a record at the base"),
        "add a sensor at `level = 0`, or use `auto`, `kalman` or `smoother`, which can do without",
    )
}

pub fn accepts(method: &str, layout: &Layout, options: &Prior) -> Result<(), Failure> {
    if layout.levels.first() != Some(&0) {
        return Err(needs_base(&format!("`{method}`")));
    }
    let structure = layout.structure;
    if structure.frame.is_some() && structure.foundation.is_some() {
        return Err(Failure::new(
            format!("`{method}` cannot run a frame on a `foundation`"),
            "put `footing` springs under the frame's columns instead",
        ));
    }
    if structure.responses.is_some() && options.models.is_some() {
        return Err(Failure::new(
            format!("`{method}` takes its models from the building's table of `responses`"),
            "remove `models`, or the table",
        ));
    }
    let (models, most) =
        (models(structure, options), MAX_STORIES / (layout.heights.len() + members(structure)));
    if models > most {
        return Err(Failure::new(
            format!("{models} models of this building would not fit in memory"),
            format!("ask for at most `models = {most}`"),
        ));
    }
    Ok(())
}

pub struct Ensemble {
    pub samples: Vec<Sample>,
    /// For each model, the peak displacement that a sensor would show at each of the levels asked for.
    pub readings: Vec<Vec<f64>>,
    draws: Draws,
}

impl Ensemble {
    pub fn run(problem: &Problem, options: &Prior, levels: &[usize]) -> Result<Self, Failure> {
        let structure = problem.structure;
        if let Some(table) = &structure.responses {
            return Ok(Self::from_table(table, levels));
        }
        let (shaking, variables) = (shaking(problem)?, structure.variables_with_frame());
        let count = if variables.is_empty() { 1 } else { models(structure, options) };
        let (stories, length) = (problem.heights.len(), shaking.acceleration.len());
        let most =
            (MAX_WORK / ((stories + MEMBER_WORK * members(structure)) * length) as f64) as usize;
        let together = match structure.frame {
            Some(_) => 1,
            None => (count / MIN_JOBS).clamp(1, MAX_TOGETHER).next_multiple_of(TOGETHER),
        };
        if count > most {
            return Err(Failure::new(
                format!(
                    "{count} models of {stories} stories would take too long over {length} samples"
                ),
                format!("ask for at most `models = {most}`, or shorten the record"),
            ));
        }
        let draws = problem.sampler.draws("building", &variables, count);
        let (checkpoints, band_pass) = (checkpoint_ends(length), problem.observations.band_pass());
        let done = AtomicUsize::new(0);
        let batch = |first: usize| {
            let rows = first..count.min(first + together);
            let run = |levels| {
                let request = Request {
                    checkpoints: &checkpoints,
                    sensors: Some((levels, &band_pass)),
                    levels: &[],
                };
                respond(problem, &draws, rows.clone(), request)
            };
            // Many sensors of a very long record are read in several runs.
            let mut groups = levels.chunks((MAX_HISTORY / (TOGETHER * length)).max(1));
            let mut responses = run(groups.next().unwrap_or_default())?;
            for levels in groups {
                responses
                    .iter_mut()
                    .zip(run(levels)?)
                    .for_each(|(all, more)| all.readings.extend(more.readings));
            }
            let shared = (count * stories > MAX_OWN_GROWTHS).then(|| growth(&responses));
            let outcome = |response: Response| {
                let growth =
                    shared.clone().unwrap_or_else(|| growth(std::slice::from_ref(&response)));
                (sample(response.peaks, 1.0 / count as f64, Some(growth)), response.readings)
            };
            let outcomes: Vec<_> = responses.into_iter().map(outcome).collect();
            let finished = done.fetch_add(outcomes.len(), Ordering::Relaxed) + outcomes.len();
            (problem.progress)(finished as f64 / count as f64);
            Ok(outcomes)
        };
        // All batches are collected first, so that the failure reported does not depend on the threads.
        let batches: Vec<Result<_, Failure>> =
            (0..count).into_par_iter().step_by(together).with_max_len(1).map(batch).collect();
        let batches: Vec<_> = batches.into_iter().collect::<Result<_, _>>()?;
        let (samples, readings) = batches.into_iter().flatten().unzip();
        Ok(Self { samples, readings, draws })
    }

    /// Every one of `levels` must be in the table.
    fn from_table(table: &Responses, levels: &[usize]) -> Self {
        let weight = 1.0 / table.models.len() as f64;
        let outcome = |peaks: &Peaks| {
            let tabled = table.levels.iter().zip(&peaks.displacement);
            let readings =
                tabled.filter(|(level, _)| levels.contains(level)).map(|(_, peak)| *peak).collect();
            let is_whole = table.levels.len() == peaks.drift.len();
            let displacement =
                if is_whole { [&[0.0], &peaks.displacement[..]].concat() } else { Vec::new() };
            (sample(Peaks { displacement, ..peaks.clone() }, weight, None), readings)
        };
        let (samples, readings): (Vec<_>, Vec<Vec<f64>>) = table.models.iter().map(outcome).unzip();
        Self { samples, readings, draws: Draws::default() }
    }

    /// `what` ends a sentence that begins with the models.
    pub fn into_estimate(self, problem: &Problem, what: &str) -> Result<Estimate, Failure> {
        let structure = problem.structure;
        let source = match (&structure.responses, &structure.frame) {
            (Some(_), _) => "from the table of responses".into(),
            (None, Some(frame)) => {
                format!("of frame `{}`, run whole under the base record,", frame.name)
            }
            (None, None) => "of the building, run under the base record,".into(),
        };
        let approach = match self.samples.len() {
            1 => format!("One model {source} was taken as it is."),
            count => format!("{count} models {source} {what}."),
        };
        let size = problem.heights.len() * problem.observations.samples();
        let has_histories = structure.responses.is_none() && size <= MAX_HISTORY;
        Ok(Estimate {
            warnings: Vec::from_iter(collapse_warning(&self.samples)),
            histories: has_histories.then(|| self.histories(problem)).transpose()?,
            samples: self.samples,
            draws: self.draws,
            approach: Some(approach),
            ..Estimate::default()
        })
    }

    /// The histories of the most typical model.
    fn histories(&self, problem: &Problem) -> Result<Histories, Failure> {
        let (typical, levels) = (self.typical(), Vec::from_iter(0..=problem.heights.len()));
        let request = Request { levels: &levels, ..Request::default() };
        let Response { displacement, acceleration, .. } =
            respond(problem, &self.draws, typical..typical + 1, request)?.swap_remove(0);
        let mass =
            problem.structure.mass.iter().map(|mass| mass.evaluate(&self.draws.row(typical)));
        let shear = story_shears(&mass.collect::<Vec<_>>(), &acceleration);
        Ok(Histories { displacement, acceleration, shear })
    }

    /// The model whose peak drifts lie nearest the weighted mean. A mean of waveforms would cancel itself out.
    fn typical(&self) -> usize {
        let mean = |story: usize| {
            self.samples.iter().map(|sample| sample.weight * sample.drift[story]).sum()
        };
        let means: Vec<f64> = (0..self.samples[0].drift.len()).map(mean).collect();
        let distance = |sample: &Sample| -> f64 {
            sample.drift.iter().zip(&means).map(|(drift, mean)| (drift - mean).abs()).sum::<f64>()
                / sample.weight
        };
        let distances = self.samples.iter().map(distance).enumerate();
        distances
            .filter(|(_, distance)| !distance.is_nan())
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |best| best.0)
    }
}

pub fn collapse_warning(samples: &[Sample]) -> Option<Warning> {
    let collapsed = samples.iter().filter(|sample| sample.collapsed);
    let probability: f64 = collapsed.clone().map(|sample| sample.weight).sum();
    let message = format!(
        "{} of {} models collapsed, with {:.1}% of the weight; their peaks are those reached when they fell",
        collapsed.count(),
        samples.len(),
        100.0 * probability
    );
    (probability >= NOTABLE_COLLAPSE).then(|| Warning::new("collapse", message))
}

fn shaking<'a>(problem: &Problem<'a>) -> Result<Shaking<'a>, Failure> {
    let base = &problem.observations.base().ok_or_else(|| needs_base("the method"))?.motion;
    Ok(Shaking {
        step: problem.observations.step,
        acceleration: &base.recorded,
        velocity: &base.velocity,
    })
}

fn respond(
    problem: &Problem,
    draws: &Draws,
    rows: Range<usize>,
    request: Request,
) -> Result<Vec<Response>, Failure> {
    let (Problem { structure, heights, .. }, shaking) = (problem, shaking(problem)?);
    if structure.frame.is_some() {
        return rows
            .map(|row| structure.respond(heights, &draws.row(row), shaking, request))
            .collect();
    }
    let models: Vec<Model> = rows.map(|row| structure.realize(heights, &draws.row(row))).collect();
    ensemble::respond(models, shaking, request)
}

pub fn sample(peaks: Peaks, weight: f64, growth: Option<Arc<Growth>>) -> Sample {
    let mut sample = Sample {
        weight,
        collapsed: peaks.collapsed,
        drift: peaks.drift,
        displacement: peaks.displacement,
        velocity: peaks.velocity,
        acceleration: peaks.acceleration,
        shear: peaks.shear,
        residual_drift: peaks.residual_drift,
        growth,
        ..Sample::default()
    };
    sample.set_members(&peaks.members);
    sample
}

/// How the sum of these models' peaks grows.
fn growth(responses: &[Response]) -> Arc<Growth> {
    let shares = |so_far: fn(&Peaks) -> &[f32]| {
        let mut sums = so_far(&responses[0].peaks).to_vec();
        for response in &responses[1..] {
            sums.iter_mut().zip(so_far(&response.peaks)).for_each(|(sum, peak)| *sum += peak);
        }
        let width = sums.len() / CHECKPOINTS;
        let share = |(part, whole): (&f32, &f32)| if *whole > 0.0 { part / whole } else { 1.0 };
        sums.chunks(width)
            .map(|row| row.iter().zip(&sums[sums.len() - width..]).map(share).collect())
            .collect()
    };
    Arc::new(Growth {
        drift: shares(|peaks| &peaks.drift_so_far),
        acceleration: shares(|peaks| &peaks.acceleration_so_far),
    })
}
