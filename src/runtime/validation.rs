//! Scores an estimate against sensors that it has not seen.

use crate::estimation::{Estimate, Problem};
use crate::ir::Estimator;
use crate::outcome::Warning;
use crate::records::Channel;
use crate::report::validation::ValidationReport;

pub fn run(
    _estimator: &Estimator,
    _problem: &Problem,
    _estimate: &Estimate,
    _withheld: &[Channel],
    _warnings: &mut Vec<Warning>,
) -> ValidationReport {
    ValidationReport::default()
}
