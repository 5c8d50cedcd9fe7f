//! Shakes the true building and lets the sensors read it.

use super::Halt;
use crate::ir::Scenario;
use crate::ir::sensors::Instruments;
use crate::outcome::Warning;
use crate::report::simulation::SimulationReport;

pub struct Simulated {
    /// The scenario's sensors, each now with a record.
    pub instruments: Instruments,
    pub report: SimulationReport,
}

pub fn run(_scenario: &Scenario, _warnings: &mut Vec<Warning>) -> Result<Option<Simulated>, Halt> {
    Ok(None)
}
