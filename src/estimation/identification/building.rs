//! The `extended_kalman` and `divided_difference` methods: story stiffness and damping,
//! estimated together with the building's motion.

use super::chain::{Chain, Degradation, Demand, Link, Scaled};
use super::filter::Extent;
use super::findings::summaries;
use super::gaussian::{Gaussian, paired_scores};
use super::iteration::{Fit, poor_fit};
use super::{Change, Identification, Identified, Parameter, Resolution};
use super::{
    RecordedMode, Role, Schedule, Track, anchored_histories, band_remark, building_readings,
    decoupled, recorded_modes,
};
use crate::dynamics::{Foundation, Model, Rayleigh};
use crate::estimation::linear::{basis, fitting, peaks};
use crate::estimation::{Estimate, Layout, PlanarMethod, Problem, Property, Sample};
use crate::ir::options::{Ends, Identification as Options, Linearisation, StoryModel};
use crate::outcome::Failure;
use crate::probability::{Summary, standard_normal};
use crate::signal::{centered, dot, rms};
use std::f64::consts::TAU;

const SAMPLES: usize = 400;
const TRACK_SAMPLES: usize = 100;
const PERIODS: usize = 3;
/// The joint filter's work grows with the cube of the stories.
const MAX_JOINT_STORIES: usize = 60;
/// The uncertainty in the logarithm of every damping parameter, and of those of the degrading law.
const DAMPING_SPREAD: f64 = 0.5;
/// The share of the height over which the smooth part of the uncertainty in stiffness is correlated.
const SMOOTH_SHARE: f64 = 0.2;
/// A single story's share of the added variance.
const OWN_SHARE: f64 = 0.25;
/// A logarithm cannot start from no damping at all.
const MIN_DAMPING: f64 = 0.002;
/// The error of a drift that the filter's covariance leaves out: that of the records' noise and filtering, and a
/// share of the misfit, since a yielding building has slow drifts that no record shows.
const RECORD_SCATTER: f64 = 0.03;
const MISFIT_SCATTER: f64 = 0.15;
/// The most that a peak's logarithm may scatter: beyond it, the linearisation means nothing.
const MAX_SCATTER: f64 = 0.7;

impl PlanarMethod for Options {
    fn accepts(&self, layout: &Layout) -> Result<(), Failure> {
        let method = match self.linearisation {
            Linearisation::Tangent => "extended_kalman",
            Linearisation::DividedDifference => "divided_difference",
        };
        super::needs_base_and_upper(method, layout)?;
        let stories = layout.heights.len();
        if !self.is_decoupled && stories > MAX_JOINT_STORIES {
            let message = format!(
                "the joint filter takes at most {MAX_JOINT_STORIES} stories, not {stories}"
            );
            return Err(Failure::new(message, "add `decoupled = true`"));
        }
        if self.is_decoupled && layout.levels.last() != Some(&stories) {
            let message = "the decoupled form needs a roof sensor, since each story's shear is the inertia above it";
            return Err(Failure::new(message, "add one, or remove `decoupled`"));
        }
        Ok(())
    }

    fn honours(&self, property: Property) -> bool {
        match property {
            Property::Dashpots | Property::Dampers => true,
            Property::Spring
            | Property::NonlinearDampers
            | Property::Isolation
            | Property::PDelta
            | Property::Eccentricity
            | Property::Alpha
            | Property::ModalDamping
            | Property::FoundationDamping
            | Property::Frame
            | Property::Responses => false,
        }
    }

    fn run(&self, problem: &Problem) -> Result<Estimate, Failure> {
        estimate(problem, self)
    }
}

/// The building before the records are seen.
struct Declared {
    median: Model,
    /// The logarithms of the chain's parameters, with the stiffness scaled to the median mass.
    parameters: Gaussian,
    /// The logarithmic standard deviation of the whole mass.
    mass_spread: f64,
}

