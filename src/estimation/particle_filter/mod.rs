//! The `particle_filter` method: parallel filters over the declared building, springs and all.

mod particle_set;
mod population;
mod states;

use super::identification::{
    Noise, Readings, anchored_histories, band_remark, building_readings, needs_base_and_upper,
    recorded_modes,
};
use super::linear::peaks;
use super::{Estimate, Layout, PlanarMethod, Problem, Property, Sample};
use crate::ir::options::ParticleFilter;
use crate::lanes::LANES;
use crate::outcome::{Failure, Warning};
use crate::probability::{
    Draws, Summary, effective_samples, normalize_log_weights, standard_normal,
};
use particle_set::{ParticleSet, Proposal};
use population::Population;
use rayon::prelude::*;
use states::{ParticleStates, StatePart};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Particles times filters times stories: each takes about 500 bytes.
const MAX_STORY_COPIES: usize = 1_000_000;
/// Filters times stories times instants: each takes 16 bytes.
const MAX_HISTORY: usize = 40_000_000;
/// Spring forces in a run: some minutes' work.
const MAX_WORK: f64 = 3e10;
/// The least number of models that stand for the declared uncertainty in a filter's walk.
const MIN_POPULATION: usize = 100;
/// The variance of the disturbance over that of the readings, for deformations and for their rates.
const DISTURBANCE: [f64; 2] = [0.25, 1.0];
const INSTANTS_BETWEEN_WALKS: usize = 10;
const INSTANTS_BETWEEN_REPORTS: usize = 100;
/// Fewer independent histories than this cannot give a 90% interval.
const FEW_HISTORIES: f64 = 8.0;
/// Weights have collapsed if they typically rest on fewer particles than this.
const FEW_PARTICLES: f64 = 3.0;

fn too_large(what: &str) -> Failure {
    Failure::new(
        format!("the particle filter would need too much {what}"),
        "use fewer `particles` or `filters`",
    )
}

/// What one filter ends with.
struct FilterRun {
    samples: Vec<Sample>,
    /// `[sample][variable]`.
    scores: Vec<Vec<f64>>,
    /// The mean displacement and acceleration, as `[floor][instant]`.
    series: [Vec<Vec<f64>>; 2],
    log_evidence: f64,
    resamplings: usize,
    /// The geometric mean of the effective number of particles at an update.
    typical_particles: f64,
}

struct Run<'a> {
    problem: &'a Problem<'a>,
    options: &'a ParticleFilter,
    readings: Readings,
    flexibility: Vec<f64>,
    done: AtomicUsize,
}

impl PlanarMethod for ParticleFilter {
    fn accepts(&self, layout: &Layout) -> Result<(), Failure> {
        needs_base_and_upper("particle_filter", layout)?;
        let Self { particles, filters, .. } = *self;
        if particles * filters * layout.heights.len() > MAX_STORY_COPIES {
            return Err(too_large("memory"));
        }
        Ok(())
    }

    fn honours(&self, property: Property) -> bool {
        match property {
            Property::Spring
            | Property::Dashpots
            | Property::Dampers
            | Property::NonlinearDampers
            | Property::Isolation
            | Property::PDelta => true,
            Property::Eccentricity
            | Property::Alpha
            | Property::ModalDamping
            | Property::FoundationDamping
            | Property::Frame
            | Property::Responses => false,
        }
    }

    fn run(&self, problem: &Problem) -> Result<Estimate, Failure> {
        let Self { particles, filters, .. } = *self;
        let median = problem.structure.median(problem.heights);
        let readings =
            building_readings(problem, &recorded_modes(problem.observations), median.periods()[0]);
        if filters * median.stories() * readings.instants() > MAX_HISTORY {
            return Err(too_large("memory"));
        }
        let flexibility = median.stiffness.iter().map(|stiffness| stiffness.recip()).collect();
        let run = Run { problem, options: self, readings, flexibility, done: AtomicUsize::new(0) };
        let outcomes: Vec<_> =
            (0..filters).into_par_iter().with_max_len(1).map(|index| run.filter(index)).collect();
        let outcomes = outcomes.into_iter().collect::<Result<Vec<_>, _>>()?;

        let mut samples: Vec<Sample> =
            outcomes.iter().flat_map(|outcome| outcome.samples.iter().cloned()).collect();
        let mut draws = Draws::empty(samples.len());
        for (index, variable) in problem.structure.variables().into_iter().enumerate() {
            let scores = outcomes.iter().flat_map(|outcome| &outcome.scores);
            draws.columns.insert(variable, scores.map(|scores| scores[index]).collect());
        }
        let [displacement, acceleration] = [0, 1].map(|kind| mean_series(&outcomes, kind));
        let histories = anchored_histories(
            problem,
            &run.readings,
            &median.mass,
            [&displacement, &acceleration],
        );
        let observations = problem.observations;
        let best = peaks(
            &histories,
            &median,
            observations.step,
            observations.base().map(|base| base.motion.velocity.as_slice()),
        );
        centre(&mut samples, &best, problem);
        let average =
            |value: fn(&FilterRun) -> f64| outcomes.iter().map(value).sum::<f64>() / filters as f64;
        let (effective, typical) =
            (independent_histories(&samples), average(|outcome| outcome.typical_particles));
        scatter(&mut samples, problem, self.model_error);
        let settings = [
            ("interval", run.readings.interval()),
            ("resamplings", average(|outcome| outcome.resamplings as f64)),
            ("typical_effective_particles", typical),
        ];
        Ok(Estimate {
            samples,
            draws,
            histories: Some(histories),
            effective_samples: Some(effective),
            log_evidence: log_mean(
                &outcomes.iter().map(|outcome| outcome.log_evidence).collect::<Vec<_>>(),
            ),
            approach: Some(format!(
                "{filters} × {particles} particles of a shear building with `{}` springs.{}",
                problem.structure.springs.law,
                band_remark(&run.readings)
            )),
            settings: settings.map(|(name, value)| (name.to_owned(), value)).into(),
            warnings: collapse_warning(effective, typical).into_iter().collect(),
            ..Estimate::default()
        })
    }
}

