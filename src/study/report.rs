//! `study.json`. Units are SI, drift is a ratio, and nothing depends on where or in what order the runs were made.

use crate::ir::Input;
use crate::outcome::Warning;
use crate::probability::Summary;
use crate::report::figure;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

/// Raised only when a key changes its meaning or goes. A key that is added must have a default.
pub const FORMAT: u32 = 1;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct StudyReport {
    pub format: u32,
    pub title: String,
    pub note: Option<String>,
    pub provenance: Provenance,
    pub runs: usize,
    /// How many of the runs gave no result.
    pub failed: usize,
    /// Of `cost`.
    pub currency: Option<String>,
    pub axes: Vec<AxisReport>,
    /// The axis whose values each have their own curves.
    pub by: Option<String>,
    /// All cases pooled; absent in a placement.
    pub overall: Option<Pooled>,
    pub curves: Vec<Curve>,
    /// One for each case.
    pub portfolios: Vec<PortfolioReport>,
    pub placement: Option<PlacementReport>,
    /// With a `hazard`: one for each value of the axis `by`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub annual: Vec<Annual>,
    /// The first of the failed runs; `runs.csv` has them all.
    pub failures: Vec<FailedRun>,
    pub warnings: Vec<Warning>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Provenance {
    pub version: String,
    pub seed: u64,
    /// The files that declare the study. Each saved run lists its own.
    pub inputs: Vec<Input>,
    pub settings: Vec<String>,
    /// The SHA-256 of all the runs' keys in order, which changes with any input of any run.
    pub fingerprint: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct AxisReport {
    pub name: String,
    pub sets: Vec<String>,
    pub values: usize,
    /// The unit that numeric values were written in, and one of it in SI.
    pub unit: Option<(String, f64)>,
}

/// What is to be expected in a year.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Annual {
    /// The value of the axis `by`.
    pub group: Option<String>,
    /// How many seeds or other cases were run at every intensity.
    pub series: usize,
    /// The owner's policy: the ground acceleration from which a building with no sensors is shut, and for how long.
    pub inspected_from: f64,
    pub inspection_days: f64,
    /// `cost`, `downtime` in days, `deaths` and `red`; then those of `without.` and `with.` sensors, and the `saving`.
    pub figures: IndexMap<String, AnnualFigure>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct AnnualFigure {
    pub mean: f64,
    /// From the scatter between the series, if there are several.
    pub standard_error: Option<f64>,
}

/// Cases taken together, each as likely as any other.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Pooled {
    pub cases: usize,
    /// How many of the cases are left out of `figures`, for want of a result.
    pub failed: usize,
    /// The spread within each case and between them.
    pub figures: IndexMap<String, Summary>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Curve {
    pub axis: String,
    /// The value of the axis `by`.
    pub group: Option<String>,
    /// In the order of the axis's values.
    pub points: Vec<Point>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Point {
    pub label: String,
    pub value: Option<f64>,
    #[serde(flatten)]
    pub pooled: Pooled,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct PortfolioReport {
    /// The value of each axis.
    pub case: IndexMap<String, String>,
    pub buildings: usize,
    /// Buildings with no result, which no total holds.
    pub failed: usize,
    /// Buildings with a result but no cost in any currency.
    pub unpriced: usize,
    pub correlation: f64,
    /// Whether the errors of the shaking at the buildings' sites also go together.
    #[serde(default)]
    pub correlated_shaking: bool,
    /// Buildings that a site's motions shook, for want of sensors.
    #[serde(default)]
    pub no_sensor: usize,
    /// One for each currency.
    pub totals: Vec<Total>,
    /// The start of the order of inspection; `inspection.csv` has it all.
    pub inspection: Vec<Visit>,
    /// To be shown wherever a placard is.
    pub caution: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Total {
    pub currency: String,
    pub buildings: usize,
    /// At the stated correlation.
    pub cost: Summary,
    pub independent: Summary,
    pub fully_correlated: Summary,
    /// `[cost, probability of no more]`, rising.
    pub cdf: Vec<[f64; 2]>,
}

/// A building in the order of inspection. One that failed has only its name.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Visit {
    pub building: String,
    pub failed: bool,
    /// The probability of missing `level`.
    pub risk: Option<f64>,
    /// A performance level, or `green placard`.
    pub level: Option<String>,
    pub occupants: Option<f64>,
    pub placard: Option<String>,
    pub collapse: Option<f64>,
    /// The largest median peak drift of any story, and that story.
    pub drift: Option<f64>,
    pub story: Option<usize>,
    /// Such as `floor 20`, where that story has a label.
    #[serde(default)]
    pub floor: Option<String>,
    #[serde(default)]
    pub no_sensor: bool,
    /// The mean.
    pub cost: Option<f64>,
    pub currency: Option<String>,
    /// The codes of the run's warnings, between spaces.
    pub warnings: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PlacementReport {
    /// `drift`: the root mean square, over stories and cases, of ln(estimated median / true peak drift).
    /// `cost`: the root mean square, over cases, of the mean cost less the mean cost given the true response.
    pub objective: String,
    pub method: String,
    /// The levels of the sensors that every layout has.
    pub kept: Vec<usize>,
    /// How many cases the errors rest on.
    pub cases: usize,
    /// The best layout for each number of sensors that has one.
    pub steps: Vec<Step>,
    /// The scenario's own sensors.
    pub declared: Option<Scored>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Step {
    pub sensors: usize,
    #[serde(flatten)]
    pub best: Scored,
    /// The fall in the error from the step before.
    pub gain: Option<f64>,
    pub gain_standard_error: Option<f64>,
    /// How many layouts were compared, and whether those were all.
    pub layouts: usize,
    pub exhaustive: bool,
    /// The next best, where within two standard errors of their difference from the best.
    pub ties: Vec<Scored>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Scored {
    /// Besides the kept ones.
    pub levels: Vec<usize>,
    pub error: f64,
    /// Absent with one case.
    pub standard_error: Option<f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct FailedRun {
    /// From 1.
    pub run: usize,
    /// The value of each axis, and the building or layout.
    pub case: IndexMap<String, String>,
    #[serde(flatten)]
    pub fault: RunFault,
}

/// Why a run gave no result.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct RunFault {
    pub message: String,
    pub remedy: String,
}

impl StudyReport {
    pub fn to_json(&self) -> String {
        figure::layout(&figure::without_nulls(serde_json::to_value(self).unwrap_or_default()))
    }

    /// A `study.json` of this release or of any earlier one.
    pub fn read(text: &str) -> Result<Self, String> {
        let value: serde_json::Value =
            serde_json::from_str(text).map_err(|error| error.to_string())?;
        match value["format"].as_u64() {
            Some(format) if format > FORMAT.into() => {
                Err(format!("its format, {format}, is from a later release"))
            }
            _ => Self::deserialize(value).map_err(|error| error.to_string()),
        }
    }
}
