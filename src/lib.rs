//! Estimates a building's response, damage and repair cost from its earthquake records.
//!
//! Data flows one way: syntax → check → IR → records and dynamics → estimation → loss → report.

mod api;
pub mod check;
pub mod cli;
pub mod dynamics;
pub mod editor;
pub mod estimation;
pub mod ir;
pub mod live;
pub mod loss;
pub mod manual;
pub mod outcome;
pub mod probability;
pub mod records;
pub mod report;
pub mod runtime;
pub mod schema;
pub mod signal;
pub mod source;
pub mod study;
pub mod syntax;

pub use api::{Faults, Report, Scenario, check_fragment};
