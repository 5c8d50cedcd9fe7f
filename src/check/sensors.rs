//! The `sensor` block.

use super::{Blocks, Checker};
use crate::ir;
use crate::schema::BlockKind;
use crate::source::Code;

pub static BLOCKS: &[&BlockKind] = &[];
pub const CODES: &[Code] = &[];

/// `simulated` says whether the scenario declares a simulation, whose sensors need no record.
pub fn check(
    _checker: &mut Checker,
    _blocks: &Blocks,
    _building: Option<&ir::building::Building>,
    _soils: &ir::soil::Soils,
    _simulated: bool,
) -> ir::sensors::Instruments {
    ir::sensors::Instruments::default()
}
