//! Chooses the time step, for stability and accuracy.

use crate::dynamics::kernel::{ACCURATE, STABLE};
use crate::dynamics::modes::{chain_frequencies, chain_highest};
use crate::dynamics::{Law, Model};
use crate::outcome::Failure;
use std::f64::consts::TAU;

const STEPS_PER_PERIOD: f64 = 40.0;
/// The most that the springs' highest mode turns in a step, in radians: its period is then right to 0.5%.
const MAX_HIGHEST_TURN: f64 = 1.2;
/// The same where springs yield, since each corner costs accuracy: peak drifts are then right to about 1%.
const YIELDING_TURN: f64 = 0.5;
/// The same for the third mode where θ is `STABLE`, which keeps its period right to 1%.
const THIRD_TURN: f64 = 0.3;
/// Higher modes that would need a shorter step than this, in s, lie far above any record's content.
const FINE_ENOUGH: f64 = 0.002;
/// The growth of a dashpot is explicit, and stable while its rate of decay times the step is below one.
const DASHPOT_DECAY: f64 = 0.8;
/// Dashpots are sized for this drift ratio where a model has no lower limit.
const MAX_DRIFT: f64 = 0.2;
const MAX_SUBSTEPS: f64 = 400.0;

/// What the step depends on, for one model.
pub struct StepLimits {
    /// Circular frequencies of the initial structure, rad/s, lowest first: at least those up to the third.
    pub frequencies: Vec<f64>,
    /// A bound on the highest frequency with the springs alone.
    highest: f64,
    pub longest_step: f64,
}

impl StepLimits {
    pub fn of(model: &Model) -> Result<Self, Failure> {
        let positive = |value: &f64| value.is_finite() && *value > 0.0;
        if !model.mass.iter().chain(&model.stiffness).all(positive) {
            return Err(unsound());
        }
        if !model.story_stiffness().iter().all(positive) {
            return Err(Failure::new(
                "a model of the building cannot stand under its own weight",
                "check its stiffness or period, narrow their distributions, or leave out `p_delta`",
            ));
        }
        let frequencies = match model.is_chain() {
            true => chain_frequencies(&model.mass, &model.story_stiffness(), 3),
            false => model.frequencies(),
        };
        if !frequencies.iter().all(positive) {
            return Err(unsound());
        }
        let last = frequencies.len() - 1;
        let (highest, for_third) = if model.is_chain() {
            (chain_highest(&model.mass, &model.stiffness), f64::INFINITY)
        } else {
            let bound = model.gershgorin_bound(|story| model.stiffness[story]).sqrt();
            (bound, THIRD_TURN / frequencies[last.min(2)])
        };
        let turn = if model.springs.law == Law::Linear { MAX_HIGHEST_TURN } else { YIELDING_TURN };
        let for_higher_modes = for_third.min(turn / highest).max(FINE_ENOUGH);
        let decay = if model.springs.law.has_dashpot() {
            let [grown, at_rest] =
                [model.collapse_drift.min(MAX_DRIFT), 0.0].map(|drift| model.dashpots(drift));
            model.gershgorin_bound(|story| grown[story] - at_rest[story])
        } else {
            0.0
        };
        let for_first = TAU / frequencies[0] / STEPS_PER_PERIOD;
        // The stiffness of dampers is explicit.
        let of_dampers = model.gershgorin_bound(|story| model.added_stiffness(story)).sqrt();
        let for_dampers = (DASHPOT_DECAY / decay).min(YIELDING_TURN / of_dampers);
        let longest_step = for_first.min(for_higher_modes).min(for_dampers);
        Ok(Self { frequencies, highest, longest_step })
    }

    /// The least θ for the springs that is stable, with a margin, at this step.
    pub fn implicitness(&self, step: f64) -> f64 {
        let turn = self.highest * step;
        (STABLE - 0.8 / (turn * turn)).max(ACCURATE)
    }
}

/// How many steps each of the record's is cut into.
pub fn substeps(limits: &[&StepLimits], record_step: f64) -> Result<usize, Failure> {
    let longest = limits.iter().map(|limits| limits.longest_step).fold(f64::INFINITY, f64::min);
    let count = (record_step / longest).ceil();
    if count <= MAX_SUBSTEPS {
        return Ok((count as usize).max(1));
    }
    Err(Failure::new(
        format!(
            "a model of the building is so stiff or so damped that it needs a step of {longest:.1e} s, \
             against the record's {record_step} s"
        ),
        "check the units of its mass, stiffness and dashpots",
    ))
}

pub fn unsound() -> Failure {
    Failure::new(
        "a model of the building has properties too extreme to compute with",
        "check the units of its mass, stiffness and strength, and narrow their distributions",
    )
}
