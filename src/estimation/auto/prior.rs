//! The declared building, widened by the doubts.
//!
//! A model is a vector of standard normal scores: the doubts', the scenario's variables', and then any scatter
//! from story to story that the scenario lacks.

use super::bending::Bending;
use super::declaration::{Declaration, Declared};
use super::doubts::{DOUBTS, Doubt, Doubts, OPEN_FIRST_STORY, Stated};
use super::spring::Hysteresis;
use super::stick::{Stick, design_shears, place};
use crate::ir::building::Structure;
use crate::signal::{centered, rms};
use libm::{exp, log};

/// With more scores than this, those of single stories are drawn but not fitted.
const MOST_FITTED: usize = 224;
/// The logarithmic scatter of stiffness and of strength from story to story, where the scenario gives none.
const SCATTER: f64 = 0.1;
/// The same where it gives no profile at all.
const UNSTATED_SCATTER: f64 = 0.15;
/// The most of its stiffness that a story loses by cracking.
const MOST_CRACKING: f64 = 0.8;

pub struct Prior<'a> {
    pub declaration: Declaration<'a>,
    pub stated: Stated,
    /// Whether stiffness, and strength, are given scatter from story to story.
    scattered: [bool; 2],
}

impl<'a> Prior<'a> {
    pub fn new(heights: &'a [f64], structure: &'a Structure) -> Self {
        let declaration = Declaration::new(heights, structure);
        let stated = Stated {
            mass: structure.declared.mass,
            profile: structure.declared.stiffness,
            strength: structure.declared.strength,
            column: structure.alpha.is_some(),
            rocking: structure.foundation.is_some(),
            uncracked: !declaration.may_crack(),
        };
        let mut prior = Self { declaration, stated, scattered: [false; 2] };
        let median = prior.stick(&[0.0; DOUBTS]);
        let (mut felt, mut scatter) = (Vec::new(), [0.0; 2]);
        for (index, variable) in prior.declaration.variables.iter().enumerate() {
            let moved = prior.stick(&unit(DOUBTS + index));
            if moved.differs_from(&median) {
                felt.push(variable.clone());
            }
            scatter[0] += unevenness(&moved.stiffness, &median.stiffness);
            scatter[1] += unevenness(&moved.strength, &median.strength);
        }
        prior.declaration.keep(felt);
        let lacks = |variance: f64| heights.len() > 1 && variance.sqrt() < 0.5 * SCATTER;
        prior.scattered = [lacks(scatter[0]), lacks(scatter[1]) && !structure.springs.is_linear()];
        prior
    }

    fn scatter(&self) -> f64 {
        if self.stated.profile { SCATTER } else { UNSTATED_SCATTER }
    }

    pub fn dimension(&self) -> usize {
        let lists = self.scattered.iter().filter(|&&is_scattered| is_scattered).count();
        DOUBTS + self.declaration.variables.len() + lists * self.declaration.heights.len()
    }

    /// How many of the scores, from the first, are fitted to the records.
    pub fn fitted(&self) -> usize {
        let shared = self.declaration.variables.partition_point(|variable| variable.element == 0);
        if self.dimension() <= MOST_FITTED {
            self.dimension()
        } else {
            MOST_FITTED.min(DOUBTS + shared)
        }
    }

    /// How the logarithm of the first frequency changes with each fitted score.
    pub fn frequency_slopes(&self) -> Vec<f64> {
        let median = self.stick(&[0.0; DOUBTS]).frequency;
        (0..self.fitted()).map(|index| log(self.stick(&unit(index)).frequency / median)).collect()
    }

    /// Scores beyond the doubts' may be left out, and are then 0.
    pub fn stick(&self, scores: &[f64]) -> Stick<'a> {
        let doubts = Doubts { scores, stated: self.stated };
        let Declared { mut stick, damping } = self.declaration.draw(&scores[DOUBTS..]);
        let stories = stick.heights.len();
        let scatter = |list: usize, story: usize| {
            let before = if list > 0 && self.scattered[0] { stories } else { 0 };
            let score = scores.get(DOUBTS + self.declaration.variables.len() + before + story);
            score.filter(|_| self.scattered[list]).map_or(1.0, |score| exp(self.scatter() * score))
        };
        let declared_stiffness = stick.stiffness.clone();
        stick.frequency *= doubts.value(Doubt::Frequency);
        let bending = Bending::new(&stick, &doubts);
        reshape(&mut stick, &doubts, bending.wall, |story| scatter(0, story));
        bending.add_to(&mut stick);
        let ratio = stick.frequency / stick.first_frequency();
        stick.scale_stiffness(ratio * ratio);
        for (story, declared) in declared_stiffness.iter().enumerate() {
            if !self.declaration.is_strength_stated() {
                stick.strength[story] *= bending.in_stories() * stick.stiffness[story] / declared;
            }
            let tilt = doubts.tilt(Doubt::StrengthSlope, place(story, stories));
            stick.strength[story] *= doubts.value(Doubt::Strength) * tilt * scatter(1, story);
            stick.hardening[story] =
                (stick.hardening[story] + doubts.shift(Doubt::Hardening)).clamp(0.0, 0.9);
        }
        bending.hinge(&mut stick);
        if !self.declaration.structure.springs.is_linear() {
            stick.hysteresis = hysteresis(&doubts);
            // A stated stiffness is taken to lie between the uncracked and the cracked one.
            stick.scale_stiffness(1.0 / (1.0 - 0.5 * stick.hysteresis.cracking));
        }
        damp(&mut stick, damping, &doubts);
        stick.soften_rigid_stories();
        stick.set_on_soil();
        stick
    }
}

