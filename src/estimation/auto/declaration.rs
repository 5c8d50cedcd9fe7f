//! The building as the scenario states it, in the few terms that `auto` builds on.

use super::stick::Stick;
use crate::dynamics::{Damping, Model, Springs};
use crate::ir::building::Structure;
use crate::probability::Variable;
use std::collections::BTreeMap;
use std::f64::consts::TAU;

/// No story stays elastic beyond this drift ratio, which keeps a linear spring's numbers finite.
const LINEAR_YIELD_DRIFT: f64 = 10.0;
/// Where the law softens without a strength, the drift ratio about which yielding is looked for.
const UNSTATED_YIELD_DRIFT: f64 = 0.007;

/// The checker vouches for a property's bounds only to this many standard deviations.
const FARTHEST: f64 = 6.0;

pub struct Declaration<'a> {
    pub heights: &'a [f64],
    pub structure: &'a Structure,
    /// Those that all stories share come first.
    pub variables: Vec<Variable>,
    places: BTreeMap<Variable, usize>,
    /// Without its period, which would cost every draw an eigenvalue problem.
    unscaled: Structure,
}

/// One draw of the declaration.
pub struct Declared<'a> {
    /// Its springs are bilinear, it has no damping and it does not bend as a whole.
    pub stick: Stick<'a>,
    /// The ratio in the first mode.
    pub damping: f64,
}

impl<'a> Declaration<'a> {
    pub fn new(heights: &'a [f64], structure: &'a Structure) -> Self {
        let mut declaration = Self {
            heights,
            structure,
            variables: Vec::new(),
            places: BTreeMap::new(),
            unscaled: Structure { period: None, ..structure.clone() },
        };
        let mut variables = Vec::from_iter(structure.variables());
        variables.sort_by_key(|variable| variable.element > 0);
        declaration.keep(variables);
        declaration
    }

    /// Holds every other variable at its median.
    pub fn keep(&mut self, variables: Vec<Variable>) {
        self.places = variables.iter().cloned().zip(0..).collect();
        self.variables = variables;
    }

    /// `scores` are those of [`Self::variables`]; any left out are 0.
    pub fn draw(&self, scores: &[f64]) -> Declared<'a> {
        let score = |variable: &Variable| {
            self.places
                .get(variable)
                .and_then(|&place| scores.get(place))
                .map_or(0.0, |score| score.clamp(-FARTHEST, FARTHEST))
        };
        let model = self.unscaled.realize(self.heights, &score);
        let mut stick = self.stick(&model);
        stick.frequency = stick.first_frequency();
        if let Some(period) = &self.structure.period {
            let ratio = TAU / period.evaluate(&score) / stick.frequency;
            stick.frequency *= ratio;
            let strengths =
                if self.is_strength_stated() { &mut [][..] } else { &mut stick.strength };
            stick.stiffness.iter_mut().chain(strengths).for_each(|value| *value *= ratio * ratio);
        }
        let frequency = stick.frequency;
        let of_building = match model.damping {
            Damping::Ratio(ratio) | Damping::Modal(ratio) => ratio,
            Damping::Rayleigh { mass, stiffness } => {
                0.5 * (mass / frequency + stiffness * frequency)
            }
        };
        let of_springs = 0.5 * frequency * model.spring(0).dashpot(0.0) / stick.stiffness[0];
        Declared { stick, damping: of_building + of_springs }
    }

    /// Whether strength is given as a force, rather than following from the stiffness.
    pub fn is_strength_stated(&self) -> bool {
        self.structure.yield_drift.is_none()
            && self.structure.springs.parameter("strength").is_some()
    }

    /// Whether the springs may well lose much of their stiffness before they yield.
    pub fn may_crack(&self) -> bool {
        let Springs { law, .. } = self.structure.springs;
        !self.structure.declared.spring
            || law.index_of("cracking").or(law.index_of("gamma")).is_some()
    }

    fn stick(&self, model: &Model) -> Stick<'a> {
        let mut stick = Stick::shear(self.heights, model.mass.clone(), model.stiffness.clone());
        let yield_drift =
            if model.springs.is_linear() { LINEAR_YIELD_DRIFT } else { UNSTATED_YIELD_DRIFT };
        let stated =
            |name: &str, story: usize| model.springs.parameter(name).map(|values| values[story]);
        for (story, height) in self.heights.iter().enumerate() {
            let at = |drift: f64| drift * height * model.stiffness[story];
            stick.strength[story] = stated("strength", story).unwrap_or(at(yield_drift));
            stick.hardening[story] = stated("hardening", story).unwrap_or(0.05);
        }
        if let Some(column) = &model.column {
            let middle = self.heights.len() / 2;
            let height = self.heights[middle];
            stick.column =
                column.rigidity[middle] / (model.stiffness[middle] * height * height * height);
        }
        if let Some(foundation) = &model.foundation {
            stick.soil =
                [foundation.sway, foundation.rocking].map(|spring| spring.map_or(0.0, f64::recip));
        }
        stick
    }
}
