//! A building in three dimensions: floors that are rigid in plan, and planar models placed as its lines of resistance.

use super::Model;
use crate::ir::Direction;

/// Each floor moves along x and along y, and twists. Its mass is centred in the plan.
#[derive(Debug, Clone)]
pub struct SpatialModel<'a> {
    /// kg, levels 1..n.
    pub mass: &'a [f64],
    /// The floors' radius of gyration, m.
    pub radius: f64,
    pub lines: Vec<Line<'a>>,
}

/// Frames or walls in one vertical plane.
#[derive(Debug, Clone, Copy)]
pub struct Line<'a> {
    pub direction: Direction,
    /// From the centre, m: its y if it runs along x, and its x if it runs along y.
    pub offset: f64,
    /// The share of the model's forces that the line exerts. The model's masses are not used.
    pub share: f64,
    pub model: &'a Model,
}

impl SpatialModel<'_> {
    /// How far a point at this offset moves along the direction, for a twist that moves the radius of gyration by one.
    pub fn lever(&self, direction: Direction, offset: f64) -> f64 {
        match direction {
            Direction::X => -offset / self.radius,
            Direction::Y => offset / self.radius,
        }
    }

    /// The highest squared frequency of one floor, given each line's stiffness over the floor's mass by its index.
    pub fn coupled(&self, weight: impl Fn(usize) -> f64) -> f64 {
        let mut matrix = nalgebra::Matrix3::zeros();
        for (index, line) in self.lines.iter().enumerate() {
            let mut influence =
                nalgebra::Vector3::new(0.0, 0.0, self.lever(line.direction, line.offset));
            influence[line.direction as usize] = 1.0;
            matrix += influence * influence.transpose() * weight(index);
        }
        match matrix.iter().all(|entry: &f64| entry.is_finite()) {
            true => matrix.symmetric_eigenvalues().max(),
            false => f64::NAN,
        }
    }
}
