//! The degree to which a simulation meets a requirement (Porter and others, section 3.5).

use super::batch::Batch;
use super::damage::Damage;
use crate::ir::loss::{Bound, FuzzyRule, LossModel, Selection, Subject};

/// What the requirement limits, in each simulation.
pub fn measure(batch: &Batch, subject: &Subject, damage: &[Damage]) -> Vec<f64> {
    match subject {
        Subject::Demand(demand) => batch.demands[*demand].clone(),
        Subject::Damage { selections, by_units } => fraction(batch, selections, *by_units, damage),
    }
}

fn fraction(
    batch: &Batch,
    selections: &[Selection],
    by_units: bool,
    damage: &[Damage],
) -> Vec<f64> {
    let (mut damaged, mut total) = (vec![0.0; batch.count()], vec![0.0; batch.count()]);
    for selection in selections {
        let (damage, division) =
            (&damage[selection.group], batch.model.groups[selection.group].division);
        let per = batch.model.assembly_of(selection.group).per;
        let weights: Vec<f64> = (0..batch.count())
            .map(|simulation| {
                let quantity = damage.quantity.at(simulation);
                let amount =
                    if by_units { division.units(quantity).into() } else { quantity * per };
                total[simulation] += amount;
                amount / quantity
            })
            .collect();
        for hit in damage.hits.iter().filter(|hit| usize::from(hit.state) >= selection.state) {
            let simulation = usize::from(hit.simulation);
            damaged[simulation] += hit.quantity * weights[simulation];
        }
    }
    let share =
        |(damaged, total): (f64, f64)| if total > 0.0 { (damaged / total).min(1.0) } else { 0.0 };
    damaged.into_iter().zip(total).map(share).collect()
}

pub fn degree(model: &LossModel, bound: Bound, value: f64) -> f64 {
    match (bound, model.rule) {
        (Bound::AtMost(limit), _) => falling(value, limit, limit),
        (Bound::Term(term), FuzzyRule::Monotone) => {
            let [_, _, top, end] = model.terms[term].trapezoid;
            falling(value, top, end)
        }
        (Bound::Term(term), FuzzyRule::Printed) => {
            let memberships = model.terms[..=term].iter().map(|term| {
                let [start, bottom, top, end] = term.trapezoid;
                falling(-value, -bottom, -start).min(falling(value, top, end))
            });
            memberships.fold(0.0, f64::max)
        }
    }
}

/// 1 up to `top`, and 0 from `end`. Rounding must not make 1 unit in 10 more than 10%.
fn falling(value: f64, top: f64, end: f64) -> f64 {
    match value {
        _ if value <= top + 1e-12 * top.abs() => 1.0,
        _ if value >= end => 0.0,
        _ => (end - value) / (end - top),
    }
}
