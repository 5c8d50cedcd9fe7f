//! Choices that follow from the probability of a performance level.

use crate::ir::loss::{Action, Decision};

pub fn expected_cost(action: &Action, probability: f64) -> f64 {
    probability * action.if_met + (1.0 - probability) * action.if_not_met
}

/// The expected cost of the best action.
pub fn least_cost(decision: &Decision, probability: f64) -> f64 {
    let costs = decision.actions.iter().map(|action| expected_cost(action, probability));
    costs.fold(f64::INFINITY, f64::min)
}

/// The expected saving from learning whether the level is met.
pub fn value_of_perfect_information(decision: &Decision, probability: f64) -> f64 {
    let knowing =
        probability * least_cost(decision, 1.0) + (1.0 - probability) * least_cost(decision, 0.0);
    (least_cost(decision, probability) - knowing).max(0.0)
}