impl Declared {
    fn new(problem: &Problem, law: &[f64]) -> Self {
        let median = problem.structure.median(problem.heights);
        let (whole_mass, frequency) = (median.mass.iter().sum::<f64>(), TAU / median.periods()[0]);
        let variables: Vec<_> = problem.structure.variables().into_iter().collect();
        let mut parameters = Gaussian::linearised(variables.len(), |index, score| {
            let scores =
                |variable: &_| if variables.get(index) == Some(variable) { score } else { 0.0 };
            let model = problem.structure.realize(problem.heights, &scores);
            let heavier = model.mass.iter().sum::<f64>() / whole_mass;
            let equivalent = model.equivalent_shear_building();
            let (stiffness, dashpots) = (&equivalent.stiffness, model.dashpots(0.0));
            let Rayleigh { mass: mass_damping, stiffness: stiffness_damping } =
                equivalent.rayleigh().unwrap_or_default();
            let damped = stiffness.iter().enumerate().map(|(story, stiffness)| {
                (stiffness_damping + dashpots[story] / stiffness).max(MIN_DAMPING / frequency)
            });
            let springs =
                model.foundation.iter().flat_map(|soil| [soil.sway, soil.rocking]).flatten();
            let values = stiffness.iter().map(|stiffness| stiffness / heavier).chain(damped);
            let values = values.chain([mass_damping.max(MIN_DAMPING * frequency)]).chain(springs);
            values.chain(law.iter().copied()).chain([heavier]).map(libm::log).collect()
        });
        let count = parameters.mean.len() - 1;
        let mass_spread = parameters.std(count);
        parameters.mean.resize_vertically_mut(count, 0.0);
        parameters.covariance.resize_mut(count, count, 0.0);
        Self { median, parameters, mass_spread }
    }

    /// The parameters are each story's stiffness, each story's stiffness damping, the mass damping, the foundation's springs and
    /// the law's constants.
    fn chain(&self, rho: Option<f64>) -> (Chain, Vec<Parameter>) {
        let (model, mut parameters) = (&self.median, Vec::new());
        let mut add = |name: String, role| {
            parameters.push(Parameter { name, role });
            Scaled::of(parameters.len() - 1)
        };
        let mut by_story = |property: &str, role| -> Vec<Scaled> {
            (1..=model.stories())
                .map(|story| add(format!("{property} of story {story}"), role))
                .collect()
        };
        let (stiffness, stiffness_damping) =
            (by_story("stiffness", Role::Stiffness), by_story("damping", Role::Damping));
        let mass_damping = add("damping in proportion to mass".into(), Role::Damping);
        let link = |story: usize| Link {
            mass: model.mass[story],
            height: model.heights[story],
            stiffness: stiffness[story],
            stiffness_damping: stiffness_damping[story],
            mass_damping,
        };
        let soil = model.foundation.as_ref();
        let sway =
            soil.and_then(|soil| soil.sway).map(|_| add("sway stiffness".into(), Role::Stiffness));
        let rocking = soil
            .and_then(|soil| soil.rocking)
            .map(|_| add("rocking stiffness".into(), Role::Stiffness));
        let degradation = rho.map(|rho| Degradation {
            gamma: add("gamma".into(), Role::Law),
            rho,
            lambda: add("lambda".into(), Role::Law),
        });
        let links = (0..model.stories()).map(link).collect();
        (Chain { parameters: parameters.len(), links, sway, rocking, degradation }, parameters)
    }

    fn task(&self, problem: &Problem, options: &Options, modes: &[RecordedMode]) -> Identification {
        let (chain, parameters) = self.chain(match options.model {
            StoryModel::Degrading { rho, .. } => Some(rho),
            _ => None,
        });
        let (stories, mut prior) = (self.median.stories(), self.parameters.clone());
        let having = |role| {
            (0..parameters.len())
                .filter(|&index| parameters[index].role == role)
                .collect::<Vec<_>>()
        };
        let [of_stiffness, of_damping] = [options.stiffness_spread, DAMPING_SPREAD]
            .map(|of_stiffness| of_stiffness * of_stiffness);
        prior.widen(&having(Role::Stiffness)[..stories], OWN_SHARE * of_stiffness, of_stiffness);
        for (row, column) in
            (0..stories).flat_map(|row| (0..stories).map(move |column| (row, column)))
        {
            let distance = row.abs_diff(column) as f64 / (SMOOTH_SHARE * stories as f64);
            prior.covariance[(row, column)] += of_stiffness * libm::exp(-0.5 * distance * distance);
        }
        prior.widen(&having(Role::Damping), OWN_SHARE * of_damping, of_damping);
        prior.widen(&having(Role::Law), of_damping, 0.0);
        prior.make_regular();
        let readings = building_readings(problem, modes, self.median.periods()[0]);
        Identification { readings, chain, parameters, prior, linearisation: options.linearisation }
    }