/// Scores that are 0 but for a 1 at this index.
fn unit(index: usize) -> Vec<f64> {
    (0..DOUBTS.max(index + 1)).map(|other| f64::from(other == index)).collect()
}

/// The variance over the stories of the logarithm of one list over another.
fn unevenness(moved: &[f64], median: &[f64]) -> f64 {
    let changes: Vec<f64> =
        moved.iter().zip(median).map(|(moved, median)| log(moved / median)).collect();
    let spread = rms(&centered(&changes));
    spread * spread
}

/// Doubts the profiles of mass and stiffness, and adds the column.
fn reshape(stick: &mut Stick, doubts: &Doubts, wall: f64, scatter: impl Fn(usize) -> f64) {
    let stories = stick.heights.len();
    for (level, mass) in stick.mass.iter_mut().enumerate() {
        *mass *= doubts.tilt(Doubt::MassSlope, place(level, stories));
    }
    stick.mass[stories - 1] *= doubts.value(Doubt::RoofMass);
    if !doubts.stated.profile {
        stick.stiffness = designed_profile(stick, doubts, wall);
    }
    for (story, stiffness) in stick.stiffness.iter_mut().enumerate() {
        *stiffness *= doubts.waves(place(story, stories)) * scatter(story);
    }
    stick.stiffness[0] *= doubts.value(Doubt::FirstStory);
    stick.stiffness[stories - 1] *= doubts.value(Doubt::TopStory);
    stick.column =
        doubts.value(Doubt::Column) * if doubts.stated.column { stick.column } else { 1.0 };
    stick.foot = doubts.value(Doubt::Foot);
}

/// Stiffness as a power of the design shear: 0 repeats one story, as low buildings do, and 1 gives even drift.
fn designed_profile(stick: &Stick, doubts: &Doubts, wall: f64) -> Vec<f64> {
    let stories = stick.heights.len() as f64;
    let (shear, typical) =
        (design_shears(&stick.mass), stick.heights.iter().sum::<f64>() / stories);
    let power = doubts.value(Doubt::Taper).min(1.5) * stories / (stories + 5.0);
    let stiffness = |(story, height): (usize, &f64)| {
        let shortness = typical / height;
        let own = if story == 0 {
            shortness.min(OPEN_FIRST_STORY) * (1.0 - wall) + shortness * wall
        } else {
            shortness
        };
        stick.mass[0] * libm::pow(shear[story] / shear[0], power) * own
    };
    stick.heights.iter().enumerate().map(stiffness).collect()
}

fn hysteresis(doubts: &Doubts) -> Hysteresis {
    Hysteresis {
        cracking: MOST_CRACKING * doubts.share(Doubt::Cracking),
        cracking_onset: doubts.share(Doubt::CrackingOnset),
        peak_orientation: doubts.share(Doubt::PeakOrientation),
        pinching: doubts.share(Doubt::Pinching),
        softening: doubts.share(Doubt::Softening),
        deterioration: doubts.value(Doubt::Deterioration),
    }
}

/// Rayleigh damping matched at the first mode and about the third, with its stiffness part doubted.
fn damp(stick: &mut Stick, declared: f64, doubts: &Doubts) {
    let third_over_first = [1.0, 2.6, 5.0][stick.heights.len().min(3) - 1];
    let ratio = (declared.max(0.002) * doubts.value(Doubt::Damping)).min(0.7);
    let of_stiffness =
        ratio * (doubts.value(Doubt::HigherDamping) / (1.0 + third_over_first)).min(1.0);
    stick.stiffness_damping = 2.0 * of_stiffness / stick.frequency;
    stick.mass_damping = 2.0 * (ratio - of_stiffness) * stick.frequency;
    stick.tangent_damping = doubts.share(Doubt::TangentDamping);
}
