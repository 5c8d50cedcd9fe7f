//! Assemblies, inventories, performance levels and given demands.

use super::{Blocks, Checker};
use crate::ir;
use crate::schema::BlockKind;
use crate::source::Code;

pub static BLOCKS: &[&BlockKind] = &[];
pub const CODES: &[Code] = &[];

/// `directions` are those in which the response will be estimated.
pub fn check(
    _checker: &mut Checker,
    _blocks: &Blocks,
    _building: Option<&ir::building::Building>,
    _directions: &[ir::Direction],
    _run: &ir::Run,
) -> ir::loss::LossModel {
    ir::loss::LossModel::default()
}
