//! A building as the analyst knows it before the earthquake.

use super::Direction;
use crate::probability::Uncertain;
use crate::source::Place;

#[derive(Debug, Clone)]
pub struct Building {
    pub name: String,
    /// Story heights, m, bottom first.
    pub heights: Vec<f64>,
    pub x: Structure,
    pub y: Structure,
    pub place: Place,
}

impl Building {
    pub fn stories(&self) -> usize {
        self.heights.len()
    }

    pub fn along(&self, direction: Direction) -> &Structure {
        match direction {
            Direction::X => &self.x,
            Direction::Y => &self.y,
        }
    }
}

/// The uncertain properties in one direction.
#[derive(Debug, Clone)]
pub struct Structure {
    /// kg, at levels 1..n.
    pub mass: Vec<Uncertain>,
}
