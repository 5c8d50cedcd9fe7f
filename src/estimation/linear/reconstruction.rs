//! What `kalman`, `smoother` and `mirc` share: their options, their nominal model and their estimate.

use super::calibration::{doubt, frequency_factor};
use super::crossing::Gaussian;
use super::filter::Pass;
use super::gauges::{drowned, sensor_noise};
use super::ground::{KanaiTajimi, processes};
use super::intervals::Trial;
use super::observer::{Given, Measured, Observer};
use super::oscillators::{ModalResponse, Oscillators};
use super::{ductility, ensure_room, is_elastic, peaks_of};
use crate::dynamics::Model;
use crate::estimation::{Estimate, Layout, Problem};
use crate::outcome::{Failure, Warning};
use crate::records::Channel;
use crate::schema::{Dimension, Field, Fields, Kind};
use std::f64::consts::TAU;

/// Modes beyond these add nothing that sensors can see.
const MODES: usize = 30;
/// The work grows with the cube of their number.
const MOST_SENSORS: usize = 40;
/// The misfit assumed of a building that may yield, where no base record shows it.
const MISFIT_WITHOUT_BASE: f64 = 0.7;

pub const CALIBRATE: Field = Field::defaulted(
    "calibrate",
    Kind::Flag,
    "true",
    "Whether the model's frequencies are first scaled, all by one factor, to fit the records.",
);

pub const OPTIONS: &[Field] = &[
    CALIBRATE,
    Field::defaulted(
        "draws",
        Kind::Whole(0, 2000),
        "48",
        "How many draws make the intervals. With 0 there are none, and the peaks are those of the mean.",
    ),
    Field::optional(
        "process_noise",
        Kind::not_negative(Dimension::ACCELERATION),
        "0.1 m/s^2",
        "The root mean square of each floor's unknown force over its mass; estimated if left out. Giving it \
         declares the model exact but for those forces, and the intervals then allow for nothing else.",
    ),
    Field::optional(
        "ground",
        Kind::Call(processes),
        "kanai_tajimi(rms = 1.13 m/s^2)",
        "The ground motion's process, at its medians, where no base sensor works. If left out, it has a broad \
         spectrum of a size that fits the records.",
    ),
];

pub fn is_calibrated(options: &Fields) -> bool {
    options.flag(CALIBRATE.name) != Some(false)
}

/// Refuses a layout with no sensor above the base, or with too many.
pub fn accepts(name: &str, layout: &Layout) -> Result<(), Failure> {
    if layout.levels.iter().all(|&level| level == 0) {
        return Err(Failure::new(
            format!("`{name}` needs a sensor above the base"),
            "add one, or use `prior`, which runs the building under the base record",
        ));
    }
    if layout.levels.len() > MOST_SENSORS {
        return Err(Failure::new(
            format!("`{name}` takes at most {MOST_SENSORS} sensors in a direction"),
            "use `spline`, which does as well with so many",
        ));
    }
    Ok(())
}

pub fn accepts_filter(name: &str, layout: &Layout, options: &Fields) -> Result<(), Failure> {
    if options.count("draws").is_some_and(|draws| (1..20).contains(&draws)) {
        let message = "fewer than 20 `draws` cannot give a 90% interval";
        return Err(Failure::new(message, "give 20 or more, or 0 for no intervals"));
    }
    accepts(name, layout)
}

/// The declared building at its medians, and its modes as fitted to the records.
pub struct Nominal {
    pub model: Model,
    pub modes: Oscillators,
    factor: f64,
}

impl Nominal {
    pub fn new(problem: &Problem, calibrated: bool) -> Result<Self, Failure> {
        let observations = problem.observations;
        let model = problem.structure.median(problem.heights);
        let mut modes = Oscillators::of(&model, MODES.max(2 * observations.channels.len()));
        if !modes.frequencies.iter().all(|frequency| (1e-4..1e8).contains(frequency)) {
            let message = "the building's periods are beyond those of any structure";
            return Err(Failure::new(message, "check the units of its mass and stiffness"));
        }
        let factor =
            if calibrated { frequency_factor(&modes, observations, doubt(problem)) } else { 1.0 };
        modes.scale_frequencies(factor);
        Ok(Self { model, modes, factor })
    }

    /// The estimate of a response, with no intervals.
    pub fn estimate(&self, problem: &Problem, response: &ModalResponse) -> Estimate {
        let histories = self.modes.histories(response);
        let sample = peaks_of(&histories, &self.model, problem.observations);
        let settings = [
            ("first_period".into(), TAU / self.modes.frequencies[0]),
            ("stiffness_factor".into(), self.factor * self.factor),
        ];
        Estimate {
            warnings: self
                .yielding(&sample.drift)
                .into_iter()
                .chain(drowned(problem.observations))
                .collect(),
            samples: vec![sample],
            histories: Some(histories),
            settings: settings.into(),
            ..Estimate::default()
        }
    }

