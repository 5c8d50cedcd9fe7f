//! Where the cost comes from, and how well it is known.

use crate::ir::loss::{Fact, LossModel, Typical};
use crate::loss::{Engine, Outcome, Tally, Total, closed_form, drivers};
use crate::outcome::Warning;
use crate::probability::quantile_of_sorted;
use crate::report::loss::{
    self as report, AssemblyCost, CostError, Costs, Driver, Exceedance, Moments,
};
use rayon::prelude::*;

pub fn sorted(tally: &Tally) -> Vec<f64> {
    let mut costs: Vec<f64> = tally.totals.iter().map(|total| total.cost).collect();
    costs.par_sort_unstable_by(f64::total_cmp);
    costs
}

pub fn cdf(sorted: &[f64]) -> Vec<[f64; 2]> {
    const STEPS: u32 = 200;
    let shares = (1..STEPS).map(|step| f64::from(step) / f64::from(STEPS));
    shares.map(|share| [quantile_of_sorted(sorted, share), share]).collect()
}

/// The names of the assemblies and then of the repaintings, as the tally orders them.
pub fn item_names(model: &LossModel) -> impl Iterator<Item = &str> {
    let assemblies = model.assemblies.iter().map(|assembly| assembly.name.as_str());
    assemblies.chain(model.repaintings.iter().map(|repainting| repainting.name.as_str()))
}

fn mean(tally: &Tally, value: impl Fn(&Total) -> f64) -> f64 {
    tally.totals.iter().fold(0.0, |sum, total| sum + value(total)) / tally.totals.len() as f64
}

/// The probability of an event, and its standard error.
fn probability(engine: &Engine, tally: &Tally, occurs: impl Fn(&Total) -> bool) -> (f64, f64) {
    let error = engine.standard_error(|index| f64::from(occurs(&tally.totals[index])));
    (mean(tally, |total| f64::from(occurs(total))), error)
}

pub fn outcomes(engine: &Engine, tally: &Tally) -> Vec<report::Outcome> {
    let row = |outcome: Outcome| {
        let (probability, error) = probability(engine, tally, |total| total.outcome == outcome);
        let cost = mean(tally, |total| if total.outcome == outcome { total.cost } else { 0.0 });
        report::Outcome { name: outcome.name().into(), probability, error, cost }
    };
    Outcome::ALL.into_par_iter().map(row).collect()
}

pub fn report(engine: &Engine, tally: &Tally) -> Costs {
    let (model, count) = (engine.model, engine.count as f64);
    let sorted = sorted(tally);
    let average = mean(tally, |total| total.cost);
    let is_certain = sorted.first() == sorted.last();
    let variance =
        if is_certain { 0.0 } else { mean(tally, |it| (it.cost - average) * (it.cost - average)) };
    let mut by_story = vec![0.0; model.top_story()];
    let groups =
        model.groups.iter().map(|group| group.story).zip(tally.group_costs.iter().copied());
    let paint = tally.items[model.assemblies.len()..].iter().map(|[sum, _]| *sum);
    for (story, sum) in groups.chain(model.repaintings.iter().map(|it| it.story).zip(paint)) {
        by_story[story - 1] += sum / count;
    }
    let effects =
        if variance > 0.0 { drivers::total_effects(engine, tally, variance) } else { Vec::new() };
    Costs {
        error: if is_certain { CostError::default() } else { error(engine, tally, &sorted) },
        cdf: cdf(&sorted),
        by_assembly: by_assembly(model, tally, average, variance),
        by_story,
        overhead: mean(tally, |total| total.overhead),
        replacement: mean(tally, |total| if total.itemized { 0.0 } else { total.cost }),
        exceedance: model
            .accounting
            .amounts
            .iter()
            .map(|&amount| exceedance(engine, tally, amount))
            .collect(),
        drivers: effects
            .into_iter()
            .map(|(input, share)| Driver { name: input.name().into(), share })
            .collect(),
        closed_form: closed_form::moments(engine).map(|(mean, std)| Moments { mean, std }),
    }
}

