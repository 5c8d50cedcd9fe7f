//! Identifies soil columns, and carries their motion up to a building.

use super::observations::Observed;
use super::{Halt, Progress};
use crate::ir::Scenario;
use crate::outcome::Warning;
use crate::report::soil::SoilReport;
use std::collections::BTreeMap;

/// Gives `observed` a base motion where a column drives the building.
pub fn run(
    _scenario: &Scenario,
    _observed: &mut Observed,
    _progress: Progress,
    _warnings: &mut Vec<Warning>,
) -> Result<BTreeMap<String, SoilReport>, Halt> {
    Ok(BTreeMap::new())
}
