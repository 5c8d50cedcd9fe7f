//! One batch from demands to totals.

use super::batch::{Batch, Column};
use super::damage::{Damage, damage};
use super::performance::{Judged, judge};
use super::{inspection, repainting, repair};
use crate::ir::loss::{Assembly, Level};

/// How a simulation ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Repair,
    /// Repair would cost more than the threshold.
    Replacement,
    Irreparable,
    Collapse,
}

impl Outcome {
    pub const ALL: [Self; 4] = [Self::Repair, Self::Replacement, Self::Irreparable, Self::Collapse];

    pub fn name(self) -> &'static str {
        match self {
            Self::Repair => "repair",
            Self::Replacement => "replacement",
            Self::Irreparable => "irreparable",
            Self::Collapse => "collapse",
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Total {
    pub outcome: Outcome,
    /// Whether the cost is that of the repairs, as it is for a lost building with no replacement cost.
    pub itemized: bool,
    pub cost: f64,
    /// The part of it that is overhead.
    pub overhead: f64,
    /// The cost over the replacement cost.
    pub ratio: f64,
    pub serial_time: f64,
    pub parallel_time: f64,
}

pub struct Simulated<'a> {
    pub(super) batch: Batch<'a>,
    /// By group.
    pub(super) damage: Vec<Damage>,
    /// `[repainting][simulation]`.
    pub(super) paint: Vec<Vec<f64>>,
    pub totals: Vec<Total>,
}

pub fn simulate(batch: Batch) -> Simulated {
    let model = batch.model;
    let seen = inspection::seen_by_group(&batch);
    let mut damage: Vec<Damage> =
        seen.iter().enumerate().map(|(group, seen)| damage(&batch, group, seen)).collect();
    let replacement = model.accounting.replacement_cost.as_ref();
    let replacement = replacement.map_or(Column::Same(1.0), |cost| batch.column(cost));
    let labour = repair::price(&batch, &mut damage, &replacement);
    let paint: Vec<Vec<f64>> =
        model.repaintings.iter().map(|it| repainting::cost(&batch, it, &damage)).collect();
    let totals = totals(&batch, &damage, &paint, &labour, &replacement);
    Simulated { batch, damage, paint, totals }
}

/// Whether the building collapses in each simulation: by its response, or by damage to an assembly that `counts`.
pub(super) fn collapses(
    batch: &Batch,
    damage: &[Damage],
    counts: fn(&Assembly) -> bool,
) -> Vec<bool> {
    let mut collapsed = batch.collapsed.clone();
    for (group, damage) in damage.iter().enumerate() {
        let assembly = batch.model.assembly_of(group);
        if counts(assembly) && assembly.states.iter().any(|state| state.collapse) {
            for hit in &damage.hits {
                collapsed[usize::from(hit.simulation)] |=
                    assembly.states[usize::from(hit.state) - 1].collapse;
            }
        }
    }
    collapsed
}

fn totals(
    batch: &Batch,
    damage: &[Damage],
    paint: &[Vec<f64>],
    labour: &[Vec<f64>],
    replacement: &Column,
) -> Vec<Total> {
    let accounting = &batch.model.accounting;
    let (mut direct, collapsed) = (vec![0.0; batch.count()], collapses(batch, damage, |_| true));
    for hit in damage.iter().flat_map(|damage| &damage.hits) {
        direct[usize::from(hit.simulation)] += hit.cost;
    }
    let irreparable = batch.exceeds(&batch.model.irreparable);
    let overhead = batch.column(&accounting.overhead);
    let [rebuilding, cost_threshold, time_threshold] =
        [&accounting.replacement_time, &accounting.cost_threshold, &accounting.time_threshold]
            .map(|value| value.as_ref().map(|value| batch.column(value)));
    let total = |at: usize| {
        let painting: f64 = paint.iter().map(|costs| costs[at]).sum();
        let overhead = (direct[at] + painting) * overhead.at(at);
        let cost = direct[at] + painting + overhead;
        let stories = labour.iter().map(|story| story[at]);
        let times = [stories.clone().fold(0.0, |sum, it| sum + it), stories.fold(0.0, f64::max)];
        let rebuilding = rebuilding.as_ref().map(|time| time.at(at));
        let over = |value: f64, threshold: &Option<Column>, whole: f64| {
            threshold.as_ref().is_some_and(|share| value > share.at(at) * whole)
        };
        let outcome = if collapsed[at] {
            Outcome::Collapse
        } else if irreparable[at] {
            Outcome::Irreparable
        } else if over(cost, &cost_threshold, replacement.at(at))
            || rebuilding.is_some_and(|whole| over(times[0], &time_threshold, whole))
        {
            Outcome::Replacement
        } else {
            Outcome::Repair
        };
        let lost = outcome != Outcome::Repair;
        let itemized = !lost || accounting.replacement_cost.is_none();
        let (cost, overhead) = if itemized { (cost, overhead) } else { (replacement.at(at), 0.0) };
        let [serial_time, parallel_time] = rebuilding.filter(|_| lost).map_or(times, |it| [it; 2]);
        Total {
            outcome,
            itemized,
            cost,
            overhead,
            ratio: cost / replacement.at(at),
            serial_time,
            parallel_time,
        }
    };
    (0..batch.count()).map(total).collect()
}

impl Simulated<'_> {
    pub(super) fn judge(&self, level: &Level) -> Judged {
        judge(&self.batch, level, &self.damage, &self.totals)
    }

    /// The cost before overhead as `[part][simulation]`, and 0 where the building is replaced.
    /// The two functions give the part of a group and of a repainting.
    pub fn costs_by(
        &self,
        parts: usize,
        of_group: impl Fn(usize) -> usize,
        of_repainting: impl Fn(usize) -> usize,
    ) -> Vec<Vec<f64>> {
        let mut costs = vec![vec![0.0; self.totals.len()]; parts];
        for (group, damage) in self.damage.iter().enumerate() {
            let costs = &mut costs[of_group(group)];
            damage.hits.iter().for_each(|hit| costs[usize::from(hit.simulation)] += hit.cost);
        }
        for (repainting, paint) in self.paint.iter().enumerate() {
            costs[of_repainting(repainting)].iter_mut().zip(paint).for_each(|(sum, it)| *sum += it);
        }
        for (at, _) in self.totals.iter().enumerate().filter(|(_, total)| !total.itemized) {
            costs.iter_mut().for_each(|costs| costs[at] = 0.0);
        }
        costs
    }

    /// By assembly, then by repainting.
    pub fn costs_by_item(&self) -> Vec<Vec<f64>> {
        let model = self.batch.model;
        let assemblies = model.assemblies.len();
        let parts = assemblies + model.repaintings.len();
        self.costs_by(parts, |group| model.groups[group].assembly, |index| assemblies + index)
    }
}