/// Keeps the facts that move the cost, the strongest first.
pub fn rank_facts(typical: &Typical, costs: Option<&Costs>) -> Typical {
    let facts = costs.iter().flat_map(|costs| &costs.drivers).filter_map(|driver| {
        let fact = typical.facts.iter().find(|fact| fact.name == driver.name)?;
        Some(Fact { share: driver.share, ..fact.clone() })
    });
    Typical { source: typical.source.clone(), facts: facts.collect() }
}

/// A percentile's error is that of the share of simulations below it, read off the distribution (Woodruff).
fn error(engine: &Engine, tally: &Tally, sorted: &[f64]) -> CostError {
    let of = |share: f64| {
        let percentile = quantile_of_sorted(sorted, share);
        let (_, error) = probability(engine, tally, |total| total.cost <= percentile);
        (quantile_of_sorted(sorted, share + 2.0 * error)
            - quantile_of_sorted(sorted, share - 2.0 * error))
            / 4.0
    };
    let of_mean = || engine.standard_error(|index| tally.totals[index].cost);
    let ((mean, p10), (p50, p90)) = rayon::join(|| (of_mean(), of(0.1)), || (of(0.5), of(0.9)));
    CostError { mean, p10, p50, p90 }
}

fn by_assembly(model: &LossModel, tally: &Tally, average: f64, variance: f64) -> Vec<AssemblyCost> {
    let count = tally.totals.len() as f64;
    let mut rows: Vec<AssemblyCost> = Vec::new();
    for (name, [sum, products]) in item_names(model).zip(&tally.items) {
        let mean = sum / count;
        let variance_share =
            if variance > 0.0 { (products / count - mean * average) / variance } else { 0.0 };
        // A repainting has one item for each story.
        match rows.last_mut().filter(|last| last.name == name) {
            Some(last) => {
                (last.mean, last.variance_share) =
                    (last.mean + mean, last.variance_share + variance_share)
            }
            None => rows.push(AssemblyCost { name: name.into(), mean, variance_share }),
        }
    }
    rows.sort_by(|left, right| right.mean.total_cmp(&left.mean));
    rows
}

fn exceedance(engine: &Engine, tally: &Tally, (name, amount): (&str, f64)) -> Exceedance {
    let (probability, error) = probability(engine, tally, |total| total.cost > amount);
    let mean_excess = mean(tally, |total| (total.cost - amount).max(0.0));
    Exceedance { name: name.into(), amount, probability, error, mean_excess }
}

pub fn warn(model: &LossModel, tally: &Tally, warnings: &mut Vec<Warning>) {
    let accounting = &model.accounting;
    let mut warn = |code: &str, applies: bool, test: &dyn Fn(&Total) -> bool, what: &str| {
        let share = mean(tally, |total| f64::from(applies && test(total)));
        if share > 0.0 {
            warnings.push(Warning::new(
                code,
                format!("In {} of the simulations {what}", percent(share)),
            ));
        }
    };
    let is_replaceable = accounting.replacement_cost.is_some();
    warn(
        "collapse_without_replacement_cost",
        accounting.priced && !is_replaceable,
        &|total| total.outcome == Outcome::Collapse,
        "the building collapses. With no `loss.replacement_cost` these are charged for the inventory alone, so the cost is too low.",
    );
    warn(
        "loss_without_replacement_time",
        model.has_repair_times() && accounting.replacement_time.is_none(),
        &|total| total.outcome != Outcome::Repair,
        "the building is lost. With no `loss.replacement_time` these take the time of repairing the inventory, which is too short.",
    );
    warn(
        "repair_exceeds_replacement",
        is_replaceable,
        &|total| total.ratio > 1.0,
        "repair costs more than replacement. Set `loss.replacement_threshold` to replace the building instead.",
    );
}

/// Never rounds a possibility to 0% or a doubt to 100%.
fn percent(share: f64) -> String {
    match 100.0 * share {
        percent if percent > 0.0 && percent < 0.1 => "under 0.1%".into(),
        percent if percent > 99.9 && percent < 100.0 => "over 99.9%".into(),
        percent => format!("{percent:.1}%").replace(".0%", "%"),
    }
}
