//! Damage and cost as they grow during the shaking (Ching, Beck and Porter).

use super::{Engine, Tally};
use rayon::prelude::*;

const SIMULATIONS: usize = 1024;

/// What `digest` makes of the same simulations stopped at each checkpoint; `None` if the response has no history.
pub fn at_checkpoints<T: Clone + Send>(
    engine: &Engine,
    checkpoints: usize,
    digest: impl Fn(&Tally) -> T + Sync,
) -> Option<Vec<T>> {
    let engine = engine.first(SIMULATIONS);
    let picks = &engine.picks.samples[..engine.count];
    let samples = picks.iter().flat_map(|&pick| engine.response.samples(pick));
    let histories: Vec<_> =
        samples.map(|sample| sample.growth.as_deref()).collect::<Option<_>>()?;
    if histories.is_empty() {
        return None;
    }
    let has_changed = |&checkpoint: &usize| {
        let differs = |shares: &[Vec<f32>]| shares.get(checkpoint) != shares.get(checkpoint - 1);
        checkpoint == 0
            || histories.iter().any(|it| differs(&it.drift) || differs(&it.acceleration))
    };
    let changes: Vec<usize> = (0..checkpoints).filter(has_changed).collect();
    let stopped = |&checkpoint: &usize| {
        digest(&Tally::of(&Engine { checkpoint: Some(checkpoint), ..engine.clone() }, &|_| ()))
    };
    let digests: Vec<T> = changes.par_iter().map(stopped).collect();
    let latest = |checkpoint: usize| {
        digests[changes.partition_point(|&change| change <= checkpoint) - 1].clone()
    };
    Some((0..checkpoints).map(latest).collect())
}
