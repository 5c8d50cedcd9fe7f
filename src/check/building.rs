//! The `building` block.

use super::{Blocks, Checker};
use crate::ir;
use crate::schema::BlockKind;
use crate::source::Code;

pub static BLOCKS: &[&BlockKind] = &[];
pub const CODES: &[Code] = &[];

pub fn check(_checker: &mut Checker, _blocks: &Blocks) -> Option<ir::building::Building> {
    None
}
