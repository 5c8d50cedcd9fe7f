//! Takes the sensors' records to what estimators see.

use super::Halt;
use crate::ir::sensors::Instruments;
use crate::ir::{Direction, Scenario};
use crate::outcome::Warning;
use crate::records::{Channel, Motion, Observations};
use crate::report::records::RecordsReport;

#[derive(Default)]
pub struct Observed {
    /// One for each direction in which the building has a working sensor that is not withheld.
    pub building: Vec<Along>,
    pub soil: Vec<Downhole>,
    pub report: Option<RecordsReport>,
}

pub struct Along {
    pub direction: Direction,
    pub seen: Observations,
    /// On the time axis of `seen`, which they have no influence on.
    pub withheld: Vec<Channel>,
}

/// The sensors of one soil column in one direction.
pub struct Downhole {
    pub soil: usize,
    pub direction: Direction,
    pub step: f64,
    pub band: (f64, f64),
    /// Deepest first.
    pub channels: Vec<Buried>,
}

pub struct Buried {
    pub name: String,
    pub depth: f64,
    pub withheld: bool,
    pub noise: Option<f64>,
    pub motion: Motion,
}

pub fn run(
    _scenario: &Scenario,
    _instruments: &Instruments,
    _warnings: &mut Vec<Warning>,
) -> Result<Observed, Halt> {
    Ok(Observed::default())
}
