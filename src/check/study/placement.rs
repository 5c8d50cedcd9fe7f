//! The `placement` block.

use crate::check::{Checker, codes};
use crate::ir::Scenario;
use crate::ir::sensors::{Position, Sensor};
use crate::ir::study::{Objective, Placement};
use crate::schema::Fields;
use crate::source::Diagnostic;
use std::collections::BTreeSet;

pub fn check(checker: &mut Checker, fields: &Fields, scenario: &Scenario) -> Option<Placement> {
    let fault = |code, field, message: String, remedy: &str| {
        Diagnostic::error(code, message).at(fields.place_of(field), "cannot be met").help(remedy)
    };
    let (Some(building), Some(_)) = (&scenario.building, &scenario.simulation) else {
        let message = "a placement needs a simulated truth to measure errors against".into();
        let remedy = "add a `motion`, and take the records out of the sensors";
        return checker.fail(fault(codes::INCOMPLETE, "budget", message, remedy));
    };
    let objective =
        if fields.choice("error")? == "cost" { Objective::Cost } else { Objective::Drift };
    if objective == Objective::Cost && !scenario.loss.accounting.priced {
        let message = "this scenario has no repair cost to estimate".into();
        let remedy = "add an `inventory` with costs, or write `error = drift`";
        checker.report(fault(codes::INCOMPLETE, "error", message, remedy));
    }
    if let Some(first) = scenario.estimators.first().filter(|first| first.method == "prior") {
        let fault = Diagnostic::error(
            codes::METHOD,
            "`prior` hears no sensor above the base, so every layout is alike",
        );
        checker
            .report(fault.at(first.place, "the first estimator").help("put another method first"));
    }
    let kept = kept(checker, fields, scenario);
    let stories = building.stories();
    let wanted: BTreeSet<usize> = match fields.wholes("levels") {
        Some(levels) => levels.iter().map(|level| *level as usize).collect(),
        None => (0..=stories).collect(),
    };
    if let Some(top) = wanted.last().filter(|top| **top > stories) {
        let message = format!("there is no level {top}: the roof is level {stories}");
        return checker.fail(fault(codes::OUT_OF_RANGE, "levels", message, "level 0 is the base"));
    }
    let is_free =
        |level: &usize| kept.iter().all(|sensor| sensor.position != Position::Level(*level));
    let (candidates, budget) =
        (wanted.into_iter().filter(is_free).collect::<Vec<_>>(), fields.count("budget")?);
    if budget > candidates.len() {
        let message =
            format!("the budget is {budget}, but the free levels number {}", candidates.len());
        let remedy = "lower the budget, or allow more `levels`";
        return checker.fail(fault(codes::OUT_OF_RANGE, "budget", message, remedy));
    }
    let kept = kept.into_iter().map(|sensor| sensor.name.clone()).collect();
    Some(Placement { budget, candidates, kept, objective, layouts: fields.count("layouts")? })
}

/// The sensors at the base, and those that `keep` names.
fn kept<'a>(checker: &mut Checker, fields: &Fields, scenario: &'a Scenario) -> Vec<&'a Sensor> {
    let seen = || scenario.instruments.sensors.iter().filter(|sensor| !sensor.withheld);
    let named = fields.names("keep").unwrap_or_default();
    for name in named {
        checker.resolve(
            name,
            "sensor that estimators see",
            seen().map(|sensor| sensor.name.as_str()),
        );
    }
    let stays = |sensor: &&Sensor| {
        sensor.position == Position::Level(0) || named.iter().any(|name| name.text == sensor.name)
    };
    seen().filter(stays).collect()
}