    fn yielding(&self, drifts: &[f64]) -> Option<Warning> {
        let ductility = |story: usize| ductility(&self.model, story, drifts[story]);
        let worst =
            (0..drifts.len()).max_by(|&left, &right| ductility(left).total_cmp(&ductility(right)));
        let story = worst.filter(|&story| ductility(story) > 1.5)? + 1;
        let message = format!(
            "story {story} has probably yielded, and this method's model is linear: it can miss damage that \
             gathers in one story between sensors"
        );
        Some(Warning::new("beyond_linear", message))
    }
}

/// Runs `kalman` or `smoother`.
pub fn run(pass: Pass, problem: &Problem, options: &Fields) -> Result<Estimate, Failure> {
    ensure_room(problem)?;
    let observations = problem.observations;
    let given = given(problem, options)?;
    let nominal = Nominal::new(problem, is_calibrated(options))?;
    let measured = Measured::new(observations);
    let observer = Observer::new(nominal.modes.clone(), &measured, given);
    let response = observer.estimate(pass, &observer.readings);
    let mut estimate = nominal.estimate(problem, &response);

    let count = options.count("draws").unwrap_or(48);
    let trial = Trial { problem, model: &nominal.model, observer: &observer, count };
    let exact = given.process_noise.is_some();
    let intervals = if count == 0 {
        "no intervals".into()
    } else if exact && pass == Pass::Smoother {
        estimate.samples = trial.posterior(&response);
        format!(
            "intervals from {count} trajectories of its posterior, which takes the model as exact"
        )
    } else {
        let misfit = if exact { 0.0 } else { misfit(problem, &nominal, &measured, &response) };
        estimate.settings.insert("misfit".into(), misfit);
        estimate.samples = trial.bootstrap(pass, &estimate.samples[0], misfit);
        format!("intervals from its errors on {count} similar buildings")
    };
    if exact && count > 0 {
        estimate.gaussian = Gaussian::of(&observer, &nominal.model, pass, observations.step);
    }

    let name = if pass == Pass::Filter { "A Kalman filter" } else { "A Kalman smoother" };
    let modes = nominal.modes.count();
    let input = observer.ground.map_or("the base record", |_| "a Kanai-Tajimi ground motion");
    estimate.approach =
        Some(format!("{name} on {modes} linear modes under {input}, with {intervals}."));
    estimate.settings.insert("process_noise".into(), observer.process_noise);
    estimate.settings.extend(observer.ground.map(|ground| ("ground_rms".into(), ground.rms)));
    let noise = |channel: &Channel| (format!("noise_{}", channel.name), sensor_noise(channel));
    estimate.settings.extend(observations.channels.iter().map(noise));
    if observations.base().is_none() && !exact {
        let message = "with no base record the ground motion is inferred, and drifts rest on the building's period";
        estimate.warnings.push(Warning::new("no_base_record", message));
    }
    Ok(estimate)
}

fn given(problem: &Problem, options: &Fields) -> Result<Given, Failure> {
    let observations = problem.observations;
    let call = options.call("ground").filter(|_| observations.base().is_none());
    let ground = call.and_then(|(_, arguments)| KanaiTajimi::new(arguments, &|_| 0.0));
    if let Some(process) = ground {
        let (samples, sensors) = (observations.samples(), observations.channels.len());
        process.fits(observations.step, observations.step * samples as f64)?;
        // A changing envelope keeps the gains from settling, so all of them are held.
        let states = 3 * problem.heights.len().min(MODES.max(2 * sensors)) + 3;
        if samples * states * 2 * sensors > 1 << 26 {
            let message = "the record is too long for a declared `ground` with so many sensors";
            return Err(Failure::new(message, "leave `ground` out, or shorten the record"));
        }
    }
    Ok(Given { process_noise: options.number("process_noise"), ground })
}

/// How far the model's own response to the ground motion is from the records.
fn misfit(
    problem: &Problem,
    nominal: &Nominal,
    measured: &Measured,
    estimated: &ModalResponse,
) -> f64 {
    let ground = measured.base().unwrap_or(estimated.ground());
    let found =
        measured.misfit(&nominal.modes, &nominal.modes.respond(ground, problem.observations.step));
    // An inferred ground motion hides the model's errors.
    let hidden = measured.base().is_none() && !is_elastic(problem.structure);
    if hidden { found.max(MISFIT_WITHOUT_BASE) } else { found }
}
