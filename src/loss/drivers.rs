//! Which uncertain inputs drive the variance of the cost.

use super::{Engine, Input, Tally};
use rayon::prelude::*;
use std::collections::BTreeSet;

/// So many `let`s are ranked at most.
const MOST_NAMED: usize = 12;

/// Each input's total effect, the strongest first, by Jansen's estimator: half the mean squared change in
/// cost when that input alone is drawn again, over the variance.
pub fn total_effects(engine: &Engine, tally: &Tally, variance: f64) -> Vec<(Input, f64)> {
    let engine = engine.first((engine.count / 10).clamp(512, 8192));
    // Any other variable moves with the response.
    let free = engine.free_variables();
    let mut inputs = BTreeSet::from([Input::Response, Input::Capacities, Input::UnitCosts]);
    inputs.extend(free.map(|(_, input)| input.clone()));
    let unnamed = inputs.iter().filter(|input| !matches!(input, Input::Named(_))).count();
    let effect = |input: Input| {
        let again = Engine { redrawn: Some(input.clone()), ..engine.clone() };
        let (mut first, mut squares) = (tally.totals.iter(), 0.0);
        again.run(
            |simulated| simulated.totals.clone(),
            |totals| {
                for (second, first) in totals.iter().zip(&mut first) {
                    squares += (second.cost - first.cost) * (second.cost - first.cost);
                }
            },
        );
        (input, (0.5 * squares / engine.count as f64 / variance).min(1.0))
    };
    let inputs: Vec<Input> = inputs.into_iter().take(unnamed + MOST_NAMED).collect();
    let mut effects: Vec<(Input, f64)> =
        inputs.into_par_iter().map(effect).filter(|(_, share)| *share > 0.0).collect();
    effects.sort_by(|left, right| right.1.total_cmp(&left.1));
    effects
}
