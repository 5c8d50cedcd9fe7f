//! Sensors, their records, and how those are processed.

use super::Direction;
use crate::source::Place;

#[derive(Debug, Clone, Default)]
pub struct Instruments {
    pub sensors: Vec<Sensor>,
}

#[derive(Debug, Clone)]
pub struct Sensor {
    pub name: String,
    pub position: Position,
    pub direction: Direction,
    pub withheld: bool,
    /// Standard deviation of the noise, m/s², where the scenario states it.
    pub noise: Option<f64>,
    /// `None` where the readings are simulated.
    pub record: Option<Recording>,
    pub place: Place,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Position {
    Level(usize),
    /// A soil column by its index, and a depth in m.
    Depth(usize, f64),
}

/// Absolute acceleration in m/s², sampled every `step` seconds.
#[derive(Debug, Clone)]
pub struct Recording {
    pub step: f64,
    pub acceleration: Vec<f64>,
}

impl Recording {
    /// Readings that come from no file.
    pub fn simulated(step: f64, acceleration: Vec<f64>) -> Self {
        Self { step, acceleration }
    }
}
