//! `expect`: holds figures of the report to the ranges that the scenario states.

use crate::check::suggest;
use crate::ir::Scenario;
use crate::report::{ExpectationReport, Report, figure};
use crate::source::{Diagnostic, codes};
use serde_json::Value;

pub fn evaluate(scenario: &Scenario, report: &Value) -> Vec<ExpectationReport> {
    let evaluated = scenario.expectations.iter().map(|expected| {
        let value = figure::find(report, &expected.figure).ok();
        let met = value.is_some_and(|value| (expected.low..=expected.high).contains(&value));
        ExpectationReport {
            figure: expected.figure.clone(),
            low: expected.low,
            high: expected.high,
            value,
            met,
        }
    });
    evaluated.collect()
}

pub fn unmet_expectations(scenario: &Scenario, report: &Report) -> Vec<Diagnostic> {
    if report.expectations.iter().all(|result| result.met) {
        return Vec::new();
    }
    let json = report.to_value();
    let unmet =
        scenario.expectations.iter().zip(&report.expectations).filter(|(_, result)| !result.met);
    let explained = unmet.map(|(expected, _)| {
        let name = &expected.figure;
        let (message, remedy) = match figure::find(&json, name) {
            Ok(value) => (
                format!(
                    "`{name}` is {value}, not between {} and {} (in SI)",
                    expected.low, expected.high
                ),
                "find what changed with `rtle diff`; move the range only if the change is meant"
                    .into(),
            ),
            Err((reached, key)) => {
                (format!("the report has no number at `{name}`"), way_on(reached, key))
            }
        };
        Diagnostic::error(codes::EXPECTATION, message).at(expected.place, "not met").help(remedy)
    });
    explained.collect()
}

fn way_on(reached: &Value, key: &str) -> String {
    match reached {
        Value::Object(keys) => {
            suggest::remedy(key, &keys.keys().map(String::as_str).collect::<Vec<_>>())
                .unwrap_or_else(|| "the scenario computes nothing there".into())
        }
        Value::Array(values) => format!(
            "that is a list of {}; pick one with an index from 0, as in `[0]`",
            values.len()
        ),
        _ => "the path must end at a number of `report.json`".into(),
    }
}
