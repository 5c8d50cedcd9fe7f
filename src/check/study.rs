//! The `study` block.

use super::{Blocks, Checker};
use crate::ir;
use crate::schema::BlockKind;
use crate::source::Code;

pub static BLOCKS: &[&BlockKind] = &[];
pub const CODES: &[Code] = &[];

/// `scenario` holds whatever else was sound.
pub fn check(
    _checker: &mut Checker,
    _blocks: &Blocks,
    _scenario: &ir::Scenario,
) -> Option<ir::study::Study> {
    None
}
