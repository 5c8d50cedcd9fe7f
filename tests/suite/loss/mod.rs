//! Damage, performance and cost, against closed forms, quadrature and pelicun.

mod assemblies;
mod inspections;
mod members;
mod names;
mod pelicun;
mod performance;
mod site;
mod typical;
mod unchanged;

use crate::support::{Folder, number};
use serde_json::Value;

fn run(scenario: &str) -> Value {
    Folder::new().run(scenario).json()
}

/// A record of 12 s that shakes at about 1 Hz around its fifth second; the amplitude is in m/s².
fn pulse(amplitude: f64) -> String {
    let row = |step: i32| {
        let time = f64::from(step) / 100.0;
        let envelope = libm::exp(-(time - 5.0) * (time - 5.0));
        format!("{time},{}\n", amplitude * envelope * libm::sin(6.0 * time))
    };
    "time,base\n".to_owned() + &(0..1200).map(row).collect::<String>()
}

fn normal_cdf(score: f64) -> f64 {
    0.5 * libm::erfc(-score / std::f64::consts::SQRT_2)
}

pub fn fragility(demand: f64, median: f64, beta: f64) -> f64 {
    normal_cdf(libm::log(demand / median) / beta)
}

/// The mean of a function of a standard normal score, by the midpoint rule.
pub fn expectation(function: impl Fn(f64) -> f64) -> f64 {
    let scores = (-800..800).map(|step| (f64::from(step) + 0.5) / 100.0);
    let sum: f64 = scores.map(|score| libm::exp(-0.5 * score * score) * function(score)).sum();
    sum / 100.0 / std::f64::consts::TAU.sqrt()
}

pub fn binomial(units: u32, damaged: u32, chance: f64) -> f64 {
    let ways: f64 = (0..damaged).map(|it| f64::from(units - it) / f64::from(it + 1)).product();
    ways * libm::pow(chance, damaged.into()) * libm::pow(1.0 - chance, (units - damaged).into())
}

/// For probabilities: 0.015 is over four standard errors of 20,000 simulations.
#[track_caller]
fn assert_near(report: &Value, pointer: &str, expected: f64, tolerance: f64) {
    let found = number(report, pointer);
    assert!((found - expected).abs() <= tolerance, "{pointer} is {found}, expected {expected}");
}

#[track_caller]
fn assert_within(report: &Value, pointer: &str, expected: f64, share: f64) {
    assert_near(report, pointer, expected, share * expected);
}

fn warns(report: &Value, code: &str) -> bool {
    report["warnings"].as_array().unwrap().iter().any(|warning| warning["code"] == code)
}

/// A message without its line breaks and margins.
fn plain(message: &str) -> String {
    message
        .split_whitespace()
        .filter(|word| !["│", "|"].contains(word))
        .collect::<Vec<_>>()
        .join(" ")
}
