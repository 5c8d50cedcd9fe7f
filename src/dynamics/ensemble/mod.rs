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

pub(super) use kernel::{Batch, integrate};

use super::{Model, Request, Response, Shaking};
use crate::outcome::Failure;
use stepping::Pace;

/// How many models advance together: two AVX-512 vectors, so that one works while the other waits on a result.
pub const LANES: usize = 16;

type Wide = super::Lanes<LANES>;

/// One value from each item; spare lanes repeat the last.
fn gather<T>(items: &[T], value: impl Fn(&T) -> f64) -> Wide {
    Wide::from_fn(|lane| value(&items[lane.min(items.len() - 1)]))
}

/// The responses of models of one structure. They run [`LANES`] at a time, each with those that need a like step.
pub fn respond(
    models: &[Model],
    shaking: Shaking,
    request: Request,
) -> Result<Vec<Response>, Failure> {
    let paces: Vec<Pace> = models.iter().map(Pace::of).collect::<Result<_, _>>()?;
    let mut order: Vec<usize> = (0..models.len()).collect();
    order.sort_by(|&a, &b| paces[a].longest_step.total_cmp(&paces[b].longest_step));
    let mut responses = vec![Response::default(); models.len()];
    for together in order.chunks(LANES) {
        let (models, paces): (Vec<_>, Vec<_>) =
            together.iter().map(|&index| (&models[index], &paces[index])).unzip();
        let batch = Batch::new(&models, &paces, shaking.step)?;
        for (&index, response) in
            together.iter().zip((models[0].springs.law.integrate)(batch, shaking, request))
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
        let request = Request { checkpoints: &[], levels: &levels };
        Ok(respond(std::slice::from_ref(self), shaking, request)?.swap_remove(0))
    }
}
