//! Performance levels, and the decision that rests on one.

use super::gaps::{self, PARTLY};
use crate::ir::loss::{self as ir, Bound, LossModel, Subject, Topic};
use crate::loss::{Engine, Judged, Sums, Tally, decision};
use crate::outcome::Warning;
use crate::report::loss::{Action, Criterion, Decision, Level, Term};
use crate::report::words::spaced;
use indexmap::IndexSet;
use std::collections::BTreeMap;

pub fn probabilities(model: &LossModel, tally: &Tally) -> BTreeMap<String, f64> {
    model
        .levels
        .iter()
        .enumerate()
        .map(|(index, level)| (level.name.clone(), tally.levels[index].probability()))
        .collect()
}

/// Whether the estimate has any of the demands that it limits. `known` says so of each demand.
fn is_checked(criterion: &ir::Criterion, known: &[bool]) -> bool {
    criterion
        .parts
        .iter()
        .any(|part| !matches!(part.subject, Subject::Demand(demand) if !known[demand]))
}

fn unchecked_in<'a>(level: &'a ir::Level, known: &'a [bool]) -> impl Iterator<Item = &'a String> {
    let lacking = level.criteria.iter().filter(|it| !is_checked(it, known));
    level.unchecked.iter().chain(lacking.map(|criterion| &criterion.text))
}

/// In a few words each: what the levels and the placard ask about, and nothing answers.
pub fn unchecked(engine: &Engine, known: &[bool]) -> Vec<String> {
    let model = engine.model;
    let of_placard = model.placard.iter().flat_map(|it| [&it.green.criteria, &it.yellow.criteria]);
    let levels: Vec<&ir::Level> = model.levels.iter().chain(of_placard).collect();
    let directions = gaps::unestimated(engine).filter(|_| !levels.is_empty());
    let mut words: IndexSet<String> = directions
        .map(|it| format!("direction {}", engine.model.names.direction(it.name())))
        .collect();
    for text in levels.iter().flat_map(|level| unchecked_in(level, known)) {
        let subject = text.trim_start_matches("no ").split(' ').next().unwrap_or_default();
        let is_present = |name| model.groups.iter().any(|it| it.subsystem.as_deref() == Some(name));
        words.insert(match subject.split_once('.') {
            Some((subsystem, grade)) if is_present(subsystem) => match grade {
                "failed" => format!("failure of the {subsystem}"),
                _ => format!("{grade} damage to {subsystem}"),
            },
            Some((subsystem, _)) => subsystem.into(),
            None => spaced(subject),
        });
    }
    words.into_iter().collect()
}

/// `caveat` is what the evidence calls for beside every level.
pub fn levels(
    engine: &Engine,
    tally: &Tally,
    known: &[bool],
    caveat: Option<&str>,
    warnings: &mut Vec<Warning>,
) -> Vec<Level> {
    let count = engine.count as f64;
    let level = |(level, judged): (&ir::Level, &Judged)| {
        let criterion = |(criterion, sums): (&ir::Criterion, &Sums)| Criterion {
            text: criterion.text.clone(),
            probability: sums.degree / count,
            mean: sums.measure / count,
        };
        let criteria = level.criteria.iter().zip(&judged.criteria);
        let criteria: Vec<Criterion> =
            criteria.filter(|(it, _)| is_checked(it, known)).map(criterion).collect();
        let unchecked: Vec<String> = unchecked_in(level, known).cloned().collect();
        let weakest =
            criteria.iter().min_by(|left, right| left.probability.total_cmp(&right.probability));
        Level {
            name: level.name.clone(),
            probability: judged.probability(),
            error: engine.standard_error(|simulation| judged.degrees[simulation]),
            governing: weakest.filter(|it| it.probability < 1.0).map(|it| it.text.clone()),
            caveat: caveat.or((!unchecked.is_empty()).then_some(PARTLY)).map(String::from),
            unchecked,
            criteria,
        }
    };
    let is_blind = |level: &&ir::Level| {
        !level.unchecked.is_empty() && level.criteria.iter().all(|it| it.topic != Topic::Damage)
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
    engine.model.levels.iter().zip(&tally.levels).map(level).collect()
}

/// None where no requirement uses one.
pub fn terms(model: &LossModel) -> Vec<Term> {
    let mut criteria = model.levels.iter().flat_map(|level| &level.criteria);
    let is_fuzzy =
        criteria.any(|it| it.parts.iter().any(|part| matches!(part.bound, Bound::Term(_))));
    let terms = model.terms.iter().filter(|_| is_fuzzy);
    terms.map(|term| Term { name: term.name.clone(), trapezoid: term.trapezoid }).collect()
}

pub fn decision(model: &LossModel, stated: &ir::Decision, tally: &Tally) -> Decision {
    let probability = tally.levels[stated.level].probability();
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
