//! The linear model that `kalman`, `smoother`, `mirc` and `modal` start from.

use super::calibration::{frequency_factor, prior_dispersion};
use super::gauges::noise_warning;
use super::oscillators::{ModalResponse, Oscillators};
use super::peaks::{ductility, peaks_of};
use crate::dynamics::Model;
use crate::estimation::{Estimate, Layout, Problem, periods};
use crate::outcome::{Failure, Warning};
use std::f64::consts::TAU;

/// Modes beyond these add nothing that sensors can see.
pub const MODES: usize = 30;
/// The work grows with the cube of their number.
const MAX_SENSORS: usize = 40;

/// A period that is off by more than this factor is warned of.
const MAX_PERIOD_RATIO: f64 = 1.5;

/// Refuses a layout with no sensor above the base, or with too many.
pub fn accepts(name: &str, layout: &Layout) -> Result<(), Failure> {
    if layout.levels.iter().all(|&level| level == 0) {
        return Err(Failure::new(
            format!("`{name}` needs a sensor above the base"),
            "add one, or use `prior`, which runs the building under the base record",
        ));
    }
    if layout.levels.len() > MAX_SENSORS {
        return Err(Failure::new(
            format!("`{name}` takes at most {MAX_SENSORS} sensors in a direction"),
            "use `spline`, which does as well with so many",
        ));
    }
    Ok(())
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
        let factor = if calibrated {
            frequency_factor(&modes, observations, prior_dispersion(problem))
        } else {
            1.0
        };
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
                .chain(self.wrong_period(problem))
                .chain(noise_warning(problem.observations))
                .collect(),
            samples: vec![sample],
            histories: Some(histories),
            settings: settings.into(),
            ..Estimate::default()
        }
    }

    fn wrong_period(&self, problem: &Problem) -> Option<Warning> {
        let (own, shown) =
            (TAU / self.modes.frequencies[0], periods::recorded(problem.observations)?);
        let message = format!(
            "its model has a first period of {own:.2} s, but the records show about {shown:.2} s, so the drifts between \
             sensors may be far off; correct the building's period or stiffness, or use `auto`"
        );
        ((own / shown).max(shown / own) > MAX_PERIOD_RATIO)
            .then(|| Warning::new("model_disagrees", message))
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
