//! Estimates a building's response, damage and repair cost from its earthquake records.
//!
//! Start from [`Scenario`]. Inside, data flows one way: syntax → check → IR → records and dynamics → estimation →
//! loss → report.

mod api;
mod check;
mod cli;
mod dynamics;
mod editor;
mod estimation;
mod ir;
mod lanes;
mod live;
mod loss;
mod manual;
mod outcome;
mod probability;
mod records;
mod report;
mod runtime;
mod schema;
mod signal;
mod source;
mod study;
mod syntax;

pub use api::{Faults, Report, Scenario, check_fragment};
pub use cli::main;

/// For this project's own tests and fuzz targets. It is no part of the API, and may change in any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::check::{Depth, Request, check};
    pub use crate::probability::{Sampler, Scheme, Stream, standard_normal, uniform};
    pub use crate::records::columns::{Layout, Row};
    pub use crate::records::health::oddities;
    pub use crate::records::{Inventory, StoredUnit, read as read_record, scan_miniseed};
    pub use crate::signal::peak;
    pub use crate::source::text::Table;
}
