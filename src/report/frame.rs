//! A frame and its members. Capacities are at median properties.

use crate::probability::Summary;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct FrameReport {
    pub name: String,
    /// `x` or `y`.
    pub direction: String,
    /// How many such frames share the building's mass. Forces on the building are those of all together.
    pub count: usize,
    /// s, longest first, with P-delta and the footings' springs.
    pub periods: Vec<f64>,
    pub pushover: Pushover,
    pub condensed: CondensedReport,
    /// Columns, then beams; each by story, then from the left.
    pub members: Vec<MemberReport>,
}

/// The building's base shear against its roof's displacement, under forces in proportion to mass times elevation.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Pushover {
    /// m.
    pub roof_displacement: Vec<f64>,
    /// N.
    pub base_shear: Vec<f64>,
}

/// The shear building that stands for the frame in methods that cannot run it whole.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct CondensedReport {
    /// N/m, stories 1..n.
    pub stiffness: Vec<f64>,
    /// N, stories 1..n.
    pub strength: Vec<f64>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct MemberReport {
    /// Such as `column 3A1` (story 3, grid A, line 1) or `beam 8A1` (floor 8, from line 1 to line 2).
    pub label: String,
    /// `column` or `beam`.
    pub kind: String,
    /// From 1. A beam belongs to the story below it.
    pub story: usize,
    /// From 1. A beam's is that of its left end.
    pub line: usize,
    /// Distance from the first line and elevation, m, of its lower or left joint.
    pub from: [f64; 2],
    /// The same of its other joint.
    pub to: [f64; 2],
    /// EI, N·m².
    pub rigidity: f64,
    /// The least yield moment of its two ends bent either way, N·m.
    pub moment: f64,
    /// The least rotation from yield to ultimate, rad.
    pub plastic_rotation: f64,
    /// Before yield, N; absent where shear is not checked.
    #[serde(default)]
    pub shear_strength: Option<f64>,
    /// The Park-Ang index by the first estimator: 0 until yield, 1 at the ultimate rotation or at shear failure.
    #[serde(default)]
    pub padi: Option<Summary>,
    /// Peak shear over shear strength by the first estimator.
    #[serde(default)]
    pub shear_ratio: Option<Summary>,
    /// The probability that it has failed in shear.
    #[serde(default)]
    pub shear_failure: Option<f64>,
}
