//! What the linear reconstruction methods share.

mod algebra;
pub mod basis;
pub(super) mod beam;
mod calibration;
mod crossing;
pub(super) mod filter;
pub(super) mod gauges;
pub mod ground;
mod intervals;
pub(super) mod observer;
pub(super) mod oscillators;
mod peaks;
pub(super) mod reconstruction;
pub mod scores;
mod system;

pub use crossing::Gaussian;
pub use observer::ground_motion;
pub(super) use peaks::peaks_of;
pub use peaks::{drift, peaks, story_shears};

use super::Problem;
use crate::dynamics::Model;
use crate::ir::building::Structure;
use crate::outcome::Failure;

/// The most levels times samples that a method holds histories of.
const MOST_POINTS: usize = 8_000_000;

/// Refuses a problem whose histories would not fit in memory.
pub(super) fn ensure_room(problem: &Problem) -> Result<(), Failure> {
    ensure_fits(problem.heights.len() + 1, problem.observations.samples())
}

pub fn ensure_fits(histories: usize, samples: usize) -> Result<(), Failure> {
    if histories * samples > MOST_POINTS {
        return Err(Failure::new(
            format!("{histories} histories of {samples} samples would not fit in memory"),
            format!("cut the record to at most {} samples", MOST_POINTS / histories),
        ));
    }
    Ok(())
}

/// A story's drift ratio over the one at which it yields; 0 where its spring has no strength.
fn ductility(model: &Model, story: usize, drift: f64) -> f64 {
    let elastic_shear = drift * model.heights[story] * model.stiffness[story];
    model.springs.parameter("strength").map_or(0.0, |strength| elastic_shear / strength[story])
}

fn is_elastic(structure: &Structure) -> bool {
    std::ptr::eq(structure.springs.law, &crate::dynamics::springs::linear::LAW)
}
