//! Prices the repair of damaged units.

use super::Input;
use super::batch::{Batch, Column};
use super::damage::{Damage, Hit};
use super::fragility::interpolate;
use super::random::substream;
use crate::ir::loss::{Assembly, Price, Pricing, Repair, Scope, UnitCosts};
use crate::probability::{Distribution, Stream, Uncertain, Variable, standard_normal};
use rand::Rng;
use std::collections::BTreeMap;

/// Fills in the cost of every hit, and returns the labour as `[story - 1][simulation]`.
pub fn price(batch: &Batch, damage: &mut [Damage], replacement: &Column) -> Vec<Vec<f64>> {
    let model = batch.model;
    let mut labour = vec![vec![0.0; batch.count()]; model.top_story()];
    // The groups that earn an economy of scale together.
    let mut contracts: BTreeMap<(usize, usize), Vec<usize>> = BTreeMap::new();
    for (index, group) in model.groups.iter().enumerate() {
        let by_story = model.assemblies[group.assembly].pricing.scope == Scope::Story;
        let story = if by_story { group.story } else { 0 };
        contracts.entry((group.assembly, story)).or_default().push(index);
    }
    let index = batch.column(&model.accounting.cost_index);
    for ((assembly, _), groups) in contracts {
        let assembly = &model.assemblies[assembly];
        let hits = groups.iter().flat_map(|&group| &damage[group].hits);
        let rates = rates(batch, assembly, hits, (&index, replacement));
        for group in groups {
            let labour = &mut labour[model.groups[group].story - 1];
            price_group(batch, group, &rates, &mut damage[group].hits, labour);
        }
    }
    labour
}

/// The factors on a repair's drawn cost and time, as `[repair][simulation]`: the economy of scale, the
/// cost index, and the draw itself where the whole type shares one.
fn rates<'h>(
    batch: &Batch,
    assembly: &Assembly,
    hits: impl Iterator<Item = &'h Hit>,
    (index, replacement): (&Column, &Column),
) -> Vec<Vec<[f64; 2]>> {
    let pricing = assembly.pricing;
    let mut own = vec![vec![0.0; batch.count()]; assembly.repairs.len()];
    let mut all = vec![0.0; batch.count()];
    for hit in hits {
        all[usize::from(hit.simulation)] += hit.quantity;
        for &repair in &assembly.states[usize::from(hit.state) - 1].repairs {
            own[repair][usize::from(hit.simulation)] += hit.quantity;
        }
    }
    let rate = |repair: &Repair, simulation: usize, own: f64| {
        if own == 0.0 {
            return [0.0; 2];
        }
        let quantity = if pricing.across_states { all[simulation] } else { own };
        let taper =
            |it: &Option<Price>| it.as_ref().map_or(0.0, |it| interpolate(&it.taper, quantity));
        let [cost, time] = match pricing.unit_costs {
            UnitCosts::Type => evaluate(repair, pricing, batch, simulation, &mut |shared| shared),
            _ => [1.0; 2],
        };
        let money = if repair.relative { replacement } else { index }.at(simulation);
        [cost * taper(&repair.cost) * money, time * taper(&repair.time)]
    };
    let column = |(repair, own): (&Repair, &Vec<f64>)| {
        own.iter().enumerate().map(|(simulation, &own)| rate(repair, simulation, own)).collect()
    };
    assembly.repairs.iter().zip(&own).map(column).collect()
}

fn price_group(
    batch: &Batch,
    group: usize,
    rates: &[Vec<[f64; 2]>],
    hits: &mut [Hit],
    labour: &mut [f64],
) {
    let assembly = batch.model.assembly_of(group);
    let key = format!("{}/repair", batch.model.groups[group].key);
    let seed = batch.stream(&key, &Input::UnitCosts).next_u64();
    for hit in hits {
        let simulation = usize::from(hit.simulation);
        for &index in &assembly.states[usize::from(hit.state) - 1].repairs {
            let place = (simulation << 16 | index << 1) as u64;
            let (draws, place) = match assembly.pricing.unit_costs {
                UnitCosts::Type => (0, place),
                UnitCosts::Group => (1, place),
                UnitCosts::Unit => (hit.units, place | u64::from(hit.remainder)),
            };
            let (repair, stream) = (&assembly.repairs[index], &mut substream(seed, place));
            let mut mean = [f64::from(draws == 0); 2];
            for _ in 0..draws {
                let [cost, time] = draw(repair, assembly.pricing, batch, simulation, stream);
                mean = [mean[0] + cost, mean[1] + time];
            }
            let quantity = if draws > 1 { hit.quantity / f64::from(draws) } else { hit.quantity };
            let rate = rates[index][simulation];
            hit.cost += quantity * rate[0] * mean[0];
            labour[simulation] += quantity * rate[1] * mean[1];
        }
    }
}

/// A cost and a time for one group or unit.
fn draw(
    repair: &Repair,
    pricing: Pricing,
    batch: &Batch,
    simulation: usize,
    stream: &mut Stream,
) -> [f64; 2] {
    if pricing.correlation == 0.0
        && pricing.time_correlation == 0.0
        && let Some(cost) = draw_plain(&repair.cost, stream)
        && let Some(time) = draw_plain(&repair.time, stream)
    {
        return [cost, time];
    }
    let (common, own) = (pricing.correlation.sqrt(), (1.0 - pricing.correlation).sqrt());
    let mut score = |shared: f64| common * shared + own * standard_normal(stream);
    evaluate(repair, pricing, batch, simulation, &mut score)
}

/// The quick way for a price that is one distribution and no more; `None` for any other.
fn draw_plain(price: &Option<Price>, stream: &mut Stream) -> Option<f64> {
    let Some(price) = price else { return Some(0.0) };
    match &price.value {
        Uncertain::Constant(value) => Some(*value),
        Uncertain::Draw(_, distribution) if !price.own.is_empty() => match **distribution {
            // At least half of these draws are kept.
            Distribution::Normal { mean, std, low, high: f64::INFINITY } if low <= mean => {
                let draws = std::iter::repeat_with(|| mean + std * standard_normal(stream));
                draws.into_iter().find(|&value| value >= low)
            }
            _ => Some(distribution.value(standard_normal(stream))),
        },
        _ => None,
    }
}

/// A cost and a time. `own_score` turns the type's score for a variable into that of this draw.
fn evaluate(
    repair: &Repair,
    pricing: Pricing,
    batch: &Batch,
    simulation: usize,
    own_score: &mut dyn FnMut(f64) -> f64,
) -> [f64; 2] {
    let shared = batch.draws.row(simulation);
    let mut scores = |price: &Option<Price>| -> Vec<f64> {
        price.iter().flat_map(|price| &price.own).map(|own| own_score(shared(own))).collect()
    };
    let (of_cost, mut of_time) = (scores(&repair.cost), scores(&repair.time));
    let correlation = pricing.time_correlation;
    for (time, cost) in of_time.iter_mut().zip(&of_cost) {
        *time = correlation * cost + (1.0 - correlation * correlation).sqrt() * *time;
    }
    [(&repair.cost, of_cost), (&repair.time, of_time)].map(|(price, scores)| {
        let Some(price) = price else { return 0.0 };
        price.value.evaluate(&|variable: &Variable| {
            let own = price.own.iter().position(|own| own == variable);
            own.map_or_else(|| shared(variable), |own| scores[own])
        })
    })
}
