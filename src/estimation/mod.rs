//! From a few sensors to the response of every story.

mod auto;
mod divided_difference;
mod estimate;
mod extended_kalman;
pub mod identification;
mod kalman;
pub mod linear;
pub mod members;
mod mirc;
mod modal;
mod particle_filter;
mod peak_weighting;
mod prior;
mod smoother;
mod spline;

pub use estimate::{CHECKPOINTS, Estimate, Growth, Histories, Sample, checkpoint_ends};

use crate::ir::building::Structure;
use crate::outcome::Failure;
use crate::probability::Sampler;
use crate::records::Observations;
use crate::schema::{Fields, Signature};

pub static METHODS: &[&Method] = &[
    &auto::METHOD,
    &prior::METHOD,
    &spline::METHOD,
    &modal::METHOD,
    &kalman::METHOD,
    &smoother::METHOD,
    &mirc::METHOD,
    &extended_kalman::METHOD,
    &divided_difference::METHOD,
    &particle_filter::METHOD,
    &peak_weighting::METHOD,
];

pub struct Method {
    pub signature: Signature,
    /// Refuses what the method cannot work with. Asked at `rtle check`, and again once dead sensors are known.
    pub accepts: fn(&Layout, &Fields) -> Result<(), Failure>,
    pub run: fn(&Problem, &Fields) -> Result<Estimate, Failure>,
}

/// What is known of a problem in one direction before any record is processed.
pub struct Layout<'a> {
    pub heights: &'a [f64],
    pub structure: &'a Structure,
    /// The levels with a sensor that estimators see, lowest first.
    pub levels: &'a [usize],
}

/// One direction of one building, and what its sensors saw.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    /// Story heights, m.
    pub heights: &'a [f64],
    pub structure: &'a Structure,
    pub observations: &'a Observations,
    pub sampler: Sampler,
    /// Told the share of the work that is done, from any thread.
    pub progress: &'a (dyn Fn(f64) + Sync),
}

pub fn method(name: &str) -> Option<&'static Method> {
    METHODS.iter().copied().find(|method| method.signature.name == name)
}

pub fn signatures() -> Vec<&'static Signature> {
    METHODS.iter().map(|method| &method.signature).collect()
}
