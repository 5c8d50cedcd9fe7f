//! What an estimator learned of the building itself.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct IdentifiedReport {}

impl IdentifiedReport {
    pub fn new(_identified: &crate::estimation::identification::Identified) -> Self {
        Self {}
    }
}