impl Run<'_> {
    fn filter(&self, index: usize) -> Result<FilterRun, Failure> {
        let Self { problem, options, readings, .. } = self;
        let (count, filters, step) = (options.particles, options.filters, readings.step);
        let purpose = format!("particle_filter/{index}");
        let draws = problem.sampler.draws(
            &purpose,
            &problem.structure.variables(),
            count.max(MIN_POPULATION),
        );
        let mut population = Population::new(problem, &draws);
        let particles = population.start(count, step);
        if (particles.substeps() * filters * problem.heights.len()) as f64
            * readings.ground.len() as f64
            > MAX_WORK
        {
            return Err(too_large("time"));
        }
        let mut set = ParticleSet::new(particles, count, options.threshold);
        let (mut stream, mut noise) = (problem.sampler.stream(&purpose, 0), Noise::new(readings));
        let between_walks = INSTANTS_BETWEEN_WALKS as f64 * readings.interval();
        let renewed = 1.0 - libm::pow(1.0 - options.renewal, between_walks);
        let walk = options.walk * between_walks.sqrt();
        let mut series = [(); 2].map(|()| vec![Vec::new(); problem.heights.len()]);
        let mut log_effective = 0.0;
        for instant in 0..readings.instants() {
            let proposals = self.proposals(&set, &mut noise, instant);
            let effective = set.weigh(&proposals).ok_or_else(|| self.lost(instant))?;
            log_effective += libm::log(effective);
            let acceleration = set.mean_of(
                #[inline(always)]
                |particles, story| &particles.acceleration[story],
            );
            set.resample(effective, &mut stream);
            set.draw(&proposals, &mut stream);
            for (series, means) in
                series.iter_mut().zip([set.mean(StatePart::Displacement), acceleration])
            {
                series.iter_mut().zip(means).for_each(|(floor, mean)| floor.push(mean));
            }
            if instant % INSTANTS_BETWEEN_WALKS == INSTANTS_BETWEEN_WALKS - 1 {
                population.walk(&mut set, renewed, walk, &mut stream);
            }
            set.particles
                .advance(readings.ground_after(instant), readings.ground_velocity[instant]);
            let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
            if done.is_multiple_of(INSTANTS_BETWEEN_REPORTS) {
                (problem.progress)(done as f64 / (readings.instants() * filters) as f64);
            }
        }
        let alive = || set.weights().iter().enumerate().filter(|(_, weight)| **weight > 0.0);
        let sample = |(particle, weight): (usize, &f64)| {
            Self::sample(&set.particles, particle, weight / filters as f64)
        };
        Ok(FilterRun {
            samples: alive().map(sample).collect(),
            scores: alive()
                .map(|(particle, _)| population.scores(set.origins[particle]).to_vec())
                .collect(),
            series,
            log_evidence: set.log_evidence,
            resamplings: set.resamplings,
            typical_particles: libm::exp(log_effective / readings.instants() as f64),
        })
    }

    /// Also learns the size of the errors, from the particles' mean prediction: each particle's own holds its
    /// disturbances, which would feed on themselves.
    fn proposals(&self, set: &ParticleSet, noise: &mut Noise, instant: usize) -> [Proposal; 2] {
        let sensors = self.readings.nodes.len();
        [0, 1].map(|half| {
            let series = &self.readings.series[half * sensors..][..sensors];
            let read: Vec<f64> = series.iter().map(|series| series[instant]).collect();
            let mut disturbance = noise.disturbance(half == 1, &self.flexibility);
            disturbance.iter_mut().for_each(|variance| *variance *= DISTURBANCE[half]);
            let proposal =
                Proposal::new(&self.readings.nodes, &read, &disturbance, noise.of(half == 1));
            for (sensor, chi_square) in
                proposal.chi_squares(&set.mean(StatePart::BOTH[half])).enumerate()
            {
                noise.learn(half * sensors + sensor, instant, chi_square);
            }
            proposal
        })
    }

    fn lost(&self, instant: usize) -> Failure {
        Failure::new(
            format!(
                "the particle filter diverged {:.2} s into the record: no particle's motion is finite",
                self.readings.time(instant)
            ),
            "check the sensors' units, and that the declared properties are of the right order",
        )
    }

    fn sample(states: &ParticleStates, particle: usize, weight: f64) -> Sample {
        let (particles, lane) = (&states.batches[particle / LANES], particle % LANES);
        let stiffness =
            particles.batch.stories.iter().map(|story| story.stiffness.0[lane]).collect();
        Sample { weight, stiffness, ..Sample::of_lane(&particles.peaks, lane) }
    }
}

