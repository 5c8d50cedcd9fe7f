//! The simulated earthquake, and the true response to it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Present only where the readings are simulated.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SimulationReport {
    /// Along x, where a motion is declared.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub x: Option<Truth>,
    /// Along y, where a motion is declared.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub y: Option<Truth>,
}

/// What the true building did in one direction. No estimator sees it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Truth {
    /// The ground motion, in words.
    pub motion: String,
    /// The root mean square of the ground acceleration over the whole record, m/s².
    pub ground_rms: f64,
    /// Whether the true building collapsed. Its peaks are then those reached by that time.
    pub collapsed: bool,
    /// The true building's periods, s, first mode first.
    pub periods: Vec<f64>,
    /// Peak drift ratio, stories 1..n.
    pub drift: Vec<f64>,
    /// Peak displacement relative to the base, m, levels 0..n.
    pub displacement: Vec<f64>,
    /// Peak absolute acceleration, m/s², levels 0..n.
    pub acceleration: Vec<f64>,
    /// Peak absolute velocity, m/s, levels 0..n.
    pub velocity: Vec<f64>,
    /// Peak shear, N, stories 1..n.
    pub shear: Vec<f64>,
    /// The drift ratio left after the shaking, stories 1..n.
    pub residual_drift: Vec<f64>,
    /// Each estimator against this truth, by name.
    pub errors: BTreeMap<String, Errors>,
}

/// How far an estimate is from the truth.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Errors {
    /// The root mean square, over the stories, of the logarithm of `drift_ratio`.
    pub error: f64,
    /// The share of stories whose true peak drift lies from `p05` to `p95`; absent without intervals.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub coverage: Option<f64>,
    /// The estimated median over the true peak drift, stories 1..n.
    pub drift_ratio: Vec<f64>,
    /// The estimated median over the true peak shear, stories 1..n; empty where shear is not estimated.
    pub shear_ratio: Vec<f64>,
    /// The root mean square error of the drift ratio over the record, stories 1..n; empty without histories.
    pub drift_error: Vec<f64>,
}
