//! Damage and cost as they grow during the shaking (Ching, Beck and Porter).

use super::{Engine, Tally};

const SIMULATIONS: usize = 1024;

/// What `digest` makes of the same simulations stopped at each checkpoint; `None` if the response has no history.
pub fn at_checkpoints<T: Clone>(
    engine: &Engine,
    checkpoints: usize,
    digest: impl Fn(&Tally) -> T,
) -> Option<Vec<T>> {
    let engine = engine.first(SIMULATIONS);
    let picks = &engine.picks.samples[..engine.count];
    let samples = picks.iter().flat_map(|&pick| engine.response.samples(pick));
    let histories: Vec<_> =
        samples.map(|sample| sample.growth.as_deref()).collect::<Option<_>>()?;
    if histories.is_empty() {
        return None;
    }
    let mut digests: Vec<T> = Vec::new();
    for checkpoint in 0..checkpoints {
        let still = |shares: &[Vec<f32>]| shares.get(checkpoint) == shares.get(checkpoint - 1);
        let unchanged =
            |_: &&T| histories.iter().all(|it| still(&it.drift) && still(&it.acceleration));
        digests.push(digests.last().filter(unchanged).cloned().unwrap_or_else(|| {
            digest(&Tally::of(&Engine { checkpoint: Some(checkpoint), ..engine.clone() }, &|_| ()))
        }));
    }
    Some(digests)
}
