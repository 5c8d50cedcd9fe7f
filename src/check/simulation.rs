//! Simulated ground motions and readings.

use super::{Blocks, Checker};
use crate::ir;
use crate::schema::BlockKind;
use crate::source::Code;

pub static BLOCKS: &[&BlockKind] = &[];
pub const CODES: &[Code] = &[];

pub fn check(
    _checker: &mut Checker,
    _blocks: &Blocks,
    _building: Option<&ir::building::Building>,
) -> Option<ir::simulation::Simulation> {
    None
}
