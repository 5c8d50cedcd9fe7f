//! What a cost takes as typical, and what it leaves out.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// An inventory that stands in for a survey of the building.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Typical {
    /// `Hazus` or `FEMA P-58`.
    pub source: String,
    /// What was drawn because it is not known. In a report, that which would narrow the cost most is first.
    pub facts: Vec<Fact>,
}

/// Something that an owner could find out.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Fact {
    /// The `let` that draws it.
    pub name: String,
    /// Such as `the building's value`.
    pub what: String,
    /// How a scenario states it.
    pub remedy: String,
    /// Its total effect on the variance of the cost.
    pub share: f64,
}

/// Something of the inventory or the demands that no figure holds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Omission {
    pub name: String,
    /// Such as `incomplete`.
    pub reason: String,
    /// Whether it could hide damage to the structure, and so keeps the placard from green.
    pub bears_on_safety: bool,
}

/// The prices that a cost is in.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Prices {
    pub year: i64,
    /// The median factor on that year's prices.
    pub index: f64,
}
