//! Which uncertain inputs drive the variance of a figure.

use super::{Engine, Input, Tally, variables_of};
use crate::ir::loss::name_of;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// So many `let`s are ranked at most.
const MAX_NAMED: usize = 12;
/// Where there are more, so many of those that set quantities are kept.
const MAX_QUANTITIES: usize = 5;

/// Sobol's total effect of each input on the cost, whose `variance` is given.
pub fn total_effects(engine: &Engine, tally: &Tally, variance: f64) -> Vec<(Input, f64)> {
    let engine = engine.first((engine.count / 10).clamp(512, 8192));
    let costs: Vec<f64> = tally.totals.iter().take(engine.count).map(|total| total.cost).collect();
    ranked(
        candidates(&engine, tally),
        [Input::Estimates, Input::Capacities, Input::UnitCosts],
        &costs,
        variance,
        |input| {
            let mut costs = Vec::new();
            Engine { redrawn: Some(input), ..engine.clone() }.run(
                |simulated| simulated.totals.clone(),
                |totals| costs.extend(totals.iter().map(|total| total.cost)),
            );
            costs
        },
    )
}

/// The inputs that do not move with the response. Of too many `let`s, those that only set cheap quantities give way.
pub(super) fn candidates(engine: &Engine, tally: &Tally) -> impl Iterator<Item = Input> + use<> {
    let mut inputs: BTreeSet<Input> = engine.free_variables().map(|(_, it)| it.clone()).collect();
    if inputs.iter().filter(|input| matches!(input, Input::Named(_))).count() > MAX_NAMED {
        let mut stakes: BTreeMap<Input, f64> = BTreeMap::new();
        for (group, cost) in engine.model.groups.iter().zip(&tally.group_costs) {
            let variables = variables_of(&group.quantity);
            for (variable, name) in variables.iter().filter_map(|it| Some((it, name_of(it)?))) {
                // The others stand to either side, since one of them may switch the quantity off.
                let swing = |others: f64| {
                    let [low, high] = [-2.0, 2.0].map(|own| {
                        group.quantity.evaluate(&|it| if it == variable { own } else { others })
                    });
                    (high - low).abs() / (high + low).max(f64::MIN_POSITIVE)
                };
                *stakes.entry(Input::Named(name.into())).or_default() +=
                    cost * swing(-2.0).max(swing(2.0));
            }
        }
        let mut stakes: Vec<(Input, f64)> = stakes.into_iter().collect();
        stakes.sort_by(|left, right| right.1.total_cmp(&left.1));
        stakes.iter().skip(MAX_QUANTITIES).for_each(|(input, _)| _ = inputs.remove(input));
    }
    inputs.into_iter()
}

/// Each input's total effect on a figure, the strongest first, by Jansen's estimator: half the mean squared change
/// when that input alone is drawn again, over the variance. `redrawn` gives the figure's first values after that.
pub(super) fn ranked(
    found: impl Iterator<Item = Input>,
    usual: impl IntoIterator<Item = Input>,
    values: &[f64],
    variance: f64,
    redrawn: impl Fn(Input) -> Vec<f64> + Sync,
) -> Vec<(Input, f64)> {
    let inputs: BTreeSet<Input> = found.chain(usual).filter(|_| variance > 0.0).collect();
    let unnamed = inputs.iter().filter(|input| !matches!(input, Input::Named(_))).count();
    let effect = |input: Input| {
        let again = redrawn(input.clone());
        let changes = again.iter().zip(values).map(|(second, first)| second - first);
        let squares = changes.fold(0.0, |sum, change| sum + change * change);
        (input, (0.5 * squares / again.len() as f64 / variance).min(1.0))
    };
    let inputs: Vec<Input> = inputs.into_iter().take(unnamed + MAX_NAMED).collect();
    let mut effects: Vec<(Input, f64)> =
        inputs.into_par_iter().map(effect).filter(|(_, share)| *share > 0.0).collect();
    effects.sort_by(|left, right| right.1.total_cmp(&left.1));
    effects
}
