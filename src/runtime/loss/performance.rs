//! Performance levels, the placard and the decision.

use super::costs::percent;
use crate::ir::loss::{self as ir, Bound, LossModel, Subject};
use crate::loss::{Engine, Tally, decision};
use crate::outcome::Warning;
use crate::report::loss::{Action, Criterion, Decision, Level, Placard, Term};
use std::collections::BTreeMap;

const CAUTION: &str =
    "This is a suggestion from an estimate. It does not replace an engineer's inspection.";

pub fn probabilities(model: &LossModel, tally: &Tally) -> BTreeMap<String, f64> {
    model
        .levels
        .iter()
        .enumerate()
        .map(|(index, level)| (level.name.clone(), tally.probability(index)))
        .collect()
}

pub fn levels(engine: &Engine, tally: &Tally, warnings: &mut Vec<Warning>) -> Vec<Level> {
    let count = engine.count as f64;
    let level = |(index, level): (usize, &ir::Level)| {
        let criterion = |(criterion, [degrees, measures]): (&ir::Criterion, &[f64; 2])| Criterion {
            text: criterion.text.clone(),
            probability: degrees / count,
            mean: measures / count,
        };
        let criteria: Vec<Criterion> =
            level.criteria.iter().zip(&tally.criteria[index]).map(criterion).collect();
        let weakest =
            criteria.iter().min_by(|left, right| left.probability.total_cmp(&right.probability));
        Level {
            name: level.name.clone(),
            probability: tally.probability(index),
            error: engine.standard_error(|simulation| tally.degrees[index][simulation]),
            governing: weakest.filter(|it| it.probability < 1.0).map(|it| it.text.clone()),
            unchecked: level.unchecked.clone(),
            criteria,
        }
    };
    let is_blind = |level: &&ir::Level| {
        !level.unchecked.is_empty()
            && level.criteria.iter().all(|it| matches!(it.subject, Subject::Demand(_)))
    };
    let blind: Vec<&str> =
        engine.model.levels.iter().filter(is_blind).map(|level| level.name.as_str()).collect();
    if !blind.is_empty() {
        let message = format!(
            "No `subsystem` answers to the damage criteria of {}, so drift alone decides.",
            blind.join(", ")
        );
        warnings.push(Warning::new("unbound_level", message));
    }
    engine.model.levels.iter().enumerate().map(level).collect()
}

/// None where no requirement uses one.
pub fn terms(model: &LossModel) -> Vec<Term> {
    let mut criteria = model.levels.iter().flat_map(|level| &level.criteria);
    let is_fuzzy = criteria.any(|criterion| matches!(criterion.bound, Bound::Term(_)));
    let terms = model.terms.iter().filter(|_| is_fuzzy);
    terms.map(|term| Term { name: term.name.clone(), trapezoid: term.trapezoid }).collect()
}

pub fn placard(placard: ir::Placard, levels: &[Level]) -> Placard {
    let (strict, lax) = (&levels[placard.green.0], &levels[placard.yellow.0]);
    let green = strict.probability.min(lax.probability);
    let probabilities = [green, lax.probability - green, 1.0 - lax.probability];
    let against = |level: &Level, needed: f64| {
        let (name, met) = (&level.name, percent(level.probability));
        format!("{name} is met with probability {met}, where {} is needed", percent(needed))
    };
    let (for_green, for_yellow) =
        (against(strict, placard.green.1), against(lax, placard.yellow.1));
    let (index, reason) = if lax.probability < placard.yellow.1 {
        (2, format!("{for_yellow} for yellow."))
    } else if strict.probability < placard.green.1 {
        (1, format!("{for_green} for green; {for_yellow} for yellow."))
    } else {
        (0, format!("{for_green}."))
    };
    let color = ["green", "yellow", "red"][index].into();
    Placard {
        color,
        probability: probabilities[index],
        probabilities,
        reason,
        caution: CAUTION.into(),
    }
}

pub fn decision(model: &LossModel, stated: &ir::Decision, tally: &Tally) -> Decision {
    let probability = tally.probability(stated.level);
    let action = |it: &ir::Action| Action {
        name: it.name.clone(),
        expected_cost: decision::expected_cost(it, probability),
    };
    let actions: Vec<Action> = stated.actions.iter().map(action).collect();
    let best =
        actions.iter().min_by(|left, right| left.expected_cost.total_cmp(&right.expected_cost));
    Decision {
        performance: model.levels[stated.level].name.clone(),
        best: best.map(|action| action.name.clone()).unwrap_or_default(),
        actions,
        value_of_perfect_information: decision::value_of_perfect_information(stated, probability),
    }
}
