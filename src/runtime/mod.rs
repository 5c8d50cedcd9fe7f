//! Runs a checked scenario, stage by stage.

pub mod loss;
pub mod observations;
pub mod simulation;
pub mod soil;
pub mod validation;

use crate::outcome::Failure;
use crate::source::Place;

/// A failure, and the place in the scenario that it concerns.
#[derive(Debug, Clone)]
pub struct Halt {
    pub failure: Failure,
    pub place: Option<Place>,
}

impl Failure {
    pub fn at(self, place: Place) -> Halt {
        Halt { failure: self, place: Some(place) }
    }
}

/// Told the share of a stage's work that is done, from any thread.
pub type Progress<'a> = &'a (dyn Fn(f64) + Sync);
