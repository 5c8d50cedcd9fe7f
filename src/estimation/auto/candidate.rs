//! One model that `auto` tries, with what it needs to know of it.

use crate::dynamics::statics::sums_from_top;
use crate::dynamics::{Column, Damping, Law, Model};
use std::f64::consts::{PI, TAU};

/// The column's shear stiffness over the story's. It bounds the highest frequency, and so the cost.
const MIN_COLUMN_SHEAR: f64 = 4.0;
/// A stiff column has this times `EI / k H² h` more, so that shear adds about 3% to its own deflection.
const COLUMN_SHEAR_PER_RIGIDITY: f64 = 100.0;
/// The most that `√(k / m)` of one story may be, over that of the building.
const MAX_STORY_RATE: f64 = 8.0;
/// The most that the highest and the first mode may turn in a step, rad: for stability, and for 40 steps a period.
const MAX_HIGHEST_TURN: f64 = 1.95;
const MAX_FIRST_TURN: f64 = 0.15;
/// The relaxation time times the frequency at which Maxwell's dashpot adds half of its most to the stiffness.
const HALF_STIFFENING: f64 = 0.7;
/// Where the law softens without a strength, the drift ratio that is taken for the onset of damage.
pub const UNSTATED_YIELD_DRIFT: f64 = 0.007;

#[derive(Debug, Clone)]
pub struct Candidate {
    pub model: Model,
    /// The column's `EI` over `k h³` in every story.
    column_ratio: f64,
    /// The frequency of the first mode on a fixed base, rad/s.
    pub frequency: f64,
    /// The first period of the whole, s, which on bearings is that after they yield.
    pub longest_period: f64,
}

impl Candidate {
    /// The model with its column, if it has one, made like that of its middle story throughout.
    pub fn new(model: Model) -> Self {
        let middle = model.stories() / 2;
        let (stiffness, height) = (model.stiffness[middle], model.heights[middle]);
        let ratio = model
            .column
            .as_ref()
            .map(|column| column.rigidity[middle] / (stiffness * height * height * height));
        let mut candidate = Self { model, column_ratio: 0.0, frequency: 0.0, longest_period: 0.0 };
        if let Some(ratio) = ratio {
            candidate.set_column(ratio, 0.0);
        }
        candidate.frequency = candidate.model.approximate_first_mode().frequency;
        candidate
    }

    pub fn column_ratio(&self) -> f64 {
        self.column_ratio
    }

    /// Gives it a column in proportion to the stories' present stiffness, with this [`Column::foot`].
    pub fn set_column(&mut self, ratio: f64, foot: f64) {
        self.column_ratio = ratio;
        let (shear, Model { heights, stiffness, .. }) = (self.column_shear(), &self.model);
        self.model.column = Some(Column {
            rigidity: stiffness.iter().zip(heights).map(|(k, h)| ratio * k * h * h * h).collect(),
            shear_stiffness: stiffness.iter().map(|k| shear * k).collect(),
            foot,
        });
    }

    /// The column's shear stiffness over the story's.
    fn column_shear(&self) -> f64 {
        let stories = self.model.stories() as f64;
        MIN_COLUMN_SHEAR + COLUMN_SHEAR_PER_RIGIDITY * self.column_ratio / (stories * stories)
    }

    pub fn period(&self) -> f64 {
        TAU / self.frequency
    }

    pub fn strength(&self) -> Option<&[f64]> {
        self.model.springs.parameter("strength")
    }

    /// Empty where the law has no strength.
    pub fn strength_mut(&mut self) -> &mut [f64] {
        self.model.springs.parameter_mut("strength").map_or(&mut [], Vec::as_mut_slice)
    }

    pub fn yield_drift(&self, story: usize) -> f64 {
        match self.strength() {
            Some(strength) => {
                let springs = &self.model.springs;
                let stiffness = self.model.stiffness[story] * springs.frame_share(story);
                strength[story] / (stiffness * self.model.heights[story])
            }
            None if self.model.springs.law == Law::Linear => f64::INFINITY,
            None => UNSTATED_YIELD_DRIFT,
        }
    }

