//! The exact mean and variance of the cost (Porter, Beck, Ching and others, section 5.4.2).
//!
//! With `Nᵣ` the quantity that needs repair `r`, `Cᵣ` its price and `M` the markup, the cost is
//! `M Σ Cᵣ Nᵣ`. Prices are independent of damage, and units of each other given the demand, so
//! `E[cost²] = E[M²] Σ E[Cᵣ Cₛ] E[Nᵣ Nₛ]`.

use super::batch::Batch;
use super::fragility::Exposure;
use super::variables::Variables;
use super::{Engine, Picks, variables_of};
use crate::ir::loss::{Division, LossModel, UnitCosts};
use crate::probability::{Operator, Uncertain, normal};
use crate::signal::interpolate;
use std::collections::BTreeMap;

const MAX_REPAIRS: usize = 64;
const MAX_RESPONSES: usize = 4096;

/// The mean and standard deviation over the engine's own response samples; `None` where those
/// assumptions do not hold.
pub fn moments(engine: &Engine) -> Option<(f64, f64)> {
    let model = engine.model;
    let prices = prices(engine)?;
    let markup = Uncertain::from(1.0).combine(Operator::Add, model.accounting.overhead.clone());
    let markup_variables = variables_of(&markup);
    let apart = prices.iter().all(|price| variables_of(price).is_disjoint(&markup_variables));
    let markup =
        mean_product(&markup, &1.0.into()).zip(mean_product(&markup, &markup)).filter(|_| apart)?;
    let means: Vec<f64> =
        prices.iter().map(|it| mean_product(it, &1.0.into())).collect::<Option<_>>()?;
    let mut products = vec![vec![0.0; prices.len()]; prices.len()];
    for (row, column) in
        (0..prices.len()).flat_map(|row| (0..prices.len()).map(move |it| (row, it)))
    {
        let apart = variables_of(&prices[row]).is_disjoint(&variables_of(&prices[column]));
        products[row][column] = if apart {
            means[row] * means[column]
        } else {
            mean_product(&prices[row], &prices[column])?
        };
    }
    let mut repeats: BTreeMap<[u32; 2], f64> = BTreeMap::new();
    for &pick in &engine.picks.samples {
        *repeats.entry(pick).or_default() += 1.0 / engine.count as f64;
        (repeats.len() <= MAX_RESPONSES).then_some(())?;
    }
    let picks = Picks { samples: repeats.keys().copied().collect(), ..Picks::default() };
    let replaced = model.accounting.replacement_cost.as_ref().map(Uncertain::median);
    let digest = |batch: Batch| {
        let direct =
            conditional_moments(&batch, &means, &products).into_iter().zip(&batch.collapsed);
        let total =
            direct.map(|([first, second], &collapsed)| match replaced.filter(|_| collapsed) {
                Some(cost) => [cost, cost * cost],
                None => [first * markup.0, second * markup.1],
            });
        total.collect::<Vec<_>>()
    };
    let mut rows = Vec::new();
    Engine { picks: &picks, count: picks.count(), ..engine.clone() }
        .each_batch(digest, |more| rows.extend(more));
    let [mean, square] = [0, 1].map(|power| {
        rows.iter().zip(repeats.values()).map(|(row, it)| row[power] * it).sum::<f64>()
    });
    Some((mean, (square - mean * mean).max(0.0).sqrt()))
}

/// The price of each damage state of each assembly, if the closed form applies.
fn prices(engine: &Engine) -> Option<Vec<Uncertain>> {
    let model = engine.model;
    let accounting = &model.accounting;
    let shares_nothing = Variables::of_damage(model, 0..model.groups.len()).0.is_empty()
        && engine.free_variables().count() == engine.variables.0.len();
    (shares_nothing && is_plain(model)).then_some(())?;
    let replacement =
        accounting.replacement_cost.as_ref().map_or(Some(1.0), Uncertain::constant)?;
    let index = accounting.cost_index.constant()?;
    let mut prices = Vec::new();
    for assembly in &model.assemblies {
        for state in &assembly.states {
            (!state.collapse && state.repairs.len() <= 1).then_some(())?;
            let repair = state.repairs.first().map(|&repair| &assembly.repairs[repair]);
            let Some((repair, cost)) = repair.and_then(|it| Some((it, it.cost.as_ref()?))) else {
                prices.push(0.0.into());
                continue;
            };
            let shared = assembly.pricing.unit_costs == UnitCosts::Type || cost.own.is_empty();
            (shared && cost.taper.len() <= 1).then_some(())?;
            let money = if repair.relative { replacement } else { index };
            prices.push(cost.value.clone().times(money * interpolate(&cost.taper, 0.0)));
        }
    }
    (prices.len() <= MAX_REPAIRS).then_some(prices)
}

fn is_plain(model: &LossModel) -> bool {
    model.repaintings.is_empty()
        && model.irreparable.is_empty()
        && model.surveys.is_empty()
        && model.accounting.cost_threshold.is_none()
        && model.accounting.time_threshold.is_none()
        && model.groups.iter().all(|group| group.quantity.constant().is_some())
}

/// `E[left × right]` by the midpoint rule; `None` if they depend on more than one variable.
fn mean_product(left: &Uncertain, right: &Uncertain) -> Option<f64> {
    const STEPS: i32 = 1024;
    let product = left.clone().times(right.clone());
    let scores = (-STEPS..STEPS).map(|step| 8.0 * (f64::from(step) + 0.5) / f64::from(STEPS));
    match variables_of(&product).len() {
        0 => product.constant(),
        1 => {
            let sum: f64 = scores.map(|it| normal::density(it) * product.evaluate(&|_| it)).sum();
            Some(sum * 8.0 / f64::from(STEPS))
        }
        _ => None,
    }
}

/// The first two moments of the cost before overhead, given each simulation's demands.
fn conditional_moments(batch: &Batch, means: &[f64], products: &[Vec<f64>]) -> Vec<[f64; 2]> {
    let model = batch.model;
    let quadratic = |values: &[f64], first: usize| -> f64 {
        let row = |(row, left): (usize, &f64)| {
            left * values
                .iter()
                .zip(&products[first + row][first..])
                .map(|(it, by)| it * by)
                .sum::<f64>()
        };
        values.iter().enumerate().map(row).sum()
    };
    let mut expected = vec![vec![0.0; means.len()]; batch.count()];
    let mut scatter = vec![0.0; batch.count()];
    for (index, group) in model.groups.iter().enumerate() {
        let first: usize =
            model.assemblies[..group.assembly].iter().map(|it| it.states.len()).sum();
        let (exposure, quantity) = (Exposure::new(batch, index), group.quantity.median());
        let (whole, size, rest) = group.division.cut(quantity);
        let squares = f64::from(whole) * size * size + rest * rest;
        for at in 0..batch.count() {
            let chances = &exposure.probabilities(at)[1..];
            let mut own = 0.0;
            for (state, chance) in chances.iter().enumerate() {
                expected[at][first + state] += quantity * chance;
                own += chance * products[first + state][first + state];
            }
            if group.division != Division::Continuous {
                scatter[at] += squares * (own - quadratic(chances, first));
            }
        }
    }
    let moments = |(expected, scatter): (Vec<f64>, f64)| {
        [
            expected.iter().zip(means).map(|(it, mean)| it * mean).sum(),
            quadratic(&expected, 0) + scatter,
        ]
    };
    expected.into_iter().zip(scatter).map(moments).collect()
}