    /// The shear building with these parameters.
    fn model(&self, chain: &Chain, parameters: &[f64], peak_drift: &[f64]) -> Model {
        let at = |spring: Option<Scaled>| spring.map(|spring| spring.at(parameters));
        let soil = |soil: &Foundation<f64>| Foundation {
            sway: at(chain.sway),
            rocking: at(chain.rocking),
            ..*soil
        };
        let Model { heights, mass, foundation, .. } = &self.median;
        let stiffness = chain.stiffness(parameters, peak_drift);
        Model {
            foundation: foundation.as_ref().map(soil),
            ..Model::shear(heights, mass, &stiffness, 0.0)
        }
    }
}

fn estimate(problem: &Problem, options: &Options) -> Result<Estimate, Failure> {
    let (model, is_decoupled) = (options.model.name(), options.is_decoupled);
    let (law, walk) = match options.model {
        StoryModel::Constant => (Vec::new(), None),
        StoryModel::Varying { walk } => (Vec::new(), Some(walk)),
        StoryModel::Degrading { gamma, lambda, .. } => (vec![gamma, lambda], None),
    };
    let declared = Declared::new(problem, &law);
    let modes = recorded_modes(problem.observations);
    let task = declared.task(problem, options, &modes);
    let schedule = Schedule {
        passes: options.iterations,
        weight: options.weight,
        walk,
        last: if is_decoupled { Extent::Record } else { Extent::RecordWithResponse },
    };
    let (fit, mut estimate) = if is_decoupled {
        let levels = problem.observations.levels();
        let spline = basis::spline(problem.heights, &levels, Ends::Natural);
        (
            decoupled::solve(problem, &task, &declared.median, &spline, schedule)?,
            fitting::fit(problem, &spline),
        )
    } else {
        let fit = task.solve(schedule, problem.progress)?;
        let estimate = filtered(problem, &declared, &task, &fit);
        (fit, estimate)
    };
    let mut stream = problem.sampler.stream("identification", 0);
    let scores = paired_scores(&mut stream, SAMPLES, task.chain.states());
    let parameters = fit.end().parameters.values(&scores);
    let mut identified = findings(problem, &declared, &task, &fit, &parameters);
    let unresolved = identified.resolution.warning(&task);
    let between_sensors = unevenness(
        &estimate.samples[0].drift,
        &problem.observations.levels(),
        unresolved.is_some(),
    );
    let sample = |(scores, parameters): (&Vec<f64>, &Vec<f64>)| {
        let heavier = libm::exp(declared.mass_spread * standard_normal(&mut stream));
        let mut sample = scattered(&estimate.samples[0], problem, &fit, scores);
        if !is_decoupled {
            let of_records = RECORD_SCATTER + MISFIT_SCATTER * fit.misfit.min(1.0);
            for (drift, &of_story) in sample.drift.iter_mut().zip(&between_sensors) {
                *drift *=
                    libm::exp(libm::hypot(of_records, of_story) * standard_normal(&mut stream));
            }
        }
        sample.stiffness = task.chain.stiffness(parameters, &fit.end().peak_drift);
        sample.stiffness.iter_mut().chain(&mut sample.shear).for_each(|force| *force *= heavier);
        sample
    };
    estimate.samples = scores.iter().zip(&parameters).map(sample).collect();
    (identified.model, identified.modes) = (model.into(), modes);
    identified.misfit = (!is_decoupled).then_some(fit.misfit);
    identified.track = (options.model != StoryModel::Constant).then(|| {
        Track::new(&task, &fit, &scores[..TRACK_SAMPLES], |parameters, peak_drift| {
            let chain = &task.chain;
            [
                vec![chain.first_frequency(parameters, peak_drift)],
                chain.stiffness(parameters, peak_drift),
            ]
            .concat()
        })
    });
    estimate.warnings.extend(fit.warnings.iter().cloned().chain(unresolved));
    estimate.warnings.extend(identified.misfit.filter(|_| walk.is_none()).and_then(poor_fit));
    let form = if is_decoupled {
        "story by story, on floors completed by the spline"
    } else {
        "jointly with its motion"
    };
    let approach = format!(
        "A {model} shear building, identified {form}, in {} passes.{}",
        fit.passes,
        band_remark(&task.readings)
    );
    Ok(Estimate { identified: Some(identified), approach: Some(approach), ..estimate })
}