    /// The drift ratio at which the story first gives way, by yielding or in its panels.
    pub fn damage_drift(&self, story: usize) -> f64 {
        let springs = &self.model.springs;
        let of_panels =
            springs.parameter("panel_drift").filter(|_| springs.frame_share(story) < 1.0);
        of_panels.map_or(f64::INFINITY, |drifts| drifts[story]).min(self.yield_drift(story))
    }

    /// The damping ratio of the first mode, without that of springs' dashpots and dampers.
    pub fn inherent_damping(&self) -> f64 {
        match self.model.damping {
            Damping::Ratio(ratio) | Damping::Modal(ratio) => ratio,
            Damping::Rayleigh { mass, stiffness } => {
                0.5 * (mass / self.frequency + stiffness * self.frequency)
            }
        }
    }

    /// The whole viscous damping ratio of the first mode, at rest.
    pub fn damping(&self) -> f64 {
        let model = &self.model;
        self.inherent_damping()
            + model.approximate_first_mode().damping_ratio(&model.mass, &model.dashpots(0.0))
    }

    /// Whether any property differs by more than rounding.
    pub fn differs_from(&self, other: &Self) -> bool {
        let numbers = |candidate: &Self| {
            let Model { mass, stiffness, springs, dampers, foundation, .. } = &candidate.model;
            let mut numbers =
                vec![candidate.column_ratio, candidate.inherent_damping(), candidate.frequency];
            numbers.extend(mass.iter().chain(stiffness));
            numbers.extend(
                dampers.iter().chain([springs]).flat_map(|elements| &elements.parameters).flatten(),
            );
            numbers.extend(foundation.iter().flat_map(|soil| [soil.sway, soil.rocking]).flatten());
            numbers
        };
        numbers(self)
            .iter()
            .zip(numbers(other))
            .any(|(own, other)| (own - other).abs() > 1e-6 * own.abs())
    }

    /// The first frequency, rad/s, as a rate at which a shear wave passes stories: `√(k / m)` if they are alike.
    pub fn story_rate(&self) -> f64 {
        self.frequency * (2 * self.model.stories() + 1) as f64 / PI
    }

    /// Softens a story so stiff that it hardly deforms but would set the time step.
    pub fn soften_rigid_stories(&mut self) {
        let (rate, Model { mass, stiffness, column, .. }) =
            (MAX_STORY_RATE * self.story_rate(), &mut self.model);
        for story in 0..mass.len() {
            let factor =
                rate * rate * mass[story].min(mass[story.saturating_sub(1)]) / stiffness[story];
            if factor < 1.0 {
                stiffness[story] *= factor;
                if let Some(column) = column {
                    column.rigidity[story] *= factor;
                    column.shear_stiffness[story] *= factor;
                }
            }
        }
    }

    /// The longest step, s, at which central differences are stable (by Gershgorin's bound) and accurate.
    pub fn longest_step(&self) -> f64 {
        let model = &self.model;
        let with_column =
            1.0 + 1.0 / (1.0 / (12.0 * self.column_ratio) + 1.0 / self.column_shear());
        let stiffness = |story| with_column * model.stiffness[story] + model.added_stiffness(story);
        let highest = model.gershgorin_bound(stiffness).sqrt();
        // Maxwell's dashpot stiffens the highest mode, to twice its stiffness at most.
        let damping = model.rayleigh().unwrap_or_default().stiffness * highest;
        let stable =
            MAX_HIGHEST_TURN / highest / (1.0 + damping / (damping + HALF_STIFFENING)).sqrt();
        stable.min(MAX_FIRST_TURN / self.frequency)
    }
}

/// The middle of a story as a share of all the stories.
pub fn relative_height(story: usize, stories: usize) -> f64 {
    (story as f64 + 0.5) / stories as f64
}

/// The story shears of a straight first mode, to any scale.
pub fn design_shears(mass: &[f64]) -> Vec<f64> {
    sums_from_top(mass.iter().enumerate().map(|(level, mass)| mass * (level + 1) as f64))
}
