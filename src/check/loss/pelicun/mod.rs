//! The tables of pelicun (NHERI SimCenter): fragilities, repairs, components and demands.

mod catalog;
mod components;
mod demands;
mod descriptions;
mod functions;
mod globals;
mod marginals;
mod repairs;
pub mod search;
pub mod sheet;
mod units;

pub use catalog::Catalog;
pub use demands::{DemandFile, heading, measure_of_code};
pub use globals::Globals;
