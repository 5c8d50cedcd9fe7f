//! Nonlinear response histories of many models at once, one in each lane of the processor's vectors.
//!
//! The scheme is central differences with the linear terms taken implicitly (operator splitting), so it needs no
//! iteration. With r the springs' forces and K their initial stiffness,
//!
//! (M + ½ Δt C + θ Δt² K) aₙ = −M 1 gₙ − r(uₙ) − C vₙ₋½,  vₙ₊½ = vₙ₋½ + Δt aₙ,  uₙ₊₁ = uₙ + Δt vₙ₊½.
//!
//! θ = 1/12 makes elastic periods exact to fourth order (Fox and Goodwin); θ ≥ 1/4 is stable for any step.

mod chain;
mod dense;
mod kernel;
mod stepping;
#[cfg(test)]
mod tests;

pub(super) use kernel::integrate;

use super::response::settling_samples;
use super::{Model, Request, Response, Shaking};
use crate::outcome::Failure;
use stepping::Pace;

/// How many models take one step. It is the same on every processor, and so are the results.
pub const TOGETHER: usize = 16;

/// Up to [`TOGETHER`] models of one structure.
#[derive(Clone, Copy)]
pub(super) struct Batch<'a> {
    models: &'a [&'a Model],
    paces: &'a [&'a Pace],
    /// The steps in each of the record's, and how many of the record's they are given to come to rest.
    substeps: usize,
    settling: usize,
}

/// The responses of models of one structure. They run [`TOGETHER`] at a time, each with those that need a like step.
pub fn respond(
    models: &[Model],
    shaking: Shaking,
    request: Request,
) -> Result<Vec<Response>, Failure> {
    let paces: Vec<Pace> = models.iter().map(Pace::of).collect::<Result<_, _>>()?;
    let mut order: Vec<usize> = (0..models.len()).collect();
    order.sort_by(|&a, &b| paces[a].longest_step.total_cmp(&paces[b].longest_step));
    let mut responses = vec![Response::default(); models.len()];
    for together in order.chunks(TOGETHER) {
        let (models, paces): (Vec<_>, Vec<_>) =
            together.iter().map(|&index| (&models[index], &paces[index])).unzip();
        let slowest = paces.iter().map(|pace| pace.frequencies[0]).fold(f64::INFINITY, f64::min);
        let (substeps, settling) =
            (stepping::substeps(&paces, shaking.step)?, settling_samples(slowest, shaking));
        let batch = Batch { models: &models, paces: &paces, substeps, settling };
        for (&index, response) in
            together.iter().zip((models[0].springs.law.integrate)(&batch, shaking, request)?)
        {
            responses[index] =
                response.peaks.is_finite().then_some(response).ok_or_else(unsound)?;
        }
    }
    Ok(responses)
}

fn unsound() -> Failure {
    Failure::new(
        "a model of the building has properties too extreme to compute with",
        "check the units of its mass, stiffness and strength, and narrow their distributions",
    )
}

impl Model {
    /// Its peaks and the histories of all its levels, under this ground acceleration sampled every `step` seconds.
    pub fn respond(&self, ground: &[f64], step: f64) -> Result<Response, Failure> {
        let levels: Vec<usize> = (0..=self.stories()).collect();
        let shaking = Shaking { step, acceleration: ground, velocity: &[] };
        let request = Request { levels: &levels, ..Request::default() };
        Ok(respond(std::slice::from_ref(self), shaking, request)?.swap_remove(0))
    }
}
