//! Reports on frames.

use crate::estimation::Estimate;
use crate::ir::Direction;
use crate::ir::building::Building;
use crate::report::frame::FrameReport;

pub fn report(
    _building: &Building,
    _direction: Direction,
    _estimate: Option<&Estimate>,
) -> Option<FrameReport> {
    None
}
