//! From syntax trees to a checked scenario, with every independent fault found in one run.

mod block;
pub mod building;
mod checker;
pub mod codes;
pub mod loss;
pub mod sensors;
pub mod simulation;
pub mod soil;
pub mod suggest;

pub use block::{Block, Blocks, Limit, Requirement};
pub use checker::{Checker, DataFile};