/// Scales the samples so that their medians are the peaks of `best`, the anchored mean of all particles.
///
/// The particles give the spread. Their own peaks lack what lies above the fitted band, and overshoot with the jolts
/// of their corrections, which cancel in the mean.
fn centre(samples: &mut [Sample], best: &Sample, problem: &Problem) {
    let kinds: [fn(&mut Sample) -> &mut Vec<f64>; 5] = [
        |sample| &mut sample.drift,
        |sample| &mut sample.shear,
        |sample| &mut sample.displacement,
        |sample| &mut sample.velocity,
        |sample| &mut sample.acceleration,
    ];
    for peaks in kinds {
        let targets = std::mem::take(peaks(&mut best.clone()));
        let is_by_level = targets.len() > problem.heights.len();
        for (index, target) in targets.into_iter().enumerate() {
            let median = Summary::weighted(
                samples.iter_mut().map(|sample| (peaks(sample)[index], sample.weight)),
            )
            .p50;
            let is_known =
                median == 0.0 || (is_by_level && problem.observations.at(index).is_some());
            for peak in samples.iter_mut().map(|sample| &mut peaks(sample)[index]) {
                *peak = if is_known { target } else { *peak / median * target };
            }
        }
    }
    samples.iter_mut().for_each(|sample| sample.growth.clone_from(&best.growth));
}

/// All particles share one law, so their spread says nothing of how wrong it is.
fn scatter(samples: &mut [Sample], problem: &Problem, model_error: f64) {
    let mut stream = problem.sampler.stream("particle_filter", 0);
    let is_read = |level: usize| problem.observations.at(level).is_some();
    for sample in samples {
        for (story, drift) in sample.drift.iter_mut().enumerate() {
            if !is_read(story) || !is_read(story + 1) {
                *drift *= libm::exp(model_error * standard_normal(&mut stream));
            }
        }
        sample.collapsed = problem.structure.collapses_at(&sample.drift);
    }
}

fn mean_series(outcomes: &[FilterRun], kind: usize) -> Vec<Vec<f64>> {
    let mut mean = outcomes[0].series[kind].clone();
    for (floor, series) in mean.iter_mut().enumerate() {
        for (instant, value) in series.iter_mut().enumerate() {
            let sum: f64 =
                outcomes.iter().map(|outcome| outcome.series[kind][floor][instant]).sum();
            *value = sum / outcomes.len() as f64;
        }
    }
    mean
}

/// The logarithm of the mean of numbers given by their logarithms.
fn log_mean(logarithms: &[f64]) -> Option<f64> {
    let shares = normalize_log_weights(logarithms)?;
    let (share, logarithm) = shares.iter().zip(logarithms).max_by(|a, b| a.0.total_cmp(b.0))?;
    Some(logarithm - libm::log(share * logarithms.len() as f64))
}

/// The effective sample size, with copies that inherited one peak drift counted as one: the least over the stories.
fn independent_histories(samples: &[Sample]) -> f64 {
    let of_story = |story: usize| {
        let mut weights: BTreeMap<u64, f64> = BTreeMap::new();
        samples.iter().for_each(|sample| {
            *weights.entry(sample.drift[story].to_bits()).or_default() += sample.weight
        });
        effective_samples(weights.into_values())
    };
    (0..samples[0].drift.len()).map(of_story).fold(f64::INFINITY, f64::min)
}

fn collapse_warning(histories: f64, typical_particles: f64) -> Option<Warning> {
    let message = if histories < FEW_HISTORIES {
        format!(
            "the effective sample size of the peaks is only {histories:.1}, so their intervals are too narrow: \
             use more `filters`"
        )
    } else if typical_particles < FEW_PARTICLES {
        format!(
            "the effective sample size of a filter is typically {typical_particles:.1} at an update, so the \
             filters follow chance more than the sensors: use more `particles`"
        )
    } else {
        return None;
    };
    Some(Warning::new("few_effective_samples", message))
}
