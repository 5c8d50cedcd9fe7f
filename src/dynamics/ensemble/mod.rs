//! Nonlinear response histories of many models at once, one in each lane of the processor's vectors.

mod history;
mod stepping;
#[cfg(test)]
mod tests;

use super::response::settling_samples;
use super::{Model, Request, Response, Shaking};
use crate::outcome::Failure;
use history::Group;
use stepping::{StepLimits, unsound};

/// How many models take one step. It is the same on every processor, and so are the results.
pub const TOGETHER: usize = 16;

/// The responses of models of one structure. They run [`TOGETHER`] at a time, each with those that need a like step.
pub fn respond(
    mut models: Vec<Model>,
    shaking: Shaking,
    request: Request,
) -> Result<Vec<Response>, Failure> {
    let limits: Vec<StepLimits> = models.iter().map(StepLimits::of).collect::<Result<_, _>>()?;
    let is_bare = |model: &Model| model.foundation.is_none() && model.dampers.is_empty();
    for (model, limits) in models.iter_mut().zip(&limits).filter(|(model, _)| is_bare(model)) {
        // The frequencies are at hand, so the kernel need not find them again.
        if let Some(rayleigh) = model.damping.rayleigh(|| &limits.frequencies) {
            model.damping = rayleigh.into();
        }
    }
    let mut order: Vec<usize> = (0..models.len()).collect();
    order.sort_by(|&a, &b| limits[a].longest_step.total_cmp(&limits[b].longest_step));
    let mut responses = vec![Response::default(); models.len()];
    for together in order.chunks(TOGETHER) {
        let (models, limits): (Vec<_>, Vec<_>) =
            together.iter().map(|&index| (&models[index], &limits[index])).unzip();
        let slowest =
            limits.iter().map(|limits| limits.frequencies[0]).fold(f64::INFINITY, f64::min);
        let (substeps, settling) =
            (stepping::substeps(&limits, shaking.step)?, settling_samples(slowest, shaking));
        let group = Group { models: &models, limits: &limits, substeps, settling };
        let found = history::integrate(group, shaking, request).ok_or_else(unsound)?;
        for (&index, response) in together.iter().zip(found) {
            responses[index] =
                response.peaks.is_finite().then_some(response).ok_or_else(unsound)?;
        }
    }
    Ok(responses)
}

impl Model {
    /// Its peaks and the histories of all its levels, under this ground acceleration sampled every `step` seconds.
    pub fn respond(&self, ground: &[f64], step: f64) -> Result<Response, Failure> {
        let levels: Vec<usize> = (0..=self.stories()).collect();
        let shaking = Shaking { step, acceleration: ground, velocity: &[] };
        let request = Request { levels: &levels, ..Request::default() };
        Ok(respond(vec![self.clone()], shaking, request)?.swap_remove(0))
    }
}