/// For each story, the logarithmic spread of the drifts between its two sensors, if they leave the stiffnesses unresolved.
///
/// The filter may then give one story what several share, to make up for what a shear building lacks.
fn unevenness(drifts: &[f64], levels: &[usize], is_unresolved: bool) -> Vec<f64> {
    let mut spreads = vec![0.0; drifts.len()];
    for span in levels.windows(2).map(|pair| pair[0]..pair[1]).filter(|_| is_unresolved) {
        let logarithms: Vec<f64> =
            drifts[span.clone()].iter().map(|it| libm::log(it.max(1e-12))).collect();
        spreads[span].fill(rms(&centered(&logarithms)).min(MAX_SCATTER));
    }
    spreads
}

/// The filter's own estimate of the response, as one sample.
fn filtered(problem: &Problem, declared: &Declared, task: &Identification, fit: &Fit) -> Estimate {
    let stories = problem.heights.len();
    let series = |demand: Demand| &fit.response.series[demand as usize * stories..][..stories];
    let series = [series(Demand::Displacement), series(Demand::Acceleration)];
    let histories = anchored_histories(problem, &task.readings, &declared.median.mass, series);
    let model = declared.model(&task.chain, fit.constant.mean.as_slice(), &fit.end().peak_drift);
    let base = &problem.observations.channels[0].motion;
    Estimate {
        samples: vec![peaks(&histories, &model, problem.observations.step, Some(&base.velocity))],
        histories: Some(histories),
        log_evidence: Some(fit.log_evidence),
        ..Estimate::default()
    }
}

/// The best estimate, moved as the filter's covariance says that these scores move it.
fn scattered(best: &Sample, problem: &Problem, fit: &Fit, scores: &[f64]) -> Sample {
    let stories = problem.heights.len();
    let mut sample = Sample { weight: 1.0 / SAMPLES as f64, ..best.clone() };
    let demands = [
        (Demand::Drift, &mut sample.drift),
        (Demand::Displacement, &mut sample.displacement),
        (Demand::Velocity, &mut sample.velocity),
        (Demand::Acceleration, &mut sample.acceleration),
        (Demand::Shear, &mut sample.shear),
    ];
    for (demand, peaks) in demands {
        let scatter = fit.response.scatter.iter().skip(demand as usize * stories).take(stories);
        let first = peaks.len().saturating_sub(stories);
        for (peak, row) in peaks[first..].iter_mut().zip(scatter) {
            *peak *= libm::exp(dot(row, scores) * (MAX_SCATTER / dot(row, row).sqrt()).min(1.0));
        }
    }
    sample.collapsed = problem.structure.collapses_at(&sample.drift);
    sample
}

fn findings(
    problem: &Problem,
    declared: &Declared,
    task: &Identification,
    fit: &Fit,
    samples: &[Vec<f64>],
) -> Identified {
    let (chain, peak_drift) = (&task.chain, &fit.end().peak_drift);
    let each = |value: &dyn Fn(&[f64]) -> Vec<f64>| {
        samples.iter().map(|sample| value(sample)).collect::<Vec<_>>()
    };
    let spring = |spring: Option<Scaled>| {
        spring.map(|spring| Summary::of(samples.iter().map(|sample| spring.at(sample))))
    };
    let stiffness = each(&|parameters| chain.stiffness(parameters, peak_drift));
    let mut periods =
        summaries(&each(&|parameters| declared.model(chain, parameters, peak_drift).periods()));
    periods.truncate(PERIODS);
    let mut stream = problem.sampler.stream("identification", 1);
    let change = |story: usize| {
        let before = &declared.parameters;
        let mut ratio = |row: &Vec<f64>| {
            row[story]
                / libm::exp(before.mean[story] + before.std(story) * standard_normal(&mut stream))
        };
        let ratios: Vec<f64> = stiffness.iter().map(&mut ratio).collect();
        let softer = ratios.iter().filter(|ratio| **ratio < 1.0).count();
        Change {
            probability_of_loss: softer as f64 / ratios.len() as f64,
            ratio: Summary::of(ratios),
        }
    };
    let compared = if problem.structure.declared.stiffness { chain.links.len() } else { 0 };
    Identified {
        passes: fit.passes,
        mass: declared.median.mass.clone(),
        change: (0..compared).map(change).collect(),
        stiffness: summaries(&stiffness),
        dashpots: summaries(&each(&|parameters| chain.dashpots(parameters, peak_drift))),
        periods,
        damping: Summary::of(
            samples.iter().map(|parameters| chain.first_damping(parameters, peak_drift)),
        ),
        sway: spring(chain.sway),
        rocking: spring(chain.rocking),
        resolution: Resolution::new(task, &fit.constant),
        ..Identified::default()
    }
}
