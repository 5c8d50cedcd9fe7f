//! Takes estimated or given demands to damage, performance and cost.

use super::{Halt, Progress};
use crate::estimation::Estimate;
use crate::ir::{Direction, Scenario};
use crate::outcome::Warning;
use crate::report::loss::LossReport;

/// The estimated response of the building; empty where the demands are given.
#[derive(Default)]
pub struct Response<'a> {
    /// From the first estimator.
    pub posterior: Vec<(Direction, &'a Estimate)>,
    /// The building as declared under the base record; empty where that is not known.
    pub prior: Vec<(Direction, &'a Estimate)>,
    /// The time of each checkpoint, s.
    pub times: Vec<f64>,
}

/// Whether the scenario has anything to compute from the response.
pub fn is_wanted(_scenario: &Scenario) -> bool {
    false
}

pub fn run(
    _scenario: &Scenario,
    _response: &Response,
    _progress: Progress,
    _warnings: &mut Vec<Warning>,
) -> Result<LossReport, Halt> {
    Ok(LossReport::default())
}
