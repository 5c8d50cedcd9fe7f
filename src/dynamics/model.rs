//! One building in one direction, with every property known. Every method that has a model has this one.
//!
//! Lumped floors are joined by story springs. Dampers and a continuous column act beside the springs, and overall
//! bending and the foundation in series with them.

use super::{Column, Damping, Elements, Foundation};
use std::ops::Range;

#[derive(Debug, Clone)]
pub struct Model {
    /// m, stories 1..n.
    pub heights: Vec<f64>,
    /// kg, levels 1..n.
    pub mass: Vec<f64>,
    /// Initial stiffness of the story springs, N/m.
    pub stiffness: Vec<f64>,
    pub springs: Elements,
    /// What acts beside the springs: dampers, the cores of bearings, and the P-delta effect.
    pub dampers: Vec<Elements>,
    pub column: Option<Column>,
    pub bending: Option<Bending>,
    pub foundation: Option<Foundation<f64>>,
    pub damping: Damping<f64>,
    /// Where given, Rayleigh's stiffness term follows the tangent stiffness by this share, and the initial one by
    /// the rest. It then acts through a spring as stiff as the story (Maxwell), which the low modes do not notice
    /// and which keeps the high ones from limiting the time step.
    pub tangent_damping: Option<f64>,
    /// The drift ratio at which a story is taken to have collapsed.
    pub collapse_drift: f64,
    /// The indices of the stories that are isolation layers, which do not collapse.
    pub isolated: Range<usize>,
}

/// Bending of the building as a whole: each story turns as a rigid body, on a rotational spring from the one below.
#[derive(Debug, Clone, PartialEq)]
pub struct Bending {
    /// N·m per radian, stories 1..n.
    pub stiffness: Vec<f64>,
    /// Where the lowest spring can yield, its parameters in the `clough` law, with a moment for its strength.
    pub hinge: Option<Vec<f64>>,
}

impl Model {
    /// A linear shear building on a fixed base, which never collapses.
    pub fn shear(heights: &[f64], mass: &[f64], stiffness: &[f64], damping_ratio: f64) -> Self {
        Self {
            heights: heights.to_vec(),
            mass: mass.to_vec(),
            stiffness: stiffness.to_vec(),
            springs: Elements::LINEAR,
            dampers: Vec::new(),
            column: None,
            bending: None,
            foundation: None,
            damping: Damping::Ratio(damping_ratio),
            tangent_damping: None,
            collapse_drift: f64::INFINITY,
            isolated: 0..0,
        }
    }

    pub fn stories(&self) -> usize {
        self.heights.len()
    }

    /// Heights of levels 1..n above the base, m.
    pub fn elevations(&self) -> Vec<f64> {
        crate::signal::running_sums(self.heights.iter().copied())
    }

    /// Multiplies the stiffness of the springs, the column and the overall bending.
    pub fn scale_stiffness(&mut self, factor: f64) {
        let column = self
            .column
            .iter_mut()
            .flat_map(|column| column.rigidity.iter_mut().chain(&mut column.shear_stiffness));
        let bending = self.bending.iter_mut().flat_map(|bending| &mut bending.stiffness);
        self.stiffness.iter_mut().chain(column).chain(bending).for_each(|value| *value *= factor);
    }

    /// Whether the story springs alone resist the floors' motion over the base.
    pub(super) fn is_shear_building(&self) -> bool {
        self.column.is_none() && self.bending.is_none()
    }

    /// Whether it is a shear building on a fixed base, so that its stiffness matrix is tridiagonal.
    pub(super) fn is_chain(&self) -> bool {
        self.is_shear_building() && self.foundation.is_none()
    }

    /// The dashpot of each story's spring and dampers together, N·s/m, once it has reached this drift ratio.
    pub fn dashpots(&self, peak_drift: f64) -> Vec<f64> {
        let dashpot = |story: usize| {
            let (stiffness, height) = (self.stiffness[story], self.heights[story]);
            let elements = self.dampers.iter().chain([&self.springs]);
            elements.map(|elements| elements.dashpot(story, stiffness, height, peak_drift)).sum()
        };
        (0..self.stories()).map(dashpot).collect()
    }

    /// The initial stiffness that the elements beside the spring add to the story with this index, N/m.
    pub fn added_stiffness(&self, story: usize) -> f64 {
        let (stiffness, height) = (self.stiffness[story], self.heights[story]);
        self.dampers
            .iter()
            .fold(0.0, |sum, each| sum + each.added_stiffness(story, stiffness, height))
    }

    /// The foundation's flexibility in sway, m/N, and in rocking, rad/(N·m); 0 where it is rigid.
    pub(super) fn foundation_compliance(&self) -> [f64; 2] {
        let springs = self.foundation.as_ref().map_or([None; 2], |soil| [soil.sway, soil.rocking]);
        springs.map(|spring| spring.map_or(0.0, f64::recip))
    }
}
